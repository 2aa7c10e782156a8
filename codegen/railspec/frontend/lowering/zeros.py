"""The size up to which `railspec.trim_zeros` gives back the zeros, where the spec leaves that to the type."""

from dataclasses import replace
from functools import reduce

from railspec import model as m
from railspec.frontend.expressions.types import binary, int_range, integer


def size_zeros(spec: m.Spec) -> m.Spec:
    def lowered(fields: tuple[m.Field, ...]) -> tuple[m.Field, ...]:
        return tuple(
            replace(each, layout=each.layout and _layout(spec, each, each.layout)) for each in fields
        )

    types = spec.types.items()
    structs = {k: replace(t, fields=lowered(t.fields), instances=lowered(t.instances)) for k, t in types}
    return replace(spec, types=structs)


def _layout(spec: m.Spec, field: m.Field, layout: m.Layout) -> m.Layout:
    match layout:
        case m.Switch():
            cases = (replace(case, layout=_layout(spec, field, case.layout)) for case in layout.cases)
            return replace(layout, cases=tuple(cases))
        case m.Framed(m.Frame(process=m.Process("railspec.trim_zeros", ()) as process) as frame, inner):
            size = (
                _of_switch(spec, field, inner)
                if isinstance(inner, m.Switch)
                else integer(_size(spec, field, inner))
            )
            return m.Framed(replace(frame, process=replace(process, arguments=(size,))), inner)
    return layout


def _size(spec: m.Spec, field: m.Field, layout: m.Layout) -> int:
    """The bytes of a case that is not known stay as they are."""
    if layout == m.Blob() and any(isinstance(each, m.Switch) for each in m.walk_layout(field.layout)):
        return 0
    if isinstance(layout, m.Nested) and (width := spec.types[layout.key].width) is not None:
        return (width + 7) // 8
    message = "`railspec.trim_zeros` needs a type of a fixed size"
    raise m.SpecError(field.location, message, "give the whole size as its argument")


def _of_switch(spec: m.Spec, field: m.Field, switch: m.Switch) -> m.Expr:
    tests: dict[int, list[m.Expr]] = {}
    size: m.Expr = integer(0)
    for case in switch.cases:
        if case.match:
            tests.setdefault(_size(spec, field, case.layout), []).append(binary("==", switch.on, case.match))
        else:
            size = integer(_size(spec, field, case.layout))
    for number, found in reversed(tests.items()):
        test = reduce(lambda one, other: binary("or", one, other), found)
        size = m.Conditional(int_range(32), test, integer(number), size)
    return size
