# common/vlq_base128_le of Kaitai Struct's format gallery, without its documentation.
meta:
  id: vlq_base128_le
  license: CC0-1.0
  bit-endian: be
seq:
- id: groups
  type: 'group( _index, _index != 0 ? groups[_index - 1].interm_value : 0, _index != 0 ? (_index == 9
    ? 0x8000_0000_0000_0000 : groups[_index - 1].multiplier * 128) : 1 )'
  repeat: until
  repeat-until: not _.has_next
types:
  group:
    params:
    - id: idx
      type: s4
    - id: prev_interm_value
      type: u8
    - id: multiplier
      type: u8
    seq:
    - id: has_next
      type: b1
      valid: 'idx == 9 ? false : has_next'
    - id: value
      type: b7
      valid:
        max: '(idx == 9 ? 1 : 0b111_1111).as<u8>'
    instances:
      interm_value:
        value: (prev_interm_value + value * multiplier).as<u8>
instances:
  len:
    value: groups.size
  value:
    value: groups.last.interm_value
  sign_bit:
    value: '(len == 10 ? 0x8000_0000_0000_0000 : groups.last.multiplier * 0b100_0000).as<u8>'
  value_signed:
    value: 'sign_bit > 0 and value >= sign_bit ? -(sign_bit - (value - sign_bit)).as<s8> : value.as<s8>'
