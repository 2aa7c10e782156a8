"""The spec that a protocol's codec was generated from, which says more of its types than the classes do."""

import sys
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from railbus import plugins
from railbus.codecs import bundled_top
from railbus.plugins import SetupError
from railbus.protocol import Protocol
from railspec import model as m
from railspec.frontend import CompileError, compile_spec
from railspec.generation import render_spec
from railspec.resources import bundled_specs


class NoSpec(SetupError):
    """A plugin brings only the generated code."""


def spec_of(protocol: Protocol) -> m.Spec:
    spec: m.Spec = protocol.spec or _matching_spec(protocol.top, _file_of(protocol), protocol.include)
    return spec


def spec_file_of(protocol: Protocol) -> Path:
    path = _file_of(protocol)
    if not _is_bundled(protocol.top):
        _matching_spec(protocol.top, path, protocol.include)
    return path


def _is_bundled(top: Any) -> bool:
    return top is bundled_top(top._about["id"])


def _file_of(protocol: Protocol) -> Path:
    if _is_bundled(protocol.top):
        return bundled_specs()[protocol.id]
    if path := protocol.spec_file or plugins.spec_file(protocol.id):
        return path
    raise NoSpec(f"the plugin for {protocol.id} has no {protocol.id}.ksy: give that file with -p")


@cache
def _matching_spec(top: Any, path: Path, include: tuple[Path, ...]) -> m.Spec:
    """Values are read by both the spec and the codec, so a file that gives another codec is refused."""
    try:
        spec = compile_spec(path, include)
    except CompileError as error:
        raise SetupError(f"the spec has faults\n{error}") from None
    if _is_bundled(top):
        return spec
    # `generate` may have been given further ports.
    bound = {name: top._about[name] for name in ("udp", "tcp", "ethertype")}
    spec = replace(spec, bindings=replace(spec.bindings, **bound))
    # The loader has the source even of a codec that is only in memory.
    loader: Any = sys.modules[top.__module__].__loader__
    if render_spec(spec, "construct")[f"{spec.id}.py"] != loader.get_source(top.__module__):
        cause = f"the codec of {spec.id} is older than {path} or than railspec"
        raise SetupError(f"{cause}: generate it again, or give that file with -p")
    return spec
