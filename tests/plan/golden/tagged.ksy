meta: {id: tagged, endian: le, encoding: ASCII}
seq:
  - {id: kind, type: u1, enum: kind}
  - id: body
    type:
      switch-on: kind
      cases: {kind::level: level, kind::name: name, kind::count: u4}
types:
  level:
    seq:
      - {id: channel, type: u1}
      - {id: value, type: s2, if: channel != 0}
  name:
    seq:
      - {id: text, type: strz}
enums:
  kind: {1: level, 2: name, 3: count}
