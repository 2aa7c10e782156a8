"""Files that are known not to be messages, in hex or as bytes. Each kind is the words that name it."""

import re

WAV = "a WAV file"
SESSION = "a sigrok session"
VCD = "a VCD file"
CSV = "a table of levels"
ANNOTATIONS = "sigrok's annotations"
LEVELS = SESSION, VCD, CSV
SERIAL = *LEVELS, ANNOTATIONS

# No signature is so short that a raw message would have it by chance.
_SIGNATURES = {
    WAV: rb"(?:META [ -~]{1,60}\r?\n){0,4}(?:RIFF|RF64)....WAVE",
    SESSION: rb"PK\x03\x04.{22}(?:\x07\0..version|\x08\0..metadata|....(?:logic|analog)-1)",
    "a ZIP archive or office document": rb"PK\x03\x04",
    "an old office document": rb"\xd0\xcf\x11\xe0\xa1\xb1",
    "an RTF document": rb"\{\\rtf1",
    "a PDF document": rb"%PDF-\d",
    "XML or HTML": rb"(?:\xef\xbb\xbf)?<(?:\?xml |!(?i:doctype html))",
    "firmware in Intel HEX": rb":(?:0200000[24]\w{6}|10\w{4}00\w{34}|20\w{4}00\w{66})\r?\n:",
    "firmware in S-records": rb"S0[0-9A-F]{2}0000[0-9A-F]+\r?\nS[1-3]",
    "sigrok's drawing of levels": rb"(?:META .{1,60}\n)?libsigrok [ -~]{1,40}\r?\nAcquisition with",
    "a recording in OLS format": rb"(?:META .{1,60}\n)?;Rate: \d+\r?\n;Channels",
    "a 7z archive": rb"7z\xbc\xaf\x27\x1c",
    "a RAR archive": rb"Rar!\x1a\x07",
    "a tar archive": rb".{257}ustar[\0 ]",
    "packed with xz": rb"\xfd7zXZ\0",
    "packed with bzip2": rb"BZh[1-9]1AY&SY",
    "a PNG image": rb"\x89PNG\r\n",
    "a JPEG image": rb"\xff\xd8\xff(?:[\xe0\xe1]..(?:JFIF|Exif)|\xdb\0[\x43\x84]\0)",
    "a GIF image": rb"GIF8[79]a",
    "a BMP image": rb"BM....\0{4}..\0\0[\x0c\x28\x6c\x7c]\0{3}",
    "a TIFF image": rb"II\*\0\x08\0{3}|MM\0\*\0{3}\x08",
    "a RIFF file, such as AVI": rb"RIF[FX]....[A-Z][ -~]{3}",
    "FLAC audio": rb"fLaC[\0\x80]",
    "Ogg audio": rb"OggS\0",
    "MP3 audio": rb"ID3[\x02-\x04]\0",
    "AIFF audio": rb"FORM....AIF[FC]",
    "Sun audio": rb"\.snd\0",
    "MP4 audio or video": rb"\0\0..ftyp",
    "an ELF program": rb"\x7fELF[\x01\x02]",
    "a Windows program": rb"MZ.{62,200}This program ",
    "an SQLite database": rb"SQLite format 3\0",
    "a Parquet table": rb"PAR1\x15",
    "an HDF5 file": rb"\x89HDF\r\n",
    "a MATLAB file": rb"MATLAB \d\.\d MAT",
    "a NumPy array": rb"\x93NUMPY",
    "a binary export of Saleae Logic": rb"<SALEAE>",
    "a Vector BLF log": rb"LOGG\x90\0",
    "an MDF measurement": rb"MDF {5}\d",
    "a snoop capture": rb"(?:bt)?snoop\0",
    "a Network Monitor capture": rb"GMBU.[\x01\x02]",
}
_VCD = re.compile(r"^[ \t]*\$(timescale|var|scope|enddefinitions)\b", re.MULTILINE)
_ANNOTATION = re.compile(r"^\d+-\d+ uart[\w -]*: ", re.MULTILINE | re.IGNORECASE)
_ANY_SIGNATURE = re.compile(b"|".join(b"(%s)" % each for each in _SIGNATURES.values()), re.DOTALL)


def kind_of(head: bytes, text: str | None) -> str | None:
    if match := _ANY_SIGNATURE.match(head):
        return [*_SIGNATURES][(match.lastindex or 0) - 1]
    if text is None:
        return None
    if _VCD.search(text):
        return VCD
    if _ANNOTATION.search(text):
        return ANNOTATIONS
    if text.count("\n") < 5:
        return None
    from railbus.signals.csvtrace import is_csv_trace

    return CSV if is_csv_trace(text) else None
