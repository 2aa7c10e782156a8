meta:
  id: sensor
  title: Sensor protocol
  endian: be
  -bind: {udp: 47110}
-summary: "Sensor {station}: {body}"
seq:
  - {id: magic, contents: SN}
  - {id: station, type: u1}
  - {id: kind, type: u1, enum: kind}
  - {id: length, type: u2}
  - id: body
    size: length
    type:
      switch-on: kind
      cases:
        kind::reading: reading
        kind::greeting: greeting
  - id: crc
    type: u2
    -display: hex
    -checksum: {algorithm: crc, polynomial: 0x1021, initial: 0xffff}
types:
  reading:
    -summary: "reading {temperature}"
    seq:
      - {id: temperature, type: s2, -unit: °C, -scale: 0.1}
      - {id: battery_low, type: b1}
      - {id: humidity, type: b7, -unit: "%", valid: {max: 100}}
  greeting:
    -summary: "hello from {place}"
    seq:
      - {id: place, type: str, size-eos: true, encoding: UTF-8}
enums:
  kind:
    1: reading
    2: greeting
