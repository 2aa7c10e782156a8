"""The requests that mean the same to both kinds of slave, and what a slave takes for a request."""

from railcodecs.abus import (
    Abus,
    ControllerStatusRequest,
    ElementStatusRequest,
    FecStatusRequest,
    FecUptimeRequest,
)
from railcodecs.machines.abus_master import ADDRESS
from railcodecs.machines.abus_slave import FEC1

_MARKED = bytes(Abus(destination=ADDRESS - 1, sender=ADDRESS, payload=ElementStatusRequest()))
_DESTINATION, _SENDER = _MARKED.index(ADDRESS - 1), _MARKED.index(ADDRESS)


def addresses_of(package: bytes) -> tuple[int, int]:
    """Destination and sender, from where the spec puts them, also if the payload cannot be read."""
    return package[_DESTINATION], package[_SENDER]


def as_request(package: bytes) -> bytes:
    """A slave does not look at the sender, by which the spec tells a request from a reply."""
    return package[:_SENDER] + bytes([ADDRESS]) + package[_SENDER + 1 :]


def status_request(address: int) -> Abus:
    return Abus(
        destination=address, payload=FecStatusRequest() if address == FEC1 else ElementStatusRequest()
    )


def uptime_request(address: int) -> Abus:
    return Abus(
        destination=address, payload=FecUptimeRequest() if address == FEC1 else ControllerStatusRequest()
    )
