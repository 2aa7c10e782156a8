"""The options that choose a protocol."""

import argparse

from railbus.catalogue import Catalogue
from railbus.protocol import Protocol
from railspec import library
from railspec.cli import InputError, UsageError, add_include, add_plugin
from railspec.resources import bundled_specs


def add_protocol_options(parser: argparse.ArgumentParser, required: bool = False) -> None:
    bundled = ", ".join(name for name in bundled_specs() if name != "damaged")
    parser.add_argument(
        "-p", "--protocol", required=required, help=f"a .ksy file, the id of a plugin's spec, or: {bundled}"
    )
    add_include(parser)
    parser.add_argument(
        "--param",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        help="a parameter of the spec, such as card_layout=true for futelg",
    )
    add_plugin(parser)


def open_catalogue(options: argparse.Namespace, needs_parameters: bool = True) -> Catalogue:
    given = dict(map(_assignment, options.param))
    chosen = None if options.protocol is None else _chosen(options, given)
    if needs_parameters and chosen and (missing := chosen.missing_parameters):
        raise UsageError(f"{chosen.id} needs --param {missing[0]}=VALUE")
    catalogue = Catalogue(chosen, given)
    if given:
        library.check_parameters(given, [chosen] if chosen else catalogue.all())
    return catalogue


def _chosen(options: argparse.Namespace, given: dict[str, str]) -> Protocol:
    try:
        return library.find(options.protocol, given, options.include)
    except library.FaultySpec as error:
        raise InputError(str(error)) from None


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise UsageError(f"--param takes NAME=VALUE, not {text!r}")
    return name, value
