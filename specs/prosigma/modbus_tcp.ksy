meta:
  id: modbus_tcp
  title: Modbus/TCP
  license: MIT
  ks-version: '0.11'
  endian: be
  bit-endian: be
doc: |
  One Modbus message in a TCP stream: the functions for coils, inputs and registers, and exceptions. The port
  is 502. This dissector does not take that port from Wireshark's own `mbtcp`: choose it with "Decode As".

  Nothing in a message says whether it is a request or a response. Our choice: it is a request if it has the
  form of one. A response that has that form too, as one with 17 to 24 bits may, needs `direction`,
  which the ports of a connection set.
doc-ref:
  - MODBUS Application Protocol Specification V1.1b3
  - MODBUS Messaging on TCP/IP Implementation Guide V1.0b
-label: Modbus/TCP message
-summary: 'Transaction {transaction_id}, unit {unit_id}: {pdu}'
-exchange:
  request: not is_exception and not is_response
  reply: is_exception or is_response or (is_echoed and direction != direction::request)
  key: [transaction_id, unit_id, function]
-direction: {parameter: direction, to-server: 'direction::request', to-client: 'direction::response'}

params:
  - id: direction
    type: u1
    enum: direction
    -default: direction::unknown
    -label: Direction
    doc: Which way the message went, where that is known.

seq:
  - id: transaction_id
    type: u2
    -label: Transaction ID
    doc: Chosen by the client, and repeated in the response.
  - {id: protocol_id, type: u2, valid: 0, -label: Protocol ID}
  - id: length
    type: u2
    valid: {min: 2, max: 254}
    -label: Length
    -unit: bytes
    doc: The size of all that follows.
  - id: unit_id
    type: u1
    -default: 1
    -label: Unit ID
    doc: The address of a device behind a gateway.
  - {id: is_exception, type: b1, -label: Exception, doc: Set in the response of a server that refuses.}
  - {id: function, type: b7, enum: function, -default: 'function::read_coils', -label: Function}
  - id: pdu
    size: length - 2
    -label: Data
    doc: The data of an unknown function is kept as bytes.
    type:
      switch-on: 'is_exception ? 0x200 : (is_response and not is_echoed ? 0x100 : 0) + function.to_i'
      cases:
        0x001: read_coils
        0x101: read_coils_response
        0x002: read_discrete_inputs
        0x102: read_discrete_inputs_response
        0x003: read_holding_registers
        0x103: read_holding_registers_response
        0x004: read_input_registers
        0x104: read_input_registers_response
        0x005: write_single_coil
        0x006: write_single_register
        0x00f: write_multiple_coils
        0x10f: write_multiple_coils_response
        0x010: write_multiple_registers
        0x110: write_multiple_registers_response
        0x016: mask_write_register
        0x017: read_write_registers
        0x117: read_write_registers_response
        0x200: exception_response

instances:
  is_echoed:
    value: >-
      function == function::write_single_coil or function == function::write_single_register
      or function == function::mask_write_register
    -label: Echoed
    doc: Whether the response to this function repeats the request.
  first_byte:
    pos: 8
    type: u1
    if: length == 6 and function.to_i <= 2
    -reserved: true
    doc: Looked at in advance. In a response it is the byte count.
  read_quantity:
    pos: 10
    type: u2
    if: (length == 6 and function.to_i <= 2) or (length >= 11 and function == function::read_write_registers)
    -reserved: true
    doc: Looked at in advance. In a request it is the number of items to read.
  write_count:
    pos: 16
    type: u1
    if: length >= 11 and function == function::read_write_registers
    -reserved: true
    doc: Looked at in advance. In a request it is the byte count.
  is_response:
    value: >-
      direction != direction::unknown ? direction == direction::response
      : is_exception ? true
      : function == function::read_coils or function == function::read_discrete_inputs
      ? length != 6 or (first_byte == 3 and (read_quantity == 0 or read_quantity > 2000))
      : function == function::read_holding_registers or function == function::read_input_registers ? length != 6
      : function == function::write_multiple_coils or function == function::write_multiple_registers ? length == 6
      : function == function::read_write_registers
      and (length < 11 or write_count != length - 11 or read_quantity == 0 or read_quantity > 125)
    -label: Response
    doc: Whether the message is read as a response.

types:
  # Bits

  read_coils:
    -label: Read coils
    -summary: Read {quantity} coils from {address}
    -implies: &read_coils {function: 'function::read_coils'}
    doc: Asks for the state of outputs.
    seq: &read_bits
      - &address {id: address, type: u2, -label: Address, doc: 'Of the first or only item, counted from 0.'}
      - {id: quantity, type: u2, valid: {min: 1, max: 2000}, -label: Quantity}

  read_coils_response:
    -label: Read coils response
    -summary: Coils [{bits}]
    -implies: *read_coils
    doc: The state of the outputs.
    seq: &bits
      - id: byte_count
        type: u1
        valid: _io.size - 1
        -default: (bits.size + 7) / 8
        -label: Byte count
      - id: bits
        type: b1le
        repeat: eos
        -label: Bit
        doc: The first is the lowest bit of the first byte. Zeros fill the last byte.

  read_discrete_inputs:
    -label: Read discrete inputs
    -summary: Read {quantity} inputs from {address}
    -implies: &read_discrete_inputs {function: 'function::read_discrete_inputs'}
    doc: Asks for the state of inputs.
    seq: *read_bits

  read_discrete_inputs_response:
    -label: Read discrete inputs response
    -summary: Inputs [{bits}]
    -implies: *read_discrete_inputs
    doc: The state of the inputs.
    seq: *bits

  write_single_coil:
    -label: Write single coil
    -summary: 'Write coil {address}: {state}'
    -implies: {function: 'function::write_single_coil'}
    doc: Sets one output. The response repeats the request.
    seq:
      - *address
      - {id: state, type: u2, enum: coil, valid: {in-enum: true}, -label: State}

  write_multiple_coils:
    -label: Write multiple coils
    -summary: Write coils from {address} [{bits}]
    -implies: &write_multiple_coils {function: 'function::write_multiple_coils'}
    doc: Sets a run of outputs.
    seq:
      - *address
      - &coil_quantity {id: quantity, type: u2, valid: {min: 1, max: 1968}, -label: Quantity}
      - {id: byte_count, type: u1, valid: (quantity + 7) / 8, -default: (quantity + 7) / 8, -label: Byte count}
      - id: bits
        type: b1le
        repeat: expr
        repeat-expr: quantity
        -label: Bit
        doc: The first is the lowest bit of the first byte.
      - id: reserved
        type: b1le
        repeat: expr
        repeat-expr: (8 - quantity % 8) % 8
        -reserved: true
        doc: Fills the last byte.

  write_multiple_coils_response:
    -label: Write multiple coils response
    -summary: Wrote {quantity} coils from {address}
    -implies: *write_multiple_coils
    doc: Says which outputs were set.
    seq: [*address, *coil_quantity]

  # Registers

  read_holding_registers:
    -label: Read holding registers
    -summary: Read {quantity} holding registers from {address}
    -implies: &read_holding_registers {function: 'function::read_holding_registers'}
    doc: Asks for registers that can also be written.
    seq: &read_registers
      - *address
      - &register_quantity {id: quantity, type: u2, valid: {min: 1, max: 125}, -label: Quantity}

  read_holding_registers_response:
    -label: Read holding registers response
    -summary: Holding registers [{registers}]
    -implies: *read_holding_registers
    doc: The values of the registers.
    seq: &registers
      - id: byte_count
        type: u1
        valid: {expr: _ == _io.size - 1 and _ % 2 == 0}
        -default: registers.size * 2
        -label: Byte count
      - {id: registers, type: u2, repeat: expr, repeat-expr: byte_count / 2, -label: Register}

  read_input_registers:
    -label: Read input registers
    -summary: Read {quantity} input registers from {address}
    -implies: &read_input_registers {function: 'function::read_input_registers'}
    doc: Asks for registers that can only be read.
    seq: *read_registers

  read_input_registers_response:
    -label: Read input registers response
    -summary: Input registers [{registers}]
    -implies: *read_input_registers
    doc: The values of the registers.
    seq: *registers

  write_single_register:
    -label: Write single register
    -summary: 'Write register {address}: {value}'
    -implies: {function: 'function::write_single_register'}
    doc: Sets one holding register. The response repeats the request.
    seq:
      - *address
      - {id: value, type: u2, -label: Value}

  write_multiple_registers:
    -label: Write multiple registers
    -summary: Write registers from {address} [{registers}]
    -implies: &write_multiple_registers {function: 'function::write_multiple_registers'}
    doc: Sets a run of holding registers.
    seq:
      - *address
      - &written_quantity {id: quantity, type: u2, valid: {min: 1, max: 123}, -label: Quantity}
      - {id: byte_count, type: u1, valid: quantity * 2, -default: quantity * 2, -label: Byte count}
      - {id: registers, type: u2, repeat: expr, repeat-expr: quantity, -label: Register}

  write_multiple_registers_response:
    -label: Write multiple registers response
    -summary: Wrote {quantity} registers from {address}
    -implies: *write_multiple_registers
    doc: Says which registers were set.
    seq: [*address, *written_quantity]

  mask_write_register:
    -label: Mask write register
    -summary: Mask register {address} with AND {and_mask}, OR {or_mask}
    -implies: {function: 'function::mask_write_register'}
    doc: Changes some bits of a holding register. The response repeats the request.
    seq:
      - *address
      - {id: and_mask, type: u2, -display: hex, -label: AND mask, doc: The bits to keep.}
      - {id: or_mask, type: u2, -display: hex, -label: OR mask, doc: The values of the other bits.}

  read_write_registers:
    -label: Read and write registers
    -summary: Write registers from {write_address} [{registers}], read {quantity} from {address}
    -implies: &read_write_registers {function: 'function::read_write_registers'}
    doc: Sets one run of holding registers, then reads another.
    seq:
      - *address
      - *register_quantity
      - {id: write_address, type: u2, -label: Write address, doc: Of the first register to set.}
      - {id: write_quantity, type: u2, valid: {min: 1, max: 121}, -label: Write quantity}
      - {id: byte_count, type: u1, valid: write_quantity * 2, -default: write_quantity * 2, -label: Byte count}
      - {id: registers, type: u2, repeat: expr, repeat-expr: write_quantity, -label: Register}

  read_write_registers_response:
    -label: Read and write registers response
    -summary: Registers [{registers}]
    -implies: *read_write_registers
    doc: The values of the registers that were read.
    seq: *registers

  exception_response:
    -label: Exception response
    -summary: '{_parent.function} refused: {code}'
    -implies: {is_exception: true}
    doc: A server's answer to a request that it cannot carry out.
    seq:
      - {id: code, type: u1, enum: exception_code, -default: 'exception_code::illegal_function', -label: Code}

enums:
  direction:
    0: {id: unknown, -label: Unknown}
    1: {id: request, -label: Request}
    2: {id: response, -label: Response}

  function:
    1: {id: read_coils, -label: Read coils}
    2: {id: read_discrete_inputs, -label: Read discrete inputs}
    3: {id: read_holding_registers, -label: Read holding registers}
    4: {id: read_input_registers, -label: Read input registers}
    5: {id: write_single_coil, -label: Write single coil}
    6: {id: write_single_register, -label: Write single register}
    15: {id: write_multiple_coils, -label: Write multiple coils}
    16: {id: write_multiple_registers, -label: Write multiple registers}
    22: {id: mask_write_register, -label: Mask write register}
    23: {id: read_write_registers, -label: Read and write registers}

  coil:
    0x0000: {id: 'off', -label: 'Off'}
    0xff00: {id: 'on', -label: 'On'}

  exception_code:
    1: {id: illegal_function, -label: Illegal function}
    2: {id: illegal_data_address, -label: Illegal data address}
    3: {id: illegal_data_value, -label: Illegal data value}
    4: {id: server_device_failure, -label: Server device failure}
    5: {id: acknowledge, -label: Acknowledge}
    6: {id: server_device_busy, -label: Server device busy}
    8: {id: memory_parity_error, -label: Memory parity error}
    10: {id: gateway_path_unavailable, -label: Gateway path unavailable}
    11: {id: gateway_target_silent, -label: Gateway target device failed to respond}
