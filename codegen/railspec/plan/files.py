"""Whether a message can lie beyond its sequence, so that nothing tells where the next would start."""

from railspec import model as m


def reads_beyond_sequence(spec: m.Spec) -> bool:
    """Whether some positional instance may do so. One that a `seq` uses is only a look ahead."""
    used = _types_in_use(spec)
    outermost = _types_in_outermost_stream(spec, used)
    sequences = (expr for struct in used for field in struct.fields for expr in field.expressions())
    looks_ahead = {
        (part.owner.type, part.name) for part in spec.reach(*sequences) if isinstance(part, m.Member)
    }
    return any(
        instance.role == "positional"
        and (m.StructType(struct.key), instance.name) not in looks_ahead
        and (struct is spec.root or _may_be_outermost(struct, instance, outermost))
        for struct in used
        for instance in struct.instances
    )


def _types_in_use(spec: m.Spec) -> list[m.Struct]:
    found, keys = [spec.root], {spec.id}
    for struct in found:
        for layout in (each for member in struct.members for each in m.walk_layout(member.layout)):
            if isinstance(layout, m.Nested) and layout.key not in keys:
                keys.add(layout.key)
                found.append(spec.types[layout.key])
    return found


def _types_in_outermost_stream(spec: m.Spec, used: list[m.Struct]) -> set[str]:
    """Any other type is always inside a frame, which bounds what its instances can read."""
    keys, known = {spec.id}, 0
    while known < (known := len(keys)):
        for struct in used:
            for member in struct.members:
                if _may_be_outermost(struct, member, keys):
                    keys |= _unframed_types(member.layout)
    return keys


def _may_be_outermost(struct: m.Struct, member: m.Field, outermost: set[str]) -> bool:
    match member.stream:
        case None:
            return struct.key in outermost
        case m.Link(owner=m.Expr(type=m.StructType(key=str(key)))):
            return key in outermost
    return True


def _unframed_types(layout: m.Layout | None) -> set[str]:
    if isinstance(layout, m.Switch):
        return {key for case in layout.cases for key in _unframed_types(case.layout)}
    return {layout.key} if isinstance(layout, m.Nested) else set()
