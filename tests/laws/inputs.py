"""Bytes for a random spec. Many must be valid, or the checks would see little but faults."""

from contextlib import suppress

from laws.trees import made_with
from laws.values import new_tree

PALETTES = (
    b"\0\0\0\0\1\1\1\2\2\3",
    b"\0\0\0\1\1\1\2\2\3\4\n 01a\x10\x21\x40\x80\xff",
    b"\0\1\1\2\3\x11\x12\x21\x41\x82012ab\xc3\xa9\xfe\xff",
)


def inputs(trial, random):
    # What goes wrong while inputs are made is found again, and reported, by the checks of the laws.
    found = []
    for _ in range(8):
        with suppress(Exception):
            tree = new_tree(trial.spec, trial.spec.root, random)
            found.append(bytes(made_with(trial.codec, tree)))
    found = [data for data in dict.fromkeys(found) if len(data) < 400][:4]
    found += [repaired(trial, random) for _ in range(8 - len(found))]
    found += [mutated(random.choice(found), random) for _ in range(5)]
    return list(dict.fromkeys(found))


def repaired(trial, random):
    """Random bytes, changed near each fault until there is none, or for a few rounds."""
    palette = random.choice(PALETTES)
    data = bytes(random.choices(palette, k=random.choice([1, 2, 3, 4, 6, 8, 12])))
    for _ in range(12):
        try:
            trial.Value.parse(data)
            break
        except Exception as error:
            missing, offset = getattr(error, "missing", 0), getattr(error, "offset", 0) or 0
        if 0 < missing <= 12 and len(data) < 60:
            data += bytes(random.choices(palette, k=missing))
            continue
        with suppress(Exception):
            # A build mends the checksums.
            if (mended := bytes(trial.Value.parse(data, []))) != data:
                data = mended
                continue
        at = max(0, min(offset, len(data) - 1) - random.choice([0, 0, 1, 1, 2, 3]))
        data = data[:at] + bytes(random.choices(b"\0\0\0\1\1\2" + b"01a", k=1)) + data[at + 1 :]
    return data


def mutated(data, random):
    at = random.randrange(len(data) or 1)
    match random.choice(["flip", "flip", "set", "cut", "insert", "append"]):
        case "flip" if data:
            return data[:at] + bytes([data[at] ^ 1 << random.randrange(8)]) + data[at + 1 :]
        case "set":
            return (
                data[:at] + random.choice([b"\0", b"\xff", b"\xff" * 4, random.randbytes(1)]) + data[at + 1 :]
            )
        case "cut":
            return data[:at]
        case "insert":
            return data[:at] + random.choice([b"\0", b"\1", b"\x80"]) + data[at:]
    return data + random.randbytes(random.randint(1, 3))
