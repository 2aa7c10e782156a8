"""Whether a controller works and keeps its address, and what its status tells of the train."""

from railbus.audit import Auditor, Frame
from railbus.pdnet.line import AREA_SIZE
from railbus.pdnet.rules.counters import is_from_dumps
from railbus.pdnet.telegrams import LOGINS, Telegram
from railcodecs.machines.pdnet_controller import BROADCAST, MASTER_ADDRESS
from railcodecs.machines.pdnet_driver import REPLY_LIMIT
from railcodecs.pdnet import InputArea, Service, ServiceCall, TelegramType

_RESTARTS = Service.RESTART, Service.START_UNNAMING


class Health:
    def __init__(self, auditor: Auditor) -> None:
        self._auditor = auditor
        self._first: Frame | None = None
        self._wiped: Frame | None = None
        self._named: InputArea | None = None
        """The latest status, until one is unnamed."""
        self._sees_plc = False
        self._may_restart = False

    def lose_track(self) -> None:
        self._may_restart = True

    def see_sent(self, frame: Frame, telegram: Telegram | None) -> None:
        self._first, self._sees_plc = self._first or frame, True
        if not (telegram and isinstance(telegram.body, ServiceCall) and telegram.body.service in _RESTARTS):
            return
        if telegram.type == TelegramType.LOCAL_CALL:
            self._may_restart = True
        else:
            stations = [MASTER_ADDRESS, *LOGINS] if telegram.station == BROADCAST else [telegram.station]
            self._auditor.shared.update(dict.fromkeys(stations, True))

    def see_status(self, frame: Frame, status: InputArea) -> None:
        self._first = self._first or frame
        is_wiped = not any(frame.record.data[-AREA_SIZE:])
        self._wiped = self._wiped or frame if is_wiped else None
        if not status.diagnosis:
            # A restart wipes the memory for a moment.
            if self._wiped is None or self._is_long_after(self._wiped, frame):
                self._auditor.breach(frame, "cannot_operate", "the controller's diagnosis flags are 0")
            return
        before = self._named
        if status.named:
            self._named = status
            if before and before.master_connected and not status.master_connected:
                self._auditor.remark(frame, "the connection to the master is lost")
            if before and status.station_count < before.station_count:
                self._auditor.remark(frame, "the number of stations falls")
        elif status.awaiting_naming:
            if before:
                self._see_restart(frame, before)
            self._named, self._may_restart = None, False

    def finish(self) -> None:
        if self._wiped:
            self._auditor.remark(self._wiped, "the input area is blank from here to the end")

    def _is_long_after(self, earlier: Frame, frame: Frame) -> bool:
        if earlier.time is None or frame.time is None:
            return False
        return frame.time - earlier.time > REPLY_LIMIT + self._auditor.margin

    def _see_restart(self, frame: Frame, before: InputArea) -> None:
        """A controller that has lost its master may restart by itself (6.1)."""
        is_called = self._auditor.shared.pop(before.own_address, False)
        if is_called or self._may_restart or not before.master_connected:
            return
        text = f"station {before.own_address} is unnamed again, and no call for a restart was seen"
        is_early = frame.time is not None and not self._is_long_after(self._first or frame, frame)
        if is_from_dumps(frame) or is_early or not self._sees_plc:
            self._auditor.remark(frame, text)
        else:
            self._auditor.breach(frame, "controller_restart", text)
