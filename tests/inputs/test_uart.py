"""A logic analyser on a serial line. The recordings are simulated, and sigrok is the second opinion."""

import gzip
import io
import random
import re
import subprocess
import zipfile

import pytest

import railspec
from inputs.recordings import (
    ANNOUNCEMENT,
    REPLY,
    REPLY_WIRE,
    REQUEST,
    REQUEST_WIRE,
    DialLine,
    SerialLine,
    read,
    vcd,
    wav,
)
from railbus.capture import InputFault, Record
from railbus.inputs import Options, Protocol
from railbus.inputs.line_code import LineCode
from railbus.inputs.source import Source
from railbus.signals.channels import uart_in
from railbus.signals.uart import Settings
from support.tools import need_tool

LINE = SerialLine().send(REQUEST_WIRE).send(REPLY_WIRE)
FOURS = Protocol("ksy_fours", size=4)
WORDS = [bytes([n, 255 - n, n * 7 % 256, 0x41]) for n in range(80)]


def sigrok(*arguments):
    command = [need_tool("sigrok-cli"), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=True, timeout=60).stdout


def session(folder, samples, rate, channels=1):
    (folder / "samples").write_bytes(bytes(samples))
    form = f"binary:numchannels={channels}:samplerate={rate}"
    sigrok("-I", form, "-i", folder / "samples", "-o", path := folder / "session.sr")
    return path


def sent(messages, *settings):
    line = SerialLine(*settings)
    for message in messages:
        line.send(message)
    return line


def clean(records):
    assert [record.problems for record in records if record.problems] == []
    return [record.data for record in records]


@pytest.mark.parametrize("seed", range(6))
def test_bytes_times_and_errors_are_sigroks(tmp_path, seed):
    choice = random.Random(seed)
    speed, parity = choice.choice((1200, 9600, 57600, 250000)), ("none", "even", "odd")[seed % 3]
    line, rate = SerialLine(speed * choice.uniform(0.99, 1.01), parity), round(speed * choice.uniform(8, 20))
    for _ in range(60):
        line.send(choice.randbytes(choice.randint(1, 5)), choice.choice((0, 0, 1.4, 30)))
        if choice.random() < 0.15:
            line.send(bytes([choice.randint(1, 255)]), 20, stop=seed % 2, wrong_parity=True)
    inverted = seed > 3
    path = session(tmp_path, [level ^ inverted for level in line.hold(1, 30).samples(rate)], rate)
    decoder = f"uart:rx=0:baudrate={speed}:parity={parity}:invert_rx={'yes' if inverted else 'no'}"
    text = sigrok("-i", path, "-P", decoder, "--protocol-decoder-samplenum").decode()
    theirs = []
    for start, what in re.findall(r"(\d+)-\d+ uart-1: (.*)", text):
        if what == "Start bit":
            theirs.append([int(start), None, ""])
        elif len(what) == 2:
            theirs[-1][1] = int(what, 16)
        elif what.endswith("error"):
            theirs[-1][2] = what.lower().replace("frame", "framing")
    source = Source([path.read_bytes()], Options())
    ours = list(uart_in(source.trace(), Settings(115200), Options()).characters)
    source.close()
    assert [each[1:] for each in ours] == [tuple(each[1:]) for each in theirs]
    assert [each[0] * rate for each in ours] == pytest.approx([each[0] for each in theirs], abs=1.01)
    # Its annotations give the same messages as its session.
    both = [read(data, FOURS, sample_rate=rate) for data in (text, path.read_bytes())]
    assert len({tuple((record.data, len(record.problems)) for record in records) for records in both}) == 1


@pytest.mark.parametrize("export", ["srzip", "vcd", "csv", "csv:time=true", "csv:time=true:dedup=true"])
def test_the_channel_is_found_in_what_sigrok_writes(tmp_path, export):
    # Channel 9 is the line and channel 2 its other wire; 0 is a clock, and 4 enables the driver.
    levels, units = LINE.samples(1_000_000), bytearray()
    for index, level in enumerate(levels):
        enable = any(-20 < index - start * 1e6 < 3840 for start in LINE.starts)
        units += (level << 9 | (1 - level) << 2 | index // 3 % 2 | enable << 4 | 1 << 7).to_bytes(2, "little")
    path, notes = session(tmp_path, units, 1_000_000, 12), []
    data = path.read_bytes() if export == "srzip" else sigrok("-i", path, "-O", export)
    records = read(data, "abus", notify=notes.append)
    assert clean(records) == [REQUEST, REPLY]
    assert [record.time for record in records] == pytest.approx(LINE.starts, abs=2e-6)
    assert "'9' as a UART at 115200 baud, 8N1" in notes[-1] and "'0', '4'" in notes[0]


def test_a_long_session_in_several_chunks_and_packed(tmp_path):
    line = SerialLine(9600).send(REQUEST_WIRE, 4000).send(REPLY_WIRE)
    path = session(tmp_path, line.samples(12_000_000), 12_000_000)
    assert "logic-1-2" in zipfile.ZipFile(path).namelist()
    assert clean(read(gzip.compress(path.read_bytes()), None)) == [REQUEST, REPLY]


def test_volts_in_a_session_and_from_an_oscilloscope(tmp_path):
    noise = random.Random(1)
    volts = [0.6 - 1.2 * level + noise.gauss(0, 0.03) for level in LINE.samples(1_000_000)]
    (tmp_path / "in.wav").write_bytes(wav([round(value, 2) for value in volts], 1_000_000))
    sigrok("-I", "wav", "-i", tmp_path / "in.wav", "-o", tmp_path / "analog.sr")
    table = "Time (s),CH1 (V)\n" + "".join(
        f"{n / 1e6 - 0.001:.6e},{10 * v:.2f}\n" for n, v in enumerate(volts)
    )
    for data in (tmp_path / "analog.sr").read_bytes(), table:
        assert clean(read(data, "abus")) == [REQUEST, REPLY]


def test_trabb_from_a_session(tmp_path):
    levels = DialLine().dial(ANNOUNCEMENT).rest().samples(70)
    path = session(tmp_path, [level << 1 for level in levels], 70, 3)
    assert clean(read(path.read_bytes(), None)) == [ANNOUNCEMENT.encode()]


@pytest.mark.parametrize("speed", [300, 9600, 10_400, 115_200, 120_000, 187_500, 2_000_000])
@pytest.mark.parametrize("samples_a_bit", [3.3, 50])
def test_the_speed_is_found(speed, samples_a_bit):
    line, rate = sent(WORDS[:20], speed), speed * samples_a_bit
    changes = [(round(time * rate) / rate, level) for time, level in line.changes]
    assert clean(read(vcd(rx=changes), FOURS)) == WORDS[:20]


@pytest.mark.parametrize(
    ("heading", "row"),
    [("RX,Time [s]", "{1},{0:.9f}"), ("", "{0:.9f} {1}"), ("Zeit;U;Remark", "{0:.7f};{1}.15 V;checked")],
)
def test_tables_of_levels(heading, row):
    assert clean(read(LINE.csv(heading, row), "abus")) == [REQUEST, REPLY]


def test_the_spec_tells_what_a_brief_recording_cannot(tmp_path):
    text = "meta: {id: bell, -bind: {serial: {speed: 10400, parity: odd}}}\nseq: [{id: a, type: u1}]"
    (spec := tmp_path / "bell.ksy").write_text(text)
    recording = vcd(rx=[*sent([b"\xf0"], 10400, "odd").changes, (1, 1)])
    assert clean(read(recording, railspec.load(spec))) == [b"\xf0"]


def test_seven_data_bits():
    assert clean(read(sent([b"abcd", b"RAIL"], 1200, "even", 7).csv(), FOURS, data_bits=7)) == [
        b"abcd",
        b"RAIL",
    ]


def test_an_error_belongs_to_its_message():
    line = sent(WORDS[:5]).send(b"ab", 0).send(b"c", 3, stop=0).send(b"d").send(WORDS[5])
    *_, before, faulty, after = read(line.csv(), FOURS)
    assert clean([before, after]) == WORDS[4:6]
    assert faulty.problems == (f"framing error in the byte at {line.starts[6]:.6f} s",)
    line = SerialLine().send(REQUEST_WIRE[:-1], 0).send(REQUEST_WIRE[-1:], stop=0).send(REPLY_WIRE)
    assert [(each.data, len(each.problems)) for each in read(line.csv(), "abus")] == [
        (REQUEST, 1),
        (REPLY, 0),
    ]


@pytest.mark.parametrize("stamps", [False, True])
def test_a_line_code_that_keeps_no_times(stamps):
    class Lines(LineCode):
        pending = b""

        def decoder(self):
            return self

        def feed(self, chunk, time=None):
            *whole, self.pending = (self.pending + chunk).split(b"\n")
            return [Record("ksy_text", data, time if stamps else None) for data in whole]

        def close(self):
            return []

    line = sent([b"first\n", b"second\n"]).send(b"x", stop=0).send(b"\n").send(b"last\n")
    records = read(line.csv(), Protocol("ksy_text", line_code=Lines()))
    assert [len(record.problems) for record in records] == [0, 0, 1, 0]
    assert records[1].time == pytest.approx(line.starts[1], abs=1e-8)


def test_a_glitch_and_a_break_between_frames_are_no_fault():
    line, notes = SerialLine().send(REQUEST_WIRE).hold(0, 0.2).hold(1, 20).hold(0, 30).hold(1, 20), []
    assert clean(read(line.send(REPLY_WIRE).csv(), "abus", notify=notes.append)) == [REQUEST, REPLY]
    assert "1 byte outside any frame; break in the byte at" in notes[-1]


@pytest.mark.parametrize("bits", [1.5, 4.2, 13, 17.7])
def test_a_recording_that_starts_and_ends_inside_a_message(bits):
    line = sent(WORDS[:9])
    start, end = line.starts[0] + bits * line.bit, line.starts[8] + 34.3 * line.bit
    level = {time: [level for at, level in line.changes if at <= time][-1] for time in (start, end)}
    changes = sorted([*level.items(), *(each for each in line.changes if start < each[0] < end)])
    first, *whole, last = read(vcd(rx=changes), FOURS)
    assert (first.data, clean(whole)) == (WORDS[0][1 + int(bits // 10) :], WORDS[1:8])
    assert "end of the recording" in last.problems[0]


def test_a_recording_that_was_triggered_by_the_first_start_bit():
    assert clean(read(vcd(rx=LINE.changes[1:]), "abus")) == [REQUEST, REPLY]


def test_values_before_the_first_time_of_a_vcd():
    text = vcd(rx=sent([b"a", b"bcd", b"efgh"]).changes).replace("#0 1rx", "$dumpvars 1rx $end")
    assert clean(read(text, FOURS)) == [b"abcd", b"efgh"]


def test_a_byte_that_the_end_cuts_off_is_not_completed():
    line = sent(WORDS[:3]).hold(0, 1).hold(1, 4)
    assert "end of the recording" in read(vcd(rx=[*line.changes, (line.now, 1)]), FOURS)[-1].problems[0]


def test_a_pause_ends_a_message_only_where_the_spec_does_not(tmp_path):
    assert clean(read(sent([b"ab", b"cd", b"e", b"fgh"] * 3).csv(), FOURS)) == [b"abcd", b"efgh"] * 3
    (spec := tmp_path / "rtu.ksy").write_text("meta: {id: rtu}\nseq: [{id: body, size-eos: true}]")
    line = sent(messages := [b"\1\3\0\0", b"\1\3\2ab" * 300, b"\7"], 19200, "even")
    records = read(line.csv(), railspec.load(spec))
    assert (clean(records), [each.time for each in records]) == (
        messages,
        pytest.approx(line.starts, abs=1e-8),
    )
    assert clean(read(line.csv(), railspec.load(spec), silence=0.1)) == [b"".join(messages)]


def test_a_second_line_is_never_dropped_in_silence():
    busy, notes = sent(WORDS), []
    with pytest.raises(InputFault, match="'rx', 'tx'.*--column"):
        read(vcd(rx=busy.changes, tx=LINE.changes), FOURS)
    assert clean(read(vcd(rx=busy.changes, tx=LINE.changes), "abus", column="TX")) == [REQUEST, REPLY]
    late = SerialLine().hold(1, 9000).send(b"late")
    assert clean(read(vcd(rx=busy.changes, tx=late.changes), FOURS, notify=notes.append)) == WORDS
    assert "not read, though it changes too: 'tx'" in notes[-1]


def test_what_simulators_write_into_vcd():
    head = """$timescale 1ns $end $scope module top $end $var wire 1 ! line $end $var string 0 " state $end
$var real 64 # volts $end $var wire 4 $ bus [3:0] $end $scope module uart $end $var wire 1 ! tx $end
$upscope $end $upscope $end $enddefinitions $end
#0 $dumpvars U! sidle " rNaN # bUUXZ $ $end #10 X! #20 z! rinf #\n"""

    def dump(changes, high):
        return head + "".join(f'#{time * 1e9:.0f} {high if level else 0}! sb1 "\n' for time, level in changes)

    for column in None, "tx", "top.uart.tx", "line":
        assert clean(read(dump(LINE.changes[1:], "H"), "abus", column=column)) == [REQUEST, REPLY]
    assert clean(read(dump(DialLine().dial(ANNOUNCEMENT).changes[1:], "1"), "trabb")) == [
        ANNOUNCEMENT.encode()
    ]
    changes = sent(WORDS[:9]).changes
    changes[-3] = changes[-3][0], "X"
    assert "undefined level" in read(vcd(rx=changes), FOURS)[-1].problems[0]


def test_annotations_without_a_rate_have_no_time(tmp_path):
    path = session(tmp_path, LINE.samples(1_000_000), 1_000_000)

    def annotations(decoder):
        return sigrok("-i", path, "-P", f"uart:{decoder}", "--protocol-decoder-samplenum").decode()

    text = annotations("rx=0:rx_packet_len=11")
    assert [(each.data, each.time, each.place) for each in read(text, "abus")][0] == (
        REQUEST,
        None,
        "sample 260",
    )
    assert [each.time for each in read(text, "abus", sample_rate=1e6)] == pytest.approx(LINE.starts, abs=2e-6)
    assert clean(read(text.replace("uart-1:", "UART: RX data:"), "abus")) == [REQUEST, REPLY]
    plain = re.sub(r"(?m)^\d+-\d+ ", "", annotations("rx=0"))
    assert b"".join(clean(read(plain, FOURS))) == REQUEST_WIRE + REPLY_WIRE
    for decoder, words in ("rx=0:format=dec", "format=hex"), ("rx=0:format=ascii", "format=hex"):
        with pytest.raises(InputFault, match=words):
            read(annotations(decoder), "abus")
    with pytest.raises(InputFault, match="only one of RX and TX"):
        read(text + "600-670 uart-1: 55\n", "abus")


def _archive(metadata, **members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, data in {"version": "2", "metadata": f"[device 1]\n{metadata}", **members}.items():
            archive.writestr(name.replace("_", "-"), data)
    return file.getvalue()


_NOISE = random.Random(2)
_RANDOM = [(sum(_NOISE.random() for _ in range(3)) / 3e4 + n / 1e4, n % 2) for n in range(300)]


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (vcd(a=_RANDOM), {}, "not clearly a UART"),
        (vcd(clock=[(n / 19200, n % 2) for n in range(3000)]), {}, "not clearly a UART"),
        (DialLine().dial(ANNOUNCEMENT).csv(), {}, "not clearly a UART"),
        (vcd(a=[(0, 1), (1, 1)]), {}, "no channel of the trace changes"),
        (LINE.csv(), {"baud": 9600}, "not run at 9600 baud, but at 115200"),
        (LINE.csv() + "0.001,0\n", {}, "time goes back"),
        (_archive("probe1=a", logic_1_1=b"\1"), {}, "--sample-rate"),
        (_archive("probe1=a\nsamplerate=1 MHz", logic_1_2=b"\1"), {}, "damaged.*logic-1-1"),
        (_archive("probe9=a\nunitsize=1"), {}, "damaged"),
        (_archive("probe1=a")[:-30], {}, "cut off"),
    ],
    ids=range(10),
)
def test_what_is_not_clear_is_refused(data, options, words):
    with pytest.raises(InputFault, match=words):
        read(data, FOURS, **options)
