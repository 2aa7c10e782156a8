meta: {id: checksum, endian: be}
seq:
  - {id: magic, contents: [0xa5]}
  - {id: count, type: u1}
  - {id: levels, type: u2, repeat: expr, repeat-expr: count}
  - {id: crc, type: u2, -checksum: {algorithm: crc, polynomial: 0x1021, from: count}}
