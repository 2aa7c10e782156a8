meta: {id: header_length, endian: be}
doc: The length of the body stands in a header type.
seq:
  - {id: head, type: head}
  - {id: body, size: head.length, type: samples}
types:
  head:
    seq:
      - {id: kind, type: u1}
      - {id: number, type: u2}
      - {id: length, type: u2}
  samples:
    seq:
      - {id: channel, type: u1}
      - {id: items, type: u2, repeat: eos}
