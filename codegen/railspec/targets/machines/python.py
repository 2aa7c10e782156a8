"""A module for each machine: its table, and the interface of its guards and actions."""

import re
import textwrap
from collections.abc import Iterable, Sequence

from railspec.model import SpecError
from railspec.model.machine import Declared, Machine, State, Step, Transition
from railspec.resources import bundled_specs
from railspec.targets.banner import MARK, banner
from railspec.targets.templates import environment

_WIDTH = 110
_SPEC = r"\b([a-z]\w*)\."


def render(machines: Sequence[Machine]) -> dict[str, str]:
    templates = environment(__package__)
    files = {"machines/__init__.py": templates.get_template("package.py.j2").render(banner=banner())}
    for machine in machines:
        path = f"machines/{machine.protocol}_{machine.name}.py"
        if path in files:
            raise SpecError(machine.location, f"there are two machines with the id `{machine.name}`")
        files[path] = _module(machine)
    return files


def _module(machine: Machine) -> str:
    values = dict(value for event in machine.events for value in event.values)
    states = [_state(state) for state in machine.states]
    transitions = [_transition(transition, machine) for transition in machine.transitions]
    specs = sorted({spec for kind in values.values() for spec in re.findall(_SPEC, kind)})
    rows = "".join(states + transitions)
    return (
        environment(__package__)
        .get_template("machine.py.j2")
        .render(
            banner=f"{MARK} from {machine.name}.machine.yaml. Do not edit.",
            machine=machine,
            class_name=machine.name.title().replace("_", "") + "Machine",
            values={name: _annotation(kind) for name, kind in values.items()},
            codecs=[f"import railcodecs.{spec}" for spec in specs if spec in bundled_specs()]
            + [f"from .. import {spec} as _{spec}" for spec in specs if spec not in bundled_specs()],
            imports=[name for name in ("Start", "StateRow", "Stop") if f"{name}(" in rows],
            computed=[timer for timer in machine.timers if timer.seconds is None],
            strict=[event for event in machine.events if event.otherwise != "ignore"],
            states=states,
            transitions=transitions,
            docstring=_docstring,
        )
    )


def _annotation(kind: str) -> str:
    # Never the bare id, which an attribute of that name would hide inside the class.
    return re.sub(_SPEC, lambda spec: ("railcodecs." if spec[1] in bundled_specs() else "_") + spec[0], kind)


def _docstring(declared: Declared, indent: int, lead: str = "") -> str:
    parts = (lead, declared.doc, declared.reference and f"({declared.reference})")
    text = "".join(c if c.isprintable() else " " for c in " ".join(parts)).strip()
    text = text or declared.name.replace("_", " ").capitalize() + "."
    lines = textwrap.wrap(" ".join(text.split()), _WIDTH - indent - 6, break_long_words=False)
    body = "\n".join(lines).replace("\\", "\\\\").replace('"', '\\"')
    return textwrap.indent(f'"""{body}"""', " " * indent)


def _tuple(items: Iterable[str]) -> str:
    listed = list(items)
    return f"({listed[0]},)" if len(listed) == 1 else f"({', '.join(listed)})"


def _steps(steps: Iterable[Step]) -> str:
    return _tuple(
        f'"{step.name}"' if step.verb == "call" else f"{step.verb.title()}(Timer.{step.name.upper()})"
        for step in steps
    )


def _call(head: str, *arguments: str, **keywords: str) -> str:
    parts = [*arguments, *(f"{name}={value}" for name, value in keywords.items() if value not in ("()", ""))]
    line = f"        {head}({', '.join(parts)}),"
    if len(line) <= _WIDTH:
        return line
    return "\n".join([f"        {head}(", *(f"            {part}," for part in parts), "        ),"])


def _state(state: State) -> str:
    return _call(
        f"State.{state.name.upper()}: StateRow",
        entry=_steps(state.entry),
        exit=_steps(state.exit),
        timers=_tuple(f"Timer.{timer.upper()}" for timer in state.timers),
    )


def _transition(transition: Transition, machine: Machine) -> str:
    everywhere = transition.wildcard and len(transition.sources) == len(machine.states)
    return _call(
        "Transition",
        "tuple(State)" if everywhere else _tuple(f"State.{name.upper()}" for name in transition.sources),
        _tuple(f"Timer.{name.upper()}" if transition.timed else f'"{name}"' for name in transition.triggers),
        guards=_tuple(f'"{name}"' if wanted else f'"not {name}"' for name, wanted in transition.guards),
        do=_steps(transition.steps),
        to=f"State.{transition.target.upper()}" if transition.target else "",
    )
