"""Which types contain themselves, and which must know their parent, root or stream."""

from dataclasses import replace

from railspec import model as m


def relate(spec: m.Spec) -> m.Spec:
    links, recursive = _links(spec), _recursive(spec)
    return replace(
        spec,
        types={
            key: replace(struct, links=frozenset(links[key]), recursive=key in recursive)
            for key, struct in spec.types.items()
        },
    )


def _links(spec: m.Spec) -> dict[str, set[str]]:
    links: dict[str, set[str]] = {key: set() for key in spec.types}
    expressions = [expr for expr in (spec.source, spec.destination) if expr]
    if spec.exchange:
        expressions += spec.exchange.expressions()
    for struct in spec.types.values():
        expressions += struct.expressions()
        expressions += [field.default for field in struct.fields if field.default]
        layouts = (layout for field in struct.fields for layout in m.walk_layout(field.layout))
        expressions += [each.size for each in layouts if isinstance(each, m.Switch) and each.size]
        if any(field.role == "positional" and field.stream is None for field in struct.instances):
            links[struct.key].add("_io")
    for part in (part for expr in expressions for part in m.walk(expr)):
        if isinstance(part, m.Link):
            known = part.owner.type.key if isinstance(part.owner.type, m.StructType) else None
            for key in [known] if known else spec.types:
                links[key].add(part.name)
    return links


def _recursive(spec: m.Spec) -> set[str]:
    """What is left when types that contain no other remaining type are taken away, again and again."""
    contained = {
        key: {
            layout.key
            for member in struct.members
            for layout in m.walk_layout(member.layout)
            if isinstance(layout, m.Nested)
        }
        for key, struct in spec.types.items()
    }
    remaining = set(spec.types)
    while finite := {key for key in remaining if not contained[key] & remaining}:
        remaining -= finite
    return remaining
