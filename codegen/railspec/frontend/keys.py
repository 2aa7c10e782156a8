"""The keys that each part of a spec may have."""

DOCS = {"doc", "doc-ref", "-label"}
META = {
    *("id", "title", "application", "file-extension", "xref", "tags", "license", "imports"),
    *("endian", "bit-endian", "encoding"),
    *("ks-version", "ks-debug", "ks-opaque-types", "ks-zero-copy-substream"),
    *("-wireshark", "-bind"),
}
TYPE = DOCS | {"meta", "params", "seq", "instances", "types", "enums", "to-string", "-summary", "-implies"}
TOP_TYPE = TYPE | {"-source", "-destination", "-exchange", "-direction"}
ENUM_VALUE = DOCS | {"id"}

_SHOWN = DOCS | {"-unit", "-scale", "-offset", "-display"}
PARAMETER = _SHOWN | {"id", "type", "enum", "-default"}
VALUE_INSTANCE = _SHOWN | {"value", "if", "enum"}
FIELD = _SHOWN | {
    *("id", "type", "if", "repeat", "valid", "terminator", "consume", "include", "eos-error"),
    *("-default", "-reserved", "-checksum", "-digits", "-dissector", "-flags-from", "-size-bits"),
    "-capacity",
}
POSITIONAL = {"pos", "io"}
SIZED = {"size", "size-eos", "pad-right"}
BYTES = SIZED | {"contents", "process", "parent"}
TEXT = SIZED | {"encoding"}
REPEATS = {"expr": "repeat-expr", "until": "repeat-until", "eos": None}
ANY_FIELD = FIELD | POSITIONAL | BYTES | TEXT | {"enum", "repeat-expr", "repeat-until"}
EXTENSIONS = {key for key in META | TOP_TYPE | ANY_FIELD if key.startswith("-")}
