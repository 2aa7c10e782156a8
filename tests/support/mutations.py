"""Damaged bytes and edited values, and what a build must make of them."""

import copy
import dataclasses

from construct import ConstructError


def outcome(action, *arguments, **keywords):
    try:
        return action(*arguments, **keywords)
    except ConstructError as error:
        return str(error)


def shape(value):
    """All that a user can see of a value, but for its instances."""
    if isinstance(value, list):
        return list(map(shape, value))
    if not dataclasses.is_dataclass(value):
        return repr(value)
    return type(value), value._rest, [shape(getattr(value, name)) for name in value._shape.stored]


def assert_same_building(value):
    before = shape(value)
    assert outcome(bytes, value) == outcome(value.codec.build, value), repr(value)
    assert shape(value) == before


def damaged(data, random):
    data = bytearray(data)
    for _ in range(random.randint(1, 3)):
        at = random.randrange(min(len(data), random.choice([4, 16, 200]))) if data else 0
        change = random.choice([b"", b"\0", b"\1", b"\2", b"\xff", random.randbytes(1), random.randbytes(2)])
        data[at : at + 1] = change
    return bytes(data[: random.choice([len(data)] * 5 + [random.randint(0, len(data))])])


def edited(value, random):
    """A copy with a few fields left out, resized, or given a wrong value."""
    value = copy.deepcopy(value)
    places = list(_places(value))
    leave_out = random.random() < 0.5
    for owner, name in places:
        if leave_out and owner._shape.members[name].derived and random.random() < 0.8:
            setattr(owner, name, None)
    for owner, name in random.sample(places, min(len(places), random.randint(0, 2))):
        setattr(owner, name, _another(getattr(owner, name), places, random))
    return value


def _places(value):
    for name in value._shape.stored:
        yield value, name
        item = getattr(value, name)
        for each in item[:3] if isinstance(item, list) else [item]:
            if dataclasses.is_dataclass(each):
                yield from _places(each)


def _another(item, places, random):
    if random.random() < 0.15:
        return random.choice(
            [None, None, -1, "a", b"a", 1.5, [], copy.deepcopy(getattr(*random.choice(places)))]
        )
    if isinstance(item, int):
        return random.choice([0, 1, 2, item + 1, item - 1, item * 10, 255, 256])
    if isinstance(item, bytes | str | list):
        return random.choice([item[:-1], item + item[:1], item * 2, item[:0]])
    return item
