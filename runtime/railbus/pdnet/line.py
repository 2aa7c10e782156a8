"""PDnet as a PLC sees it: dumps of the dual-port memory, from which the sync counters pick the telegrams."""

from construct import ConstructError

from railbus.capture.record import Fault, Record, damaged
from railbus.options import DUMP_KINDS
from railcodecs.pdnet import Area, InputArea, OutputArea, Pdnet

MEMORY_SIZE = 2048
AREA_SIZE = 128
INPUT_AREA, OUTPUT_AREA = int(Area.INPUT), int(Area.OUTPUT)
RECORD_SIZE = 2 + AREA_SIZE

_DISSECTOR = "pdnet"


def _record_data(area: int, image: bytes) -> bytes:
    return area.to_bytes(2) + image


def _area_of(image: bytes) -> int:
    """Where the output area has reserved bytes, the input area has the status, which is never all zero."""
    value, _ = _parsed(_record_data(OUTPUT_AREA, image))
    return INPUT_AREA if isinstance(value, OutputArea) and any(value.reserved) else OUTPUT_AREA


def _parsed(data: bytes) -> tuple[InputArea | OutputArea, bool]:
    """The area, as far as it can be read, and whether it is free of faults."""
    problems: list[ConstructError] = []
    try:
        image = Pdnet.parse(data, problems=problems).image
    except ConstructError as error:
        image = error.partial.image
        problems.append(error)
    assert isinstance(image, InputArea | OutputArea)
    return image, not problems


def _counter(area: InputArea | OutputArea) -> int:
    """The sync counter of whoever writes the area."""
    return area.rx_sync_e if isinstance(area, InputArea) else area.tx_sync_a


def _cannot_operate(data: bytes) -> bool:
    """An area that a restart has wiped does not say so."""
    area, _ = _parsed(data)
    return isinstance(area, InputArea) and not area.diagnosis and any(data[RECORD_SIZE - AREA_SIZE :])


def dump_kind(head: bytes, is_whole: bool, line_size: int = 0) -> str | None:
    """Tells whole memories from single areas, by the start of the input and the size of its lines.

    None means that these are records, which have the area's offset in front.
    """
    if line_size in (AREA_SIZE, RECORD_SIZE, MEMORY_SIZE):
        return {AREA_SIZE: "area", MEMORY_SIZE: "memory"}.get(line_size)
    size = len(head) if is_whole else None
    offsets = [int.from_bytes(head[start : start + 2]) for start in range(0, len(head) - 1, RECORD_SIZE)]
    labelled = sum(offset in (INPUT_AREA, OUTPUT_AREA) for offset in offsets) * 4 > len(offsets) * 3
    if size is not None and size % AREA_SIZE:
        if labelled or size % RECORD_SIZE == 0 or size < AREA_SIZE:
            return None
    elif labelled and len(offsets) > 3:
        return None
    if len(head) < MEMORY_SIZE:
        return "area"
    # Outside its two areas and their buffers, a memory holds nothing that reads as an area.
    others = [head[start : start + AREA_SIZE] for start in (0, 0x80, *range(0x400, MEMORY_SIZE, AREA_SIZE))]
    readable = sum(any(image) and _parsed(_record_data(_area_of(image), image))[1] for image in others)
    blank_areas = size is not None and size % MEMORY_SIZE and size % AREA_SIZE == 0
    return "area" if readable * 2 > len(others) or blank_areas else "memory"


class DumpDecoder:
    """Gives each telegram of a series of dumps once: when its writer's sync counter has moved on.

    `kind` is `memory`, `input`, `output`, or `area` for either area, told apart by the status bytes.
    """

    def __init__(self, kind: str = "memory") -> None:
        if kind not in DUMP_KINDS:
            raise ValueError(f"the kind of dump is one of {', '.join(DUMP_KINDS)}, not {kind!r}")
        self._kind = kind
        self._size = MEMORY_SIZE if kind == "memory" else AREA_SIZE
        self._pending = b""
        self._time: float | None = None
        self._dumps = 0
        self._latest: dict[int, Record] = {}
        self._counters: dict[int, int] = {}
        self._found = False
        self._was_able = self._gave_input = False

    def feed(self, chunk: bytes, time: float | None = None) -> list[Record]:
        if not self._pending:
            self._time = time
        data, records = self._pending + chunk, []
        whole = len(data) - len(data) % self._size
        for start in range(0, whole, self._size):
            self._dumps += 1
            for area, image in self._areas(data[start : start + self._size]):
                records += self._pick(area, image)
            self._time = time
        self._pending = data[whole:]
        return records

    def close(self) -> list[Record]:
        """Where no dump held a telegram, this gives the last state of the areas, for their status."""
        records = [] if self._found else list(self._latest.values())
        status = self._latest.get(INPUT_AREA)
        if self._found and status and not self._gave_input and _cannot_operate(status.data):
            records.append(status)
        if self._pending:
            reason = f"the input ends after {len(self._pending)} of the dump's {self._size} bytes"
            place = f"offset {self._dumps * self._size}"
            records.append(damaged(_DISSECTOR, self._pending, self._time, Fault.CUT_OFF, place, reason))
        self._pending, self._found = b"", True
        self._gave_input = True
        return records

    def _areas(self, dump: bytes) -> list[tuple[int, bytes]]:
        if self._kind == "memory":
            # A call comes before its reply, should one dump show both as new.
            return [(area, dump[area : area + AREA_SIZE]) for area in (OUTPUT_AREA, INPUT_AREA)]
        return [({"input": INPUT_AREA, "output": OUTPUT_AREA}.get(self._kind) or _area_of(dump), dump)]

    def _pick(self, area: int, image: bytes) -> list[Record]:
        data = _record_data(area, image)
        if area in self._latest and self._latest[area].data == data:
            return []
        record = self._latest[area] = Record(_DISSECTOR, data, self._time, place=f"dump {self._dumps}")
        value, _ = _parsed(data)
        is_input, counter = isinstance(value, InputArea), _counter(value)
        before, self._counters[area] = self._counters.get(area), counter
        is_new = counter != before and value.length != 0
        has_failed = isinstance(value, InputArea) and self._sees_failure(value, data)
        if not (is_new or has_failed):
            return []
        self._gave_input |= is_input
        if is_new and before is not None and (missed := (counter - before - 1) % 256):
            name = "RxSyncE" if is_input else "TxSyncA"
            record.problems = (
                f"skipped sync counter: {name} went from {before} to {counter}, so the dumps"
                f" miss {missed} telegram{'s' * (missed > 1)} or the controller restarted",
            )
        self._found = True
        return [record]

    def _sees_failure(self, status: InputArea, data: bytes) -> bool:
        """A controller that stops working brings no telegram that would show it."""
        has_failed = self._was_able and not status.diagnosis and _cannot_operate(data)
        self._was_able = bool(status.diagnosis) or (self._was_able and not has_failed)
        return has_failed


class MemoryImage:
    """The other way: a dump of the whole memory after each record.

    A telegram whose sync counter has not moved gets the next value, or no reader would pick it up.
    """

    def __init__(self) -> None:
        self._memory = bytearray(MEMORY_SIZE)
        self._counters: dict[int, tuple[int, int]] = {}

    def feed(self, data: bytes) -> bytes:
        area = int.from_bytes(data[:2])
        if len(data) != RECORD_SIZE or area not in (INPUT_AREA, OUTPUT_AREA):
            raise ValueError(f"only the {AREA_SIZE} bytes of the input or output area go into the memory")
        self._memory[area : area + AREA_SIZE] = self._announced(area, data)[2:]
        return bytes(self._memory)

    def _announced(self, area: int, data: bytes) -> bytes:
        image, is_sound = _parsed(data)
        given = written = _counter(image)
        before = self._counters.get(area)
        if is_sound and image.length and before and given in before:
            written = (before[1] + 1) % 256
            setattr(image, "rx_sync_e" if area == INPUT_AREA else "tx_sync_a", written)
            data = bytes(Pdnet(image=image))
        self._counters[area] = given, written
        return data
