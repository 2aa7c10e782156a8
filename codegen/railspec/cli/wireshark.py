"""`railspec wireshark`: put the dissectors and the extcap where Wireshark looks for them."""

import argparse
import os
import shlex
import sys
from collections.abc import Mapping
from pathlib import Path

from railspec.cli import InputError, add_include
from railspec.cli._specs import find_sources, report
from railspec.frontend.diagnostics import Diagnostics
from railspec.generation import compile_all, render
from railspec.output import write_all
from railspec.resources import bundled
from railspec.targets.banner import MARK, banner
from railspec.targets.wireshark.protocol import LUA_MODULES

Files = dict[Path, dict[str, str]]
"""By folder, the text of each file."""

_ACTIONS = {
    "install": ("copy dissectors to the personal plugin folder", "a .ksy file, a folder or a bundled id"),
    "uninstall": ("remove them again", "as for install, or the id of an installed spec"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    for name, (purpose, named) in _ACTIONS.items():
        action = actions.add_parser(name, help=purpose)
        action.add_argument(
            "specs",
            metavar="SPEC",
            nargs="*",
            help=f"{named}; with none, all bundled dissectors and the serial interfaces",
        )
        add_include(action)


def run(options: argparse.Namespace) -> int:
    plugins, extcaps = personal_folders(sys.platform, os.environ, Path.home())
    if options.specs:
        # The spec of an installed dissector may be gone, or may no longer compile.
        installed = {path.stem for path in plugins.glob("*.lua")} if options.action == "uninstall" else set()
        installed = {*installed, *(name for name in LUA_MODULES if f"ksy_{name}" in installed)}
        diagnostics = Diagnostics()
        paths = find_sources(name for name in options.specs if name not in installed)
        files = {plugins: render(compile_all(paths, options.include, diagnostics), "wireshark", diagnostics)}
        files[plugins] |= {f"{name}.lua": "" for name in options.specs if name in installed}
        for name in LUA_MODULES:
            if f"{name}.lua" in files[plugins]:
                files[plugins][f"ksy_{name}.lua"] = files[plugins][f"{name}.lua"]
                # One that an earlier release has installed is renewed or removed too.
                if options.action == "install" and not (plugins / f"{name}.lua").exists():
                    del files[plugins][f"{name}.lua"]
        if report(diagnostics):
            return 1
    else:
        shipped = sorted(bundled("dissectors").glob("*.lua"))
        files = {plugins: {path.name: path.read_text(encoding="utf-8") for path in shipped}}
        files |= {folder: dict([launcher(sys.platform, sys.executable)]) for folder in extcaps}
    if options.action == "install":
        _install(files)
    else:
        _uninstall(files)
    return 0


def personal_folders(platform: str, environment: Mapping[str, str], home: Path) -> tuple[Path, list[Path]]:
    """The folder for Lua plugins, and those for extcaps."""
    chosen = environment.get("WIRESHARK_CONFIG_DIR")
    if platform == "win32":
        settings = Path(chosen or Path(environment.get("APPDATA") or home / "AppData/Roaming", "Wireshark"))
        return settings / "plugins", [settings / "extcap"]
    settings = Path(environment.get("XDG_CONFIG_HOME") or home / ".config", "wireshark")
    # Creating the newer folder would hide the settings in the older one.
    if not settings.is_dir() and (home / ".wireshark").is_dir():
        settings = home / ".wireshark"
    # Wireshark looks for extcaps among its settings up to 4.0, and beside the plugins from 4.2 on.
    library = home / ".local/lib/wireshark"
    return library / "plugins", [library / "extcap", Path(chosen or settings, "extcap")]


def launcher(platform: str, python: str) -> tuple[str, str]:
    """The name and text of the script by which Wireshark starts this installation's `railspec extcap`."""
    # Without -P, a file in Wireshark's working folder could stand in for a module.
    if platform == "win32":
        escaped = python.replace("%", "%%")
        # The file is UTF-8, but cmd reads each line in the code page that the console has by then.
        utf8 = "" if python.isascii() else '@"%SystemRoot%\\System32\\chcp.com" 65001 >nul <nul\r\n'
        return "railspec.bat", f'@rem {banner()}\r\n{utf8}@"{escaped}" -P -m railspec extcap %*\r\n'
    return "railspec", f'#!/bin/sh\n# {banner()}\nexec {shlex.quote(python)} -P -m railspec extcap "$@"\n'


def _is_ours(path: Path) -> bool:
    """A script has its interpreter above the banner."""
    if path.is_symlink() or not path.is_file():
        return False
    with path.open("rb") as file:
        return MARK.encode() in file.readline(200) + file.readline(200)


def _install(files: Files) -> None:
    contents = {folder / name: text.encode() for folder in files for name, text in files[folder].items()}
    for path in contents:
        if os.path.lexists(path) and not _is_ours(path):
            raise InputError(f"{path} was not written by railspec: move it away first")
    write_all(contents)
    for folder, texts in files.items():
        for name in texts:
            if not name.endswith(".lua"):
                (folder / name).chmod(0o755)
        print(f"{folder}: {', '.join(texts)}")
    print("Restart Wireshark to load them.")


def _uninstall(files: Files) -> None:
    ours = [folder / name for folder in files for name in files[folder] if _is_ours(folder / name)]
    for path in ours:
        path.unlink()
        print(f"removed {path}")
    if not ours:
        print("Nothing was installed.")
