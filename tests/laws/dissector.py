"""Law 1 (agree) between the codec and real tshark."""

import math
from collections import defaultdict
from ipaddress import IPv4Address, ip_address

from laws.looks import look_difference
from laws.scope import role
from laws.trees import Tree, places
from support import tshark

FAULTS = "truncated", "invalid", "bad_checksum", "over_limit"


def check_dissectors(trials):
    """All in one run of tshark, which is slow to start."""
    # A record without bytes is never handed to a dissector.
    cases = [(trial, reading) for trial in trials for reading in trial.readings if reading.data]
    messages = [(trial.spec.dissector_name, reading.data) for trial, reading in cases]
    try:
        packets = tshark.dissect([trial.lua for trial in trials], messages) if cases else []
    except AssertionError as error:
        if len(trials) == 1:
            return trials[0].report("exception in Lua", str(error))
        check_dissectors(trials[: len(trials) // 2])
        return check_dissectors(trials[len(trials) // 2 :])
    for (trial, reading), packet in zip(cases, packets, strict=True):
        is_flagged = any(f"{trial.spec.dissector_name}.{fault}" in packet for fault in FAULTS)
        if is_flagged != bool(reading.faults):
            detail = f"codec: {[str(fault) for fault in reading.faults]}; tshark: {packet.experts}"
            trial.report("1 tshark, fault", detail, reading.data)
        elif not is_flagged:
            trial.report("1 tshark, values", shown_difference(trial.spec, reading.tree, packet), reading.data)
            trial.report("1 tshark, looks", look_difference(trial.spec, reading.tree, packet), reading.data)


def shown_difference(spec, tree, packet):
    """Ids are unique in a random spec, so a field's values are all the items that have its id."""
    own = [struct for key, struct in spec.types.items() if key.partition("::")[0] == spec.id]
    names = {member.name for struct in own for member in struct.members}
    types = {struct.unique_name for struct in spec.types.values()}
    expected, shown = defaultdict(list), defaultdict(list)
    for _, member, item in places(tree):
        for each in item if isinstance(item, list) else [item]:
            if each is not None and member.name in names:
                expected[member.name].append(ip_address(each) if member.display == "ipv4" else each)
    for item in packet.items:
        # A field whose type varies has one more part in its name.
        first, *parts = item.name.split(".")
        if (
            first == spec.dissector_name
            and parts[-1:] != ["number"]
            and (found := [part for part in parts if part in names])
        ):
            shown[found[-1]].append(parts[-1] if parts[-1] in types else item.value)
    for name in sorted(expected.keys() | shown.keys()):
        items, texts = expected[name], shown[name]
        # Wireshark shows the instances of a value after those of the values in it.
        if role(name) == "i" and all(type(each) is int for each in items) and all(map(str.isdigit, texts)):
            items, texts = sorted(items), sorted(texts, key=int)
        if not name.startswith("_") and (len(items) != len(texts) or not all(map(shows, texts, items))):
            return f"{name}: codec: {items}; tshark: {texts}"
    return None


def shows(text, item):
    if isinstance(item, Tree):
        return text in ("", item.struct.unique_name)
    if isinstance(item, IPv4Address):
        return text == str(item)
    if isinstance(item, bytes):
        return text == item.hex(":")
    if isinstance(item, str):
        # Wireshark ends a text at a zero byte, and escapes the other control characters.
        return text == item or not item.isprintable()
    try:
        if isinstance(item, float):
            return math.isclose(float(text), item, rel_tol=1e-5) or (math.isnan(item) and "nan" in text)
        return int({"True": "1", "False": "0"}.get(text, text), 0) == item
    except ValueError:
        return False
