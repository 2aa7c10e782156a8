"""A simulated receiver's audio, made from the description of the air without railbus's own modulator."""

import io
import math
import wave
from array import array
from random import Random

BIT_RATE = 5280


def block(bits):
    """A level for each bit time."""
    return [0] * 7 + [2 * int(bit) - 1 for bit in bits] + [0] * 7


def frame(bits, speech=0.0, seed=0):
    """The same for distributed signalling. The speech is a voiced sound at a random pitch."""
    random, levels = Random(seed), []
    pitch = random.uniform(90, 250) * math.tau / BIT_RATE
    partials = [(pitch * random.randint(3, 10), random.uniform(0, math.tau)) for _ in range(4)]
    for group in ["", "", *(bits[start : start + 4] for start in range(0, len(bits), 4))]:
        levels += [0, *([2 * int(bit) - 1 for bit in group] or [0] * 4), 0]
        times = range(len(levels), len(levels) + 60)
        levels += [speech * sum(math.sin(step * time + phase) for step, phase in partials) for time in times]
    return levels


def sampled(levels, rate, clock=0.0, edge=0.8):
    """`clock` is the share by which the bits are too slow, and `edge` the bit times of a change of level."""
    step, levels, samples = BIT_RATE / rate / (1 + clock), [0, *levels, 0], []
    for index in range(int((len(levels) - 2) / step)):
        boundary = round(index * step)
        share = max(-0.5, min(0.5, (index * step - boundary) / edge))
        before, after = levels[boundary], levels[boundary + 1]
        samples.append((before + after + (after - before) * math.sin(math.pi * share)) / 2)
    return samples


def noisy(samples, deviation, seed=0):
    gauss = Random(seed).gauss
    return [sample + gauss(0, deviation) for sample in samples]


def coupled(samples, rate, hertz):
    """Through a sound card's capacitor."""
    charge, passed = 0, []
    for sample in samples:
        passed.append(sample - charge)
        charge += passed[-1] * math.tau * hertz / rate
    return passed


def pcm(samples, level=6000):
    return array("h", (max(-32768, min(32767, round(sample * level))) for sample in samples)).tobytes()


def wav(rate, *tracks, level=6000):
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((len(tracks), 2, rate, 0, "NONE", ""))
        writer.writeframes(pcm((each for frame in zip(*tracks, strict=True) for each in frame), level))
    return file.getvalue()
