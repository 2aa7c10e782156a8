"""The keys that change no byte: added to a finished random spec, and checked."""

import math
import re
from fractions import Fraction

from laws.trees import places

_NUMBER = re.compile(r"([usf][1248]|b\d+)(le|be)?")
_SCALES = 0.1, 0.5, -0.25, 10, 1e-7, 180 / 2**31, 1 / 3
_OFFSETS = -40, 273.15, -0.3, 1e9


def with_looks(spec, random):
    _add_to_type(spec, random)
    numbers = [keys["id"] for keys in spec["seq"] if keys.keys() == {"id", "type"} and keys["type"] == "u1"]
    if numbers and random.random() < 0.3:
        kind, asked, answered = (random.choice(numbers) for _ in range(3))
        key = {"request": asked, "reply": answered}
        spec["-exchange"] = {"request": f"{kind} == 1", "reply": f"{kind} < 3", "key": key}
    return spec


def _add_to_type(keys, random):
    for child in keys.get("types", {}).values():
        _add_to_type(child, random)
    for field in *keys.get("seq", ()), *keys.get("instances", {}).values():
        kind = field.get("type", "")
        kinds = list(kind["cases"].values()) if isinstance(kind, dict) else [kind]
        if not all(map(_NUMBER.fullmatch, kinds)) or field.keys() & {"enum", "-digits", "-checksum"}:
            continue
        if "size" in field and kinds != [kind]:
            continue  # What no case matches is bytes.
        if kind == "u4" and random.random() < 0.6:
            field["-display"] = "ipv4"
        elif "repeat" in field and kinds == [kind] and kind[0] != "f" and random.random() < 0.4:
            field["-flags-from"] = random.choice([0, 1, 100])
        elif not re.fullmatch("b1(le|be)?", kinds[0]) and random.random() < 0.2:
            looks = {"-scale": random.choice(_SCALES), "-offset": random.choice(_OFFSETS)}
            field |= random.sample(list(looks.items()), random.choice([1, 2]))


def exchange_difference(trial, packet, data):
    value, keys = trial.Value.parse(data), re.findall(r"(?:request|reply): (\w+)", trial.text)
    kind, _, asked, answered = (getattr(value, name) for name in keys)
    expected = repr([asked if kind == 1 else answered]).encode()
    return packet.hashret() != expected and f"the key is {packet.hashret()}, not {expected}"


def look_difference(spec, tree, packet):
    """Between what tshark shows and exact arithmetic."""
    numbers, scaled = {}, {}
    for _, member, item in places(tree):
        items = [each for each in (item if isinstance(item, list) else [item]) if each is not None]
        if member.flags_from is not None:
            flags = enumerate(items, member.flags_from)
            numbers.setdefault(member.name, []).extend(str(number) for number, each in flags if each)
        elif member.scale:
            scaled.setdefault(member.name, []).extend(_exact(member, each) for each in items)
    for name, expected in numbers.items():
        shown = [item.value for item in packet.items if item.name.endswith(f".{name}.number")]
        if shown != expected:
            return f"{name}: the flags {expected} are set; tshark: {shown}"
    for name, expected in scaled.items():
        texts = [item.text for item in packet.items if name in item.name.split(".")]
        shown = [float(text.rpartition("(")[2].rstrip(")")) for text in texts]
        if len(shown) != len(expected) or not all(map(_is_close, shown, expected)):
            return f"{name}: {expected}; tshark: {texts}"
    return None


def _exact(member, raw):
    if not abs(raw) < 1e300:
        return None
    return float(Fraction(raw) * Fraction(repr(member.scale)) + Fraction(repr(member.bias)))


def _is_close(shown, exact):
    return exact is None or math.isclose(shown, exact, rel_tol=1e-9, abs_tol=1e-300)
