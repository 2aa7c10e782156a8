meta: {id: sensor, endian: be}
seq:
  - {id: magic, contents: SN}
  - {id: heat, type: s2, -scale: 0.1, -unit: °C}
  - {id: length, type: u1}
  - {id: place, type: str, size: length, encoding: UTF-8}
  - {id: crc, type: u2, -checksum: {algorithm: crc-16/xmodem}}
