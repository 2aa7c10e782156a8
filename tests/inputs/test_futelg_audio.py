"""FuTelG from a simulated receiver, and to audio and back."""

import io
import json
import select
import struct
import subprocess
import wave
from random import Random

import pytest

from inputs.discriminator import BIT_RATE, block, coupled, frame, noisy, pcm, sampled, wav
from inputs.recordings import AIR, COMMAND, TELEGRAM, flipped, read
from railbus.capture import Fault, InputFault
from railbus.futelg.line import air_bits
from support.tools import need_shared

# An idle call, a registration, and VH(V), from osmocom-analog.
IDLE, REGISTRATION, HOLD = map(
    bytes.fromhex, ("270300042226000000", "000000002226241267", "140900052226241267")
)
TELEGRAMS = [IDLE, TELEGRAM, REGISTRATION, bytes(9)]
CONTROL = [level for each in TELEGRAMS for level in block(air_bits(each))]
CALL = [*CONTROL, *frame(air_bits(HOLD), speech=0.6), *block(AIR)]
SENT = [*TELEGRAMS, HOLD, TELEGRAM]
STARTS = [7, 205, 403, 601, 792 + 133, 792 + 3168 + 7]


def heard(samples, rate=16_000, **options):
    return read(wav(rate, samples), "futelg", **options)


def data_of(records):
    return [record.fault or record.data for record in records]


def assert_is_the_call(records, clock=0.0):
    assert data_of(records) == SENT
    assert [record.time * BIT_RATE / (1 + clock) for record in records] == pytest.approx(STARTS, abs=1)


@pytest.mark.parametrize("rate", [8000, 11_025, 16_000, 22_050, 44_100, 48_000, 96_000])
def test_any_usual_rate(rate):
    records = heard(sampled(CALL, rate), rate)
    assert_is_the_call(records)
    assert not any(record.corrected_bits or record.comment for record in records)


@pytest.mark.parametrize("clock", [-0.01, -0.0003, 0.004, 0.01])
def test_inverted_with_offset_noise_a_capacitor_and_a_wrong_clock(clock):
    samples = coupled(noisy(sampled(CALL, 22_050, clock), 0.35), 22_050, 15)
    records = heard([2 - sample for sample in samples], 22_050)
    assert_is_the_call(records, clock)
    assert {record.comment for record in records} == {"received inverted"}


def test_each_sender_has_its_own_level_between_the_roar_of_an_open_squelch():
    random, levels = Random(1), []
    for telegram in TELEGRAMS * 5:
        offset, gain = random.uniform(-1.5, 1.5), random.choice([-1, 1]) * random.uniform(0.3, 1.5)
        levels += [random.gauss(0, 2) for _ in range(random.randrange(150))]
        levels += [offset + gain * level for level in block(air_bits(telegram))]
    assert data_of(heard(sampled(levels, 16_000))) == TELEGRAMS * 5


def test_noise_that_turns_bits_is_corrected():
    records = heard(noisy(sampled(CONTROL * 10, 16_000), 0.55))
    good = [record for record in records if not record.fault]
    assert len(good) >= 37 and {record.data for record in good} == set(TELEGRAMS)
    assert sum(record.corrected_bits for record in good) > 10


@pytest.mark.parametrize("name", ["control-channel", "speech-channel-distributed"])
def test_osmocoms_audio_goes_to_our_audio_and_back(railspec, name):
    rows = railspec("decode", "--json", need_shared(f"cases/files/{name}.wav"))
    assert (rows.status, len(rows.rows)) == (0, 10 if name == "control-channel" else 3)
    audio = railspec("encode", "-p", "futelg", "--to", "wav", stdin=rows.output).output
    with wave.open(io.BytesIO(audio)) as file:
        assert file.getparams()[:4] == (1, 2, 48_000, (len(audio) - 44) // 2)
    for before, after in zip(rows.rows, railspec("decode", "--json", stdin=audio).rows, strict=True):
        assert (after["message"], after["time"]) == (
            before["message"],
            pytest.approx(before["time"], abs=2e-4),
        )


def test_clean_audio_is_corrected_as_its_bits_are():
    bursts = flipped(AIR, 2, 5, 20, *range(34, 54)), flipped(AIR, 37, 47, 87)
    good, bad = heard(sampled([level for each in bursts for level in block(each)], 16_000))
    assert (good.data, good.corrected_bits) == (TELEGRAM, 20)
    assert (bad.fault, bad.data.decode()) == (Fault.UNCORRECTABLE, bursts[1])


def test_a_burst_that_stops_is_never_another_telegram():
    for telegram in IDLE, REGISTRATION:
        levels = [each for size in range(41, 170, 6) for each in block(air_bits(telegram))[:size] + [0] * 200]
        assert set(data_of(heard(noisy(sampled(levels, 16_000), 0.2)))) == {Fault.CUT_OFF}
    *_, last = heard(sampled(CALL[:2000], 16_000))
    assert last.problems == ("cut off at 0.1752 s: the input ends after 68 of the burst's 184 bits",)


def test_a_burst_may_fill_the_file_but_is_not_read_without_its_first_barker_word():
    assert data_of(heard(sampled(block(AIR)[7:-7], 16_000))) == [TELEGRAM]
    assert heard(sampled(block(air_bits(REGISTRATION))[18:], 16_000)) == []


def test_a_burst_that_repeats_does_not_pass_for_distributed_signalling():
    for each in map(bytes.fromhex, ("170000072102210001", "110100052101210001", "170100052103210001")):
        assert data_of(heard(sampled([0] * 600 + block(air_bits(each)) * 18, 16_000))) == [each] * 18
    records = heard(sampled(frame(air_bits(HOLD))[:1500] + CONTROL * 3, 16_000))
    assert data_of(records) == [Fault.CUT_OFF, *TELEGRAMS * 3]


def test_speech_noise_and_silence_hold_nothing():
    assert heard([*sampled(frame("", 1.0) * 10, 16_000), *noisy([0] * 32_000, 1), *[0.3] * 9000]) == []


@pytest.mark.parametrize("chunk_size", [7, 999])
def test_chunks_change_nothing(chunk_size):
    audio = wav(8000, noisy(sampled(CALL, 8000), 0.2))
    assert read(audio, "futelg", chunk_size) == read(audio, "futelg")


@pytest.mark.parametrize(
    ("encoding", "bits", "pack"),
    [
        (1, 8, lambda value: bytes([128 + round(60 * value)])),
        (1, 24, lambda value: round(4e6 * value).to_bytes(3, "little", signed=True)),
        (1, 32, lambda value: struct.pack("<i", round(1e9 * value))),
        (3, 32, lambda value: struct.pack("<f", value / 500 or float("nan"))),
        (3, 64, lambda value: struct.pack("<d", value or 1e308)),
    ],
)
def test_every_kind_of_sample_on_the_right_of_two_tracks(encoding, bits, pack):
    form = struct.pack("<HHIIHH", encoding, 2, 16_000, 4000 * bits, bits // 4, bits)
    head = b"RIFF\xff\xff\xff\xffWAVEfmt \x10\0\0\0" + form + b"data\xff\xff\xff\xff"
    records = read(head + b"".join(pack(0) + pack(each) for each in sampled(CONTROL, 16_000)), "futelg", 1001)
    assert [(record.data, record.interface) for record in records] == [
        (each, "track 2") for each in TELEGRAMS
    ]


def test_tracks_are_merged_by_time_and_a_copy_on_the_other_side_is_left_out():
    speech = sampled(frame(air_bits(HOLD), speech=0.5), 16_000)
    control = sampled(CONTROL * 4, 16_000)
    records = read(wav(16_000, speech, control), "futelg", 4000)
    assert data_of(records) == [IDLE, HOLD, *(TELEGRAMS * 4)[1:]]
    assert data_of(read(wav(16_000, speech, control), "futelg", column="left")) == [HOLD]
    assert data_of(read(wav(16_000, control, noisy(control, 0.1)), "futelg")) == TELEGRAMS * 4


def test_a_rate_that_cannot_carry_the_bits_is_refused():
    with pytest.raises(InputFault, match="8,000 to .* not at 4,000"):
        heard([0] * 100, 4000)


def test_raw_samples_need_their_rate(railspec):
    samples = pcm(sampled(CALL, 24_000))
    assert_is_the_call(read(samples, "futelg", sample_rate=24_000))
    assert (
        "for raw audio give --sample-rate" in railspec("decode", "-p", "futelg", "-c1", stdin=samples).errors
    )
    assert data_of(read(AIR, "futelg", sample_rate=24_000)) == [TELEGRAM]


def test_a_pipe_gives_each_telegram_while_it_is_still_open():
    command = [*COMMAND, "decode", "-p", "futelg", "--json", "--sample-rate", "24k"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        for levels, opcode in (block(air_bits(IDLE)), "lr_r"), (frame(air_bits(HOLD)), "vh_v"):
            process.stdin.write(pcm(sampled(levels, 24_000)))
            assert select.select([process.stdout], [], [], 60)[0]
            assert json.loads(process.stdout.readline())["message"]["opcode"] == opcode
        process.stdin.close()
    assert process.returncode == 0


def test_a_simulated_call_has_the_same_breaches_as_audio(railspec, tmp_path):
    capture, audio = tmp_path / "call.pcapng", tmp_path / "call.wav"
    assert railspec("simulate", "futelg/faulty_phone", "-q", "-w", capture, "--wav", audio).status == 0
    sent, received = (railspec("audit", "--json", "-p", "futelg", path) for path in (capture, audio))
    assert len(sent.rows) == 2 and received.errors.splitlines()[-1] == sent.errors.splitlines()[-1]
    for before, after in zip(sent.rows, received.rows, strict=True):
        # Telegrams that start together on two tracks have no order.
        near = {
            "time": pytest.approx(before["time"], abs=2e-4),
            "frame": pytest.approx(before["frame"], abs=2),
        }
        assert after == before | near


def test_encode_spaces_rows_without_times_and_starts_a_clocks_times_at_zero(railspec):
    def again(*times):
        pairs = zip(times, (IDLE, HOLD, IDLE), strict=True)
        text = "".join(f"{'' if time is None else time} {data.hex()}\n" for time, data in pairs)
        rows = railspec("decode", "-p", "futelg", "--json", stdin=text).output
        result = railspec("encode", "-p", "futelg", "--to", "wav", stdin=rows)
        return result.errors, [
            (round(each.time, 3), each.interface) for each in read(result.output, "futelg")
        ]

    assert again(None, None, None) == ("", [(0.001, ""), (0.039, ""), (0.639, "")])
    errors, found = again(1700000000.5, 1700000000.51, 1800000000.0)
    assert found == [(0.5, "track 1"), (0.51, "track 2")] and "line 3: the time" in errors


def test_a_protocol_without_audio_says_so(railspec, tmp_path):
    result = railspec("encode", "-p", "abus", "--to", "wav")
    assert result.status == 2 and "abus has no line code that writes audio" in result.errors
