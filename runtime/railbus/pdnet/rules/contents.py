"""The rules that one area breaks by itself. Each function yields a rule's name and what was found."""

from collections.abc import Iterator

from railbus.pdnet.telegrams import NO_HIGH_STATION, QUERIES, USER_TYPES, Telegram, outermost
from railcodecs.machines.pdnet_controller import FIRST_HIGH_ADDRESS, MASTER_ADDRESS, MAX_STATIONS
from railcodecs.pdnet import (
    AuxValue,
    ChangeAuxValues,
    InputArea,
    LifeList,
    MasterPermission,
    OutputArea,
    RailwayStatus,
    Renaming,
    Service,
    ServiceCall,
    ServiceReply,
    TelegramType,
)

Faults = Iterator[tuple[str, str]]

_SENT_TYPES = (TelegramType.LOCAL_CALL, TelegramType.REMOTE_CALL)
_RECEIVED_TYPES = (TelegramType.RENAMING, TelegramType.LOCAL_REPLY, TelegramType.REMOTE_REPLY)
_UNREACHED = range(MAX_STATIONS + 1, FIRST_HIGH_ADDRESS - MAX_STATIONS + 2)
_ARGUMENTS = {Service.MASTER_PERMISSION: MasterPermission, Service.CHANGE_AUX_VALUES: ChangeAuxValues}
_DATA_SIZES: dict[int, int] = {
    Service.RAILWAY_STATUS: len(bytes(RailwayStatus())),
    Service.LIFE_LIST: len(bytes(LifeList())),
}
_REPLY_HEAD = Telegram(0, 0, ServiceReply(data=LifeList())).size - _DATA_SIZES[Service.LIFE_LIST]
_RENAMING = Telegram(MASTER_ADDRESS, TelegramType.RENAMING, Renaming())
_FLAGS = (
    *("direction", "awaiting_naming", "named", "is_master"),
    *("terminated_side1", "terminated_side2", "master_connected", "master_recent"),
)


def output_faults(telegram: Telegram | None) -> Faults:
    if telegram is None:
        return
    if telegram.type not in USER_TYPES and telegram.type not in _SENT_TYPES:
        yield "reserved_type", f"the PLC sends the type {int(telegram.type)}"
    elif isinstance(telegram.body, ServiceCall):
        yield from _call_faults(telegram, telegram.body)


def _call_faults(telegram: Telegram, call: ServiceCall) -> Faults:
    if not isinstance(call.service, Service):
        yield "malformed_call", f"there is no service {call.service}"
        return
    kind, arguments = _ARGUMENTS.get(call.service), call.arguments
    length = Telegram(
        0, telegram.type, ServiceCall(service=call.service, arguments=kind() if kind else None)
    ).size
    if telegram.size != length:
        yield "malformed_call", f"service {int(call.service)} has the length {length}, not {telegram.size}"
    if isinstance(arguments, MasterPermission):
        usual = MasterPermission()
        if (telegram.type, telegram.station) != (TelegramType.LOCAL_CALL, MASTER_ADDRESS):
            found = f"type {int(telegram.type)} and station {telegram.station}"
            yield "malformed_call", f"master permission has type 250 and station 1, not {found}"
        if (arguments.byte_16, arguments.byte_17) != (usual.byte_16, usual.byte_17):
            found = f"{arguments.byte_16} and {arguments.byte_17}"
            yield "malformed_call", f"master permission starts with 255 and 31, not {found}"
    elif isinstance(arguments, ChangeAuxValues):
        for number, value in enumerate((arguments.tx_aux1, arguments.tx_aux2), 1):
            if value < AuxValue.NAMED:
                yield "reserved_aux_value", f"TX-AUX{number} is set to {int(value)}"


def input_faults(telegram: Telegram | None) -> Faults:
    if telegram is None:
        return
    if telegram.type not in USER_TYPES and telegram.type not in _RECEIVED_TYPES:
        yield "reserved_type", f"the PLC gets the type {int(telegram.type)}"
    elif isinstance(telegram.body, Renaming):
        if telegram.station != MASTER_ADDRESS:
            yield "false_renaming", f"it comes from station {telegram.station}"
        if (telegram.size, telegram.body.command) != (_RENAMING.size, Renaming().command):
            found = f"{telegram.size} and {telegram.body.command}"
            yield "malformed_reply", f"the renaming telegram has the length 2 and the value 1, not {found}"
    elif isinstance(telegram.body, ServiceReply):
        yield from _reply_faults(telegram, telegram.body)


def _reply_faults(telegram: Telegram, reply: ServiceReply) -> Faults:
    size, data, name = reply.data_length or 0, reply.data, f"the reply to service {int(reply.call)}"
    if reply.call not in QUERIES:
        yield "malformed_reply", f"service {int(reply.call)} has no reply"
    elif size != _DATA_SIZES.get(reply.call, size):
        yield "malformed_reply", f"{name} has {_DATA_SIZES[reply.call]} bytes of data, not {size}"
    elif telegram.size != _REPLY_HEAD + size:
        yield "malformed_reply", f"{name} has the length {_REPLY_HEAD + size}, not {telegram.size}"
    if isinstance(data, LifeList):
        yield from _life_list_faults(data)
    elif isinstance(data, RailwayStatus):
        yield from _railway_status_faults(telegram, data)


def _railway_status_faults(telegram: Telegram, status: RailwayStatus) -> Faults:
    for name in _FLAGS:
        if (value := int(getattr(status, name))) > 1:
            yield "malformed_reply", f"`{name}` of a railway status is 0 or 1, not {value}"
    # The document does not say which sender the reply of the own controller has.
    is_remote = telegram.type == TelegramType.REMOTE_REPLY
    conflicts = _conflicts(status, telegram.station if is_remote else None)
    sent = status.tx_aux1, status.tx_aux2
    if status.named and not status.awaiting_naming and sent == (AuxValue.UNNAMED, AuxValue.UNNAMED):
        conflicts.append("it is named, and tells its neighbours that it is not")
    if status.awaiting_naming and not status.named and AuxValue.NAMED in sent:
        conflicts.append("it waits for naming, and tells a neighbour that it is named")
    whose = f"station {telegram.station}" if is_remote else "the own controller"
    yield from (("status_conflict", f"in the railway status of {whose}, {text}") for text in conflicts)


def _life_list_faults(life_list: LifeList) -> Faults:
    """The document leaves open whether a station flags itself, so one flag may be missing."""
    stations = [address for address, flag in enumerate(life_list.alive, MASTER_ADDRESS) if flag]
    low, high = life_list.last_low_station, life_list.last_high_station
    ends = {low} if low > MASTER_ADDRESS else set()
    ends |= {high} - {NO_HIGH_STATION}
    known = {*stations, *ends}
    if life_list.station_count > MAX_STATIONS:
        yield "train_size", f"a life list counts {life_list.station_count} stations"
    elif unreached := [address for address in stations if address in _UNREACHED]:
        yield "train_size", f"a life list flags {unreached}"
    if not len(known) <= life_list.station_count <= len(stations) + 1:
        yield "life_list_conflict", f"it counts {life_list.station_count} stations, and flags {stations}"
    elif outermost({MASTER_ADDRESS, *known}) != (max(low, MASTER_ADDRESS), high):
        yield "life_list_conflict", f"its outermost stations are {low} and {high}, and it flags {stations}"


def status_faults(area: InputArea) -> Faults:
    """The flags of a controller that is not able to operate mean nothing."""
    if not area.diagnosis:
        return
    yield from (("status_conflict", text) for text in _conflicts(area, area.own_address))
    if area.named and bool(area.master_alive) != area.master_connected:
        found = f"offset 2 is {area.master_alive}, and bit 0 of offset 7 is {int(area.master_connected)}"
        yield "status_conflict", f"the master is both there and lost: {found}"
    if area.station_count > MAX_STATIONS:
        yield "train_size", f"it counts {area.station_count} stations"
    if area.own_address in _UNREACHED:
        yield "train_size", f"its address is {area.own_address}"


def _conflicts(flags: InputArea | RailwayStatus, address: int | None) -> list[str]:
    named, waits, is_master = flags.named, flags.awaiting_naming, flags.is_master
    conflicts = {
        "it is named and waits for naming": named and waits,
        "it is unnamed, and a bit of status flags 2 is clear": (
            waits and not (flags.master_connected and flags.master_recent)
        ),
        "it is connected to a master that has been lost for 5 s": (
            named and flags.master_connected and not flags.master_recent
        ),
    }
    if address is None:
        conflicts["it is the master and waits for naming"] = is_master and waits
    else:
        conflicts |= {
            "it is named and has no address": named and not address,
            f"it waits for naming and has the address {address}": waits and address,
            f"it is the master and has the address {address}": is_master and address != MASTER_ADDRESS,
            "it has the address 1 and is not the master": named and address == 1 and not is_master,
        }
    return [text for text, holds in conflicts.items() if holds]


def reserved_faults(area: InputArea | OutputArea) -> Faults:
    for offset, value in (9, area.reserved3), (11, area.reserved4):
        if value:
            yield "reserved_byte", f"offset {offset} is {value}"


def reserved_in_use(area: InputArea | OutputArea, telegram: Telegram | None) -> list[str]:
    """The document gives these no value, so they break no rule."""
    if isinstance(area, OutputArea):
        return ["offsets 2 to 7 of the output area"] * any(area.reserved)
    data = telegram.body.data if telegram and isinstance(telegram.body, ServiceReply) else None
    places = {
        "bits of the status flags": area.reserved1 or area.reserved2,
        "bytes of a railway status": isinstance(data, RailwayStatus) and any(data.reserved5 + data.reserved6),
        "bytes of a life list": isinstance(data, LifeList) and data.reserved7,
    }
    return [place for place, value in places.items() if value]
