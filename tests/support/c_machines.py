"""A spec's C on emulated machines. These programs only parse, and build what they have parsed."""

import serial

from support.c import Failure, Program
from support.tools import need_header, need_tool


class BigEndian(Program):
    """A MIPS of 32 bits."""

    driver = "replay.c"

    def __init__(self, spec, folder):
        need_header("mips-linux-gnu-gcc", "stdio.h")
        super().__init__(spec, folder, "-static", "-lm", compiler="mips-linux-gnu-gcc")

    def start(self, program):
        super().start(need_tool("qemu-mips"), program)


class Avr(Program):
    """Here `int` and `size_t` have 16 bits. The ATmega1284P has the most RAM."""

    driver = "replay.c"

    def __init__(self, spec, folder, board):
        self.board = board
        super().__init__(spec, folder, "-mmcu=atmega1284p", "-Os", compiler="avr-gcc")

    def start(self, program):
        super().start(self.board, "atmega1284p", program)
        self.line = serial.Serial(self.process.stdout.readline().strip(), timeout=30)

    def __exit__(self, *_):
        self.line.close()
        super().__exit__()

    def _ask(self, *words):
        self.line.write(f"{' '.join(words)}\n".encode())
        answer = b""
        while not answer.endswith(b"\n"):
            if not (more := self.line.read(self.line.in_waiting or 1)):
                raise Failure(f"no answer after {answer}")
            answer += more
        return iter(answer.decode().split())
