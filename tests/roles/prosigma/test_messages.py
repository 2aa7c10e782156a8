"""The specs, held against Wireshark's own dissectors and against pymodbus."""

import binascii

import pytest
from construct import ConstructError
from pymodbus.framer import FramerSocket
from pymodbus.pdu import DecodePDU
from scapy.layers.inet import IP, TCP

from railbus.prosigma.circuit import Terms
from railcodecs import modbus_tcp as m
from railcodecs import xot as x
from railcodecs.layers import modbus_tcp as modbus_layers
from railcodecs.layers import xot as xot_layers
from support import tshark
from support.prosigma import packet, status, telegram
from support.tools import ROOT

RAW_IP = 101
OURS = [ROOT / "dissectors" / f"{name}.lua" for name in ("xot", "modbus_tcp", "prosigma_reference")]
CLEAR = telegram(status("A", "clear", V1="left", T1="locked"), 7)


def call(calling, called, *others):
    made = Terms(packet_sizes=(256, 64), windows=(3, 5)).as_call()
    made.addresses = x.Addresses(calling=calling, called=called)
    made.facilities.entries += others
    return made


REVERSE_CHARGING = x.Facility(code=1, parameters=x.OtherFacility(value=b"\1"))
USER_ID = x.Facility(code=0xC6, parameters=x.OtherFacility(value=b"abcde"))
X25 = [
    (
        packet(x.CallRequest(call=call([1, 2, 3], [9, 8, 7, 6], REVERSE_CHARGING, USER_ID)), channel=0x234),
        {
            "type": 0x0B,
            "lcn": 0x234,
            "mod": 1,
            "calling_address": "123",
            "called_address": "9876",
            "facility.packet_size.called_dte": 8,
            "facility.packet_size.calling_dte": 6,
            "window_size.called_dte": 3,
            "window_size.calling_dte": 5,
            "reverse_charging": 1,
            "facilities_length": 15,
        },
    ),
    (packet(x.CallAccepted()), {"type": 0x0F, "lcn": 1}),
    (packet(x.CallAccepted(call=call([], [4]))), {"type": 0x0F, "called_address": "4"}),
    (
        packet(x.Data(p_s=5, p_r=3, more=True, user_data=b"first"), q=True),
        {"p_s": 5, "p_r": 3, "m": 1, "q": 1, "d": 0},
    ),
    (packet(x.Data(p_s=6, p_r=7, user_data=b"last"), d=True), {"p_s": 6, "p_r": 7, "m": 0, "d": 1}),
    # Wireshark swaps the two numbers in this packet: see `test_modulo_128_has_p_s_first`.
    (
        packet(x.Data128(p_s=100, p_r=27, more=True, user_data=b"a")),
        {"mod": 2, "p_s": 27, "p_r": 100, "m": 1},
    ),
    (packet(x.Data128(p_s=101, p_r=101, user_data=b"b")), {"p_s": 101, "p_r": 101, "m": 0}),
    *((packet(x.FlowControl(flow=flow, p_r=6)), {"type": flow, "p_r": 6}) for flow in x.Flow),
    *((packet(x.FlowControl128(flow=flow, p_r=99)), {"type": flow, "p_r": 99}) for flow in x.Flow),
    (packet(x.InterruptConfirmation()), {"type": 0x27}),
    (packet(x.Interrupt()), {"type": 0x23}),
    (
        packet(x.ResetRequest(cause=x.ResetCause.NETWORK_CONGESTION, diagnostic=x.Diagnostic.INVALID_P_R)),
        {"type": 0x1B, "reset_cause": 7, "diagnostic": 2},
    ),
    (packet(x.ResetConfirmation()), {"type": 0x1F}),
    (
        packet(x.ClearRequest(cause=x.ClearCause.NOT_OBTAINABLE, diagnostic=x.Diagnostic.CALL_PROBLEM)),
        {"type": 0x13, "clear_cause": 13, "diagnostic": 64},
    ),
    (packet(x.ClearConfirmation()), {"type": 0x17}),
    (
        packet(x.RestartRequest(cause=x.RestartCause.NETWORK_OPERATIONAL, diagnostic=0)),
        {"type": 0xFB, "restart_cause": 7},
    ),
    (packet(x.RestartConfirmation()), {"type": 0xFF}),
    (packet(x.DiagnosticReport(diagnostic=x.Diagnostic.PACKET_TOO_SHORT)), {"type": 0xF1, "diagnostic": 38}),
]

BITS = [True, False, True, True, False, False, False, False, False, True]
FILLED = BITS + [False] * 6
MODBUS = [
    (m.ReadCoils(address=19, quantity=10), 1, {"reference_num": [19], "bit_cnt": [10]}),
    (m.ReadCoilsResponse(bits=FILLED), 1, {"byte_cnt": [2], "bitval": BITS}),
    (m.ReadDiscreteInputs(address=0x300, quantity=10), 2, {"reference_num": [0x300], "bit_cnt": [10]}),
    (m.ReadDiscreteInputsResponse(bits=FILLED), 2, {"bitval": BITS}),
    (m.ReadHoldingRegisters(address=107, quantity=2), 3, {"reference_num": [107], "word_cnt": [2]}),
    (m.ReadHoldingRegistersResponse(registers=[555, 65535]), 3, {"regval_uint16": [555, 65535]}),
    (m.ReadInputRegisters(address=8), 4, {"reference_num": [8], "word_cnt": [1]}),
    (m.ReadInputRegistersResponse(registers=[10]), 4, {"byte_cnt": [2], "regval_uint16": [10]}),
    *[(m.WriteSingleCoil(address=172, state=m.Coil.ON), 5, {"reference_num": [172]})] * 2,
    *[(m.WriteSingleRegister(address=1, value=3), 6, {"reference_num": [1]})] * 2,
    (m.WriteMultipleCoils(address=19, bits=BITS), 15, {"bit_cnt": [10], "byte_cnt": [2]}),
    (m.WriteMultipleCoilsResponse(address=19, quantity=10), 15, {"reference_num": [19], "bit_cnt": [10]}),
    (m.WriteMultipleRegisters(address=1, registers=[10, 258]), 16, {"regval_uint16": [10, 258]}),
    (m.WriteMultipleRegistersResponse(address=1, quantity=2), 16, {"reference_num": [1], "word_cnt": [2]}),
    *[(m.MaskWriteRegister(address=4, and_mask=0xF2, or_mask=0x25), 22, {"and_mask": [0xF2]})] * 2,
    (
        m.ReadWriteRegisters(address=3, quantity=6, write_address=14, registers=[255]),
        23,
        {"read_reference_num": [3], "read_word_cnt": [6], "write_reference_num": [14], "write_word_cnt": [1]},
    ),
    (m.ReadWriteRegistersResponse(registers=[1, 2, 3, 4, 5, 6]), 23, {"byte_cnt": [12]}),
    (m.ReadCoils(address=1185), 1, {"reference_num": [1185]}),
    (m.ExceptionResponse(code=m.ExceptionCode.ILLEGAL_DATA_ADDRESS), 1, {"exception_code": [2]}),
]
ADUS = [bytes(m.ModbusTcp(transaction_id=n // 2, unit_id=17, pdu=row[0])) for n, row in enumerate(MODBUS)]


def segments(port, messages, alternate=False):
    """One TCP connection. With `alternate`, every second message is the server's."""
    sent = [1, 1]
    for number, message in enumerate(messages):
        side = number % 2 if alternate else 0
        (source, sport), (destination, dport) = (("10.0.0.1", 40000), ("10.0.0.2", port))[:: 1 - 2 * side]
        tcp = TCP(sport=sport, dport=dport, seq=sent[side], ack=sent[1 - side], flags="PA")
        yield bytes(IP(src=source, dst=destination) / tcp / message)
        sent[side] += len(message)


@pytest.fixture(scope="module")
def capture():
    split = [x.Data(more=True, user_data=CLEAR[:16]), x.Data(p_s=1, user_data=CLEAR[16:])]
    inside = [packet(body, channel=9) for body in (x.Data(user_data=CLEAR), *split)]
    xots = segments(1998, [data for data, _ in X25] + inside)
    return tshark.pcap([*xots, *segments(502, ADUS, alternate=True)], RAW_IP)


@pytest.fixture(scope="module")
def built_in(capture):
    """Our dissectors are loaded, and must leave the ports alone."""
    return tshark.read(OURS, capture)


@pytest.fixture(scope="module")
def ours(capture):
    return tshark.read(
        OURS, capture, "-2", "-d", "tcp.port==1998,ksy_xot", "-d", "tcp.port==502,ksy_modbus_tcp"
    )


def test_wireshark_reads_our_x25_packets(built_in):
    for seen, (data, wanted) in zip(built_in, X25, strict=False):
        assert "ksy_xot" not in seen and "_ws.malformed" not in seen and not seen.experts, seen
        assert seen.numbers("xot.length") == [len(data) - 4]
        for name, value in wanted.items():
            read = seen.values if isinstance(value, str) else seen.numbers
            assert read(f"x25.{name}") == [value], (name, seen)


def test_wireshark_reads_our_modbus_messages(built_in):
    for number, (seen, (_, function, wanted)) in enumerate(zip(built_in[-len(ADUS) :], MODBUS, strict=True)):
        assert "ksy_modbus_tcp" not in seen and "_ws.malformed" not in seen and not seen.experts, seen
        assert (seen["mbtcp.trans_id"], seen["mbtcp.unit_id"]) == (str(number // 2), "17")
        assert seen.numbers("modbus.func_code") == [function]
        assert {name: seen.numbers(f"modbus.{name}") for name in wanted} == wanted


def test_telegrams_are_dissected_inside_x25_data(built_in, ours):
    whole, _, joined = built_in[len(X25) : len(X25) + 3]
    for seen in (whole, joined, ours[len(X25)]):
        assert seen.values("ksy_prosigma_reference.name") == ["A", "V1", "T1"]
    assert "x25" in whole and "ksy_xot" in ours[len(X25)]


def test_our_dissectors_read_all_cleanly_and_link_every_response(ours):
    for seen in ours:
        assert ("ksy_xot" in seen or "ksy_modbus_tcp" in seen) and not seen.experts, seen
    for number in range(len(ours) - len(ADUS) + 1, len(ours), 2):
        assert ours[number].numbers("ksy_modbus_tcp.response_to") == [number]


def test_pymodbus_reads_and_rebuilds_our_messages():
    for number, (data, (pdu, _, _)) in enumerate(zip(ADUS, MODBUS, strict=True)):
        framer = FramerSocket(DecodePDU(is_server=number % 2 == 0))
        used, theirs = framer.handleFrame(data, 0, 0)
        assert used == len(data) and framer.buildFrame(theirs) == data
        assert not hasattr(pdu, "bits") or theirs.bits == pdu.bits


def test_codecs_and_layers_read_back_what_was_built():
    for data, (pdu, _, _) in zip(ADUS, MODBUS, strict=True):
        assert type(m.ModbusTcp.parse(data).pdu) is type(pdu)
    pairs = [(x.Xot, xot_layers.Xot, data) for data, _ in X25]
    for codec, layer_class, data in pairs + [(m.ModbusTcp, modbus_layers.ModbusTcp, data) for data in ADUS]:
        value, layer = codec.parse(data), layer_class(data)
        layer.clear_cache()
        assert bytes(value) == bytes(codec.from_dict(value.to_dict())) == bytes(layer) == data
        assert not layer.problems


def test_modulo_128_has_p_s_first():
    """The order in which `x25_send_iframe` of Linux writes them."""
    assert packet(x.Data128(p_s=100, p_r=27, more=True))[4:] == bytes([0x20, 1, 100 << 1, 27 << 1 | 1])


def test_a_parsed_packet_takes_new_sequence_numbers():
    message = x.Xot.parse(bytes.fromhex("00000004 1001 00 41"))
    message.packet.body.p_r = 7
    assert bytes(message) == bytes.fromhex("00000004 1001 e0 41")


def test_long_addresses_have_a_byte_for_each_length():
    data = bytes.fromhex("00000009 9001 0b 0302 112340 00")
    addresses = x.Xot.parse(data).packet.body.call.long_addresses
    assert (addresses.called, addresses.calling) == ([1, 1, 2], [3, 4])
    made = x.Call(long_addresses=x.LongAddresses(called=[1, 1, 2], calling=[3, 4]))
    assert packet(x.CallRequest(call=made), q=True) == data


def test_three_bytes_of_coils_need_the_direction_only_if_they_look_like_a_request():
    plain, doubtful = (bytes.fromhex("000100000006 01 01 03" + bits) for bits in ("cd6b05", "cd0005"))
    assert isinstance(m.ModbusTcp.parse(plain).pdu, m.ReadCoilsResponse)
    assert isinstance(m.ModbusTcp.parse(doubtful).pdu, m.ReadCoils)
    assert isinstance(m.ModbusTcp.parse(doubtful, direction=m.Direction.RESPONSE).pdu, m.ReadCoilsResponse)


def test_an_unknown_function_and_stray_bits_are_kept():
    stray = bytes.fromhex("000100000008 01 0f 0002 0002 01 f3")
    assert bytes(m.ModbusTcp.parse(stray)) == stray
    data = bytes.fromhex("000100000005 01 2b 0e0100")
    assert m.ModbusTcp.parse(data).pdu == b"\x0e\1\0" and bytes(m.ModbusTcp.parse(data)) == data


@pytest.mark.parametrize(
    ("codec", "text", "field"),
    [
        (x.Xot, "00010003 100117", "version"),
        (x.Xot, "00000003 000117", "modulo"),
        (m.ModbusTcp, "000100010006 01 03 00000001", "protocol_id"),
        (m.ModbusTcp, "000100000006 01 03 0000007e", "quantity"),
        (m.ModbusTcp, "000100000006 01 05 00001234", "state"),
        (m.ModbusTcp, "000100000004 01 01 02ff", "byte_count"),
        (m.ModbusTcp, "000100000007 01 03 02 00010002", "byte_count"),
    ],
)
def test_a_broken_rule_names_its_field(codec, text, field):
    with pytest.raises(ConstructError, match=field):
        codec.parse(bytes.fromhex(text))


def test_the_telegram_has_the_documented_crc():
    assert binascii.crc_hqx(CLEAR[:-2], 0xFFFF).to_bytes(2) == CLEAR[-2:]
