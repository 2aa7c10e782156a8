"""Simulated recordings, made from the protocols' descriptions without railbus's own encoders."""

import io
import struct
import sys
import wave

from railbus.inputs import Options, stream_records

COMMAND = [sys.executable, "-m", "railspec"]

# From the WinterTrain firmware's conversation (abus_ec.jsonl) and from osmocom-analog (futelg.jsonl).
REQUEST = bytes.fromhex("c9ff020000000000000000000000000000000000")
REQUEST_WIRE = bytes.fromhex("02c396f0f00f2d" + "0f" * 34 + "03f087")
REPLY = bytes.fromhex("ffc9020000000000080508040000000000000000")
REPLY_WIRE = bytes.fromhex("02f0f0c3960f2d" + "0f" * 11 + "870f5a0f870f4b" + "0f" * 16 + "0396a5")
TELEGRAM = bytes.fromhex("0038c386081e787311")
AIR = (
    "11100010010111000100101110001001011011111100010100000001000000000000000010100100001001110011"
    "10011101110001011000100111101100010011000000010100001111111110110000000010100011000000010000"
)

ANNOUNCEMENT = "43456123100133"
CALL = "43456123434561247"


def read(data, protocol, chunk_size=None, **options):
    data = data.encode() if isinstance(data, str) else data
    return list(stream_records(cut(data, chunk_size or len(data) or 1), protocol, Options(**options)))


def cut(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


def streamed(decoder, chunks):
    return [record for chunk in chunks for record in decoder.feed(chunk)] + decoder.close()


def flipped(bits, *positions):
    return "".join("10"[int(bit)] if index in positions else bit for index, bit in enumerate(bits))


class DialLine:
    """The changes of the dial line, in seconds."""

    def __init__(self):
        self.changes, self.now = [(0.0, 0)], 1.0

    def high(self, seconds, then_low=0.0):
        self.changes += [(round(self.now, 6), 1), (round(self.now + seconds, 6), 0)]
        self.now += seconds + then_low
        return self

    def dial(self, digits, period=0.1, pause=0.2):
        for digit in digits:
            for _ in range(int(digit) or 10):
                self.high(0.6 * period, 0.4 * period)
            self.now += pause
        return self

    def rest(self, seconds=1.0):
        self.now += seconds
        return self

    def samples(self, rate):
        levels = []
        for (_, level), (until, _) in zip(self.changes, [*self.changes[1:], (self.now, 0)], strict=True):
            levels += [level] * (round(until * rate) - len(levels))
        return levels

    def csv(self, heading="Time [s],Channel 0", row="{0:.6f},{1}"):
        rows = (row.format(time, level, 24 * level) for time, level in [*self.changes, (self.now, 0)])
        return "\n".join([heading, *rows]) + "\n"


def wav(values, rate, width=2, channels=1):
    """`values` are from -1 to 1, and each channel after the first is silent."""
    scale, zero = 2 ** (8 * width - 1) - 1, 128 * (width == 1)
    cells = {v: (round(v * scale) + zero).to_bytes(width, "little", signed=width > 1) for v in {0, *values}}
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((channels, width, rate, 0, "NONE", ""))
        writer.writeframes(b"".join(cells[value] + cells[0] * (channels - 1) for value in values))
    return file.getvalue()


def output_area(tx_sync=0, rx_sync=0, telegram=b"", station=2):
    return (bytes([tx_sync, rx_sync, *bytes(6), station, 0, len(telegram), 0]) + telegram).ljust(128, b"\0")


def input_area(tx_sync=0, rx_sync=0, telegram=b"", station=2):
    status = [1, 2, 1, 0x0C, 1, 3]
    return (bytes([tx_sync, rx_sync, *status, station, 0, len(telegram), 0]) + telegram).ljust(128, b"\0")


def memory(incoming, outgoing):
    return (bytes(0x100) + incoming + bytes(0x80) + outgoing).ljust(2048, b"\0")


def pcap(packets, link_type, order="<", nanoseconds=False):
    """Packet n is at n + 0.25 seconds."""
    magic, ticks = (0xA1B23C4D, 250_000_000) if nanoseconds else (0xA1B2C3D4, 250_000)
    return struct.pack(order + "IHHiIII", magic, 2, 4, 0, 0, 65535, link_type) + b"".join(
        struct.pack(order + "4I", n, ticks, len(packet), len(packet)) + packet
        for n, packet in enumerate(packets)
    )


def pcapng(packets, link_type, order="<"):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        size = struct.pack(order + "I", len(body) + 12)
        return struct.pack(order + "I", kind) + size + body + size

    blocks = [block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1))]
    blocks.append(block(1, struct.pack(order + "HHI", link_type, 0, 0)))
    for n, packet in enumerate(packets):
        head = struct.pack(order + "5I", 0, 0, n * 10**6 + 250_000, len(packet), len(packet))
        blocks.append(block(6, head + packet))
    return b"".join(blocks)


class SerialLine:
    """The changes of a UART's line, in seconds."""

    def __init__(self, speed=115200, parity="none", data_bits=8):
        self.bit, self.parity, self.data_bits = 1 / speed, parity, data_bits
        self.changes, self.now, self.starts = [(0.0, 1)], 30 / speed, []

    def hold(self, level, bits):
        if level != self.changes[-1][1]:
            self.changes.append((self.now, level))
        self.now += bits * self.bit
        return self

    def send(self, data, then=60, stop=1, wrong_parity=False):
        self.starts.append(self.now)
        for byte in data:
            bits = [byte >> index & 1 for index in range(self.data_bits)]
            parity = [(sum(bits) + (self.parity == "odd") + wrong_parity) % 2] * (self.parity != "none")
            for level in 0, *bits, *parity, stop:
                self.hold(level, 1)
        return self.hold(1, then)

    def samples(self, rate):
        return DialLine.samples(self, rate)

    def csv(self, heading="Time [s],Channel 0", row="{0:.9f},{1}"):
        return "\n".join([heading, *(row.format(*change) for change in self.changes)]) + "\n"


def vcd(**channels):
    """Each channel is a list of changes."""
    text = "$timescale 1 ns $end\n" + "".join(f"$var wire 1 {name} {name} $end\n" for name in channels)
    changes = sorted((round(time * 1e9), name, level) for name in channels for time, level in channels[name])
    return text + "$enddefinitions $end\n" + "".join(f"#{t} {level}{name}\n" for t, name, level in changes)
