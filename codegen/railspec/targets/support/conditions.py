"""Fields whose value and condition disagree, and a byte order that no case chooses."""

import random
from typing import Any

from .writing import Build


def wishes(build: Any, owner: Any, name: str) -> bool:
    """Whether to make a field that was left out, although only its own length can bring it in."""
    if (pkt := build.packet(owner)) is None:
        return False
    if pkt._fuzzed:
        return bool(build.once(pkt, name, "wish", lambda: random.random() < 0.9))
    before = list(pkt._table.members.items())[: list(pkt._table.names).index(name)][-1:]
    return not pkt._reading and any(each.optional and pkt.fields.get(n) is not None for n, each in before)


def insists(build: Any, owner: Any, name: str, fills: bool = False) -> bool:
    """Whether to write a field against its condition, which what it `fills` in may yet make true."""
    member = owner._shape.members[name]
    if (pkt := build.packet(owner)) is not None:
        if fills and not build.passes:
            build.again = build.is_open = True
        elif pkt._table.names[name] not in pkt._stacked:
            setattr(owner, name, None)
    elif build.strict:
        is_tag = (id(owner), name) in getattr(build, "claims", ()) or (id(owner), name) in getattr(
            build, "tags", ()
        )
        if (
            is_tag
            or build.left_out(owner, name)
            or member.reserved
            or member.derived in ("length", "checksum")
        ):
            build.fill(owner, name, None)
        else:
            build.refuse("is given, but its condition is false")
    return getattr(owner, name) is not None


def lacks_order(build: Build, owner: Any, rule: str) -> bool:
    if (pkt := build.packet(owner)) is None or not pkt._is_cut:
        build.reject(rule)
    return True
