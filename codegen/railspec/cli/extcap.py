"""`railspec extcap`: a serial port as one of Wireshark's interfaces, by the protocol of extcap(4)."""

import argparse
import io
from contextlib import suppress

from railspec.cli import UsageError
from railspec.cli._pipes import ForgivingPipe, Output
from railspec.cli._ports import add_serial_options, following
from railspec.cli._protocols import add_protocol_options, open_catalogue

INTERFACES = {
    "railspec_abus": "Abus on a serial port",
    "railspec_serial": "Any railspec protocol on a serial port",
}


def configure(parser: argparse.ArgumentParser) -> None:
    for flag in ("--extcap-interfaces", "--extcap-dlts", "--extcap-config", "--capture"):
        parser.add_argument(flag, action="store_true")
    for flag in ("--extcap-version", "--extcap-capture-filter", "--log-level", "--log-file"):
        parser.add_argument(flag, nargs="?", metavar="TEXT")
    parser.add_argument("--extcap-interface", choices=INTERFACES)
    parser.add_argument("--fifo", help="where the capture goes")
    parser.add_argument("--port", help="the serial port")
    add_serial_options(parser)
    add_protocol_options(parser)
    parser.add_argument("--keep-noise", action="store_true")


def run(options: argparse.Namespace) -> int:
    if options.capture:
        _capture(options)
    elif options.extcap_dlts:
        print("dlt {number=252}{name=WIRESHARK_UPPER_PDU}{display=Exported PDU}")
    elif options.extcap_config:
        _print_settings(options.extcap_interface == "railspec_serial")
    elif options.extcap_interface is None:
        from importlib.metadata import version

        print(f"extcap {{version={version('railspec')}}}")
        for name, title in INTERFACES.items():
            print(f"interface {{value={name}}}{{display={title}}}")
    elif options.extcap_capture_filter:
        print("This interface has no capture filters; use a display filter.")
    return 0


def _print_settings(any_protocol: bool) -> None:
    from serial.tools.list_ports import comports

    adapters = sorted(port.device for port in comports() if port.vid is not None and "}" not in port.device)
    default = f"{{default={adapters[0]}}}" if adapters else ""
    examples = ", ".join(adapters) or "/dev/ttyUSB0 or COM3"
    speed = "{tooltip=Empty for that of the spec}" if any_protocol else "{default=115200}"
    settings = {
        "port": f"Serial port}}{{type=string}}{{required=true}}{default}{{tooltip=Such as {examples}}}",
        "baud": "Baud rate}{type=unsigned}{range=1,20000000}" + speed,
        "keep-noise": "Keep the bytes between frames}{type=boolflag}",
    }
    if any_protocol:
        settings |= {
            "protocol": "Spec}{type=string}{required=true}{tooltip=The full path of a .ksy file, or an id}",
            "parity": "Parity}{type=string}{tooltip=none, even or odd; empty for that of the spec}",
            "silence": "Pause that ends a frame}{type=string}{tooltip=Such as 20ms; empty for 300ms}",
            "param": "Parameter of the spec}{type=string}{tooltip=NAME=VALUE}",
            "plugin": "Plugin}{type=string}{tooltip=A module, or the full path of a .py file}",
        }
    for number, (name, rest) in enumerate(settings.items()):
        print(f"arg {{number={number}}}{{call=--{name}}}{{display={rest}")


def _capture(options: argparse.Namespace) -> None:
    from railbus.capture import CaptureWriter, Fault, InputFault
    from railbus.inputs import Options
    from railbus.live.listening import port_records

    if not options.fifo:
        raise UsageError("--capture needs --fifo")
    if options.extcap_interface != "railspec_serial":
        options.protocol = "abus"
    ends: list[str] = []
    # Wireshark waits for the pipe to open, so that comes before anything that can fail.
    with suppress(KeyboardInterrupt), io.BufferedWriter(pipe := ForgivingPipe(options.fifo, "w")) as fifo:
        Output.pipe = pipe
        writer = CaptureWriter(fifo)
        writer.add_interface()
        fifo.flush()
        for name in "port", "protocol":
            if not getattr(options, name):
                what, setting = name.replace("port", "serial port"), f"{options.extcap_interface}.{name}"
                raise UsageError(f"choose a {what}: in tshark, with -o extcap.{setting}:{name.upper()}")
        protocol = open_catalogue(options).chosen
        assert protocol
        with following(options.port, protocol, options, fifo.flush, ends.append) as heard:
            try:
                for record in port_records(heard, protocol, Options(keep_noise=True)):
                    if options.keep_noise or record.fault is not Fault.NOISE:
                        writer.write(record)
            except InputFault as fault:
                ends.append(str(fault))
    if ends:
        raise UsageError(ends[0])
