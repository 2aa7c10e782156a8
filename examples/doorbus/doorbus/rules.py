"""What an audit checks beyond the spec."""

from doorbus.generated.doorbus import Doorbus, Kind, Position
from doorbus.generated.machines.doorbus_door import TABLE, Timer
from railbus.audit import Frame, SpecAuditor

_TRAVEL = TABLE.seconds(Timer.TRAVEL)


class DoorRules(SpecAuditor):
    per_interface = True
    rules = {"early_open": f"A closed door is open no sooner than {_TRAVEL:g} s after its order."}

    def __init__(self) -> None:
        super().__init__()
        self._ordered: float | None = None

    def answered(self, asked: Frame, request: Doorbus, frame: Frame, reply: Doorbus) -> None:
        if request.kind == Kind.OPEN and reply.position == Position.CLOSED:
            self._ordered = asked.time
        elif reply.position == Position.OPEN and self._ordered is not None and frame.time is not None:
            if (took := frame.time - self._ordered) < _TRAVEL - self.margin:
                self.breach(frame, "early_open", f"the door is open after {took:.1f} s")
            self._ordered = None


AUDITOR = DoorRules
