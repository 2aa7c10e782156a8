"""Fuzzes the committed C of a bundled spec with libFuzzer: `python tests/fuzz/c_run.py ID [SECONDS]`."""

import os
import sys
import tempfile
from pathlib import Path

if __name__ == "__main__":
    sys.path[0] = str(Path(__file__).resolve().parents[1])

from support.c import SANITIZERS, run
from support.messages import bundled_model, messages
from support.tools import ROOT, need_header


def command(name, folder):
    """Compiles the fuzzer, and gives it messages of every type to start from."""
    need_header("clang++", "fuzzer/FuzzedDataProvider.h")
    header, parameters = ROOT / "generated" / "c" / f"{name}.h", bundled_model(name).root.parameters
    options = [f"-DID={name}", "-include", header, "-g", "-fsanitize=fuzzer", *SANITIZERS]
    if parameters:
        options += ["-DPARAMETERS=" + ", ".join(f"value->{each.name} = choice % 4" for each in parameters)]
    if f"{name}_receiver_t" in header.read_text("utf-8"):
        options += ["-DHAS_RECEIVER"]
    (corpus := folder / "corpus").mkdir(parents=True, exist_ok=True)
    for index, message in enumerate(messages(name)):
        choice = max(map(int, message.parameters.values()), default=0)
        (corpus / f"seed-{index}").write_bytes(bytes([choice]) + message.data)
    sources = Path(__file__).with_name("c_subject.c"), header.with_suffix(".c")
    run("clang", *options, *sources, "-o", folder / "fuzzer")
    return [str(folder / "fuzzer"), str(corpus), f"-artifact_prefix={folder}/", "-timeout=20"]


def main(name, seconds="120"):
    arguments = command(name, Path(tempfile.gettempdir(), "railspec-fuzz", f"c-{name}"))
    os.execv(arguments[0], [*arguments, f"-max_total_time={seconds}"])


if __name__ == "__main__":
    main(*sys.argv[1:])
