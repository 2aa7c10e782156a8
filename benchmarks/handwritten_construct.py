"""Plain declarative Construct, as one would write it by hand, for the messages that `codec_speed` uses."""

from binascii import crc_hqx
from functools import reduce

from construct import (
    Array,
    BitsInteger,
    BitStruct,
    Bytes,
    Check,
    Checksum,
    Const,
    Enum,
    ExprAdapter,
    FixedSized,
    Flag,
    GreedyBytes,
    GreedyRange,
    If,
    Int8ub,
    Int16sl,
    Int16ub,
    Int16ul,
    Int32sb,
    Int32ub,
    Int32ul,
    Nibble,
    PascalString,
    Prefixed,
    PrefixedArray,
    RawCopy,
    RepeatUntil,
    StringEncoded,
    Struct,
    Switch,
    this,
)

POSITION_REPORT = Struct(
    "flags" / BitStruct("reserved" / BitsInteger(7), "valid" / Flag),
    "train_id" / Int8ub,
    "balise" / Bytes(5),
    "distance" / Int16sl,
    "speed" / Int8ub,
    "status"
    / BitStruct(
        "ma_received" / Flag,
        "polarity" / BitsInteger(2),
        "direction" / Enum(BitsInteger(2), forward=1, backward=2, standstill=3),
        "mode" / Enum(BitsInteger(3), sr=1, sh=2, fs=3, ato=4, n=5),
    ),
    "remote_mode" / Int8ub,
)
ABUS = Struct(
    "destination" / Int8ub,
    "sender" / Int8ub,
    "package_type" / Int8ub,
    "payload" / FixedSized(17, Switch(this.package_type, {3: POSITION_REPORT}, GreedyBytes)),
)

REGISTRATION = BitStruct(
    "reserved1" / Flag,
    "chip_card" / Flag,
    "overload_handling" / Flag,
    "repeated" / Flag,
    "extended_band" / Flag,
    "reserved2" / BitsInteger(3),
    "security_code" / BitsInteger(16),
    "cell_country" / BitsInteger(3),
    "cell_exchange" / BitsInteger(5),
    "cell_number" / BitsInteger(8),
    "subscriber_country" / BitsInteger(3),
    "subscriber_exchange" / BitsInteger(5),
    "subscriber_number" / BitsInteger(16),
)
FUTELG = Struct(
    "head" / BitStruct("reserved" / BitsInteger(2), "opcode" / Enum(BitsInteger(6), em_r=0)),
    "body" / Switch(this.head.opcode, {"em_r": REGISTRATION}, Bytes(8)),
)

INPUT_AREA = Struct(
    *(name / Int8ub for name in ("tx_sync_e", "rx_sync_e", "master_alive", "station_count", "diagnosis")),
    "flags1"
    / BitStruct(
        "reserved" / BitsInteger(2),
        *(
            name / Flag
            for name in ("terminated_side2", "terminated_side1", "is_master", "named", "awaiting_naming")
        ),
        "direction" / Enum(BitsInteger(1), side1=0, side2=1),
    ),
    "own_address" / Int8ub,
    "flags2" / BitStruct("reserved" / BitsInteger(6), "master_recent" / Flag, "master_connected" / Flag),
    *(name / Int8ub for name in ("station", "reserved3", "length", "reserved4")),
    Check(this.length <= 116),
    "telegram_type" / If(this.length > 0, Int8ub),
    "user_data" / If(this.length > 0, Bytes(this.length - 1)),
)
PDNET = Struct(
    "area" / Enum(Int16ub, input=0x100, output=0x200),
    "image" / FixedSized(128, Switch(this.area, {"input": INPUT_AREA}, GreedyBytes)),
)


def _decimal(size):
    def digits(value, context):
        return b"%0*d" % (size(context) if callable(size) else size, value)

    return ExprAdapter(Bytes(size), lambda data, _: int(data), digits)


ADDRESS = Struct("length" / _decimal(1), "train_id" / _decimal(this.length), "device_id" / _decimal(3))
TRABB = Struct(
    "number" / RawCopy(Struct("caller" / ADDRESS, "destination" / ADDRESS)),
    "checksum"
    / Checksum(
        _decimal(1),
        lambda data: reduce(lambda total, byte: total ^ byte & 15, data, 0) % 10,
        this.number.data,
    ),
)

X25_DATA = BitStruct("p_r" / BitsInteger(3), "more" / Flag, "p_s" / BitsInteger(3), "control" / Flag)
XOT = Struct(
    "version" / Const(0, Int16ub),
    "packet"
    / Prefixed(
        Int16ub,
        Struct(
            "head"
            / BitStruct("q" / Flag, "d" / Flag, "modulo" / BitsInteger(2), "channel" / BitsInteger(12)),
            "sequence" / X25_DATA,
            "user_data" / GreedyBytes,
        ),
    ),
)

MODBUS_TCP = Struct(
    "transaction_id" / Int16ub,
    "protocol_id" / Const(0, Int16ub),
    "unit"
    / Prefixed(
        Int16ub,
        Struct(
            "unit_id" / Int8ub,
            "code"
            / BitStruct("is_exception" / Flag, "function" / Enum(BitsInteger(7), read_holding_registers=3)),
            "pdu"
            / Switch(
                this.code.function,
                {
                    "read_holding_registers": Struct(
                        "count" / Int8ub, "registers" / Array(this.count // 2, Int16ub)
                    )
                },
                GreedyBytes,
            ),
        ),
    ),
)

ELEMENT = Struct(
    "element_class" / Enum(Int8ub, point=1), "state" / Int8ub, "name" / PascalString(Int8ub, "utf8")
)
PROSIGMA_REFERENCE = Struct(
    "telegram"
    / RawCopy(
        Struct(
            "magic" / Const(b"REF1"),
            "kind" / Enum(Int8ub, element_replication=1),
            "sequence" / Int16ub,
            "elements" / Prefixed(Int16ub, PrefixedArray(Int16ub, ELEMENT)),
        )
    ),
    "crc" / Checksum(Int16ub, lambda data: crc_hqx(data, 0xFFFF), this.telegram.data),
)

LABEL = Struct(
    "length" / Int8ub,
    "pointer" / If(this.length >= 192, Int8ub),
    "name" / If(this.length < 192, StringEncoded(Bytes(this.length), "utf8")),
)
NAME = RepeatUntil(lambda label, *_: label.length == 0 or label.length >= 192, LABEL)
TYPE, CLASS = Enum(Int16ub, a=1, cname=5), Enum(Int16ub, in_class=1)
ANSWER = Struct(
    "name" / NAME,
    "type" / TYPE,
    "answer_class" / CLASS,
    "ttl" / Int32sb,
    "payload"
    / Prefixed(Int16ub, Switch(this.type, {"a": Struct("ip" / Bytes(4)), "cname": NAME}, GreedyBytes)),
)
DNS_PACKET = Struct(
    *(name / Int16ub for name in ("transaction_id", "flags", "qdcount", "ancount", "nscount", "arcount")),
    "queries" / Array(this.qdcount, Struct("name" / NAME, "type" / TYPE, "query_class" / CLASS)),
    "answers" / Array(this.ancount, ANSWER),
    "authorities" / Array(this.nscount, ANSWER),
    "additionals" / Array(this.arcount, ANSWER),
)

TCP = Struct(
    *(name / Int16ub for name in ("src_port", "dst_port")),
    *(name / Int32ub for name in ("seq_num", "ack_num")),
    "bits"
    / BitStruct(
        "data_offset" / Nibble,
        "reserved" / Nibble,
        *(name / Flag for name in ("cwr", "ece", "urg", "ack", "psh", "rst", "syn", "fin")),
    ),
    *(name / Int16ub for name in ("window_size", "checksum", "urgent_pointer")),
    "options" / Bytes(this.bits.data_offset * 4 - 20),
    "body" / GreedyBytes,
)
OPTION = Struct("b1" / Int8ub, "len" / Int8ub, "body" / Bytes(this.len - 2))
IPV4_PACKET = Struct(
    *(name / Int8ub for name in ("b1", "b2")),
    *(name / Int16ub for name in ("total_length", "identification", "b67")),
    *(name / Int8ub for name in ("ttl", "protocol")),
    "header_checksum" / Int16ub,
    *(name / Bytes(4) for name in ("src_ip_addr", "dst_ip_addr")),
    "options" / FixedSized((this.b1 & 15) * 4 - 20, GreedyRange(OPTION)),
    "body" / FixedSized(this.total_length - (this.b1 & 15) * 4, Switch(this.protocol, {6: TCP}, GreedyBytes)),
)

HEADER_LENGTH = Struct(
    "head" / Struct("kind" / Int8ub, "number" / Int16ub, "length" / Int16ub),
    "body" / FixedSized(this.head.length, Struct("channel" / Int8ub, "items" / GreedyRange(Int16ub))),
)


def _ordered(short, long):
    entry = Struct("tag" / short, "kind" / short, "size" / long, "value" / long)
    return Struct("version" / short, "time" / long, "entries" / PrefixedArray(short, entry))


SWITCHED_ORDER = Struct(
    "mark" / Bytes(2),
    "body" / Switch(this.mark, {b"II": _ordered(Int16ul, Int32ul), b"MM": _ordered(Int16ub, Int32ub)}),
)
