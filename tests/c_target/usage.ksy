meta: {id: usage, endian: be, title: "*/ title /* ??/"}
doc: "*/ #error doc\n??/\nlast \\"
params:
  - {id: bias, type: u1, -default: 1}
seq:
  - {id: magic, contents: U}
  - {id: class, type: u1, enum: register, doc: "ends in \\", -label: "*\\\n/ ??/"}
  - {id: int, type: u1, -unit: "*/ ??/", -default: class.to_i + 1}
  - {id: self, type: u1, -unit: "\\"}
  - {id: kind, type: u1}
  - id: union
    size: 2
    type: {switch-on: kind, cases: {1: struct, 2: template}}
  - {id: new, type: u1, if: self == 1}
  - {id: text, type: strz, encoding: ASCII, if: self == 2, valid: '"??/*/"'}
  - {id: blank, size: 2}
  - {id: count, type: u1}
  - {id: items, type: u1, repeat: expr, repeat-expr: count, -capacity: 2}
  - {id: more, type: u1, repeat: until, repeat-until: _ == 0}
  - {id: wide, type: u8}
  - {id: body, size: wide * wide * wide}
instances:
  delete: {value: 6 / self + bias}
  first: {pos: 0, type: u1}
types:
  struct:
    doc: "/* nested */ \\"
    seq: [{id: volatile, type: u1, -default: 5}]
  template:
    -implies: {class: 'register::this'}
    seq: [{id: typename, type: u2}]
enums:
  register:
    0: {id: default, doc: "*/ x \\"}
    7: {id: this, -label: "??/"}
