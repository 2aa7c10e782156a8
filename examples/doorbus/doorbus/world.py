"""What a scenario can set up and do."""

from functools import partial

from doorbus.door import Door
from doorbus.generated.doorbus import Doorbus, Kind
from railbus.simulation import Event, Seconds, Simulation, Undo, World, action, device, fault


class Platform(World):
    messages = (Doorbus,)
    events = {"dropped": Event("A door could not read a message.")}

    def __init__(self, simulation: Simulation, *, delay: Seconds = 0.001) -> None:
        super().__init__(simulation)
        self._delay = delay
        self._number = 0

    @device
    def door(self, name: str) -> Door:
        """A door, closed at first."""
        return Door(self.simulation, name, partial(self._record, name, "controller"))

    @action
    def send(self, *, device: Door, kind: Kind) -> None:
        """The controller sends a request."""
        self._number = (self._number + 1) % 256
        data = bytes(Doorbus(kind=kind, number=self._number))
        self._record("controller", device.name, data)
        self.simulation.call_later(self._delay, partial(device.receive, data))

    @fault
    def obstacle(self, *, device: Door) -> None:
        """Something is caught in the door."""
        device.on_obstacle()

    @fault
    def power_loss(self, *, device: Door) -> Undo:
        """The door is silent, and starts again as closed."""
        return self.outage(device)

    def _record(self, source: str, destination: str, data: bytes) -> None:
        message = Doorbus.parse(data)
        self.simulation.message(source, destination, str(message), message)
        door = source if destination == "controller" else destination
        self.simulation.capture("ksy_doorbus", data, interface=door)


WORLD = Platform
