"""The bytes of the RS-485 wire, for `decode` and `encode`."""

from railbus.abus.line import PACKAGE_SIZE, Deframer, frame, has_frames
from railbus.inputs.line_code import LineCode


class Wire(LineCode):
    silence = 2.0

    def decoder(self) -> Deframer:
        return Deframer()

    def encode(self, message: bytes) -> bytes:
        if len(message) != PACKAGE_SIZE:
            raise ValueError(f"a frame carries {PACKAGE_SIZE} bytes, not {len(message)}")
        return frame(message)

    def is_line(self, head: bytes) -> bool:
        return has_frames(head)


LINE_CODE = Wire
