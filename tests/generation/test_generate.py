"""`railspec generate` and `railspec check`."""

import subprocess
import sys
from pathlib import Path

import pytest

SPEC = "meta: {id: demo, endian: be}\nseq: [{id: value, type: u2}]\n"


@pytest.fixture(autouse=True)
def spec(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "demo.ksy").write_text(SPEC)
    return tmp_path / "demo.ksy"


def tree(folder="out"):
    return {str(path): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_the_package_runs_without_railspec_and_the_codec_without_scapy(railspec):
    assert railspec("generate", "demo.ksy", "-o", "out").status == 0
    program = (
        "import sys; sys.modules.update(railspec=None, railcodecs=None, railbus=None)\n"
        "from out.demo import Demo; print(Demo.parse(b'\\1\\2').value, 'scapy' in sys.modules)\n"
        "from out.layers.demo import Demo; print(Demo(b'\\1\\2').value)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "258 False\n258\n"
    assert Path("out/demo.lua").is_file()


def test_a_plain_layout_gives_no_support_for_other_features(railspec):
    railspec("generate", "demo.ksy", "-o", "out", "-t", "construct")
    assert "def _read(" in Path("out/demo.py").read_text()
    assert not {Path(name).stem for name in tree()} & {"switches", "frames", "checksums", "hooks", "layers"}


def test_output_does_not_depend_on_hash_order_or_place(tmp_path):
    for seed in "12":
        command = [sys.executable, "-m", "railspec", "generate", "pdnet", "-o", f"out{seed}"]
        subprocess.run(command, check=True, env={"PYTHONHASHSEED": seed}, capture_output=True)
    assert sorted(tree("out1").values()) == sorted(tree("out2").values())


def test_the_committed_output_is_up_to_date(railspec):
    result = railspec("generate", "--check")
    assert result.status == 0, result.text


def test_two_specs_on_one_port_are_a_warning(railspec):
    bindings = {
        "a": "udp: [7, 7], tcp: 8",
        "b": "udp: 8, ethertype: 0x88b5",
        "c": "udp: 7, ethertype: 0x88b5",
    }
    for name, text in bindings.items():
        Path(f"{name}.ksy").write_text(f"meta: {{id: {name}, -bind: {{{text}}}}}")
    result = railspec("generate", ".", "-o", "out")
    assert result.status == 0 and [line for line in result.errors.splitlines() if "warning" in line] == [
        "c.ksy:1:12: warning: `c` and `a` are both bound to UDP port 7",
        "c.ksy:1:12: warning: `c` and `b` are both bound to EtherType 0x88b5",
    ]


def test_check_reports_drift_and_writes_nothing(railspec, spec):
    railspec("generate", spec, "-o", "out")
    before = tree()
    assert railspec("generate", spec, "-o", "out", "--check").status == 0
    spec.write_text(SPEC.replace("u2", "u4"))
    result = railspec("generate", spec, "-o", "out", "--check")
    assert (result.status, tree()) == (1, before) and "demo.lua: stale" in result.text


def test_a_fault_in_one_spec_leaves_all_earlier_output(railspec, spec):
    railspec("generate", spec, "-o", "out")
    before = tree()
    spec.write_text(SPEC.replace("u2", "u4"))
    Path("bad.ksy").write_text("meta: {id: bad}\nseq: [{id: a, type: u3}]")
    result = railspec("generate", spec, "bad.ksy", "-o", "out")
    assert (result.status, tree()) == (1, before) and result.errors.startswith("bad.ksy:2:")


def test_a_failed_write_is_undone(railspec, spec, monkeypatch):
    railspec("generate", spec, "-o", "out")
    before, replace = tree(), Path.replace

    def fail_on_lua(self, target):
        if target.suffix == ".lua":
            raise OSError(28, "No space left on device", str(target))
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", fail_on_lua)
    spec.write_text(SPEC.replace("type: u2", "size: 2, process: zlib"))
    result = railspec("generate", spec, "-o", "out")
    assert result.status and "No space left" in result.errors and tree() == before


@pytest.mark.parametrize("name", ["demo.py", "demo.lua", "layers/demo.py"])
def test_a_file_of_the_users_own_is_never_replaced(railspec, name):
    Path("out/layers").mkdir(parents=True)
    Path("out", name).write_text("mine")
    result = railspec("generate", "demo.ksy", "-o", "out")
    assert result.status == 1 and "not written by railspec" in result.errors
    assert list(tree().values()) == [b"mine"]


def test_it_writes_into_a_package_of_the_users_own(railspec):
    Path("out").mkdir()
    Path("out/__init__.py").write_text("mine = 1")
    assert railspec("generate", "demo.ksy", "-o", "out").status == 0
    assert Path("out/__init__.py").read_text() == "mine = 1"


def test_neither_an_id_nor_a_link_leads_out_of_the_folder(railspec, spec):
    Path("elsewhere").mkdir()
    Path("out").mkdir()
    Path("out/layers").symlink_to("../elsewhere")
    assert "outside the output folder" in railspec("generate", spec, "-o", "out").errors
    spec.write_text(SPEC.replace("demo", "../elsewhere/demo"))
    assert railspec("generate", spec, "-o", "out").status == 1
    assert tree("elsewhere") == tree() == {}


def test_an_import_is_written_into_the_importing_module(railspec):
    Path("deep").mkdir()
    Path("deep/outer.ksy").write_text("meta: {id: outer, imports: [../demo]}\nseq: [{id: a, type: demo}]")
    assert railspec("generate", "deep/outer.ksy", "-o", "out", "-t", "wireshark").status == 0
    assert list(tree()) == [str(Path("out/outer.lua"))]


def test_a_flag_binds_a_port(railspec):
    railspec("generate", "demo.ksy", "-o", "out", "--udp", "47110")
    assert all("47110" in Path("out", name).read_text() for name in ("demo.lua", "layers/demo.py"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["generate", "demo.ksy"], "-o DIR"),
        (["generate", "abuss", "-o", "out"], "did you mean `abus`"),
        (["generate", "demo.ksy", "-o", "demo.ksy"], "demo.ksy"),
        (["generate", "abus", "trabb", "-o", "out", "--tcp", "1"], "exactly one"),
        (["check", "missing.ksy"], "no such file"),
    ],
)
def test_wrong_usage_exits_with_2(railspec, arguments, words):
    result = railspec(*arguments)
    assert result.status == 2 and words in result.errors
