"""PDnet, a train bus that a PLC reaches through a dual-port memory."""

SPECS = ("pdnet",)
