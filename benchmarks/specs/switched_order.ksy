meta: {id: switched_order}
doc: The first two bytes choose the byte order of the rest.
seq:
  - {id: mark, size: 2}
  - {id: body, type: body}
types:
  body:
    meta:
      endian:
        switch-on: _parent.mark
        cases: {'[0x49, 0x49]': le, '[0x4d, 0x4d]': be}
    seq:
      - {id: version, type: u2}
      - {id: time, type: u4}
      - {id: count, type: u2}
      - {id: entries, type: entry, repeat: expr, repeat-expr: count}
    types:
      entry:
        seq:
          - {id: tag, type: u2}
          - {id: kind, type: u2}
          - {id: size, type: u4}
          - {id: value, type: u4}
