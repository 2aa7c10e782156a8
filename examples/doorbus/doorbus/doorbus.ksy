meta:
  id: doorbus
  title: Doorbus
  endian: be
  -bind: {udp: 9000}
doc: A controller gives orders to a platform door. The protocol is made up, as an example.
-summary: '{kind} {number}{kind == kind::report ? ": " : ""}{position}'
-exchange:
  request: kind != kind::report
  reply: kind == kind::report
  key: [number]

seq:
  - {id: sync, contents: [0xd0, 0x0b]}
  - {id: kind, type: u1, enum: kind, valid: {in-enum: true}}
  - {id: number, type: u1, doc: A report has the number of its request.}
  - {id: position, type: u1, enum: position, if: kind == kind::report}
  - {id: crc, type: u2, -checksum: {algorithm: crc, polynomial: 0x1021, initial: 0xffff}}

enums:
  kind: {1: query, 2: open, 3: close, 128: report}
  position: {0: closed, 1: opening, 2: open, 3: closing}
