"""The generated C against C written by hand, on a mix of messages for each protocol."""

import subprocess
import tempfile
from pathlib import Path

from railcodecs import abus_frame as abus
from railcodecs import modbus_tcp as modbus
from railcodecs import prosigma_reference as prosigma

BASELINES = Path(__file__).parent / "handwritten_c"
GENERATED = Path(__file__).parents[1] / "generated" / "c"


def _mixes() -> dict[str, list[bytes]]:
    payloads = (
        abus.ElementStatusRequest(),
        abus.ElementStatus(states=[number % 7 for number in range(21)]),
        abus.ElementOrder(element=3),
        abus.PositionReport(valid=True, train_id=12, speed=25),
    )
    pdus = (
        modbus.ReadHoldingRegisters(address=100, quantity=16),
        modbus.ReadHoldingRegistersResponse(registers=list(range(16))),
        modbus.WriteMultipleRegisters(address=7, registers=list(range(8))),
        modbus.WriteMultipleRegistersResponse(address=7, quantity=8),
    )
    elements = [prosigma.Element(name=f"V{number}") for number in range(12)]
    bodies = (
        prosigma.ElementReplication(elements=elements),
        prosigma.ElementStatus(element=elements[0], route=elements[1:4]),
        prosigma.Acknowledgement(),
    )
    return {
        "abus_frame": [bytes(abus.AbusFrame(package=abus.Abus(payload=each))) for each in payloads],
        "modbus_tcp": [bytes(modbus.ModbusTcp(pdu=each)) for each in pdus],
        "prosigma_reference": [bytes(prosigma.ProsigmaReference(body=each)) for each in bodies],
    }


def measure() -> list[tuple[str, float, float]]:
    rows = []
    for id, messages in _mixes().items():
        # A wrong bit can make another Modbus function, which the baseline leaves as bytes.
        names = {"HEADER": f'"{id}.h"', "TYPE": f"{id}_t", "IS_PARTIAL": int(id == "modbus_tcp")}
        names |= {"PARSE": f"{id}_parse", "BUILD": f"{id}_build"}
        sources = BASELINES / "timing.c", BASELINES / f"{id}.c", GENERATED / f"{id}.c"
        with tempfile.TemporaryDirectory() as folder:
            options = ["-O2", f"-I{GENERATED}", *(f"-D{name}={text}" for name, text in names.items())]
            subprocess.run(["cc", *options, *sources, "-o", program := Path(folder, id)], check=True)
            output = subprocess.check_output([program, *(each.hex() for each in messages)])
        times = [float(each) / 1e9 for each in output.split()]
        rows += [(f"{id} parse", times[0], times[1]), (f"{id} build", times[2], times[3])]
    return rows
