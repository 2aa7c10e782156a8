import copy
import os
import pickle
import subprocess
import sys

import pytest
from scapy.fields import FlagsField, PacketListField
from scapy.packet import Packet, Raw, ls
from scapy.utils import rdpcap, wrpcap, wrpcapng

from railcodecs.layers import futelg, pdnet, trabb
from railcodecs.layers.abus import Abus, ElementOrder, ElementStatus, MovementAuthority, PositionReport
from support import tshark
from support.tools import ROOT

REPORT = Abus() / PositionReport(valid=1, train_id=7, mode="fs", distance=-3)


def test_a_body_is_found_as_a_layer_and_its_fields_from_the_top():
    pkt = Abus(bytes(REPORT))
    assert PositionReport in pkt and ElementOrder not in pkt
    assert pkt.train_id == pkt[PositionReport].train_id == 7
    assert "train_id" in dir(pkt)
    assert pkt.sprintf("%Abus.sender% %PositionReport.mode% %r,mode%{ElementOrder: no}") == "201 fs 3"
    pkt[PositionReport] = ElementOrder(element=5)
    assert bytes(pkt)[3] == 5


def test_show_and_ls(capsys):
    assert "package_type= None" in REPORT.show(dump=True)
    assert "package_type= 3" in REPORT.show2(dump=True)
    assert "   |  mode      = fs\n" in REPORT.show(dump=True)
    ls(PositionReport)
    assert "LESignedShortField" in capsys.readouterr().out


def test_show_has_the_conditional_fields_that_will_be_sent():
    assert "data_length" in (pdnet.ServiceCall() / pdnet.MasterPermission()).show(dump=True)
    assert "data_length" not in pdnet.ServiceCall().show(dump=True)


def test_a_list_of_values_makes_a_set_of_packets():
    packets = Abus(destination=[201, 202]) / ElementOrder(element=(1, 2))
    sent = {(data[0], data[3]) for data in map(bytes, packets)}
    assert sent == {(201, 1), (201, 2), (202, 1), (202, 2)}


def test_a_reply_answers_its_request():
    request = Abus() / MovementAuthority()
    assert REPORT.answers(request) and REPORT.hashret() == request.hashret()
    assert not request.answers(REPORT)
    assert not REPORT.answers(Abus(destination=202) / MovementAuthority())
    assert not REPORT.answers(Abus() / ElementOrder())


@pytest.mark.parametrize(
    "clone", [Abus.copy, copy.copy, copy.deepcopy, lambda p: pickle.loads(pickle.dumps(p))]
)
@pytest.mark.parametrize("dissected", [False, True])
def test_a_copy_is_equal_and_independent(clone, dissected):
    pkt = Abus() / ElementStatus(states=[1, 2])
    pkt = Abus(bytes(pkt)) if dissected else pkt
    pkt.time, data = 12.5, bytes(pkt)
    twin = clone(pkt)
    assert (twin, twin.time) == (pkt, 12.5)
    twin.states[0] = 9
    assert bytes(twin) != data and bytes(pkt) == data


def test_a_parameter_survives_pickling():
    data = bytes(futelg.Futelg() / futelg.CardRegistration())
    assert futelg.Registration in futelg.Futelg(data)
    assert futelg.CardRegistration in pickle.loads(pickle.dumps(futelg.Futelg(data, card_layout=True)))


def test_a_problem_names_its_place_and_shows_in_the_summary():
    pkt = Abus(bytes(REPORT)[:9])
    [problem] = pkt.problems
    assert (problem.path, problem.offset, pkt.sender) == ("payload", 3, 201)
    assert problem in pkt.summary() and pkt[Raw].load == bytes(REPORT)[3:9]
    assert Abus(b"").problems


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(AttributeError, match="did you mean 'direction_'"):
        PositionReport(direction=1)


def test_a_layer_can_be_subclassed_and_held_by_scapys_own_fields():
    class Flagged(ElementOrder):
        fields_desc = [ElementOrder, FlagsField("flags", 0, 8, "ab")]
        element = 4

    class Batch(Packet):
        fields_desc = [PacketListField("orders", [], Flagged)]

    read = Batch(bytes(Batch(orders=[Flagged(flags="b"), Flagged(element=5)])))
    assert [(order.element, str(order.flags)) for order in read.orders] == [(4, "b"), (5, "")]


@pytest.mark.parametrize("write", [wrpcap, wrpcapng])
def test_a_capture_mixes_protocols(tmp_path, write):
    sent = [REPORT.copy(), trabb.Trabb(), pdnet.Pdnet(), futelg.Futelg()]
    sent[0].time = 12.5
    write(str(tmp_path / "first"), sent)
    write(str(tmp_path / "second"), rdpcap(str(tmp_path / "first")))
    read = rdpcap(str(tmp_path / "second"))
    assert [bytes(record[type(pkt)]) for record, pkt in zip(read, sent, strict=True)] == list(
        map(bytes, sent)
    )
    assert (read[0].time, read[0].train_id, read[0].problems) == (12.5, 7, [])


def test_tshark_reads_what_scapy_wrote(tmp_path):
    wrpcap(str(tmp_path / "abus.pcap"), REPORT)
    assert tshark.fields(ROOT / "dissectors/abus.lua", tmp_path / "abus.pcap", ["abus.train_id"]) == [["7"]]


def test_one_layer_reads_a_mixed_capture_without_construct_or_railspec(tmp_path):
    wrpcap(str(tmp_path / "mixed.pcap"), [REPORT, trabb.Trabb()])
    script = (
        "import sys, railcodecs.layers.abus; from scapy.utils import rdpcap;"
        "print([type(p.payload).__name__ for p in rdpcap('mixed.pcap')],"
        " {'construct', 'railspec', 'scapy.all'} & set(sys.modules))"
    )
    result = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert result.stdout == "['Abus', 'Trabb'] set()\n", result.stderr


def test_the_shell_has_bundled_layers_and_those_of_a_spec(tmp_path):
    (tmp_path / "own.ksy").write_text("meta: {id: own}\nseq: [{id: a, type: raw}]\ntypes: {raw: {}}")
    result = subprocess.run(
        [sys.executable, "-m", "railspec", "shell", "abus", "own.ksy"],
        input="print(len(Abus() / PositionReport()), Own().a.__class__ is own.Raw, Raw.__module__,"
        " AbusSocket)",
        cwd=tmp_path,
        env={**os.environ, "HOME": str(tmp_path), "XDG_CONFIG_HOME": "", "XDG_CACHE_HOME": ""},
        capture_output=True,
        text=True,
    )
    assert "20 True scapy.packet" in result.stdout, result.stderr
    assert "<AbusSocket" in result.stdout and ", with AbusSocket" in result.stderr
    assert "own (write own.Raw)" in result.stderr


def test_the_shell_reports_a_faulty_spec(tmp_path, railspec):
    (tmp_path / "bad.ksy").write_text("meta: {id: bad}\nseq: [{id: a, type: nothing}]")
    result = railspec("shell", tmp_path / "bad.ksy")
    assert result.status == 1 and "bad.ksy:2:" in result.errors
