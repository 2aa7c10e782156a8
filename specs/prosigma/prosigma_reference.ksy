meta:
  id: prosigma_reference
  title: ProSigma-B reference telegrams (not the vendor's)
  license: MIT
  ks-version: '0.11'
  endian: be
  encoding: UTF-8
  -wireshark: {short-filters: true}
  -bind: {heuristic: x.25}
doc: |
  Our own reference encoding, for test benches and teaching. The article names Rigel-D, Orion and the
  interfaces A and B, and prints no layout: every field here is our choice, and the vendor's equipment neither
  sends nor understands it. It has no safety level.

  A replication goes from a logical subsystem to its concentrators. The other three telegrams are X.25 data,
  between a concentrator or a block controller and whoever queries it.
doc-ref: ETCS L2 RBC adaptation with ProSigma-B to Integra Domino Relay Interlocking, sections 3.2 and 4.2
-label: Reference telegram
-summary: '{body} (#{sequence})'

seq:
  - {id: magic, contents: REF1, -label: Magic, doc: 'Marks the reference encoding, and its version.'}
  - {id: kind, type: u1, enum: kind, -default: 'kind::general_query', -label: Kind}
  - id: sequence
    type: u2
    -label: Sequence number
    doc: Each sender counts its telegrams, modulo 65536. An acknowledgement has the number of what it answers.
  - {id: length, type: u2, -label: Length, -unit: bytes, doc: The size of the body.}
  - id: body
    size: length
    -label: Body
    type:
      switch-on: kind
      cases:
        kind::element_replication: element_replication
        kind::general_query: general_query
        kind::element_status: element_status
        kind::acknowledgement: acknowledgement
  - id: crc
    type: u2
    -display: hex
    -label: CRC
    -checksum: {algorithm: crc, polynomial: 0x1021, initial: 0xffff}
    doc: CRC-16/IBM-3740 of all that comes before it.

types:
  element_replication:
    -label: Element replication
    -summary: Replication [{elements}]
    doc: The state of every element of one logical subsystem. It stands in for Rigel-D.
    seq:
      - {id: element_count, type: u2, -label: Element count}
      - {id: elements, type: element, repeat: expr, repeat-expr: element_count, -label: Element,
         -capacity: 256}  # Our choice, for C.

  general_query:
    -label: General query
    -summary: General query
    doc: Opens a link. The answer is the status of every element, then an acknowledgement.

  element_status:
    -label: Element status
    -summary: >-
      {element}{speed > 0 ? ", " + speed.to_s + " km/h" : ""}{route_count > 0 ? ", route: " : ""}{route}
    doc: The state of one element, after a general query and at every change.
    seq:
      - {id: element, type: element, -label: Element}
      - id: speed
        type: u2
        -label: Speed
        -unit: km/h
        doc: The speed that a virtual block signal permits; otherwise 0.
      - {id: route_count, type: u1, -label: Route element count}
      - id: route
        type: element
        repeat: expr
        repeat-expr: route_count
        -label: Route element
        doc: |
          For a start signal that is clear: the points and the end of its route, each in the state that the
          route needs. A capture can therefore be audited without the station's route table.

  acknowledgement:
    -label: Acknowledgement
    -summary: Acknowledgement
    doc: Confirms an element status, or ends the answer to a general query.

  element:
    -label: Element
    -summary: '{element_class} {name}: {state}'
    doc: An element and its state.
    seq:
      - {id: element_class, type: u1, enum: element_class, -default: 'element_class::point', -label: Class}
      - {id: state, type: u1, enum: state, -label: State}
      - {id: name_length, type: u1, -label: Name length, -unit: bytes}
      - {id: name, type: str, size: name_length, -label: Name}

enums:
  kind:
    1: {id: element_replication, -label: Element replication}
    2: {id: general_query, -label: General query}
    3: {id: element_status, -label: Element status}
    4: {id: acknowledgement, -label: Acknowledgement}

  element_class:
    1: {id: point, -label: Point}
    2: {id: signal, -label: Signal}
    3: {id: route_end, -label: Route end}
    4: {id: block_direction, -label: Block direction}
    5: {id: block_signal, -label: Block signal}

  state:
    0x00: {id: invalid, -label: invalid}
    0x10: {id: no_position, -label: no end position, doc: Of a point.}
    0x11: {id: left, -label: left, doc: Of a point.}
    0x12: {id: right, -label: right, doc: Of a point.}
    0x20: {id: stop, -label: stop, doc: Of a signal or a block signal.}
    0x21: {id: clear, -label: clear, doc: Of a signal or a block signal.}
    0x22: {id: permissive, -label: permissive stop, doc: Of a block signal before an occupied section.}
    0x23: {id: limited, -label: clear at limited speed, doc: Of a block signal against the block direction.}
    0x30: {id: free, -label: free, doc: Of a route end.}
    0x31: {id: locked, -label: locked, doc: Of a route end.}
    0x32: {id: auxiliary_release, -label: auxiliary release, doc: Of a route end.}
    0x40: {id: signals_to_stop, -label: block signals to stop, doc: Of a block direction.}
    0x41: {id: normal, -label: normal, doc: Of a block direction.}
    0x42: {id: reverse, -label: reverse, doc: Of a block direction.}
