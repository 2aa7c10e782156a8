meta:
  id: ubx
  title: u-blox UBX
  license: MIT
  endian: le
  bit-endian: le
  -bind: {serial: {speed: 38400}}
doc: One frame of the binary protocol of u-blox's GNSS receivers. A message that is not listed stays bytes.
doc-ref: u-blox 8 / u-blox M8 Receiver description, "UBX Protocol"
-summary: '{message}: {payload}'

seq:
  - {id: sync, contents: [0xb5, 0x62]}
  - {id: message, type: u2be, enum: message, doc: The class and the ID.}
  - {id: length, type: u2}
  - id: payload
    size: length
    type:
      # A message without a payload asks the receiver for one.
      switch-on: 'length == 0 ? 0 : message.to_i'
      cases:
        0x0107: nav_pvt
        0x0500: ack_nak
        0x0501: ack_ack
  - id: checksum
    type: u2
    -checksum: {algorithm: fletcher, modulo: 256, from: message}
    -display: hex

types:
  nav_pvt:
    doc: Position, velocity and time, in the 92 bytes of protocol version 15 and later.
    -summary: '{fix_type}, {latitude}, {longitude}, {ground_speed}'
    -implies: {message: 'message::nav_pvt'}
    seq:
      - {id: time_of_week, type: u4, -unit: ms}
      - {id: year, type: u2}
      - {id: month, type: u1}
      - {id: day, type: u1}
      - {id: hour, type: u1}
      - {id: minute, type: u1}
      - {id: second, type: u1}
      - {id: valid_date, type: b1}
      - {id: valid_time, type: b1}
      - {id: fully_resolved, type: b1}
      - {id: valid_declination, type: b1}
      - {id: reserved1, type: b4, -reserved: true}
      - {id: time_accuracy, type: u4, -unit: ns}
      - {id: nanosecond, type: s4}
      - {id: fix_type, type: u1, enum: fix}
      - {id: fix_ok, type: b1}
      - {id: differential, type: b1}
      - {id: power_save_state, type: b3}
      - {id: valid_heading, type: b1}
      - {id: carrier_solution, type: b2}
      - {id: flags2, type: u1, -display: hex}
      - {id: satellites, type: u1}
      - {id: longitude, type: s4, -scale: 1.0e-7, -unit: °}
      - {id: latitude, type: s4, -scale: 1.0e-7, -unit: °}
      - {id: height, type: s4, -unit: mm}
      - {id: height_above_sea, type: s4, -unit: mm}
      - {id: horizontal_accuracy, type: u4, -unit: mm}
      - {id: vertical_accuracy, type: u4, -unit: mm}
      - {id: speed_north, type: s4, -unit: mm/s}
      - {id: speed_east, type: s4, -unit: mm/s}
      - {id: speed_down, type: s4, -unit: mm/s}
      - {id: ground_speed, type: s4, -scale: 0.001, -unit: m/s}
      - {id: heading_of_motion, type: s4, -scale: 1.0e-5, -unit: °}
      - {id: speed_accuracy, type: u4, -unit: mm/s}
      - {id: heading_accuracy, type: u4, -scale: 1.0e-5, -unit: °}
      - {id: position_dop, type: u2, -scale: 0.01}
      - {id: flags3, type: u2, -display: hex}
      - {id: reserved2, size: 4, -reserved: true}
      - {id: heading_of_vehicle, type: s4, -scale: 1.0e-5, -unit: °}
      - {id: declination, type: s2, -scale: 0.01, -unit: °}
      - {id: declination_accuracy, type: u2, -scale: 0.01, -unit: °}
  ack_nak:
    -implies: {message: 'message::ack_nak'}
    seq:
      - {id: refused, type: u2be, enum: message}
  ack_ack:
    -implies: {message: 'message::ack_ack'}
    seq:
      - {id: accepted, type: u2be, enum: message}

enums:
  message:
    0x0107: {id: nav_pvt, -label: NAV-PVT}
    0x0500: {id: ack_nak, -label: ACK-NAK}
    0x0501: {id: ack_ack, -label: ACK-ACK}
  fix:
    0: no_fix
    1: dead_reckoning
    2: {id: fix_2d, -label: 2D fix}
    3: {id: fix_3d, -label: 3D fix}
    4: gnss_and_dead_reckoning
    5: time_only
