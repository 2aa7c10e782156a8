"""An AVR in simavr, behind a pseudo-terminal."""

import subprocess
from contextlib import contextmanager

from support.c import run
from support.tools import ROOT, need_header

SLAVE = ROOT / "examples" / "abus_slave"


def make(folder, name):
    """One of the example's files."""
    need_header("avr-gcc", "avr/io.h")
    need_header("cc", "simavr/sim_avr.h")
    run("make", "-C", SLAVE, f"BUILD={folder}", "WARNINGS=-Wall -Wextra -Wconversion -Werror", folder / name)
    return folder / name


@contextmanager
def running(board, chip, firmware):
    """Gives the name of the port."""
    with subprocess.Popen([board, chip, firmware], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.kill()
