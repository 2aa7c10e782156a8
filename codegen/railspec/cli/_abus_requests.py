"""Abus requests, addresses and elements as they are written on the command line."""

import argparse
import dataclasses
from typing import Any

from construct import ConstructError

from railbus.abus.requests import status_request, uptime_request
from railbus.notation import hint_for
from railbus.simulation.arguments import convert
from railbus.simulation.values import ScenarioError, Unquoted, Value
from railcodecs import abus
from railcodecs.abus import Abus
from railcodecs.machines.abus_slave import FEC1
from railspec.cli import UsageError

_SHORT = {"status": status_request, "uptime": uptime_request}
_CONTROLLER = (abus.MovementAuthority, abus.ElementOrder, abus.Configure)
_FEC1 = (
    abus.FecSignalCommand,
    abus.FecCrossingCommand,
    abus.FecPointCommand,
    abus.FecPositionRequest,
    abus.FecMovementAuthority,
)
_NO_DEFAULT = ("element", "order", "command", "byte_3", "train_id")
"""A real slave would act on a value that nobody chose."""


def _by_name(payloads: tuple[Any, ...]) -> dict[str, Any]:
    return {abus.Kind(Abus.parse(bytes(Abus(payload=each()))).kind).name.lower(): each for each in payloads}


def _fields(payload: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(payload) if not field.name.startswith("_")]


def request_list() -> str:
    lines = ["requests to any slave:", *(f"  {name}" for name in _SHORT)]
    for slave, payloads in (("an element controller", _CONTROLLER), (f"FEC1, at {FEC1}", _FEC1)):
        lines.append(f"requests to {slave}:")
        lines += (
            f"  {name} {' '.join(f + '=' for f in _fields(kind))}"
            for name, kind in _by_name(payloads).items()
        )
    return "\n".join(lines)


def request(address: int, name: str, settings: list[str]) -> Abus:
    payloads = _by_name(_FEC1 if address == FEC1 else _CONTROLLER)
    if name not in (known := [*_SHORT, *payloads]):
        raise UsageError(f"slave {address} has no request `{name}`; {hint_for(name, known)}")
    wanted = _fields(payloads[name]) if name in payloads else []
    given = {}
    for setting in settings:
        field, equals, text = setting.partition("=")
        if not equals or field in given:
            raise UsageError(f"expected FIELD=VALUE, once for each field, not `{setting}`")
        if field not in wanted:
            raise UsageError(f"`{name}` has no field `{field}`; {hint_for(field, wanted)}")
        given[field] = Unquoted(text)
    if name in _SHORT:
        return _SHORT[name](address)
    try:
        package = Abus.parse(
            bytes(Abus(destination=address, payload=convert(Value(given), payloads[name], {})))
        )
    except ScenarioError as error:
        raise UsageError(error.message) from None
    except ConstructError as error:
        raise UsageError(str(error)) from None
    adds = isinstance(package.payload, abus.Configure) and package.payload.command == abus.Command.ADD
    needed = (*_NO_DEFAULT, "element_type", "device") if adds else _NO_DEFAULT
    if missing := [f"`{field}=`" for field in wanted if field in needed and field not in given]:
        raise UsageError(f"`{name}` needs {' and '.join(missing)}")
    return package


def bounded(low: int, high: int) -> Any:
    def read(text: str) -> int:
        try:
            if low <= (number := Value(text).integer()) <= high:
                return number
        except ScenarioError:
            pass
        raise argparse.ArgumentTypeError(f"expected a number from {low} to {high}, not {text!r}")

    return read


def element(text: str) -> tuple[int, int]:
    """The type and the device of `point:1` or `10:1`."""
    kind, colon, device = text.partition(":")
    if not colon:
        raise argparse.ArgumentTypeError(f"expected TYPE:DEVICE, such as point:1, not {text!r}")
    try:
        return convert(Value(kind), abus.ElementType, {}), bounded(1, 255)(device)
    except ScenarioError as error:
        raise argparse.ArgumentTypeError(f"{error.message}; {error.hint}") from None
