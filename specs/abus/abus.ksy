meta:
  id: abus
  title: Abus, the WinterTrain RS-485 bus
  license: MIT
  ks-version: '0.11'
  endian: le
  -wireshark: {name: abus, short-filters: true}
  -bind: {serial: {speed: 115200}}
doc: |
  One package of 20 bytes, without the framing of the serial line. The master (address 255) sends
  requests, and the slave that it addresses replies with the same package type.

  A type number means one thing to FEC1 (address 70) and another to an element controller (any other
  address). Unused payload bytes are not zero: a slave leaves its previous reply there.

  "Wired network" describes the package and FEC1. The element controller's types, the master's address
  and the broadcast address are those of the WinterTrain firmware.
doc-ref: Wired network, "Abus Package specification"
-label: Abus package
-summary: '{sender} -> {destination} type {package_type}: {payload}'
-source: '{sender}'
-destination: '{destination}'
-exchange:
  request: is_request and destination != 0
  reply: not is_request
  key: [slave, package_type]

seq:
  - id: destination
    type: u1
    -label: Destination
    -default: 201
    doc: |
      255 is the master, 70 is FEC1, and 0 is a broadcast, which no slave answers.
      Our choice: an element controller whose address is left out is 201.
  - id: sender
    type: u1
    -label: Sender
    -default: 255
  - id: package_type
    type: u1
    -label: Package type
    doc: Its meaning depends on the slave and the direction, as `kind` shows.
  - id: payload
    size: 17
    -label: Payload
    type:
      switch-on: kind
      cases:
        kind::element_status_request: element_status_request
        kind::controller_status_request: controller_status_request
        kind::movement_authority: movement_authority
        kind::element_order: element_order
        kind::configure: configure
        kind::element_status: element_status
        kind::controller_status: controller_status
        kind::position_report: position_report
        kind::element_order_reply: element_order_reply
        kind::configure_reply: configure_reply
        kind::fec_status_request: fec_status_request
        kind::fec_signal_command: fec_signal_command
        kind::fec_crossing_command: fec_crossing_command
        kind::fec_point_command: fec_point_command
        kind::fec_position_request: fec_position_request
        kind::fec_movement_authority: fec_movement_authority
        kind::fec_uptime_request: fec_uptime_request
        kind::fec_status: fec_status
        kind::fec_signal_reply: fec_signal_reply
        kind::fec_crossing_reply: fec_crossing_reply
        kind::fec_point_reply: fec_point_reply
        kind::fec_position_report: fec_position_report
        kind::fec_movement_authority_reply: fec_movement_authority_reply
        kind::fec_uptime: fec_uptime

instances:
  is_request:
    value: sender == 255
    -label: Request
    doc: Whether the master sent the package.
  slave:
    value: 'is_request ? destination : sender'
    -label: Slave
    doc: The address of the slave, in either direction.
  kind:
    value: '(slave == 70 ? 0x200 : 0) + (is_request ? 0 : 0x100) + package_type'
    enum: kind
    -label: Kind
    doc: The package type, plus 0x100 in a reply, plus 0x200 for FEC1. This number is not sent.

types:
  # The element controller

  element_status_request:
    -label: Element status request
    -summary: Element status request
    -implies: &to_controller {sender: 255, destination: 201}
    doc: Asks for the state of every configured element.

  element_status:
    -label: Element status
    -summary: Element status [{states}]
    -implies: &from_controller {sender: 201, destination: 255}
    doc: The state of every element, in the order in which they were configured.
    seq: &element_states
      - &element_count
        id: element_count
        type: u1
        valid: {max: 32}
        -label: Element count
        doc: The number of configured elements.
      - id: states
        type: b4
        repeat: expr
        repeat-expr: element_count
        -label: State
        doc: |
          The meaning depends on the element's type, which the package does not show.
          Point: 0 unsupervised; 5 and 6 unsupervised, last ordered right or left; 7 and 8 the same while driven.
          1 to 4 are the same four with position detection, which element type 10 lacks.
          Signal or semaphore: 1 stop, 2 proceed, 3 proceed twice.
          Road signal: 1 stop, 2 pass.
          Barrier: 0 unsupervised, 1 closed, 2 open, 3 rising, 4 falling.
          Route indicator: the segment bits.
      - id: reserved
        type: b4
        if: element_count % 2 == 1
        -reserved: true
        doc: Fills the last byte after an odd number of states. The firmware puts the state of its next slot here.

  controller_status_request:
    -label: Controller status request
    -summary: Controller status request
    -implies: *to_controller
    doc: Asks for the controller's uptime and capacity.

  controller_status:
    -label: Controller status
    -summary: Controller status, up {uptime_ms} ms, {element_count} of {max_elements} elements
    -implies: *from_controller
    doc: The controller's uptime, and the size of its three banks of devices.
    seq:
      - &uptime_ms
        id: uptime_ms
        type: u4
        -label: Uptime
        -unit: ms
        doc: The time since the module started.
      - *element_count
      - {id: max_elements, type: u1, -label: Maximum elements, doc: How many elements can be configured.}
      - {id: u_devices, type: u1, -label: U devices, doc: The number of devices in bank U.}
      - {id: l_devices, type: u1, -label: L devices, doc: The number of devices in bank L.}
      - {id: p_devices, type: u1, -label: P devices, doc: The number of devices in bank P.}

  movement_authority:
    -label: Movement authority
    -summary: Movement authority, train {train_id}, {mode}, distance {distance} from {balise}, speed {speed}
    -implies: *to_controller
    doc: To be sent on to a train by radio. The reply is that train's latest position report.
    seq:
      - &train_id {id: train_id, type: u1, -label: Train ID}
      - {id: mode, type: u1, enum: mode, -label: Mode, -default: 'mode::n', doc: The mode that is authorised.}
      - &balise
        id: balise
        size: 5
        -label: Balise
        doc: The ID of the balise from which the distance is measured.
      - &distance
        id: distance
        type: s2
        -label: Distance
        doc: 'From the balise, with sign. Undocumented: its unit.'
      - &speed {id: speed, type: u1, -label: Speed, doc: 'Undocumented: its unit.'}

  position_report:
    -label: Position report
    -summary: >-
      Position report{valid ? "" : " (invalid)"}, train {train_id}, {mode}, distance {distance} from {balise},
      speed {speed}
    -implies: *from_controller
    doc: What the controller last heard from a train.
    seq:
      - {id: reserved, type: b7, -reserved: true}
      - id: valid
        type: b1
        -label: Valid
        doc: |
          Cleared 5 s after the train was last heard.
          Inferred: only bit 0 of the byte counts, as in FEC1's report.
      - *train_id
      - *balise
      - *distance
      - *speed
      - &ma_received
        id: ma_received
        type: b1
        -label: MA received
        doc: Whether the train has received a movement authority.
      - &polarity {id: polarity, type: b2, -label: Track polarity, doc: 'Undocumented: its values.'}
      - &direction
        id: direction
        type: b2
        enum: direction
        -label: Driving direction
        -default: direction::standstill
      - &reported_mode {id: mode, type: b3, enum: mode, -label: Mode, -default: 'mode::n'}
      - {id: remote_mode, type: u1, -label: Remote mode, doc: 'Undocumented: its values.'}

  element_order:
    -label: Element order
    -summary: 'Order to element {element}: {order}'
    -implies: *to_controller
    doc: Sets a point, a signal, a barrier or a route indicator.
    seq:
      - id: element
        type: u1
        -label: Element
        doc: The element's place in the configuration, from 0.
      - id: order
        type: u1
        enum: order
        -label: Order
        -default: order::stop
        doc: For a route indicator, the segment bits.

  element_order_reply:
    -label: Element order reply
    -summary: Order reply [{states}]
    -implies: *from_controller
    doc: The state of every element after an order, laid out as in an element status.
    seq: *element_states

  configure:
    -label: Configure
    -summary: 'Configure: {command}, element type {element_type}, device {device}'
    -implies: *to_controller
    doc: Clears the configuration, or adds one element to it.
    seq:
      - {id: command, type: u1, enum: command, -label: Command}
      - {id: element_type, type: u1, enum: element_type, -label: Element type}
      - id: device
        type: u1
        -label: Device
        doc: The first of the element's consecutive devices, counted from 1 in the bank of its type.
      - {id: minor_device, type: u1, -label: Minor device, doc: 'Undocumented: its meaning.'}

  configure_reply:
    -label: Configure reply
    -summary: 'Configure reply: {result}'
    -implies: *from_controller
    doc: |
      An add that fails for its device number or its element type still uses up an element number, and
      revives the element that had it before the last clear.
    seq:
      - {id: result, type: u1, enum: result, -label: Result}

  # FEC1, the field element controller that also has the radio link to the trains

  fec_status_request:
    -label: FEC1 status poll
    -summary: FEC1 status poll
    -implies: &to_fec {sender: 255, destination: 70}
    doc-ref: Wired network, "Type 1, Status poll"

  fec_status:
    -label: FEC1 status
    -summary: FEC1 status, signal I {signal_i}, signal U {signal_u}, level crossing {level_crossing}
    -implies: &from_fec {sender: 70, destination: 255}
    doc-ref: Wired network, "Type 1, Status poll"
    seq:
      - {id: reserved, type: b4, -reserved: true}
      - {id: level_crossing, type: b2, -label: Level crossing, doc: 'Undocumented: its values.'}
      - {id: signal_u, type: b1, -label: Signal U}
      - {id: signal_i, type: b1, -label: Signal I}
      - {id: byte_4, type: u1, -label: Byte 4, doc: 'Undocumented: its meaning.'}

  fec_signal_command:
    -label: FEC1 signal command
    -summary: FEC1 signal command {byte_3}
    -implies: *to_fec
    doc-ref: Wired network, "Type 2, Command to Signal"
    seq: &fec_command
      - {id: byte_3, type: u1, -label: Byte 3, doc: 'Undocumented: its meaning.'}

  fec_signal_reply:
    -label: FEC1 signal reply
    -summary: FEC1 signal reply
    -implies: *from_fec
    doc-ref: Wired network, "Type 2, Command to Signal"

  fec_crossing_command:
    -label: FEC1 level crossing command
    -summary: FEC1 level crossing command {byte_3}
    -implies: *to_fec
    doc-ref: Wired network, "Type 3, Command to Level Crossing"
    seq: *fec_command

  fec_crossing_reply:
    -label: FEC1 level crossing reply
    -summary: FEC1 level crossing reply
    -implies: *from_fec
    doc-ref: Wired network, "Type 3, Command to Level Crossing"

  fec_point_command:
    -label: FEC1 point command
    -summary: FEC1 point command {byte_3}
    -implies: *to_fec
    doc-ref: Wired network, "Type 5, Command to Point Machines"
    seq: *fec_command

  fec_point_reply:
    -label: FEC1 point reply
    -summary: FEC1 point reply
    -implies: *from_fec
    doc-ref: Wired network, "Type 5, Command to Point Machines"

  fec_position_request:
    -label: FEC1 position report poll
    -summary: FEC1 position report poll, train {train_id}
    -implies: *to_fec
    doc: 'Asks for a train''s latest position report. Inferred: byte 3 is the train.'
    doc-ref: Wired network, "Type 10, Position Report Poll"
    seq:
      - *train_id

  fec_position_report:
    -label: FEC1 position report
    -summary: >-
      FEC1 position report{valid ? "" : " (invalid)"}, {mode}, distance {distance} from {balise}, speed {speed}
    -implies: *from_fec
    doc: 'Where the front of a train is. Inferred: modes and directions are numbered as an element controller''s.'
    doc-ref: Wired network, "Type 10, Position Report Poll"
    seq:
      - *balise
      - *distance
      - *speed
      - *ma_received
      - *polarity
      - *direction
      - *reported_mode
      - {id: reserved, type: b7, -reserved: true}
      - {id: valid, type: b1, -label: Valid}
      - {id: word_13, type: s2, -label: Bytes 13 and 14, doc: 'Undocumented: its meaning.'}

  fec_movement_authority:
    -label: FEC1 movement authority
    -summary: FEC1 movement authority, train {train_id}, distance {distance} from {balise}, speed {speed}
    -implies: *to_fec
    doc: 'To be sent on to a train by radio. Inferred: the meaning of all four fields, from their widths.'
    doc-ref: Wired network, "Type 11, Movement Authority"
    seq:
      - *train_id
      - *balise
      - *distance
      - *speed

  fec_movement_authority_reply:
    -label: FEC1 movement authority reply
    -summary: FEC1 movement authority reply
    -implies: *from_fec
    doc-ref: Wired network, "Type 11, Movement Authority"

  fec_uptime_request:
    -label: FEC1 uptime request
    -summary: FEC1 uptime request
    -implies: *to_fec
    doc-ref: Wired network, "Type 20, Get uptime"

  fec_uptime:
    -label: FEC1 uptime
    -summary: FEC1 uptime {uptime_ms} ms
    -implies: *from_fec
    doc-ref: Wired network, "Type 20, Get uptime"
    seq:
      - *uptime_ms

enums:
  kind:
    0x001: {id: element_status_request, -label: Element status request}
    0x002: {id: controller_status_request, -label: Controller status request}
    0x003: {id: movement_authority, -label: Movement authority}
    0x00a: {id: element_order, -label: Element order}
    0x014: {id: configure, -label: Configure}
    0x101: {id: element_status, -label: Element status}
    0x102: {id: controller_status, -label: Controller status}
    0x103: {id: position_report, -label: Position report}
    0x10a: {id: element_order_reply, -label: Element order reply}
    0x114: {id: configure_reply, -label: Configure reply}
    0x201: {id: fec_status_request, -label: FEC1 status poll}
    0x202: {id: fec_signal_command, -label: FEC1 signal command}
    0x203: {id: fec_crossing_command, -label: FEC1 level crossing command}
    0x205: {id: fec_point_command, -label: FEC1 point command}
    0x20a: {id: fec_position_request, -label: FEC1 position report poll}
    0x20b: {id: fec_movement_authority, -label: FEC1 movement authority}
    0x214: {id: fec_uptime_request, -label: FEC1 uptime request}
    0x301: {id: fec_status, -label: FEC1 status}
    0x302: {id: fec_signal_reply, -label: FEC1 signal reply}
    0x303: {id: fec_crossing_reply, -label: FEC1 level crossing reply}
    0x305: {id: fec_point_reply, -label: FEC1 point reply}
    0x30a: {id: fec_position_report, -label: FEC1 position report}
    0x30b: {id: fec_movement_authority_reply, -label: FEC1 movement authority reply}
    0x314: {id: fec_uptime, -label: FEC1 uptime}
  mode:
    1: {id: sr, -label: SR, doc: 'Inferred: staff responsible, as in ETCS.'}
    2: {id: sh, -label: SH, doc: 'Inferred: shunting.'}
    3: {id: fs, -label: FS, doc: 'Inferred: full supervision.'}
    4: {id: ato, -label: ATO, doc: 'Inferred: automatic train operation.'}
    5: {id: 'n', -label: 'N', doc: 'Undocumented: what it stands for.'}
    7: {id: emergency_stop, -label: Emergency stop}
  direction:
    1: {id: down, -label: Down}
    2: {id: up, -label: Up}
    3: {id: standstill, -label: Standstill}
  order:
    11: {id: right, -label: Point right, doc: 'Drives for 0.6 s, after a polarity delay of 0.2 s.'}
    12: {id: left, -label: Point left, doc: Drives for 0.6 s.}
    13: {id: right_held, -label: Point right and held, doc: 'Drives for 30 s, after the same delay.'}
    14: {id: left_held, -label: Point left and held, doc: Drives for 30 s.}
    19: {id: release, -label: Release point}
    21: {id: close_barrier, -label: Close barrier, doc: The barrier moves for 12 s.}
    22: {id: open_barrier, -label: Open barrier, doc: The barrier moves for 12 s.}
    31: {id: stop, -label: Stop}
    32: {id: proceed, -label: Proceed, doc: The signal falls back to stop after 10 s.}
    33: {id: proceed_twice, -label: Proceed twice, doc: The signal falls back to stop after 10 s.}
    41: {id: road_pass, -label: Road signal pass}
    42: {id: road_stop, -label: Road signal stop}
  command:
    0: {id: clear, -label: Clear}
    1: {id: add, -label: Add}
  element_type:
    10: {id: point, -label: Point, doc: One P device.}
    21: {id: semaphore, -label: Semaphore, doc: One P device.}
    30: {id: road_signal_l, -label: Road signal (L), doc: One L device.}
    31: {id: road_signal_u, -label: Road signal (U), doc: One U device.}
    32: {id: barrier, -label: Barrier, doc: One P device.}
    40: {id: two_aspect_signal_2l, -label: Two-aspect signal (2 L), doc: Two L devices.}
    41: {id: two_aspect_signal_1u, -label: Two-aspect signal (1 U), doc: One U device.}
    42: {id: three_aspect_signal_2l, -label: Three-aspect signal (2 L), doc: Two L devices.}
    43: {id: three_aspect_signal_2u, -label: Three-aspect signal (2 U), doc: Two U devices.}
    44: {id: three_aspect_signal_3l, -label: Three-aspect signal (3 L), doc: Three L devices.}
    45: {id: three_aspect_signal_3u, -label: Three-aspect signal (3 U), doc: Three U devices.}
    50: {id: route_indicator_2l, -label: Route indicator (2 L), doc: Two segments on two L devices.}
    51: {id: route_indicator_2u, -label: Route indicator (2 U), doc: Two segments on two U devices.}
    52: {id: route_indicator_3l, -label: Route indicator (3 L), doc: Three segments on three L devices.}
    53: {id: route_indicator_3u, -label: Route indicator (3 U), doc: Three segments on three U devices.}
  result:
    0: {id: accepted, -label: Accepted}
    1: {id: bad_device, -label: Bad device number}
    10: {id: full, -label: Full}
    11: {id: unknown_command, -label: Unknown command}
    12: {id: unknown_element_type, -label: Unknown element type}
