"""The ways in which random specs give a size or a count. Each adds its fields and gives the expression."""

from laws.scope import Scope


def length(scope, is_shared=False):
    """`is_shared`: several items have this size."""
    form = scope.weighted(FORMS)
    return form(scope, "n" if is_shared else "len")


def plain(scope, role):
    return scope.add(role, {"type": scope.pick("u1", "u1", "u1", "u2", "u2le", "s1", "b4", "b8")})


def linear(scope, role):
    form = scope.pick("{} + 1", "{} - 1", "{} * 2", "{} * 2 - 2", "({} + 1) * 2", "5 - {}", "{} / 2")
    return form.format(plain(scope, role))


def masked(scope, role):
    form = scope.pick("{} & 0x0f", "{} & 3", "{} >> 1", "{} << 1", "({} >> 1) & 7", "({} & 6) >> 1", "{} % 4")
    return form.format(scope.add(role, {"type": scope.pick("u1", "u1", "u2")}))


def several(scope, role):
    form, kinds = scope.pick(
        ("{} << 8 | {}", ("u1", "u1")),
        ("{} << 2 | {}", ("b6", "b2")),
        ("{} * 256 + {}", ("u1", "u1")),
        ("{} + {}", ("u1", "u1")),
        ("{} * {}", ("b4", "b4")),
    )
    return form.format(*(scope.add(role, {"type": kind}) for kind in kinds))


def in_header(scope, role):
    header = Scope(scope.random, scope)
    if scope.chance(0.5):
        header.add("f", {"type": scope.pick("u1", "b4")})
    name = plain(header, role)
    if scope.chance(0.25):
        name = header.instance({"value": f"{name} {scope.pick('+ 1', '* 2', '& 7')}"})
    scope.takes_bits = True
    return f"{scope.add('f', {'type': scope.declare(header)})}.{name}"


def in_container(scope, role):
    if not scope.can_look_up:
        return plain(scope, role)
    form = scope.pick(plain, plain, in_header, linear, in_container)
    return scope.from_parent(form(scope.parent, "n" if scope.is_repeated else role))


def through_instance(scope, role):
    return scope.instance({"value": scope.pick(linear, masked, several)(scope, role)})


def short_or_long(scope, role):
    mark = scope.pick(255, 3)
    short = scope.add(role, {"type": "u1"})
    long = scope.add(role, {"type": "u2", "if": f"{short} == {mark}"})
    return f"{short} == {mark} ? {long} : {short}"


def digits(scope, role):
    keys = {"type": "str", "size": scope.pick(1, 2), "encoding": "ASCII"}
    return scope.add(role, keys | scope.pick({}, {"-digits": "decimal"})) + ".to_i"


def vlq(scope, role):
    name = f"vlq_base128_{scope.root.vlq_order}"
    imports = scope.root.meta.setdefault("imports", [])
    imports += [] if name in imports else [name]
    scope.takes_bits = True
    return scope.add(role, {"type": name}) + ".value"


def shared(scope, role):
    return scope.pick("{}", "{}", "{} + 1", "{} & 3").format(scope.number())


def unsolvable(scope, role):
    name = scope.add(role, {"type": "u1"})
    return scope.pick(f"{name} * {name} % 7", f"{name} > 1 ? 3 : 1", f"({name} ^ 5) % 6")


def maybe_absent(scope, role):
    return scope.add(role, {"type": "u1", "if": scope.comparison()}) + " + 1"


FORMS = {
    plain: 10,
    linear: 4,
    masked: 3,
    several: 2,
    in_header: 3,
    in_container: 4,
    through_instance: 1,
    short_or_long: 1.5,
    digits: 1.5,
    vlq: 1.5,
    shared: 3,
    unsolvable: 0.7,
    maybe_absent: 0.3,
}
