"""`railspec extcap`: a serial Abus as one of Wireshark's interfaces, by the protocol of extcap(4)."""

import argparse
import signal
from contextlib import closing, suppress

from railspec.cli import UsageError

INTERFACE = "railspec_abus"


def configure(parser: argparse.ArgumentParser) -> None:
    for flag in ("--extcap-interfaces", "--extcap-dlts", "--extcap-config", "--capture"):
        parser.add_argument(flag, action="store_true")
    for flag in ("--extcap-version", "--extcap-capture-filter", "--log-level", "--log-file"):
        parser.add_argument(flag, nargs="?", metavar="TEXT")
    parser.add_argument("--extcap-interface", choices=[INTERFACE])
    parser.add_argument("--fifo", help="where the capture goes")
    parser.add_argument("--port", help="the serial port")
    parser.add_argument("--baud", type=int, default=115_200)
    parser.add_argument("--keep-noise", action="store_true")


def run(options: argparse.Namespace) -> int:
    if options.capture:
        _capture(options)
    elif options.extcap_dlts:
        print("dlt {number=252}{name=WIRESHARK_UPPER_PDU}{display=Exported PDU}")
    elif options.extcap_config:
        _print_settings()
    elif options.extcap_interface is None:
        from importlib.metadata import version

        print(f"extcap {{version={version('railspec')}}}")
        print(f"interface {{value={INTERFACE}}}{{display=Abus on a serial port}}")
    elif options.extcap_capture_filter:
        print("This interface has no capture filters; use a display filter.")
    return 0


def _print_settings() -> None:
    from serial.tools.list_ports import comports

    adapters = sorted(port.device for port in comports() if port.vid is not None and "}" not in port.device)
    default = f"{{default={adapters[0]}}}" if adapters else ""
    examples = ", ".join(adapters) or "/dev/ttyUSB0 or COM3"
    print(
        "arg {number=0}{call=--port}{display=Serial port}{type=string}{required=true}"
        f"{default}{{tooltip=The RS-485 adapter, such as {examples}}}"
    )
    print("arg {number=1}{call=--baud}{display=Baud rate}{type=unsigned}{range=1,20000000}{default=115200}")
    print("arg {number=2}{call=--keep-noise}{display=Keep the bytes between frames}{type=boolflag}")


def _capture(options: argparse.Namespace) -> None:
    from railbus.abus.line import Deframer
    from railbus.capture import CaptureWriter, Fault
    from railbus.inputs.live import line_records
    from railbus.live.ports import SerialPort

    if not options.fifo:
        raise UsageError("--capture needs --fifo")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Wireshark waits for the pipe to open, so that comes before anything that can fail.
    with suppress(KeyboardInterrupt, BrokenPipeError), open(options.fifo, "wb") as fifo:
        writer = CaptureWriter(fifo)
        writer.add_interface()
        fifo.flush()
        if not options.port:
            raise UsageError(f"choose a serial port: in tshark, with -o extcap.{INTERFACE}.port:PORT")
        with closing(SerialPort(options.port, options.baud)) as port:
            for record in line_records(port, Deframer(), _report_end, fifo.flush):
                if options.keep_noise or record.fault is not Fault.NOISE:
                    writer.write(record)


def _report_end(reason: str) -> None:
    raise UsageError(reason)
