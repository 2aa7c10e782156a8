"""Law 1 (agree) between the codec and the official Kaitai Struct compiler's Python."""

import importlib
import io
import re
import subprocess
import sys

from kaitaistruct import KaitaiStream

from laws.scope import role
from laws.trees import class_name, difference, places, tree_of
from railspec import model as m
from support.tools import NODE


class Stream(KaitaiStream):
    was_asked_in_last_byte = False

    has_lost_bits = is_in_sequence = False

    def seek(self, n):
        Stream.has_lost_bits |= self.bits_left > 0 and Stream.is_in_sequence
        super().seek(n)

    def is_eof(self):
        Stream.was_asked_in_last_byte |= self.bits_left > 0 and self.pos() == self.size()
        return super().is_eof()


def has_padding_field(spec):
    fields = [field for struct in spec.types.values() for field in struct.fields]
    return any(field.anonymous and isinstance(field.layout, m.Bits) for field in fields)


def check_official(trials, folder):
    """All in one run of the compiler, which is slow to start."""
    # These two keys change which bytes a field has, and the official compiler knows neither.
    trials = [
        each for each in trials if not re.search(r"railspec\.|-size-bits", each.path.read_text("utf-8"))
    ]
    output = folder / "official"
    output.mkdir()
    command = ["node", NODE / "compile_kaitai.js", output, *(trial.path for trial in trials)]
    errors = subprocess.run(command, capture_output=True, text=True, timeout=600).stderr
    sys.path.insert(0, str(output))
    try:
        for trial in trials:
            if not (output / f"{trial.spec.id}.py").exists():
                reason = errors.partition(f"{trial.path}: ")[2].partition(str(folder))[0]
                trial.report("1 official, spec refused", reason.strip() or errors or "no output")
                continue
            with trial.watching("the official compiler's module"):
                module = importlib.import_module(trial.spec.id)
                module.KaitaiStream = Stream
                kind = getattr(module, class_name(trial.spec.root))
                del sys.modules[trial.spec.id]
                for reading in trial.readings:
                    compare(trial, kind, reading)
    finally:
        sys.path.remove(str(output))


def compare(trial, kind, reading):
    # Kaitai ignores `-checksum`. A fault that ends the reading is another one, even in a checksum's field.
    faults = [str(fault) for fault in reading.faults if role(fault.path.rpartition(".")[2]) != "sum"]
    faults += [] if reading.tree else [str(reading.faults[-1])]
    Stream.was_asked_in_last_byte, Stream.has_lost_bits, Stream.is_in_sequence = False, False, True
    try:
        value, Stream.is_in_sequence = kind(Stream(io.BytesIO(reading.data))), False
        theirs, fault = tree_of(trial.spec, value, True, get), None
    except Exception as error:
        theirs, fault = None, f"{type(error).__name__}: {error}"
    if Stream.has_lost_bits:
        # Kaitai's Python forgets a begun byte when it looks ahead.
        return
    if Stream.was_asked_in_last_byte and has_padding_field(trial.spec):
        # The bits that fill the last byte of a run are a field here, so the stream ends. Kaitai's does not.
        return
    if bool(faults) != bool(fault):
        trial.report("1 official, fault", f"codec: {faults}; official: {fault}", reading.data)
    elif not fault and reading.tree:
        # In a repeated switch, Kaitai leaves out an item that no case matches.
        ours = tree_of(trial.spec, trial.Value.parse(reading.data, []), True)
        for _, _, item in places(ours):
            if isinstance(item, list):
                item[:] = [each for each in item if each is not None]
        trial.report("1 official, values", difference(ours, theirs), reading.data)


def get(value, member):
    # A field that was not read has no attribute.
    found = getattr(value, member.name, None) if member.role == "sequence" else getattr(value, member.name)
    if isinstance(found, list):
        return [with_digits(member, each) for each in found]
    return None if found is None else with_digits(member, found)


def with_digits(member, item):
    """Kaitai ignores `-digits`."""
    if any(isinstance(layout, m.Decimal) for layout in m.walk_layout(member.layout)):
        if not item.isdigit():
            raise ValueError(f"{item!r} is not digits")
        return int(item)
    if not member.digits:
        return item
    count, *nibbles = (int(nibble, 16) for nibble in reversed(f"{item:0{member.digits.capacity + 1}x}"))
    text = "".join(member.digits.alphabet[nibble] for nibble in nibbles)
    if count > member.digits.capacity:
        raise ValueError(f"{count} digits do not fit")
    if count == 0 and member.digits.implied:
        return member.digits.implied + text
    return f"{text[:count]}/{text[count:].rstrip('0')}".rstrip("/")
