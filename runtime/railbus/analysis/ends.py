"""The two ends of a message, where its spec does not name them."""

from collections.abc import Callable

from railbus.capture import Record
from railbus.decoding.messages import Message

Parties = Callable[[Message], tuple[str, str]]
"""Gives the names of the sender and of the receiver. One that is not known is empty."""


def ends_of(record: Record) -> tuple[str, str]:
    """By the network's addresses, or else by the direction in which it passed the interface."""
    if record.source or not record.direction:
        return record.sender, record.receiver
    near, far = (
        (record.interface, f"peer of {record.interface}") if record.interface else ("this end", "other end")
    )
    return (near, far) if record.direction == "out" else (far, near)


def bus_of(record: Record) -> str:
    """Where its addresses hold. On a network the interface is the connection, and a device has many."""
    return "" if record.source else record.interface


def on_interface(name: str, interface: str) -> str:
    """For an input with several interfaces, on which one address may be several devices."""
    return name if name.endswith(interface) else f"{name} ({interface})"
