"""Correcting a burst by how sure each of its bits is, which audio tells and a slicer's bits do not."""

import math
from typing import NamedTuple

from railbus.futelg.line import CODEWORDS, SYNC, WORDS, air_bits, telegram_of

SYNC_SIGNS = [1.0 if bit == "1" else -1.0 for bit in SYNC]

# A weight is the natural logarithm of the odds that a bit is right.
_SURE = 14.0
"""No bit weighs more, since a click may turn any. So clean audio is corrected just as bits are."""
_MOST_CHANGED = 2.5 * _SURE
_LEAST_LEAD = 6.5
"""By so much the best codeword must beat the next, or the word counts as unread."""
_CLIPPED = 1.5
_DISTANCE = 5
_GROUPS = {word: group for group, word in enumerate(CODEWORDS)}


class Decision(NamedTuple):
    telegram: bytes
    corrected: int
    failed_words: list[int]
    level: float
    """The usual size of a value."""


def decided(values: list[float]) -> Decision:
    """`values` are the 184 bits, about 1 or -1 each."""
    block = values[len(SYNC) :]
    sizes = list(map(abs, block))
    level = sum(sorted(sizes)[30:-30]) / (len(sizes) - 60) or 1
    bits, weights = "".join(["1" if value > 0.0 else "0" for value in block]), _weights(sizes, level)
    groups, failed, corrected = [], [], 0
    for index in range(WORDS):
        word = int(bits[index::WORDS], 2)
        group, is_sure = _likeliest(word, weights[index::WORDS])
        groups.append(group)
        corrected += (word ^ CODEWORDS[group]).bit_count()
        if not is_sure:
            failed.append(index)
    return Decision(telegram_of(groups), corrected, failed, level)


def agreement(values: list[float], decision: Decision) -> float:
    """How many of the bits bear the decision out, less those that speak against it."""
    pairs = zip(values, air_bits(decision.telegram), strict=True)
    return sum(max(-1, min(1, (value if bit == "1" else -value) / decision.level)) for value, bit in pairs)


def _weights(sizes: list[float], level: float) -> list[float]:
    """The noise is measured in the block itself, and again in each ten bits, since a fade may hit a part."""
    rows, flat = [sizes[start : start + WORDS] for start in range(0, len(sizes), WORDS)], [level] * WORDS
    noises = [math.dist(row, flat) ** 2 / WORDS for row in rows]
    usual = sum(min(noise, level * level / 2) for noise in noises) / len(rows) + 1e-9
    weights, disturbed = [], 3 * sorted(noises)[len(rows) // 2] + level * level / 12
    for row, noise in zip(rows, noises, strict=True):
        factor = 2 * level / max(usual, noise * (2.5 if noise > disturbed else 0.6))
        most = min(_SURE / factor, _CLIPPED * level)
        weights += [factor * (size if size < most else most) for size in row]
    return weights


def _likeliest(word: int, weights: list[float]) -> tuple[int, bool]:
    if word in _GROUPS and sum(sorted(weights)[:_DISTANCE]) >= _LEAST_LEAD:
        return _GROUPS[word], True
    high, low = _sums(weights[:7]), _sums(weights[7:])
    costs = [high[(word ^ each) >> 8] + low[(word ^ each) & 0xFF] for each in CODEWORDS]
    best, second, *_ = sorted(costs)
    return costs.index(best), best <= _MOST_CHANGED and second - best >= _LEAST_LEAD


def _sums(weights: list[float]) -> list[float]:
    """The weight of each pattern of these bits, the first being the highest."""
    sums = [0.0]
    for weight in reversed(weights):
        sums += [each + weight for each in sums]
    return sums
