"""The text of an end of a connection, such as `192.0.2.1:502` or `[2001:db8::1]:502`."""

from functools import lru_cache
from ipaddress import ip_address


@lru_cache(maxsize=1024)
def end_text(address: bytes, port: int | None) -> str:
    text = str(ip_address(address))
    if port is None:
        return text
    return f"[{text}]:{port}" if ":" in text else f"{text}:{port}"


@lru_cache(maxsize=1024)
def split_end(text: str) -> tuple[bytes, int | None] | None:
    """The address and the port; None for any text that `end_text` does not give."""
    host, _, digits = text.rpartition(":")
    has_port = (host.startswith("[") or "." in host) and digits.isdecimal() and len(digits) <= 5
    try:
        end = ip_address(host.strip("[]") if has_port else text).packed, int(digits) if has_port else None
    except ValueError:
        return None
    return end if end_text(*end) == text and (end[1] or 0) < 1 << 16 else None
