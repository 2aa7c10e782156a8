"""Real time and real ports for the same roles that run in a simulation."""

from railbus.live.loop import Loop
from railbus.live.ports import Port, PseudoTerminal, SerialPort, SocketPort
from railbus.live.tcp import TcpClient, TcpServer
from railbus.live.udp import UdpPort, UdpServer

__all__ = [
    "Loop",
    "Port",
    "PseudoTerminal",
    "SerialPort",
    "SocketPort",
    "TcpClient",
    "TcpServer",
    "UdpPort",
    "UdpServer",
]
