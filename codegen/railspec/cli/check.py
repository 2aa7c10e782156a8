"""`railspec check`: every fault that `generate` would meet, with nothing written."""

import argparse

from railbus.notation import printable
from railspec.cli import add_include
from railspec.cli._specs import files, find_sources, report
from railspec.frontend.diagnostics import Diagnostics
from railspec.generation import TARGETS, compile_all, render
from railspec.targets.plan import describe


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "specs", metavar="SPEC", nargs="+", help="a .ksy or .machine.yaml file, a folder, or a bundled id"
    )
    add_include(parser)
    parser.add_argument("--plan", action="store_true", help="print the steps that read and write each type")


def run(options: argparse.Namespace) -> int:
    diagnostics = Diagnostics()
    paths = find_sources(options.specs)
    sources = compile_all(paths, options.include, diagnostics)
    for target in TARGETS:
        render(sources, target, diagnostics)
    if report(diagnostics):
        return 1
    for spec in sources.specs if options.plan else ():
        print(*map(printable, describe(spec)), sep="\n")
    print(f"{files(len(paths))} checked, no faults")
    return 0
