"""Following one X.25 call through a capture."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from railbus.prosigma.circuit import Terms, facilities_of, modulo_of
from railcodecs import xot
from railcodecs.machines.prosigma_circuit import LONGEST_MESSAGE

Report = Callable[[str, str], None]
"""Takes a rule and a detail."""

_LOCAL = (xot.Kind.RESTART_REQUEST, xot.Kind.RESTART_CONFIRMATION, xot.Kind.DIAGNOSTIC_REPORT)
_REGISTRATION = (xot.Kind.REGISTRATION_REQUEST, xot.Kind.REGISTRATION_CONFIRMATION)


@dataclass(slots=True)
class _Side:
    """What one end has sent. A number is None until the capture has shown it."""

    next_p_s: int | None = None
    p_r: int | None = None
    partial: bytes = b""
    has_cleared: bool = False


class Call:
    def __init__(self) -> None:
        self._terms: Terms | None = None
        self._caller: str | None = None
        self._sides: dict[str | None, _Side] = {}
        self._resetting: set[str | None] = set()
        self._phase: Literal["calling", "open"] | None = None
        """None also where the capture has not shown it."""

    def is_given_up(self, packet: xot.X25Packet, direction: str | None) -> bool:
        """Whether the caller, with this packet, ends its wait for an answer that has not come."""
        is_waiting = self._phase == "calling" and direction == self._caller
        has_expired = getattr(packet.body, "diagnostic", None) == xot.Diagnostic.TIME_EXPIRED
        return is_waiting and (has_expired or isinstance(packet.body, xot.CallRequest))

    def feed(self, packet: xot.X25Packet, direction: str | None, report: Report) -> bytes | None:
        """Gives a message once its last packet is there. Without `direction`, numbers cannot be judged."""
        body, side = packet.body, self._sides.setdefault(direction, _Side())
        if packet.kind in (*_LOCAL, *_REGISTRATION) or getattr(body, "flow", None) == xot.Flow.REJECT:
            report("local_packet", str(body))
        elif isinstance(body, xot.CallRequest):
            if not {xot.PacketSize, xot.WindowSize} <= set(map(type, facilities_of(packet))):
                report("missing_facility", "the call request lacks the packet size or the window size")
            if self._phase == "open":
                report("repeated_call", "the call before it was never cleared")
            self._phase = "calling" if direction else None
            self._terms, self._caller = Terms().changed_by(packet), direction
            self._sides = {each: _Side(0, 0) for each in ("in", "out", None)}
            self._resetting.clear()
        elif isinstance(body, xot.CallAccepted):
            self._terms = self._terms and self._terms.changed_by(packet)
            self._phase = "open" if direction else None
        elif isinstance(body, xot.ClearRequest | xot.ClearConfirmation):
            side.has_cleared, self._phase = direction is not None, None
        elif isinstance(body, xot.ResetRequest | xot.ResetConfirmation):
            # Until the other end has reset too, its packets still have the old numbers.
            self._sides[direction] = _Side(0, 0, has_cleared=side.has_cleared)
            self._resetting = set() if self._resetting - {direction} else {direction}
        elif isinstance(body, xot.Data | xot.Data128 | xot.FlowControl | xot.FlowControl128):
            if side.has_cleared:
                report("no_call", f"{body} follows the sender's clearing")
            elif self._phase and self._terms and modulo_of(packet) != self._terms.modulo:
                report("wrong_modulo", f"it is {modulo_of(packet)}, and the call's is {self._terms.modulo}")
            elif direction and not self._resetting:
                self._check_numbers(packet, direction, report)
            if isinstance(body, xot.Data | xot.Data128):
                whole = (side.partial + body.user_data)[: LONGEST_MESSAGE + 1]
                side.partial = whole if body.more else b""
                return None if body.more else whole
        return None

    def _check_numbers(self, packet: xot.X25Packet, direction: str, report: Report) -> None:
        body, modulo = packet.body, modulo_of(packet)
        assert isinstance(body, xot.Data | xot.Data128 | xot.FlowControl | xot.FlowControl128)
        side = self._sides[direction]
        other = self._sides.setdefault("in" if direction == "out" else "out", _Side())
        known = side.p_r is not None and other.next_p_s is not None
        if (
            known
            and (body.p_r - (side.p_r or 0)) % modulo > ((other.next_p_s or 0) - (side.p_r or 0)) % modulo
        ):
            report("receive_number", f"P(R) is {body.p_r}, not from {side.p_r} to {other.next_p_s}")
        else:
            side.p_r = body.p_r
        if not isinstance(body, xot.Data | xot.Data128):
            return
        is_caller, terms, size = direction == self._caller, self._terms, len(body.user_data)
        if side.next_p_s not in (None, body.p_s):
            report("send_number", f"P(S) is {body.p_s}, not {side.next_p_s}")
        elif terms and other.p_r is not None and (body.p_s - other.p_r) % modulo >= terms.windows[is_caller]:
            report(
                "window", f"P(S) is {body.p_s}, and {terms.windows[is_caller]} may follow P(R) {other.p_r}"
            )
        side.next_p_s = (body.p_s + 1) % modulo
        most = terms.packet_sizes[is_caller] if terms else size
        if size > most or (size < most and body.more and not packet.d):
            report("packet_size", f"{body}, where a full packet has {most}")
