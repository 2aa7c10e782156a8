"""The official Kaitai Struct compiler takes every bundled spec as it is, and its Python reads what we do."""

import io
import runpy
import subprocess
import sys
from random import Random
from types import SimpleNamespace

import pytest
from construct import ConstructError
from kaitaistruct import KaitaiStream, KaitaiStructError

from railspec import model as m
from railspec.resources import bundled_specs
from railspec.targets.python.names import camel_case
from support import readings
from support.messages import SEED, Message, bundled_model, choices, messages
from support.mutations import damaged
from support.tools import NODE, need_node_package

pytestmark = pytest.mark.parametrize("name", bundled_specs())


class Nibbles:
    """To Kaitai, `railspec.nibbles` is a custom process."""

    def decode(self, data):
        if any(code >> 4 != code & 15 ^ 15 for code in data):
            raise ValueError("not a nibble and its complement")
        return bytes(high & 0xF0 | low >> 4 for high, low in zip(data[::2], data[1::2], strict=True))


@pytest.fixture(scope="module")
def official(tmp_path_factory):
    """Gives the values that the official compiler's Python reads from a message."""
    need_node_package("kaitai-struct-compiler")
    folder = tmp_path_factory.mktemp("official")
    command = ["node", NODE / "compile_kaitai.js", folder, *bundled_specs().values()]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stderr
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        modules = {name: runpy.run_path(str(folder / f"{name}.py")) for name in bundled_specs()}
    del sys.modules["abus"]
    modules["abus_frame"]["AbusFrame"]._read.__globals__["railspec"] = SimpleNamespace(Nibbles=Nibbles)
    kinds = {name: module[camel_case(name)] for name, module in modules.items()}

    def read(spec, message):
        arguments = [message.parameters.get(each.name, each.default.value) for each in spec.root.parameters]
        value = kinds[spec.id](*arguments, KaitaiStream(io.BytesIO(message.data)))
        return readings.by_path(readings.values(spec, value, as_our_keys_say))

    return read


def as_our_keys_say(member, item):
    """Kaitai ignores `-digits`."""
    if member.layout and isinstance(choices(member.layout)[0][0], m.Decimal):
        return int(item)
    if not member.digits:
        return item
    count, *nibbles = (int(nibble, 16) for nibble in reversed(f"{item:0{member.digits.capacity + 1}x}"))
    text = "".join(member.digits.alphabet[nibble] for nibble in nibbles)
    if count == 0:
        return member.digits.implied + text
    return f"{text[:count]}/{text[count:].rstrip('0')}".rstrip("/")


def test_it_reads_the_same_values(name, official):
    spec = bundled_model(name)
    for message in messages(name):
        ours = readings.values(spec, readings.read_with_codec(spec, message))
        assert official(spec, message) == readings.by_path(ours), message


def test_it_takes_and_refuses_the_same_damaged_messages(name, official):
    spec, random = bundled_model(name), Random(SEED)
    for good in messages(name) * 3:
        message = Message(damaged(good.data, random), good.parameters)
        try:
            theirs = official(spec, message)
        except (KaitaiStructError, EOFError, ValueError):
            theirs = None
        try:
            ours = readings.by_path(readings.values(spec, readings.read_with_codec(spec, message)))
        except ConstructError as error:
            if theirs is not None and any(word in error.rule for word in ("checksum", "decimal digits")):
                continue  # Rules of our own keys
            ours = None
        assert theirs == ours, message
