meta: {id: cycle, endian: be}
seq:
  - {id: length, type: u1}
  - {id: padding, size: (4 - _io.pos) % 4}
  - {id: body, size: length, if: _io.pos < 8}
