"""`railspec generate`: the project's own generated files, or a package from the user's specs."""

import argparse
import importlib.util
from dataclasses import replace
from pathlib import Path
from typing import Any

from railspec import model as m
from railspec import output, resources
from railspec.cli import InputError, UsageError, add_include
from railspec.cli._specs import files, find_sources, report
from railspec.frontend.diagnostics import Diagnostics
from railspec.generation import ON_REQUEST, TARGETS, compile_all, render

_BINDINGS = {"udp": "UDP port", "tcp": "TCP port", "ethertype": "EtherType"}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "With no SPEC and no -o, it regenerates generated/, dissectors/ and docs/reference/."
    parser.add_argument(
        "specs",
        metavar="SPEC",
        nargs="*",
        help="a .ksy or .machine.yaml file, a folder, or a bundled id (default: all bundled specs)",
    )
    parser.add_argument("-o", dest="output", metavar="DIR", type=Path, help="the package to write")
    add_include(parser)
    parser.add_argument(
        "-t",
        dest="targets",
        metavar="TARGET",
        choices=TARGETS + ON_REQUEST,
        action="append",
        help=f"only this of {', '.join(TARGETS + ON_REQUEST)}; may be repeated"
        " (default with -o: all but docs, structs and c)",
    )
    parser.add_argument("--check", action="store_true", help="write nothing; exit 1 if a file is stale")
    for name, meaning in _BINDINGS.items():
        parser.add_argument(
            f"--{name}",
            metavar="N",
            type=_binding,
            action="append",
            default=[],
            help=f"bind the layer and the dissector to this {meaning}; may be repeated",
        )


def _binding(text: str) -> int:
    try:
        if 0 < (number := int(text, 0)) <= 0xFFFF:
            return number
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number from 1 to 65535")


def run(options: argparse.Namespace) -> int:
    if options.specs and not options.output:
        raise UsageError("give the folder to write with -o DIR")
    root = None if options.output else _checkout()
    paths = find_sources(options.specs or [str(root / "specs" if root else resources.bundled("specs"))])
    folders = _folders(options, root)
    diagnostics = Diagnostics()
    sources = compile_all(paths, options.include, diagnostics)
    if any(getattr(options, name) for name in _BINDINGS):
        if not options.specs or len(paths) != 1:
            raise UsageError("--udp, --tcp and --ethertype need exactly one SPEC")
        sources.specs = [_bound(spec, options) for spec in sources.specs]
    _warn_of_shared_bindings(sources.specs, diagnostics)
    rendered: dict[Path, dict[str, str]] = {}
    for target, folder in folders.items():
        rendered.setdefault(folder, {}).update(render(sources, target, diagnostics))
    if "structs" in folders:
        _refuse_hidden_codec(sources.specs, folders, diagnostics)
    if report(diagnostics):
        return 1
    installed = not options.output and not root
    return _write(rendered, check=options.check or installed, prune=bool(root) and not options.targets)


def _warn_of_shared_bindings(specs: list[m.Spec], diagnostics: Diagnostics) -> None:
    for name, meaning in _BINDINGS.items():
        holders: dict[int, m.Spec] = {}
        for spec in specs:
            for number in getattr(spec.bindings, name):
                if (other := holders.setdefault(number, spec)) is not spec:
                    place = f"{meaning} {number:#06x}" if name == "ethertype" else f"{meaning} {number}"
                    message = f"`{spec.id}` and `{other.id}` are both bound to {place}"
                    hint = "Wireshark and Scapy give its packets to only one of them"
                    note = other.root.location, "the other one"
                    diagnostics.warn(m.SpecError(spec.root.location, message, hint, note=note))


def _refuse_hidden_codec(specs: list[m.Spec], folders: dict[str, Path], diagnostics: Diagnostics) -> None:
    """Python would import the folder `structs` in place of a codec of that name."""
    has_codec = "construct" in folders or "scapy" in folders or (folders["structs"] / "structs.py").exists()
    for spec in specs:
        if spec.id == "structs" and has_codec:
            message = "the target `structs` would hide the codec of this spec"
            diagnostics.add(m.SpecError(spec.root.location, message, "give it a folder of its own with -o"))


def _checkout() -> Path | None:
    """The source tree that holds the current folder, or else the one that railspec runs from."""
    for folder in Path.cwd(), *Path.cwd().parents:
        if (folder / "specs").is_dir() and (folder / "codegen" / "railspec").is_dir():
            return folder
    return resources.checkout()


def _folders(options: argparse.Namespace, root: Path | None) -> dict[str, Path]:
    """Where each chosen target's files lie."""
    if options.output:
        return dict.fromkeys(options.targets or TARGETS[:-1], options.output)
    if root:
        package = root / "generated" / "railcodecs"
        others = {"wireshark": root / "dissectors", "docs": root / "docs" / "reference", "c": package.parent}
    else:
        found = importlib.util.find_spec("railcodecs")
        if not found or not found.origin:
            raise UsageError("give the folder to write with -o DIR")
        package, others = Path(found.origin).parent, {"wireshark": resources.bundled("dissectors")}
        print("Outside a checkout, the installed files are only checked. To write a copy, give -o DIR.")
    folders = dict.fromkeys(("construct", "scapy", "machines", "structs"), package) | others
    return {target: folder for target, folder in folders.items() if target in (options.targets or folders)}


def _bound(spec: m.Spec, options: argparse.Namespace) -> m.Spec:
    added: dict[str, Any] = {
        name: tuple(dict.fromkeys((*getattr(spec.bindings, name), *getattr(options, name))))
        for name in _BINDINGS
    }
    return replace(spec, bindings=replace(spec.bindings, **added))


def _write(rendered: dict[Path, dict[str, str]], check: bool, prune: bool) -> int:
    changed: dict[Path, bytes] = {}
    orphans: list[Path] = []
    wanted = {folder / name for folder, texts in rendered.items() for name in texts}
    try:
        for folder, texts in rendered.items():
            changed |= output.changes(folder, texts)
            # One target's folder may hold another's.
            found = output.orphans(folder, texts) if prune else ()
            orphans += [each for each in found if each not in wanted and each not in orphans]
    except output.OutputError as error:
        raise InputError(str(error)) from None
    total = sum(map(len, rendered.values()))
    if check:
        for path in *changed, *orphans:
            print(f"{path}: {'stale' if path.exists() else 'missing'}")
        if changed or orphans:
            return 1
        print(f"{files(total)} up to date")
        return 0
    output.write_all(changed)
    for path in orphans:
        path.unlink()
    removed = f", {len(orphans)} removed" if orphans else ""
    print(f"{files(len(changed))} written, {total - len(changed)} unchanged{removed}")
    return 0
