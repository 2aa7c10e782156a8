"""The rules for what passes through a dual-port memory."""

from railbus.audit import Auditor, Frame
from railbus.pdnet.rules import contents
from railbus.pdnet.rules.counters import Counters
from railbus.pdnet.rules.health import Health
from railbus.pdnet.rules.history import History
from railbus.pdnet.telegrams import Telegram
from railcodecs.pdnet import InputArea, OutputArea, Pdnet

_DUMP_SKIP = "skipped sync counter: "


class PdnetAuditor(Auditor):
    """No rule assumes that a capture holds every write: dumps, for one, give only the telegrams."""

    protocols = ("pdnet",)
    per_interface = True
    rules = {
        "skipped_sync": "TxSyncA and RxSyncE rise by one with each telegram, from 255 to 0.",
        "unannounced_telegram": "A new telegram in an area comes with a new count.",
        "overwritten_telegram": "An area is written only after its last telegram was acknowledged.",
        "false_acknowledgement": "TxSyncE and RxSyncA do not run ahead of the count that they acknowledge.",
        "reserved_type": "A PLC sends the types 11 to 198, 220 and 250, and gets 11 to 199, 221 and 251.",
        "malformed_call": "A service call is a known one, with the documented length and fixed values.",
        "malformed_reply": "A reply or a renaming telegram has the documented lengths and fixed values.",
        "reserved_byte": "Offsets 9 and 11 of an area are 0.",
        "reserved_aux_value": "A PLC sets no auxiliary value below 129.",
        "not_allowed_now": "Only an unnamed controller is made master, only a master un-names, and only a"
        " named one sends or changes auxiliary values.",
        "missing_reply": "The own controller answers a query within 1 s.",
        "unexpected_reply": "A reply answers a query to its sender.",
        "cannot_operate": "The diagnosis flags say that the controller is able to operate.",
        "controller_restart": "A controller stays named until it is told to restart or loses its master.",
        "status_conflict": "The status flags agree with each other, with offset 2 and with the address, in an"
        " input area and in a railway status.",
        "train_size": "A train has at most eight stations, so its addresses are 1 to 8 and 57 to 63.",
        "address_change": "A controller keeps its address until it restarts.",
        "slow_naming": "Naming is complete within 3 s of master permission.",
        "false_renaming": "The renaming telegram comes from station 1.",
        "renaming_ignored": "A PLC answers the renaming telegram with a restart, within 1 s.",
        "life_list_conflict": "A life list's count and outermost stations agree with its flags.",
        "late_master_timeout": "Bit 1 of status flags 2 is cleared 5 s after the master is lost.",
        "stale_life_list": "A master that is lost leaves the life list within 12 s.",
    }

    def __init__(self) -> None:
        super().__init__()
        self._history = History(self)
        self._health = Health(self)
        self._counters = Counters(self, self._history.restarted)

    def breach(self, frame: Frame, rule: str, detail: str, time: float | None = None) -> None:
        # The reader of dumps notices a skip too. It adds something only before our first count of that area.
        if rule == "line_problem" and detail.startswith(_DUMP_SKIP):
            if self._counters.knows(frame):
                return
            rule, detail = "skipped_sync", detail.removeprefix(_DUMP_SKIP)
        super().breach(frame, rule, detail, time)

    def feed(self, frame: Frame) -> None:
        record = self.parse(frame, Pdnet.parse)
        if record is None or not isinstance(area := record.image, InputArea | OutputArea):
            self._counters.lose_track()
            self._lose_track(frame)
            return
        step = self._counters.see(frame, area)
        telegram = None if step == "same" else Telegram.of(area)
        if step == "skipped":
            self._lose_track(frame)
        self._history.see(frame, area, telegram)
        if isinstance(area, InputArea):
            self._health.see_status(frame, area)
            faults = [*contents.status_faults(area), *contents.input_faults(telegram)]
        else:
            self._health.see_sent(frame, telegram)
            faults = list(contents.output_faults(telegram))
        for rule, detail in (*faults, *contents.reserved_faults(area)):
            self.breach(frame, rule, detail)
        for place in contents.reserved_in_use(area, telegram):
            self.remark(frame, f"{place} are reserved, and not 0")

    def damaged(self, frame: Frame) -> None:
        super().damaged(frame)
        self._health.lose_track()

    def _lose_track(self, frame: Frame) -> None:
        self._history.lose_track(frame)
        self._health.lose_track()

    def finish(self) -> None:
        self._counters.finish()
        self._history.finish()
        self._health.finish()


AUDITOR = PdnetAuditor
