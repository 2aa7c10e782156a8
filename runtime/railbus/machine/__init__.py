"""The engine that runs every declared machine. It does no I/O and has no clock: its host has."""

from railbus.machine.errors import LocalError, PeerError, ProtocolError
from railbus.machine.host import Alarm, Host
from railbus.machine.moves import recording
from railbus.machine.role import Role

__all__ = ["Alarm", "Host", "LocalError", "PeerError", "ProtocolError", "Role", "recording"]
