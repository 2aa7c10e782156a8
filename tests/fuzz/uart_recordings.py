import io
import zipfile

from fuzz.reading import check_input
from inputs.recordings import REQUEST_WIRE, SerialLine, vcd

_LINE = SerialLine().send(REQUEST_WIRE[:9]).send(b"\2", stop=0)


def _session():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", "[device 1]\nsamplerate=400 kHz\nunitsize=1\nprobe1=a\nanalog2=b\n")
        archive.writestr("logic-1-1", bytes(_LINE.samples(400_000)))
    return file.getvalue()


SEEDS = [
    _session(),
    vcd(rx=_LINE.changes, de=[(0, 0), (1e-4, 1), (1e-3, 0)]).encode(),
    _LINE.csv().encode(),
    _LINE.csv("Time,Volts", "{0:.7f},{1}.15").encode(),
    b"509-579 uart-1: 02\n578-587 uart-1: Frame error\n587-596 uart-1: Start bit\n596-666 uart-1: C3\n",
]


def check(data):
    check_input(data, ("abus", "xot", None)[len(data) % 3], baud=(None, 115_200)[len(data) % 5 == 0])
