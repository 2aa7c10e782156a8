from dataclasses import dataclass, field


@dataclass
class Case:
    spec: str
    """Without its `meta`. It is big-endian and in UTF-8, and `demo` names its top type."""
    data: bytes | str
    fields: dict = field(default_factory=dict)
    """What every target must read, in the form of `to_dict`. It need not name every field."""
    fault: str | None = None
    """The path of the first fault in Python."""
    shows: dict = field(default_factory=dict)
    """The values of Wireshark's fields by filter name, where that name is of interest."""
    experts: tuple = ()
    """A part of each of Wireshark's expert messages."""
    meta: str = ""

    @property
    def message(self):
        return bytes.fromhex(self.data) if isinstance(self.data, str) else self.data
