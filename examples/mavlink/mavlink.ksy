meta:
  id: mavlink
  title: MAVLink 2
  license: MIT
  endian: le
  bit-endian: le
  -bind: {udp: 14550, serial: {speed: 57600}}
doc: |
  One MAVLink 2 frame. Its CRC takes in a byte that stands for the layout of the message, so only a message
  that is listed here can be checked. Any other is reported as a fault.
doc-ref: MAVLink Developer Guide, "Packet Serialization" and "Common Message Set"
-summary: '{system}/{component} {message}: {payload}'
-source: '{system}/{component}'

seq:
  - {id: magic, contents: [0xfd]}
  - {id: length, type: u1}
  - {id: incompatible_flags, type: u1, valid: {max: 1}, doc: 1 for a signed frame.}
  - {id: compatible_flags, type: u1}
  - {id: sequence, type: u1}
  - {id: system, type: u1, -default: 1}
  - {id: component, type: u1, -default: 1}
  - {id: message, type: b24, enum: message, valid: {in-enum: true}}
  - id: payload
    size: length
    process: railspec.trim_zeros
    type:
      switch-on: message
      cases:
        message::heartbeat: heartbeat
        message::attitude: attitude
        message::global_position_int: global_position_int
  - id: crc
    type: u2
    -checksum: {algorithm: crc-16/mcrf4xx, from: length, extra: crc_extra}
    -display: hex
  - {id: signature, size: 13, if: incompatible_flags == 1, doc: 'The link, a time and six bytes of a hash. Not checked.'}

instances:
  crc_extra:
    value: 'message == message::heartbeat ? 50 : message == message::attitude ? 39 : 104'

# On the wire, the fields of a message are sorted by their size.
types:
  heartbeat:
    seq:
      - {id: custom_mode, type: u4}
      - {id: vehicle_type, type: u1}
      - {id: autopilot, type: u1}
      - {id: base_mode, type: u1, -display: hex}
      - {id: system_status, type: u1}
      - {id: mavlink_version, type: u1, -default: 3}
  attitude:
    -summary: 'roll {roll}, pitch {pitch}, yaw {yaw}'
    seq:
      - {id: time_boot_ms, type: u4, -unit: ms}
      - {id: roll, type: f4, -unit: rad}
      - {id: pitch, type: f4, -unit: rad}
      - {id: yaw, type: f4, -unit: rad}
      - {id: rollspeed, type: f4, -unit: rad/s}
      - {id: pitchspeed, type: f4, -unit: rad/s}
      - {id: yawspeed, type: f4, -unit: rad/s}
  global_position_int:
    -summary: '{lat}, {lon}, {alt}'
    seq:
      - {id: time_boot_ms, type: u4, -unit: ms}
      - {id: lat, type: s4, -scale: 1.0e-7, -unit: °}
      - {id: lon, type: s4, -scale: 1.0e-7, -unit: °}
      - {id: alt, type: s4, -scale: 0.001, -unit: m}
      - {id: relative_alt, type: s4, -scale: 0.001, -unit: m}
      - {id: vx, type: s2, -unit: cm/s}
      - {id: vy, type: s2, -unit: cm/s}
      - {id: vz, type: s2, -unit: cm/s}
      - {id: hdg, type: u2, -scale: 0.01, -unit: °}

enums:
  message:
    0: {id: heartbeat, -label: HEARTBEAT}
    30: {id: attitude, -label: ATTITUDE}
    33: {id: global_position_int, -label: GLOBAL_POSITION_INT}
