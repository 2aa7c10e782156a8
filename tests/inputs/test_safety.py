"""Files that must survive a command, and exit statuses that must survive a pipe."""

import errno
import io
import os
import resource
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

from inputs.recordings import COMMAND, REQUEST
from railbus.capture import read_capture
from railspec.cli import _pipes
from railspec.cli.wireshark import launcher

LINE = REQUEST.hex() + "\n"
SPEC = "meta: {id: demo, imports: [part]}\nseq: [{id: a, type: part}]"


@pytest.mark.parametrize("target", ["demo.txt", "part.ksy", "link", "locked"])
@pytest.mark.parametrize(("command", "given"), [("decode", "01"), ("encode", "{}")])
def test_a_capture_replaces_no_spec_and_no_read_only_file(railspec, tmp_path, command, given, target):
    files = {"demo.txt": SPEC, "part.ksy": "meta: {id: part}\nseq: [{id: b, type: u1}]", "locked": "old"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "locked").chmod(0o444)
    (tmp_path / "link").symlink_to("part.ksy")
    done = railspec(command, "-p", tmp_path / "demo.txt", "-w", tmp_path / target, stdin=given)
    assert done.status == 2 and target in done.errors
    assert {name: (tmp_path / name).read_text() for name in files} == files


@pytest.mark.parametrize("flag", ["-w", "--svg"])
def test_a_simulation_replaces_no_spec(railspec, tmp_path, flag):
    (spec := tmp_path / "demo.ksy").write_text(SPEC)
    assert (railspec("simulate", "abus/polling", flag, spec).status, spec.read_text()) == (2, SPEC)


@pytest.mark.parametrize(
    ("arguments", "given"),
    [
        (("encode", "-p", "abus"), '{"no_such_field": 1}'),
        (("decode", "-p", "abus"), ""),
        (("abus", "play", "pty", "--for", "0s"), ""),
    ],
)
def test_an_old_capture_stays_when_there_is_nothing_to_write(railspec, tmp_path, arguments, given):
    (old := tmp_path / "old.pcapng").write_bytes(b"old")
    assert "stays as it was" in railspec(*arguments, "-w", old, stdin=given).errors
    assert (list(tmp_path.iterdir()), old.read_bytes()) == ([old], b"old")
    railspec(*arguments, "-w", tmp_path / "new", stdin=given)
    assert list(read_capture(tmp_path / "new")) == []


def test_sigterm_keeps_what_was_read_and_leaves_no_draft(tmp_path):
    command = [*COMMAND, "decode", "-p", "abus", "-s", "-w", tmp_path / "out"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        print(LINE * 3, end="", file=process.stdin, flush=True)
        for _ in range(3):
            process.stdout.readline()
        process.send_signal(signal.SIGTERM)
        assert process.wait(10) == 143
    assert [len(list(read_capture(path))) for path in tmp_path.iterdir()] == [3]


@pytest.mark.parametrize(("options", "words"), [(["--csv"], "temporary folder"), (["-qw", "out"], "out: ")])
def test_a_full_disk_is_one_line(tmp_path, options, words):
    (tmp_path / "out").write_text("old")
    done = subprocess.run(
        [*COMMAND, "decode", "-p", "abus", *options],
        input=LINE * 500,
        capture_output=True,
        text=True,
        cwd=tmp_path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)),
    )
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1) and words in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("arguments", "given", "status"),
    [
        (["decode", "-p", "abus"], LINE * 2000, 0),
        (["decode", "-p", "abus"], LINE * 2000 + "c9ff\n", 1),
        (["audit", "-p", "abus"], LINE + "c9ff\n", 1),
        (["decode", "-p", "none"], "", 2),
    ],
    ids=["clean", "late fault", "breach", "usage"],
)
def test_the_status_does_not_depend_on_a_reader(arguments, given, status):
    near, far = os.pipe()
    os.close(near)
    with open(far, "wb") as pipe:
        done = subprocess.run([*COMMAND, *arguments], input=given.encode(), stdout=pipe, stderr=pipe)
    assert done.returncode == status


def test_a_live_input_ends_when_nobody_reads():
    command = [*COMMAND, "decode", "-p", "abus"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        process.stdout.close()
        print(LINE * 3, end="", file=process.stdin, flush=True)
        assert process.wait(10) == 141


# Windows, with stand-ins for its functions


def test_a_closed_pipe_on_windows(monkeypatch):
    invalid = OSError(errno.EINVAL, "Invalid argument")
    assert not _pipes.is_closed_pipe(invalid)
    monkeypatch.setattr(sys, "platform", "win32")
    assert _pipes.is_closed_pipe(invalid)


@pytest.mark.parametrize(("waiting", "pauses"), [([0] * 99, True), ([0, 0, 5], False), ([0], False)])
def test_a_pausing_pipe_on_windows(monkeypatch, tmp_path, waiting, pauses):
    def peek(handle):
        if not waiting:
            raise BrokenPipeError
        return waiting.pop(0), 0

    monkeypatch.setitem(sys.modules, "_winapi", SimpleNamespace(PeekNamedPipe=peek))
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(get_osfhandle=int))
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(time, "sleep", float)
    with io.FileIO(tmp_path / "pipe", "w") as file:
        assert _pipes.pauses(file) == pauses


def test_the_launcher_for_windows_chooses_utf8_before_a_path_that_needs_it():
    lines = launcher("win32", r"C:\Users\Jürgen\python.exe")[1].split("\r\n")
    assert [line.isascii() for line in lines[:3]] == [True, True, False] and "65001" in lines[1]
    assert "65001" not in launcher("win32", r"C:\python.exe")[1]
