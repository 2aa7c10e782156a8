"""What every target refuses in a message, so that no input can exhaust time or memory."""

MAX_DEPTH = 100
"""Values of `Struct.recursive` types inside each other."""

MAX_ITEMS = 2**24
"""Items of one repeat."""

MAX_EMPTY_ITEMS = 2**16
"""Repeated items that take no bits, in one message."""

MAX_INFLATED = 2**26
"""Bytes that zlib may give, in one message."""

MAX_SHIFT = 1024
"""Bits by which an expression may shift left."""

MAX_PLACED_RATIO = 32
MAX_PLACED_EXTRA = 2**20
"""Positional instances may read that many times the message, and these bytes more. Each counts one more."""
