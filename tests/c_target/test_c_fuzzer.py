"""The fuzzer still compiles and runs."""

import subprocess

from fuzz.c_run import command


def test_a_short_run_on_a_spec_with_a_receiver(tmp_path):
    arguments = *command("prosigma_reference", tmp_path), "-seed=1", "-runs=2000"
    result = subprocess.run(arguments, env={"ASAN_OPTIONS": "detect_leaks=0"}, capture_output=True, text=True)
    assert result.returncode == 0 and "Done 2000 runs" in result.stderr, result.stderr[-2000:]
