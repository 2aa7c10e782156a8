"""Following the Modbus transactions of one connection through a capture."""

from railbus.audit import Auditor, Frame
from railcodecs.modbus_tcp import Direction, ModbusTcp

RESPONSE_LIMIT = 3.0
"""Our choice: Modbus leaves the time to the client."""
_WAYS = {"out": Direction.REQUEST, "in": Direction.RESPONSE}


class Transactions:
    def __init__(self, auditor: Auditor) -> None:
        self._auditor = auditor
        self._requests: dict[int, ModbusTcp] = {}
        self._due: dict[int, Frame] = {}
        """The requests that have a time and are not yet overdue, the oldest first."""
        self._has_requests = False

    def feed(self, frame: Frame) -> None:
        direction = _WAYS.get(frame.record.direction or "", Direction.UNKNOWN)
        if not (message := self._auditor.parse(frame, ModbusTcp.parse, direction=direction)):
            self._due.clear()
            return
        self._check_deadlines(frame)
        number = message.transaction_id
        request, asked = self._requests.pop(number, None), self._due.pop(number, None)
        is_echo = message.direction == Direction.UNKNOWN and message.is_echoed and request
        if not (message.is_response or is_echo):
            if asked:
                self._auditor.breach(asked, "missing_response", f"its transaction ID {number} is used again")
            self._requests[number], self._has_requests = message, True
            if frame.time is not None and direction == Direction.REQUEST:
                self._due[number] = frame
        elif request and not _answers(message, request):
            self._auditor.breach(frame, "wrong_response", f"`{message}` answers `{request}`")
        elif request and message.is_exception:
            self._auditor.remark(frame, f"a request is refused: {message.pdu!s}")
        elif not request and self._has_requests:
            self._auditor.breach(frame, "unasked_response", str(message))

    def _check_deadlines(self, frame: Frame) -> None:
        while self._due and frame.time is not None:
            number, asked = next(iter(self._due.items()))
            if frame.time - (asked.time or 0) <= RESPONSE_LIMIT + self._auditor.margin:
                return
            del self._due[number]
            detail = f"transaction {number} has none after {RESPONSE_LIMIT:g} s"
            self._auditor.breach(asked, "missing_response", detail)


def _answers(response: ModbusTcp, request: ModbusTcp) -> bool:
    if (response.unit_id, response.function) != (request.unit_id, request.function):
        return False
    asked: object = request.pdu
    given: object = response.pdu
    quantity = getattr(asked, "quantity", 0)
    if response.is_exception or isinstance(given, bytes):
        return True
    if response.is_echoed:
        return given == asked
    if hasattr(given, "bits"):
        return len(given.bits) == -(-quantity // 8) * 8
    if hasattr(given, "registers"):
        return len(given.registers) == quantity
    return all(getattr(given, name, None) == getattr(asked, name, None) for name in ("address", "quantity"))
