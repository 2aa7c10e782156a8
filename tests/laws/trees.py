"""A value of any target as a plain tree, so that values can be compared and made again on another target."""

from dataclasses import dataclass

from laws.scope import role
from railspec import model as m

RECOMPUTED = "len", "n", "sum", "pad"
"""The roles of the fields that a build may give another value."""


@dataclass
class Tree:
    struct: m.Struct
    fields: dict

    def __repr__(self):
        fields = ", ".join(f"{name}={item!r}" for name, item in self.fields.items() if item is not None)
        return f"{class_name(self.struct)}({fields})"


def class_name(struct):
    return struct.unique_name.title().replace("_", "")


def named(members):
    return [member for member in members if not member.anonymous]


def tree_of(spec, value, instances=False, get=lambda value, member: getattr(value, member.name)):
    structs = {class_name(struct): struct for struct in spec.types.values()}
    # The official compiler nests its classes, and so needs no container's name in front.
    structs |= {key.rpartition("::")[2].title(): struct for key, struct in spec.types.items()}

    def convert(item):
        if isinstance(item, list):
            return [convert(each) for each in item]
        if item is None or isinstance(item, float | str | bytes):
            return item
        if isinstance(item, int):
            return int(item)
        struct = structs[type(item).__name__]
        is_own = struct.key.partition("::")[0] == spec.id
        members = struct.fields + (struct.instances if instances and is_own else ())
        return Tree(struct, {member.name: convert(get(item, member)) for member in named(members)})

    return convert(value)


def made_with(module, item):
    """The value or packet for a tree. What is None there is left out."""
    if isinstance(item, list):
        return [made_with(module, each) for each in item]
    if not isinstance(item, Tree):
        return item
    fields = {name: made_with(module, each) for name, each in item.fields.items() if each is not None}
    return getattr(module, class_name(item.struct))(**fields)


def places(tree, path=()):
    """`(path, member, item)` for every field at any depth. A path holds names and indices."""
    for name, item in tree.fields.items():
        yield (*path, name), tree.struct.member(name), item
        for index, each in enumerate(item if isinstance(item, list) else [item]):
            if isinstance(each, Tree):
                yield from places(each, (*path, name, index) if isinstance(item, list) else (*path, name))


def at(value, path):
    """What a path leads to in a tree, a value or a packet."""
    for step in path:
        if isinstance(step, int):
            value = value[step]
        else:
            value = value.fields[step] if isinstance(value, Tree) else getattr(value, step)
    return value


def path_text(path):
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path).lstrip(".")


def difference(first, second, path=()):
    """The first place where two trees differ, in words, or None."""
    if isinstance(first, Tree) and isinstance(second, Tree) and first.struct is second.struct:
        parts = [(name, item, second.fields[name]) for name, item in first.fields.items()]
    elif isinstance(first, list) and isinstance(second, list) and len(first) == len(second):
        parts = zip(range(len(first)), first, second, strict=True)
    else:
        is_same = first == second or (first != first and second != second)
        return None if is_same else f"{path_text(path)}: {first!r} against {second!r}"
    return next(filter(None, (difference(one, other, (*path, step)) for step, one, other in parts)), None)


def unmet(given, read, ignored=RECOMPUTED, path=(), is_padded=False):
    """The first place where a build does not read back as it was given, in words, or None.

    A short value is padded to a fixed size, so inside such a size it may come back longer.
    """
    if given is None:
        return None
    if isinstance(given, Tree) and isinstance(read, Tree) and given.struct is read.struct:
        parts = [
            (name, item, read.fields[name], is_padded or has_fixed_size(given.struct.member(name)))
            for name, item in given.fields.items()
            if role(name) not in ignored
        ]
    elif isinstance(given, list) and isinstance(read, list) and _may_be(len(read), len(given), is_padded):
        parts = [(index, item, read[index], is_padded) for index, item in enumerate(given)]
    elif (
        is_padded and isinstance(given, bytes | str) and type(read) is type(given) and read.startswith(given)
    ):
        return None
    else:
        return difference(given, read, path)
    found = (unmet(one, other, ignored, (*path, step), padded) for step, one, other, padded in parts)
    return next(filter(None, found), None)


def _may_be(count, given, is_padded):
    return count == given or (is_padded and count > given)


def has_fixed_size(member):
    frames = [each.frame for each in m.walk_layout(member.layout) if isinstance(each, m.Framed)]
    return any(frame.fixed_size is not None for frame in frames)
