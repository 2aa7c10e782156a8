"""The numbers of the pcapng format, and how a record's details are kept in it."""

import re

SECTION_BLOCK = 0x0A0D0D0A
INTERFACE_BLOCK = 1
OLD_PACKET_BLOCK = 2
SIMPLE_PACKET_BLOCK = 3
PACKET_BLOCK = 6
BYTE_ORDER_MAGIC = 0x1A2B3C4D

COMMENT_OPTION = 1
APPLICATION_OPTION = 4
NAME_OPTION = 2
RESOLUTION_OPTION = 9
TIME_OFFSET_OPTION = 14
FLAGS_OPTION = 2
DURATION_OPTION = 0x8D01
"""From the range for local use: a double, in seconds."""

DIRECTIONS = (None, "in", "out", None)
"""By the two lowest bits of a packet's flags."""

EXPORTED_PDU = 252
USER_LINK_TYPES = range(147, 163)
MAX_RECORD_SIZE = 262_144
"""Wireshark refuses a file with a larger packet."""

PROBLEM_COMMENT = "Problem: "
CORRECTED_COMMENT = "Corrected bits: "
INTERFACE_COMMENT = "Interface: "
ENDS_COMMENT = "Source: {}, destination: {}"
"""For the addresses that an exported PDU has no tags for, such as those of Ethernet."""
ENDS_PATTERN = re.compile(ENDS_COMMENT.format("(.{0,256}?)", "(.{0,256})"), re.DOTALL)
