"""Abus, the RS-485 bus of the WinterTrain."""

SPECS = ("abus",)


def shell_names() -> dict[str, object]:
    from railbus.abus.scapy_socket import AbusSocket

    return {"AbusSocket": AbusSocket}
