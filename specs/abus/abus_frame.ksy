meta:
  id: abus_frame
  title: Abus frame on the RS-485 wire
  license: MIT
  ks-version: '0.11'
  imports: [abus]
  -bind: {serial: {speed: 115200}}
doc: |
  The 44 bytes that carry one package. Each byte of the package and of its CRC is sent as two, so that no
  other byte of a frame can be an STX or an ETX. This is the framing of the WinterTrain firmware.
-label: Abus frame
-summary: '{package}'

params:
  - id: as_bytes
    type: bool
    -default: false
    -label: Package as bytes
    doc: Our choice, for those who only carry packages. It leaves the package unread.

seq:
  - {id: stx, contents: [0x02], -label: STX}
  - id: package
    size: 40
    process: railspec.nibbles
    type: {switch-on: as_bytes, cases: {false: abus}}
    -label: Package
  - {id: etx, contents: [0x03], -label: ETX}
  - id: crc
    size: 2
    process: railspec.nibbles
    -checksum: {algorithm: crc-8/maxim-dow, from: package, to: package, decoded: true}
    -label: CRC
