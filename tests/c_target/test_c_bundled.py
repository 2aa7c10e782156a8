"""The committed C of the bundled specs."""

import json
from collections import Counter
from random import Random

import pytest
from construct import ConstructError

from laws.c_agreement import reading_difference
from laws.inputs import mutated
from railspec.resources import bundled_specs
from support.c import WARNINGS, Fault, Program, run
from support.messages import bundled_codec, bundled_model, example_messages
from support.tools import ROOT, need_header, need_shared

GENERATED = ROOT / "generated" / "c"
SOURCES = [GENERATED / f"{name}.c" for name in bundled_specs()]


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    found = {}

    def program_of(name):
        if name not in found:
            found[name] = Program(bundled_model(name), tmp_path_factory.mktemp(name))
            assert found[name].source.read_bytes() == (GENERATED / f"{name}.c").read_bytes()
        return found[name]

    yield program_of
    for program in found.values():
        program.__exit__()


def read_alike(program, samples):
    """How many are read, and built again."""
    counts, Value = Counter(), bundled_codec(program.spec.id)
    for data in samples:
        assert reading_difference(program, Value, data, counts) is None, data.hex()
    assert not counts["over a limit"]
    return counts["read"]


@pytest.mark.parametrize("name", bundled_specs())
def test_the_example_messages_whole_and_damaged(programs, name):
    samples, random = example_messages(name), Random(name)
    assert read_alike(programs(name), samples) or name == "damaged"
    read_alike(programs(name), [mutated(each, random) for each in samples * 3])


@pytest.mark.parametrize(
    ("name", "file", "keys"),
    [
        ("futelg", "futelg", ["hex"]),
        ("abus", "abus_ec", ["request", "reply"]),
        ("abus", "abus_ec_timed", ["request", "reply"]),
        ("abus_frame", "abus_ec", ["request_wire", "reply_wire"]),
    ],
)
def test_the_vectors(programs, name, file, keys):
    rows = map(json.loads, need_shared(f"vectors/{file}.jsonl").read_text().splitlines())
    samples = {bytes.fromhex(row[key]) for row in rows for key in keys if row.get(key)}
    assert read_alike(programs(name), samples) == len(samples) > 30


def test_an_initialised_value_builds_what_the_default_of_the_codec_does(programs):
    pairs = {}
    for name in bundled_specs():
        try:
            expected = bytes(bundled_codec(name)())
        except ConstructError:
            continue
        if not isinstance(built := programs(name).build(), Fault):
            pairs[name] = built, expected
    assert {name: pair for name, pair in pairs.items() if pair[0] != pair[1]} == {}
    assert len(pairs) > len(bundled_specs()) / 2


@pytest.mark.parametrize(
    "compiler",
    [
        "clang -std=c99",
        "g++ -x c++ -std=c++11",
        "clang++ -x c++ -std=c++20",
        "avr-gcc -std=c99 -mmcu=atmega328p",
        "avr-gcc -std=c99 -mmcu=atmega328p -DRAILSPEC_NO_NAMES -DRAILSPEC_CRC_TABLES=1",
    ],
)
def test_other_compilers_than_gcc_do_not_warn_either(compiler):
    need_header(compiler.split()[0], "string.h")
    assert run(*compiler.split(), *WARNINGS, "-fsyntax-only", *SOURCES) == ""


@pytest.fixture(scope="module")
def objects(tmp_path_factory):
    """Without the fields' names, and without what a distribution's gcc may add by itself."""
    folder = tmp_path_factory.mktemp("objects")
    options = "-std=c99", *WARNINGS, "-DRAILSPEC_NO_NAMES", "-fno-stack-protector", "-U_FORTIFY_SOURCE"
    run("gcc", *options, "-r", *SOURCES, "-o", folder / "all.o")
    return folder / "all.o"


def test_there_is_no_mutable_data_and_no_library_but_string_h(objects):
    symbols = [line.split()[-2:] for line in run("nm", objects).splitlines()]
    assert {kind for kind, _ in symbols} == {*"TtrU"}
    needed = {name for kind, name in symbols if kind == "U"}
    assert needed <= {"memchr", "memcmp", "memcpy", "memmove", "memset", "strlen"}


def test_all_headers_go_into_one_program_of_cpp_and_the_names_can_be_left_out(objects, tmp_path):
    (tmp_path / "main.cpp").write_text(
        "".join(f'#include "{name}.h"\n' for name in bundled_specs())
        + """#include <stdio.h>
        int main() {
            abus_t package;
            abus_frame_t frame;
            uint8_t plain[20], wire[44];
            railspec_fault_t fault;
            abus_init(&package);
            abus_frame_init(&frame);
            printf("%td ", abus_build(&package, plain, sizeof plain, &fault));
            printf("%td ", abus_frame_build(&frame, wire, sizeof wire, &fault));
            wire[41] = 0;
            printf("%td ", abus_frame_parse(&frame, wire, sizeof wire, &fault));
            printf("%zu %d", fault.offset, fault.field == NULL);
        }"""
    )
    run("g++", *WARNINGS, f"-I{GENERATED}", tmp_path / "main.cpp", objects, "-o", tmp_path / "main")
    assert run(tmp_path / "main") == "20 44 -2 41 1"
    assert b"\0etx\0" not in objects.read_bytes()
