"""The C of a spec against its codec: the same values, the same faults and the same bytes."""

from copy import copy
from dataclasses import astuple

from construct import ConstructError

from laws.trees import Tree, at, difference, made_with, named, places, tree_of, unmet
from laws.values import changed
from railspec import model as m
from railspec.targets.support.digits import pack_digits
from support.c import Fault

_LIMITS = "TOO_MANY", "OVERFLOW"
"""Where C may refuse what the codec reads."""


def _attribute(value, member):
    try:
        item = getattr(value, member.name + "_" * hasattr(value, member.name + "_"))
    except ConstructError:
        return None
    return _packed(member, item)


def _packed(member, item):
    if isinstance(item, list):
        return [_packed(member, each) for each in item]
    return pack_digits(item, *astuple(member.digits)) if member.digits and item is not None else item


def expected_tree(spec, value):
    return tree_of(spec, value, True, _attribute)


def _without_wide_instances(expected, found):
    """An instance that needs more than 64 bits is absent in C."""
    for path, member, item in list(places(expected)):
        is_wide = member.value and any(
            isinstance(part.type, m.IntType) and max(-part.type.low, part.type.high) >= 2**63
            for part in found.spec.reach(member.value)
        )
        if is_wide and item is not None and at(found.tree, path) is None:
            at(expected, path[:-1]).fields[path[-1]] = None
    return expected


def reading_difference(program, Value, data, counts):
    """In words, or None."""
    found = program.parse(data)
    try:
        value = Value.parse(data)
    except ConstructError as error:
        counts["faults"] += 1
        if not isinstance(found, Fault):
            return f"reads what the codec refuses: {error}"
        name = error.path.rpartition(".")[2].partition("[")[0] * ("." in error.path)
        is_same = (name.rstrip("_"), error.offset) == (found.field.rstrip("_"), found.offset)
        is_same &= (found.kind == "BAD_CHECKSUM") == ("wrong checksum" in error.rule)
        is_same &= bool(error.missing) == bool(found.missing) or " at byte " in error.rule
        return None if is_same or found.kind in _LIMITS else f"{found}, but the codec says: {error}"
    if isinstance(found, Fault):
        counts["over a limit"] += 1
        return None if found.kind in _LIMITS else f"{found}, but the codec reads it"
    counts["read"] += 1
    found.spec, expected = program.spec, expected_tree(program.spec, value)
    if difference(expected, found.tree) and (
        other := difference(_without_wide_instances(expected, found), found.tree)
    ):
        return f"values: {other}"
    if found.used != len(data) - len(value._rest):
        return f"takes {found.used} bytes, but the codec leaves {len(value._rest)}"
    if isinstance(found.built, Fault) and _needs_more(program, found, data):
        return None
    return None if found.built == data[: found.used] else f"builds {found.built!r} of it"


def _needs_more(program, found, data):
    """Whether the message means something else without the bytes that follow it, which C does not keep."""
    alone = program.parse(data[: found.used])
    if found.used == len(data) or isinstance(alone, Fault):
        return found.used < len(data)
    return alone.used != found.used or difference(alone.tree, found.tree) or _cases(alone) != _cases(found)


def _cases(parsed):
    trees = [item for *_, item in places(parsed.tree) if isinstance(item, Tree)]
    return [each.cases for each in (parsed.tree, *trees)]


def _copied(item):
    if isinstance(item, list):
        return [_copied(each) for each in item]
    if isinstance(item, Tree):
        item = copy(item)
        item.fields = {each.name: _copied(item.fields.get(each.name)) for each in named(item.struct.fields)}
    return item


def _unpacked(spec, tree, value):
    """With the text of packed digits, as the codec takes them."""
    for path, member, _ in list(places(tree)):
        if member.digits:
            at(tree, path[:-1]).fields[path[-1]] = at(value, path)
    return tree


def building_differences(program, codec, Value, data, random, counts):
    """For a message that both read: the same values in a new struct, and then some edits."""
    found, spec = program.parse(data), program.spec
    if isinstance(found, Fault):
        return
    given = _unpacked(spec, _copied(found.tree), Value.parse(data))
    for _ in range(3):
        tree, choices = _copied(given), [each for each in places(given) if not each[1].derived]
        if choices and _:
            path, member, item = random.choice(choices)
            if member.contents is None:
                at(tree, path[:-1]).fields[path[-1]] = changed(spec, member, item, random)
        yield _built(program, codec, Value, _left_to_build(program, tree), None, counts)
        yield _built(program, codec, Value, tree, data, counts)


def _left_to_build(program, tree):
    tree = _copied(tree)
    for path, member, _ in list(places(tree)):
        owner = at(tree, path[:-1])
        is_settled = (owner.struct.key, member.name) in program.members.settling.settled
        if is_settled and (not member.condition or program.members.settling.follows_condition(member)):
            owner.fields[member.name] = None
    return tree


def _meant(tree):
    tree = _copied(tree)
    for path, member, _ in list(places(tree)):
        is_free = member.derived or member.reserved or member.contents is not None
        if is_free and not isinstance(member.item_type, m.StructType):
            at(tree, path[:-1]).fields[path[-1]] = None
    return tree


def _built(program, codec, Value, tree, parsed_from, counts):
    try:
        built = program.build(tree, parsed_from)
    except ValueError:
        return None
    what = f"{'an edit to' if parsed_from is not None else 'a new'} {tree}"
    try:
        expected = bytes(made_with(codec, tree)) if parsed_from is None else None
    except ConstructError:
        expected = None
    if isinstance(built, Fault):
        counts["refused, but the codec builds" if expected is not None else "refused"] += 1
        return None
    counts["built"] += 1
    try:
        read = tree_of(program.spec, Value.parse(built))
    except ConstructError as error:
        return f"{what} builds {built.hex()}, which the codec refuses: {error}"
    if unlike := unmet(_meant(tree), read, ()):
        return f"{what} builds {built.hex()}, which reads back otherwise: {unlike}"
    counts["built as by the codec"] += built == expected
    # A new value of the codec does not have the bits of a NaN.
    # In C, a length in groups of bits is given.
    expected = None if "nan" in repr(tree) or "VlqBase128" in repr(tree) else expected
    return (
        f"{what} builds {built.hex()}, but the codec {expected.hex()}"
        if expected not in (None, built)
        else None
    )
