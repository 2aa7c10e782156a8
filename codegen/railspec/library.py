"""`railspec.load`: a protocol from a spec file, or by the id of a bundled or installed one."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from railbus import codecs, plugins
from railbus.plugins import SetupError
from railbus.protocol import Protocol


class FaultySpec(ValueError):
    """Its text has each fault with its place."""


def load(
    spec: str | os.PathLike[str],
    parameters: Mapping[str, Any] | None = None,
    *,
    include: Iterable[str | os.PathLike[str]] = (),
    plugin: str | os.PathLike[str] | None = None,
) -> Protocol:
    """Raises ValueError with the cause."""
    if plugin is not None:
        plugins.add(os.fspath(plugin))
    protocol = find(os.fspath(spec), parameters or {}, [Path(folder) for folder in include])
    check_parameters(parameters or {}, [protocol])
    if missing := protocol.missing_parameters:
        raise SetupError(f"{protocol.id} needs the parameter {missing[0]}")
    return protocol


def find(name: str, parameters: Mapping[str, Any], include: Sequence[Path]) -> Protocol:
    if name.isidentifier() and (top := codecs.find_top(name.lower())):
        return Protocol.of(top, parameters)
    if not Path(name).is_file():
        raise SetupError(_unknown_protocol(name))
    from railspec.frontend import CompileError
    from railspec.loading import load_module, top_class

    try:
        spec, module = load_module(name, "construct", include)
    except CompileError as error:
        raise FaultySpec(f"the spec has faults\n{error}") from None
    top = top_class(spec, module)
    describes_captures = not {"pcap", "pcapng"}.isdisjoint(spec.file_extensions)
    protocol = Protocol.of(top, parameters)
    return replace(
        protocol, describes_captures=describes_captures, spec=spec, spec_file=Path(name), include=(*include,)
    )


def check_parameters(given: Iterable[str], protocols: Iterable[Protocol]) -> None:
    known = sorted({name for protocol in protocols for name in protocol.about["parameters"]})
    for name in given:
        if name not in known:
            raise SetupError(f"there is no parameter {name!r}; known: {', '.join(known) or 'none'}")


def _unknown_protocol(name: str) -> str:
    from difflib import get_close_matches

    if name.endswith(".ksy") or Path(name).name != name:
        return f"there is no spec file {name}"
    known = [each for each in codecs.known_ids() if each != "damaged"]
    hint = "".join(f" did you mean {near}?" for near in get_close_matches(name.lower(), known, 1))
    return f"unknown protocol {name!r}:{hint} -p takes a .ksy file or one of {', '.join(known)}"
