"""`railspec simulate`: run a scenario in virtual time."""

import argparse
import io
import math
import sys
from pathlib import Path

from railbus import plugins
from railbus.capture import atomic_output, write_capture
from railbus.notation import hint_for, printable
from railbus.signals.vcd import write_vcd
from railbus.simulation import Entry, Outcome, Simulation, diagrams
from railbus.simulation.matching import bounds
from railbus.simulation.reference import describe
from railbus.simulation.timeline import timeline_lines
from railbus.simulation.values import ScenarioError, Value
from railspec.cli import UsageError, add_plugin
from railspec.cli._audio import write_audio
from railspec.cli._captures import refuse_to_destroy
from railspec.cli._terminal import prepare_output
from railspec.scenarios import FaultyScenario, ScenarioFile, find_scenario, shipped_scenarios


def configure(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("scenario", nargs="?", metavar="SCENARIO", help="a YAML file, or a name from --list")
    what.add_argument("--list", action="store_true", help="list the shipped scenarios")
    what.add_argument("--show", metavar="NAME", help="print a shipped scenario, to start your own from")
    what.add_argument("--describe", metavar="PROTOCOL", help="list a protocol's roles, actions and faults")
    add_plugin(parser)
    parser.add_argument("--seed", type=int, metavar="N", help="in place of the scenario's own")
    parser.add_argument("-w", "--write", metavar="OUT.pcapng", help="write the simulated capture")
    parser.add_argument("--wav", metavar="OUT.wav", help="write the audio that receivers would give")
    parser.add_argument("--svg", metavar="OUT.svg", help="draw a diagram")
    parser.add_argument(
        "--diagram", choices=["sequence", "timing"], help="the default is timing if the run has signals"
    )
    parser.add_argument("--vcd", metavar="OUT.vcd", help="write the signals, for a waveform viewer")
    parser.add_argument(
        "--window",
        type=_window,
        default=(0.0, math.inf),
        metavar="FROM..TO",
        help="limit the timeline and the diagram, as in 2s..2.5s",
    )
    detail = parser.add_mutually_exclusive_group()
    detail.add_argument(
        "-v", "--verbose", action="store_true", help="show changes of state and routine messages too"
    )
    detail.add_argument("-q", "--quiet", action="store_true", help="show only what failed, and the result")


def _window(text: str) -> tuple[float, float]:
    try:
        start, end = bounds(Value(text))
    except ScenarioError:
        start = end = 0
    if max(start, 0) >= end:
        raise argparse.ArgumentTypeError(f"expected a span of time such as 2s..2.5s, not {text!r}")
    return max(start, 0), end


def run(options: argparse.Namespace) -> int:
    prepare_output()
    if options.list:
        shipped = shipped_scenarios()
        for name, path in shipped.items():
            print(f"{name:{max(map(len, shipped))}}  {ScenarioFile(path).data.get('title', '')}")
    elif options.show:
        print(find_scenario(options.show).read_text("utf-8", "replace"), end="")
    elif options.describe:
        if not plugins.part(options.describe, "WORLD"):
            known = hint_for(options.describe, plugins.having("WORLD"))
            raise UsageError(f"there are no roles for `{options.describe}`; {known}")
        print(*describe(options.describe), sep="\n")
    else:
        return _simulate(find_scenario(options.scenario), options)
    return 0


def _simulate(path: Path, options: argparse.Namespace) -> int:
    if options.diagram and not options.svg:
        raise UsageError("--diagram needs --svg")
    outputs = [
        Path(name).resolve() for name in (options.write, options.svg, options.vcd, options.wav) if name
    ]
    if len({path.resolve(), *outputs}) <= len(outputs):
        raise UsageError("the scenario and each output need a file of their own")
    for output in outputs:
        refuse_to_destroy(str(output), options)
    try:
        file = ScenarioFile(path)
        outcome = file.run(options.seed)
    except FaultyScenario as report:
        print(report, file=sys.stderr)
        return 1
    start, end = options.window
    entries = [
        entry
        for entry in outcome.simulation.timeline
        if start <= entry.time <= end and (options.verbose or entry.event not in ("state", "routine"))
    ]
    # The files come first, so that a reader who leaves early, as `| head` does, does not cost them.
    _write_files(outcome, entries, options)
    if not options.quiet:
        print(f"{printable(outcome.title)} (simulated, seed {outcome.seed})")
        print(*timeline_lines(entries), "", sep="\n")
    for verdict in outcome.verdicts:
        if verdict.failure:
            print(printable(f"FAILED  {verdict.text}"))
            print(printable(f"        {file.locate(verdict.path)}: {verdict.failure}"))
        elif not options.quiet:
            print(printable(f"ok      {verdict.text}"))
    held = len(outcome.verdicts) - len(outcome.failures)
    print(
        f"{held} of {len(outcome.verdicts)} expectations held in {outcome.simulation.now:g} s of virtual time"
    )
    return 1 if outcome.failures else 0


def _write_files(outcome: Outcome, entries: list[Entry], options: argparse.Namespace) -> None:
    texts = {}
    if options.vcd:
        texts[options.vcd] = _vcd(outcome.simulation, outcome.protocol)
    if options.svg:
        texts[options.svg] = _svg(outcome, entries, options)
    if options.wav:
        write_audio(options.wav, outcome.protocol, outcome.simulation.records)
    for name, text in texts.items():
        with atomic_output(name) as output:
            output.write(text.encode())
    if options.write:
        with write_capture(options.write) as writer:
            for record in outcome.simulation.records:
                writer.write(record)


def _vcd(simulation: Simulation, scope: str) -> str:
    wires = {
        name: [(time, bool(level)) for time, level in changes]
        for name, changes in simulation.signals.items()
        if all(level in (0, 1) for _, level in changes)
    }
    if not wires:
        raise UsageError("this scenario has no two-level signals to write as VCD")
    text = io.StringIO()
    write_vcd(text, wires, simulation.now, scope)
    return text.getvalue()


def _svg(outcome: Outcome, entries: list[Entry], options: argparse.Namespace) -> str:
    simulation, title = outcome.simulation, f"{outcome.title} (simulated)"
    if options.diagram == "sequence" or not (options.diagram or simulation.signals):
        return diagrams.sequence_diagram(
            title, diagrams.on_lifelines(simulation, entries), list(simulation.devices)
        )
    start, end = options.window[0], min(options.window[1], simulation.now)
    if end - start < 1e-6:
        raise UsageError(f"the window holds nothing of a scenario that ends at {simulation.now:g} s")
    return diagrams.timing_diagram(
        title, {**simulation.signals, **diagrams.state_lanes(simulation)}, start, end
    )
