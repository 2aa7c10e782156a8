meta: {id: placed, endian: be}
seq:
  - {id: start, type: u1}
  - {id: rest, size-eos: true, process: xor(0x55)}
instances:
  last: {pos: start, type: u2, if: start > 0}
