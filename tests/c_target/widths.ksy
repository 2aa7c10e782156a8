meta: {id: widths, endian: be}
doc: What goes wrong, or draws a warning, where `int` has 16 bits or the bytes lie in another order.
seq:
  - {id: a, type: u1}
  - {id: b, type: u2}
  - {id: c, type: s2le}
  - {id: d, type: u4le}
  - {id: e, type: s4}
  - {id: f, type: u8le}
  - {id: g, type: s8}
  - {id: real, type: f4le}
  - {id: high, type: b3}
  - {id: twelve, type: b12}
  - {id: seventeen, type: b17}
  - {id: low, type: b5le}
  - {id: wide, type: b43le}
  - {id: pair, type: b1, repeat: expr, repeat-expr: 2}
  - {id: tail, type: tail}
  - {id: crc, type: u4, -checksum: {algorithm: crc-32/iso-hdlc}}
  - {id: sum, type: u4, -checksum: {algorithm: adler-32}}
types:
  tail:
    seq:
      - {id: signed_length, type: s1}
      - {id: first, size: signed_length}
      - {id: length, type: u2}
      - {id: second, size: length}
      - {id: parts, type: part}
  part:
    seq:
      - {id: length, type: u1}
      - {id: body, size: length}
      - {id: flag, type: b1}
      - {id: more, type: b3, if: flag}
instances:
  square: {value: a * a}
  shifted: {value: a << 8 | a}
  far: {value: 1 << a % 40}
  product: {value: b * c}
  difference: {value: a - b}
  quotient: {value: c / (a + 1)}
  rest: {value: e % 1000}
  inverted: {value: ~b}
  is_below: {value: c < b}
  halved: {value: g >> 1}
  sum_of_wide: {value: d + e}
