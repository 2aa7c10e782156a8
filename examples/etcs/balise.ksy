meta:
  id: balise
  title: ETCS balise telegram
  license: MIT
  bit-endian: be
doc: |
  The user bits of a Eurobalise telegram, from track to train, after the decoding of SUBSET-036. Three packets
  are described. Any other is skipped by its length, and kept. The ones that fill the telegram after packet 255
  are left over.
doc-ref: ERTMS/ETCS System Requirements Specification (SUBSET-026), chapter 7 and section 8.4.2
-summary: 'Balise {n_pig} of group {nid_c}/{nid_bg}: {packets}'

seq:
  - {id: q_updown, type: b1, -default: true}
  - {id: m_version, type: b7, -default: 0x20, -display: hex}
  - {id: q_media, type: b1}
  - {id: n_pig, type: b3}
  - {id: n_total, type: b3}
  - {id: m_dup, type: b2}
  - {id: m_mcount, type: b8, -default: 255}
  - {id: nid_c, type: b10}
  - {id: nid_bg, type: b14}
  - {id: q_link, type: b1}
  - {id: packets, type: packet, repeat: until, repeat-until: _.nid_packet == 255}

types:
  packet:
    -summary: 'packet {nid_packet}'
    seq:
      - {id: nid_packet, type: b8}
      - {id: marker, type: b6, if: nid_packet == 0, doc: NID_VBCMK. Packet 0 has no length.}
      - {id: q_dir, type: b2, enum: direction, -default: 'direction::both', if: has_length}
      - {id: l_packet, type: b13, -unit: bits, if: has_length, doc: Of the whole packet.}
      - id: body
        if: has_length
        -size-bits: l_packet - 23
        type:
          switch-on: nid_packet
          cases:
            21: gradient_profile
            65: speed_restriction
            137: stop_if_in_staff_responsible
    instances:
      has_length: {value: nid_packet != 0 and nid_packet != 255}
  gradient_profile:
    seq:
      - {id: q_scale, type: b2, enum: scale, -default: 'scale::metres'}
      - {id: first, type: gradient}
      - {id: n_iter, type: b5}
      - {id: further, type: gradient, repeat: expr, repeat-expr: n_iter}
  gradient:
    seq:
      - {id: d_gradient, type: b15}
      - {id: q_gdir, type: b1, doc: Uphill.}
      - {id: g_a, type: b8, -unit: ‰, doc: 255 ends the profile.}
  speed_restriction:
    doc: A temporary speed restriction.
    seq:
      - {id: q_scale, type: b2, enum: scale, -default: 'scale::metres'}
      - {id: nid_tsr, type: b8}
      - {id: d_tsr, type: b15}
      - {id: l_tsr, type: b15}
      - {id: q_front, type: b1}
      - {id: v_tsr, type: b7, -scale: 5, -unit: km/h}
  stop_if_in_staff_responsible:
    seq:
      - {id: q_srstop, type: b1, doc: Whether the train may go on.}

enums:
  direction: {0: reverse, 1: nominal, 2: both}
  scale: {0: decimetres, 1: metres, 2: tens_of_metres}
