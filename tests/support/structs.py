"""Holding the target `structs` against the codec."""

from construct import ConstructError

from railspec import model as m
from railspec.targets.python.names import camel_case

_ONE_SPELLING = "ascii", "utf-8", "utf-16-le", "utf-16-be", "iso8859-1", "cp437"


def class_name(struct):
    return camel_case(struct.unique_name)


def top(generated):
    return getattr(generated.module(f"structs.{generated.spec.id}"), class_name(generated.spec.root))


def member(value, name):
    return getattr(value, f"{name}_" if hasattr(value, f"{name}_") else name)


def assert_same(spec, value, container, path="root"):
    """The container has the fields and instances of the codec's value, and errors where those fail."""
    if isinstance(value, list):
        assert len(value) == len(container), path
        for index, pair in enumerate(zip(value, container, strict=True)):
            assert_same(spec, *pair, f"{path}[{index}]")
    elif value is None or isinstance(value, int | float | str | bytes):
        assert value == container or (value != value and container != container), (path, value, container)
    else:
        struct = next(
            each for each in spec.types.values() if class_name(each) == type(value).__name__.rstrip("_")
        )
        for name in (each.name for each in struct.fields + struct.instances):
            try:
                item = member(value, name)
            except ConstructError:
                assert isinstance(member(container, name), ConstructError), f"{path}.{name}"
            else:
                assert_same(spec, item, member(container, name), f"{path}.{name}")


def keeps_bytes(spec):
    """Whether the spec has none of the features whose bytes the manual says may change."""
    fields = [field for struct in spec.types.values() for field in struct.members]
    return not any(
        (isinstance(layout, m.Framed) and not (layout.frame.eos_error and layout.frame.consume))
        or (isinstance(layout, m.Text) and layout.encoding not in _ONE_SPELLING)
        or field.role == "positional"
        for field in fields
        for layout in m.walk_layout(field.layout)
    )
