"""From spec and machine files to the text of generated files."""

import importlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from railspec import model as m
from railspec.frontend import try_compile
from railspec.frontend.diagnostics import Diagnostics
from railspec.frontend.machines import compile_machine
from railspec.model.machine import Machine

TARGETS = ("construct", "scapy", "wireshark", "machines", "docs")
ON_REQUEST = ("structs", "c")
"""Targets that lack a part of the language, and so are left out unless they are named."""


@dataclass
class Sources:
    specs: list[m.Spec]
    machines: list[Machine]


def compile_all(paths: Iterable[Path], include: Sequence[Path], diagnostics: Diagnostics) -> Sources:
    """What compiles. The faults of the rest go to `diagnostics`."""
    specs: dict[str, m.Spec] = {}
    machines = []
    for path in {path.resolve(): path for path in paths}.values():
        if path.name.endswith((".machine.yaml", ".machine.yml")):
            machines.append(compile_machine(path, diagnostics))
        elif (spec := try_compile(path, include, diagnostics)) and specs.setdefault(
            spec.id, spec
        ) is not spec:
            note = specs[spec.id].root.location, "the other one"
            diagnostics.add(m.SpecError(spec.root.location, f"two specs have the id `{spec.id}`", note=note))
    return Sources(list(specs.values()), [machine for machine in machines if machine])


def render(sources: Sources, target: str, diagnostics: Diagnostics) -> dict[str, str]:
    files: dict[str, str] = {}
    for spec in sources.specs if target != "machines" else ():
        with diagnostics.collecting():
            files |= render_spec(spec, target)
        if target == "wireshark":
            _warn_of_file_name(spec, diagnostics)
    if sources.machines and target in ("machines", "docs"):
        from railspec.targets import machines

        with diagnostics.collecting():
            files |= (machines.render if target == "machines" else machines.render_docs)(sources.machines)
    return files


def _warn_of_file_name(spec: m.Spec, diagnostics: Diagnostics) -> None:
    from railspec.targets.wireshark.protocol import LUA_MODULES

    if spec.id in LUA_MODULES:
        message = f"Wireshark 4.4 does not load a plugin named `{spec.id}.lua`, since Lua has such a module"
        hint = f"install it as `ksy_{spec.id}.lua`, as `railspec wireshark install` does"
        diagnostics.warn(m.SpecError(spec.root.location, message, hint))


def render_spec(spec: m.Spec, target: str) -> dict[str, str]:
    try:
        files: dict[str, str] = importlib.import_module(f"railspec.targets.{target}").render(spec)
    except RecursionError:
        raise m.SpecError(
            spec.root.location, f"the spec is nested too deeply for the target {target}"
        ) from None
    return files
