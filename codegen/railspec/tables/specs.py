"""The spec of a protocol, which says more of its types than the generated classes do."""

import inspect
import sys
from functools import cache
from typing import Any

from railbus import plugins
from railbus.catalogue import bundled_top
from railbus.plugins import SetupError
from railbus.protocol import Protocol
from railspec import model as m
from railspec.frontend import CompileError, compile_spec
from railspec.resources import bundled_specs


def spec_of(protocol: Protocol) -> m.Spec:
    spec: m.Spec = protocol.spec or _compiled(protocol.top)
    return spec


@cache
def _compiled(top: Any) -> m.Spec:
    name = top._about["id"]
    if top is bundled_top(name):
        return compile_spec(bundled_specs()[name])
    if not (path := plugins.spec_file(name)):
        raise SetupError(f"the plugin for {name} has no {name}.ksy: give that file with -p")
    from railspec.generation import render_spec

    try:
        spec = compile_spec(path)
    except CompileError as error:
        raise SetupError(f"the spec has faults\n{error}") from None
    # Columns are read by the spec, so with any other codec they could differ from what `decode` gives.
    if render_spec(spec, "construct")[f"{name}.py"] != inspect.getsource(sys.modules[top.__module__]):
        raise SetupError(f"the codec of {name} is older than {path} or than railspec: generate it again")
    return spec
