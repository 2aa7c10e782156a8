"""Finding a sync word with errors. The bits are one integer, so each step tries every place at once."""

import re
from collections.abc import Sequence

_ONE = re.compile("1")


def near_matches(bits: int, places: int, word: str, offsets: Sequence[int], errors: int) -> list[int]:
    """Where, among the first `places`, the word or its inverse starts with at most so many errors.

    The lowest of the `bits` is the first. The word's bits stand at the `offsets` from its start.
    """
    every = (1 << places) - 1
    inverse = bits ^ (1 << places + offsets[len(word) - 1]) - 1
    wrong = [(inverse if bit == "1" else bits) >> offset for bit, offset in zip(word, offsets, strict=False)]
    digits = _counted(wrong)
    found = (every ^ _at_least(errors + 1, digits, every)) | _at_least(len(word) - errors, digits, every)
    return [match.start() for match in _ONE.finditer(f"{found:b}"[::-1])] if found else []


def _counted(masks: list[int]) -> list[int]:
    """For each place, how many of the masks are set there: as binary digits, the lowest first."""
    digits = []
    while masks:
        total, carries = masks.pop(), []
        while masks:
            one, other = masks.pop(), masks.pop() if masks else 0
            half = total ^ one
            carries.append(total & one | half & other)
            total = half ^ other
        digits.append(total)
        masks = carries
    return digits


def _at_least(count: int, digits: list[int], every: int) -> int:
    reached = every
    for index, digit in enumerate(digits):
        reached = reached & digit if count >> index & 1 else reached | digit
    return reached & every
