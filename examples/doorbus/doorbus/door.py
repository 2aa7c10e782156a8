"""The door's role. It has no I/O and no clock, so it runs in a simulation and on a network."""

from collections.abc import Callable

from construct import ConstructError

from doorbus.generated.doorbus import Doorbus, Kind, Position
from doorbus.generated.machines.doorbus_door import DoorMachine
from railbus.machine import Host, Role


class Door(DoorMachine, Role):
    def __init__(self, host: Host, name: str, write: Callable[[bytes], object]) -> None:
        super().__init__(host, name)
        self.write = write

    def receive(self, data: bytes) -> None:
        try:
            message = Doorbus.parse(data)
        except ConstructError as error:
            self.note("dropped", str(error))
            return
        if message.kind != Kind.REPORT:
            self.on_request(message)

    def told_to_open(self) -> bool:
        return self.request.kind == Kind.OPEN

    def told_to_close(self) -> bool:
        return self.request.kind == Kind.CLOSE

    def report(self) -> None:
        """The position at which the request found the door."""
        position = Position[self.state.name]
        self.write(bytes(Doorbus(kind=Kind.REPORT, number=self.request.number, position=position)))
