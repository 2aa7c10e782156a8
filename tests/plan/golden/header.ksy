meta: {id: header, endian: be}
seq:
  - {id: head, type: head}
  - {id: body, size: head.length - 2}
types:
  head:
    seq:
      - {id: version, type: b3, valid: 1}
      - {id: flags, type: b5}
      - {id: length, type: u2}
