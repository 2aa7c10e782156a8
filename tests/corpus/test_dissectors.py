"""The corpus in Wireshark, on Lua 5.2 and 5.4. All cases share each run, since it is slow to start."""

import re
import subprocess
from collections import defaultdict

import pytest

from corpus.cases import CASES
from laws.dissector import shows
from support import tshark
from support.tools import need_tool
from support.wireshark_cases import in_wireshark_4_4

# The last part of the name of a field whose type varies.
VARIANT = re.compile(r"\.([usf]\d(le|be)?|int|float|bytes|big)$")


@pytest.fixture(scope="module")
def scripts(corpus):
    return [each.lua for each in corpus.values()]


@pytest.fixture(scope="module")
def capture(corpus, tmp_path_factory):
    path = tmp_path_factory.mktemp("capture") / "corpus.pcap"
    path.write_bytes(
        tshark.capture_of([(corpus[n].spec.dissector_name, c.message) for n, c in CASES.items()])
    )
    return path


@pytest.fixture(scope="module")
def packets(scripts, capture):
    return dict(zip(CASES, tshark.read(scripts, capture), strict=True))


def by_id(fields, found):
    """The plain values of each id at any depth, in the order of the tree."""
    for name, value in fields.items():
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, dict):
                by_id(item, found)
            elif not name.startswith("_"):
                found[name] += [] if item is None else [item]
    return found


def is_shown(item, expected):
    if not isinstance(expected, str):
        return shows(item.value, expected)
    # Text, bytes in hex, or the id of an enum's value.
    return (
        expected in (item.value, item.value.replace(":", "")) or expected in re.findall(r"\w+", item.text)[1:]
    )


@pytest.mark.parametrize("name", CASES)
def test_it_shows_the_values_and_the_faults(name, corpus, packets):
    case, packet, dissector = CASES[name], packets[name], corpus[name].spec.dissector_name
    assert dissector in packet
    own = [item for item in packet.items if item.name.startswith(f"{dissector}.") and item.value]
    for key, values in by_id(case.fields, defaultdict(list)).items():
        items = [item for item in own if VARIANT.sub("", item.name).endswith(f".{key}")]
        assert len(items) == len(values) and all(map(is_shown, items, values)), (key, packet)
    for key, values in case.shows.items():
        values = values if isinstance(values, list) else [values]
        read = packet.numbers if isinstance(values[0], int) else packet.values
        assert read(f"{dissector}.{key}") == values, packet
    assert len(packet.experts) == len(case.experts), packet
    assert all(part in text for part, text in zip(case.experts, packet.experts, strict=True)), packet


def test_wireshark_4_4_shows_the_same(corpus, scripts, capture, packets):
    def value(label):
        # The versions cut long labels differently.
        return label.strip("[]").partition(": ")[2][:40]

    for (name, old), new in zip(packets.items(), in_wireshark_4_4(scripts, capture), strict=True):
        prefix = f"{corpus[name].spec.dissector_name}."
        expected = [value(i.text) for i in old.items if i.name.startswith(prefix) and i.size and i.value]
        found = [value(i["label"]) for i in new["items"] if i["filter"].startswith(prefix) and i["length"]]
        assert found == expected, name


def test_faults_are_found_without_a_tree(scripts, capture, packets):
    lines = tshark.run(scripts, capture, "-Y", "_ws.expert").splitlines()
    flagged = [str(number) for number, packet in enumerate(packets.values(), 1) if packet.experts]
    assert flagged and [line.split()[0] for line in lines] == flagged


def test_generated_lua_is_lint_clean(scripts):
    result = subprocess.run([need_tool("luacheck"), "-q", *scripts], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


def test_support_code_comes_only_where_it_is_needed(corpus):
    for function, user in ("zlib", "zlib"), ("crc", "checksums"), ("times", "arithmetic"):
        assert f"function {function}(" in corpus[user].lua.read_text("utf-8")
        assert f"function {function}(" not in corpus["cut off"].lua.read_text("utf-8")
