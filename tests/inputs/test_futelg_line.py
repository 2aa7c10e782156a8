import random

import pytest

from inputs.recordings import AIR, TELEGRAM, cut, flipped, read, streamed
from railbus.capture import Fault
from railbus.futelg.line import AirDecoder, air_bits


def _inverted(bits):
    return flipped(bits, *range(len(bits)))


def test_osmocoms_bits_decode_and_encode(futelg_vectors):
    for row in futelg_vectors:
        assert air_bits(bytes.fromhex(row["hex"])) == row["air"]
        for bits, corrected in (row["air"], 0), (row["noisy_air"], row["corrected_bits"]):
            (record,) = streamed(AirDecoder(), [bits])
            assert (record.data.hex(), record.corrected_bits, record.problems) == (row["hex"], corrected, ())


@pytest.fixture(scope="module")
def noisy_stream(futelg_vectors):
    noise, parts = random.Random(2), []
    for row in futelg_vectors:
        parts += noise.choices("01", k=noise.randrange(90))
        parts.append(_inverted(row["noisy_air"]) if noise.random() < 0.5 else row["noisy_air"])
    return "".join(parts)


@pytest.mark.parametrize("chunk_size", [1, 183, 10**6])
def test_osmocoms_bits_are_found_among_noise_in_either_polarity(futelg_vectors, noisy_stream, chunk_size):
    records = [
        each for each in streamed(AirDecoder(), cut(noisy_stream, chunk_size)) if each.fault != Fault.NOISE
    ]
    assert [(record.data.hex(), record.corrected_bits) for record in records] == [
        (row["hex"], row["corrected_bits"]) for row in futelg_vectors
    ]


def test_a_noisy_stream_decodes_and_encodes_to_the_clean_bits(railspec, futelg_vectors, noisy_stream):
    result = railspec("decode", "-p", "futelg", "--json", stdin="\n".join(cut(noisy_stream, 80)))
    assert result.status == 0
    assert [row["corrected_bits"] for row in result.rows] == [row["corrected_bits"] for row in futelg_vectors]
    encoded = railspec("encode", "-p", "futelg", "--to", "line", stdin=result.output)
    assert encoded.text.split() == [row["air"] for row in futelg_vectors]


def test_two_errors_in_every_word_are_corrected():
    (record,) = read(flipped(AIR, *range(34, 54)), "futelg")
    assert (record.data, record.corrected_bits) == (TELEGRAM, 20)


def test_a_block_beyond_correction_is_reported_and_the_next_is_read():
    bad = flipped(AIR, 37, 47, 87)
    damaged, good = read(bad + AIR, "futelg")
    assert (damaged.fault, damaged.data.decode(), good.data) == (Fault.UNCORRECTABLE, bad, TELEGRAM)
    assert damaged.problems == ("uncorrectable at bit 0: more than two errors in BCH word 3",)


def test_a_burst_that_is_cut_off_does_not_take_the_next_with_it():
    for size in range(40, 184):
        records = read(AIR[:size] + AIR, "futelg")
        assert records[-1].data == TELEGRAM
        assert records[0].fault or records[0].data == TELEGRAM


@pytest.mark.parametrize(
    "text",
    [
        " ".join(cut(AIR, 8)),
        ",".join(AIR),
        "\n".join(AIR),
        f"Demodulator log\n# channel 131\n{AIR}  # EM(R)\n",
        f"12.5 {AIR}\n",
        f"time;bits\n12,5;{AIR}\n",
        flipped(AIR, 3, 20),
        bytes(map(int, AIR)),
        AIR.encode("utf-16"),
    ],
    ids=lambda text: repr(text[:12]),
)
def test_bits_are_read_as_people_save_them(text):
    assert [record.data for record in read(text, "futelg")] == [TELEGRAM]


def test_a_burst_with_a_wrong_bit_is_not_lost_to_data_that_mimics_the_sync_word():
    """The data of these ends in Barker words, or holds a whole sync word."""
    sync, choose = AIR[:34], random.Random(5).choices
    every = [air_bits(bytes(8) + bytes([group]))[34::10] for group in range(128)]
    for ending, start in (sync[:11], 173), (sync[:22], 162), (sync, 34), (sync, 45), (sync, 60):
        for _ in range(20):
            noise = "".join(choose("01", k=184))
            bits = sync + (noise[:start] + ending + noise[start + len(ending) :])[34:184]
            # The last seven bits of a word determine it just as its first seven do.
            rows = slice(8, 15) if start > 100 else slice(0, 7)
            words = [next(w for w in every if w[rows] == bits[34 + index :: 10][rows]) for index in range(10)]
            mimic = sync + "".join(map("".join, zip(*words, strict=True)))
            (wanted,) = read(mimic, "futelg")
            for wrong in (mimic, flipped(mimic, 120)):
                assert [each.data for each in read(wrong + AIR + wrong, "futelg")] == [
                    wanted.data,
                    TELEGRAM,
                    wanted.data,
                ]


def _in_speech(bits, seed=0):
    speech = random.Random(seed)
    groups = ["0000", "0000", *cut(bits, 4)]
    return "".join(f"0{group}0" + "".join(speech.choices("01", k=60)) for group in groups)


@pytest.mark.parametrize("chunk_size", [1, 700, 10**6])
def test_distributed_signalling_among_bursts(chunk_size):
    bad, ends = flipped(AIR, 37, 47, 87), _in_speech(AIR)[:1500]
    noisy = _inverted(_in_speech(flipped(AIR, 3, 40, 50), 1))
    stream = _in_speech(AIR) + AIR + noisy + _in_speech(bad) + "0" * 9000 + ends + AIR + ends
    records = streamed(AirDecoder(), cut(stream, chunk_size))
    assert records == streamed(AirDecoder(), [stream])
    assert [(each.fault or each.data, each.place) for each in records if each.fault != Fault.NOISE] == [
        (TELEGRAM, "bit 133"),
        (TELEGRAM, "bit 3168"),
        (TELEGRAM, "bit 3485"),
        (Fault.UNCORRECTABLE, "bit 6653"),
        (Fault.CUT_OFF, "bit 18821"),
        (TELEGRAM, "bit 20188"),
        (Fault.CUT_OFF, "bit 20505"),
    ]


def test_distributed_bits_are_recognised_in_each_form():
    bits = _in_speech(AIR)
    for form in bits, "\n".join(cut(bits, 66)), bytes(map(int, bits)):
        assert [record.data for record in read(form, None)] == [TELEGRAM]
