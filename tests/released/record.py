"""Records what the installed railspec does: `python tests/released/record.py`.

The stored results are those of the release 907bc2a. Run this only with a release, never to make a test pass.
"""

import contextlib
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

sys.path[0] = str(Path(__file__).resolve().parents[1])

from released.observing import HERE, IDS, classes, commands, copy_files, result  # noqa: E402


def railspec(*arguments, stdin=b""):
    done = subprocess.run([sys.executable, "-m", "railspec", *arguments], input=stdin, capture_output=True)
    return SimpleNamespace(status=done.returncode, output=done.stdout)


def save(path, entries):
    """One entry a line, so that a change is easy to see."""
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text(f"{{\n{lines}\n}}\n", "utf-8")


def main():
    results = {}
    for page, lines in commands().items():
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            copy_files(folder)
            results |= {f"{page}: {line}": result(line, railspec) for line in lines}
    for spec_id in IDS:
        stem = HERE / "messages" / spec_id
        rows, table = (railspec("decode", f"{stem}.pcapng", form) for form in ("--json", "--csv"))
        encoded = railspec("encode", "-p", spec_id, stdin=rows.output)
        for suffix, done in (".jsonl", rows), (".csv", table), (".hex", encoded):
            stem.with_suffix(suffix).write_bytes(done.output)
            results[f"{spec_id}{suffix}"] = {"status": done.status}
        save(HERE / "classes" / f"{spec_id}.json", classes(spec_id))
    save(HERE / "results.json", results)


if __name__ == "__main__":
    main()
