meta:
  id: futelg
  title: FuTelG, the C-Netz radio telephone with its railway variant
  license: MIT
  ks-version: '0.11'
  endian: be
  -wireshark: {name: futelg, short-filters: true}
doc: |
  One telegram between a phone (FuTelG) and a base station (FuFSt), without its channel coding: a 6-bit
  opcode and 64 bits, as 9 bytes. The letter after a telegram's name tells where it is sent: (R) and (M)
  in the call and report blocks of the control channel, (K) and (V) on a speech channel, in concentrated
  signalling and in signalling distributed over the speech.

  Section 12 of the C-Netz air-interface guideline gives the railway rules and draws three layouts. The
  opcodes, the other layouts and the public value tables are those of osmocom-analog's base station.
doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.1 and 12.2
-label: FuTelG telegram
-summary: '{opcode} {body}'
# Every layout that has an address has the ids of `registration` for it, which is all that a column needs.
-source: >-
  {opcode.to_i <= 8 or (opcode.to_i >= 16 and opcode.to_i <= 26)
  ? "Phone " + body.as<registration>.subscriber_country.to_s
  + "-" + body.as<registration>.subscriber_exchange.to_s + "-" + body.as<registration>.subscriber_number.to_s
  : from_phone ? "Phone"
  : opcode.to_i == 34 or opcode.to_i >= 60 ? "Station"
  : opcode == opcode::ma_m or opcode == opcode::waf_m or opcode == opcode::mlr_m
  ? "Cell " + body.as<registration>.cell_number.to_s
  : "Cell " + body.as<registration>.cell_country.to_s
  + "-" + body.as<registration>.cell_exchange.to_s + "-" + body.as<registration>.cell_number.to_s}
-destination: >-
  {opcode.to_i <= 8 or (opcode.to_i >= 16 and opcode.to_i <= 26)
  ? "Cell " + body.as<registration>.cell_country.to_s
  + "-" + body.as<registration>.cell_exchange.to_s + "-" + body.as<registration>.cell_number.to_s
  : from_phone ? "Station"
  : opcode.to_i == 34 or opcode.to_i >= 60 ? "Phone"
  : opcode == opcode::lr_r or opcode == opcode::mlr_m ? "All phones"
  : "Phone " + body.as<registration>.subscriber_country.to_s
  + "-" + body.as<registration>.subscriber_exchange.to_s + "-" + body.as<registration>.subscriber_number.to_s}

params:
  - id: card_layout
    type: bool
    -default: false
    -label: Chip-card layouts
    doc: |
      The station has `authentication` set, which a phone's telegram does not show. EM, UM, UWG, NUG and UWK
      then have the chip-card layout if their bit b is set.

seq:
  - {id: reserved, type: b2, -reserved: true}
  - {id: opcode, type: b6, enum: opcode, -label: Opcode}
  - id: body
    size: 8
    -label: Body
    type:
      # A chip-card layout is listed as its opcode plus 100.
      switch-on: >-
        card_layout and (opcode.to_i <= 2 or opcode == opcode::nug_r or opcode == opcode::uwk_r)
        ? opcode.to_i + 100 : opcode.to_i
      cases:
        0: registration                 # EM(R)
        1: registration                 # UM(R)
        7: registration                 # UWK(R)
        2: call_transfer                # UWG(R)
        6: call_transfer                # NUG(R)
        3: phone_request                # ATO(R)
        5: phone_request                # SRG(R)
        4: call_request                 # VWG(R)
        8: presence_reply               # MFT(M)
        10: dialling                    # WUE(M)
        16: phone_signal                # BEL(K)
        21: phone_signal                # AT(K)
        17: phone_hold                  # VH(K)
        18: phone_hold                  # RTAQ(K)
        19: phone_connect               # AH(K)
        23: phone_connect               # DSQ(K)
        20: phone_in_call               # VH(V)
        24: phone_in_call               # USAI(V)
        25: phone_in_call               # USAE(V)
        22: phone_release               # AT(V)
        26: phone_handover              # USTLN(K)
        60: authentication_challenge    # ZFZ(K)
        27: authentication_challenge    # ZFZQ(K)
        28: authentication_response     # AP(K)
        32: subscriber_poll             # MA(M)
        42: subscriber_poll             # WAF(M)
        33: channel_assignment          # VAK(R)
        46: channel_assignment          # VAG(R)
        35: station_reply               # EBQ(R)
        36: station_reply               # UBQ(R)
        37: station_reply               # WSK(R)
        40: station_reply               # ATQ(R)
        41: station_reply               # SAR(R)
        43: station_reply               # WBP(R)
        44: station_reply               # WBN(R)
        45: station_reply               # WWBP(R)
        38: idle_poll                   # MLR(M)
        39: idle_call                   # LR(R)
        47: early_release               # VA(R)
        48: station_signal              # BQ(K)
        49: station_signal              # VHQ(K)
        50: station_signal              # RTA(K)
        51: station_signal              # AHQ(K)
        56: station_signal              # DSB(K)
        52: station_in_call             # VHQ1(V)
        53: charge_report               # VHQ2(V)
        54: station_release             # AF(K)
        55: station_release             # AF(V)
        57: handover_order              # DSBI(V)
        59: handover_order              # USBE(V)
        58: station_handover            # USF(K)
        100: card_registration          # EM(R)
        101: card_registration          # UM(R)
        107: card_registration          # UWK(R)
        102: card_call_transfer         # UWG(R)
        106: card_call_transfer         # NUG(R)

instances:
  from_phone:
    value: opcode.to_i < 32
    -label: From phone
    doc: Whether the telegram goes from a phone to the station.

# Each field is defined once here, in the order of the document's one-letter symbols.
-fields:
  - &cell_exchange
    id: cell_exchange
    type: b5
    -label: Cell exchange
    doc: A, "FuZ-FuVSt-Nr.". The exchange to which the cell belongs.
  - &speech_mode
    id: speech_mode
    type: b2
    enum: speech_mode
    -label: Speech mode
    doc: B, "Betriebsart".
  - &end_of_call_warning
    id: end_of_call_warning
    type: b1
    -label: End-of-call warning
    doc: C, "Ankündigung Gesprächsende". A phone echoes what the station sent.
  - &barred_group
    id: barred_group
    type: b4
    -label: Barred group
    doc: D, "Teilnehmergruppensperre". The barring of subscriber groups.
  - &barred_group_count
    id: barred_group_count
    type: b4
    -label: Barred group count
    doc: E, "Anzahl der gesperrten Teilnehmergruppen".
  - &cell_number
    id: cell_number
    type: b8
    -label: Cell number
    doc: F, "FuZ-Rest-Nr.". The cell's number within its exchange.
  - &charge_units
    id: charge_units
    type: b12
    -label: Charge units
    doc: G, "Gebühren-Stand".
  - &control_channel
    id: control_channel
    type: b10
    -default: 131
    -label: Control channel
    doc: H, "OgK-Vorschlag". The control channel to use; 131 is the standard one.
  - &cell_country
    id: cell_country
    type: b3
    -label: Cell country
    doc: I, "FuZ-Nationalität".
  - &power_adjust
    id: power_adjust
    type: b1
    enum: power_adjust
    -label: Power adjustment
    doc: J, "Sendeleistungsanpassung". A railway phone ignores it, and always sends 1.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.2, on 5.1.3.3.8
  - &channel
    id: channel
    type: b11
    -label: Channel
    doc: K, "Frequenz-Nr.". The speech channel.
  - &repeated
    id: repeated
    type: b1
    -label: Repeated
    doc: L, "Art der Signalisierung im OgK". The telegram is a repetition.
  - &traffic_share
    id: traffic_share
    type: b5
    -label: Traffic share
    doc: M, "OgK-Verkehrsanteil". From 1 up, a railway phone may stay on the standard control channel.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.2, on 5.3.1.1.1
  - &subscriber_country
    id: subscriber_country
    type: b3
    -label: Subscriber country
    doc: N, "FuTln-Nationalität".
  - &max_power
    id: max_power
    type: b2
    enum: max_power
    -label: Maximum power
    doc: P, "Max. Sendeleistung". The most that the phone may send with.
  - &card_id
    id: card_id
    type: b3
    if: chip_card
    -label: Card ID
    doc: Q, "Kartenkennung".
  - &overload_handling
    id: overload_handling
    type: b1
    -label: Overload handling
    doc: R, "Durchführung der Überlastbehandlung".
  - &special_call
    id: special_call
    type: b1
    -label: Special call
    doc: S, "Sonderruf".
  - &subscriber_number
    id: subscriber_number
    type: b16
    -label: Subscriber number
    doc: T, "FuTln-Rest-Nr.". The subscriber's number within the home exchange.
  - &subscriber_exchange
    id: subscriber_exchange
    type: b5
    -label: Subscriber exchange
    doc: U, "FuTln-Heimat-FuVSt". The subscriber's home exchange.
  - &security_code
    id: security_code
    type: b16
    -label: Security code
    doc: V, "Sicherungs-Code".
  - &cardless_security_code
    id: security_code
    type: b16
    if: not chip_card
    -label: Security code
    doc: V, "Sicherungs-Code".
  - &queue_state
    id: queue_state
    type: b2
    enum: queue_state
    -label: Queue state
    doc: W, "WS-Kennung".
  - &dialled_digits
    id: dialled_digits
    type: u8
    -digits: {alphabet: '0123456789A*#DEF', implied: '0'}
    -label: Dialled digits
    doc: X, "Wahlziffern". Up to 15 digits, or 16 if the first is 0.
  - &rail_phone
    id: rail_phone
    type: b1
    -label: Railway phone
    doc: Y, "Bahn-FuTelG". Set by every railway phone, and by no other.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.2, on 5.1.3.3.45
  - &time_slot
    id: time_slot
    type: b5
    -label: Time slot
    doc: Z, "Zeitschlitz-Nr.".
  - &release_threshold
    id: release_threshold
    type: b4
    enum: threshold
    -label: Release threshold
    doc: a, "Grenzwert für Auslösen". A railway phone always uses 15.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.2, on 5.1.3.3.18
  - &chip_card
    id: chip_card
    type: b1
    -label: Chip card
    doc: b, "Chipkarten-FuTelG-Bit". The phone takes chip cards.
  - &chip_card_set
    id: chip_card
    type: b1
    -default: true
    -label: Chip card
    doc: b, "Chipkarten-FuTelG-Bit". The phone takes chip cards.
  - &release_cause
    id: release_cause
    type: b2
    enum: release_cause
    -label: Release cause
    doc: c, "Auslösegrund".
  - &reduced_accuracy
    id: reduced_accuracy
    type: b1
    -label: Reduced accuracy
    doc: d, "Bedingte Genauigkeit der FuFSt". For synchronising the stations; a phone echoes it.
  - &distance
    id: distance
    type: b8
    -label: Distance
    doc: e, "Entfernung". For check measurements; a phone echoes what the station sent.
  - &register_threshold
    id: register_threshold
    type: b3
    enum: register_threshold
    -label: Registration threshold
    doc: >-
      f, "Grenzwert für Ein- und Umbuchen". A signal-to-noise ratio at a public station, a field strength
      with its hysteresis at a railway station.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.2, on 5.1.3.3.22
  - &neighbour_priority
    id: neighbour_priority
    type: b1
    -label: Neighbour priority
    doc: g, "Nachbarschafts-Prioritäts-Bit". A railway phone ignores it.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.2, on 5.1.3.3.28
  - &manufacturer
    id: manufacturer
    type: b5
    -label: Manufacturer
    doc: h, "Herstellerkennung".
  - &card_manufacturer
    id: manufacturer
    type: b5
    if: chip_card
    -label: Manufacturer
    doc: h, "Herstellerkennung".
  - &hardware_version
    id: hardware_version
    type: b5
    -label: Hardware version
    doc: i, "Hardwarestand".
  - &card_hardware_version
    id: hardware_version
    type: b5
    if: chip_card
    -label: Hardware version
    doc: i, "Hardwarestand".
  - &software_version
    id: software_version
    type: b5
    -label: Software version
    doc: j, "Softwarestand".
  - &card_software_version
    id: software_version
    type: b5
    if: chip_card
    -label: Software version
    doc: j, "Softwarestand".
  - &station_kind
    id: station_kind
    type: b2
    enum: station_kind
    -label: Station kind
    doc: k, "Kennung FuFSt". A railway station calls itself a test station, and ranks above all others.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.2, on 5.1.3.3.23
  - &authentication
    id: authentication
    type: b1
    -label: Authentication
    doc: l, "Authentifikationsbit". If set, chip-card phones use the chip-card layouts.
  - &release_averaging
    id: release_averaging
    type: b4
    enum: averaging
    -label: Release averaging
    doc: m, "Mittelungsfaktor für Auslösen". A railway phone always uses the value 4.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.2, on 5.1.3.3.24
  - &handover_averaging
    id: handover_averaging
    type: b4
    enum: averaging
    -label: Handover averaging
    doc: n, "Mittelungsfaktor für Umschalten". At a public station a railway phone uses the value 3.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.2, on 5.1.3.3.24
  - &challenge
    id: challenge
    type: u8
    -label: Challenge
    doc: o, "Zufallszahl". A random number.
  - &select_by_level
    id: select_by_level
    type: b1
    -label: Select by level
    doc: >-
      p, "Bewertung nach Pegel oder Entfernung". If set, stations are compared by level, otherwise by
      distance.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.2, on 5.1.3.3.27
  - &challenge_response
    id: challenge_response
    type: u8
    -label: Challenge response
    doc: q, "Autorisierungsparameter".
  - &cell_size
    id: cell_size
    type: b4
    enum: cell_size
    -label: Cell size
    doc: r, "Entfernungsangabe der FuFSt".
  - &charge_invalid
    id: charge_invalid
    type: b1
    -label: Charge invalid
    doc: s, "Gültigkeit des Gebührenstandes". If set, the charge units are not valid.
  - &test_phone
    id: test_phone
    type: b1
    -label: Test phone
    doc: t, "Test-FuTelG".
  - &handover_threshold
    id: handover_threshold
    type: b4
    enum: threshold
    -label: Handover threshold
    doc: u, "Grenzwert für Umschalten". At a public station a railway phone uses 6.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.2, on 5.1.3.3.18
  - &barring
    id: barring
    type: b2
    enum: barring
    -label: Barring
    doc: v, "Vermittlungstechnische Sperren".
  - &extended_band
    id: extended_band
    type: b1
    -label: Extended band
    doc: w, "Erweitertes Frequenzbandbit". The phone can use the extended frequency band.
  - &rail_station
    id: rail_station
    type: b1
    -label: Railway station
    doc: x, "Kennung Bahn-FuFSt". Set by a railway station, and only together with the kind "test".
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.2, on 5.1.3.3.44
  - &reduction_factor
    id: reduction_factor
    type: b2
    enum: reduction_factor
    -label: Reduction factor
    doc: y, "Reduzierungsfaktor". The divisor in the formula that finds a phone near to a station.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.2, on 5.2.3.1

types:
  registration:
    -label: Registration
    -summary: &parties >-
      subscriber {subscriber_country}-{subscriber_exchange}-{subscriber_number},
      cell {cell_country}-{cell_exchange}-{cell_number}
    -implies: {card_layout: false}
    doc: EM(R), UM(R), UWK(R). A phone registers or changes cell.
    seq:
      - {id: reserved1, type: b1, -reserved: true}
      - *chip_card
      - *overload_handling
      - *repeated
      - *extended_band
      - {id: reserved2, type: b3, -reserved: true}
      - *security_code
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  card_registration:
    -label: Registration with authentication
    -summary: *parties
    -implies: {card_layout: true}
    doc: EM(R), UM(R), UWK(R). The same at a station that authenticates, where the bit b chooses the fields.
    seq:
      - {id: reserved1, type: b1, -reserved: true}
      - *chip_card_set
      - *overload_handling
      - *repeated
      - *extended_band
      - *card_id
      - {id: reserved2, type: b1, -reserved: true, if: chip_card}
      - *card_manufacturer
      - *card_hardware_version
      - *card_software_version
      - {id: reserved3, type: b3, -reserved: true, if: not chip_card}
      - *cardless_security_code
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  call_transfer:
    -label: Call transfer
    -summary: *parties
    -implies: {card_layout: false}
    doc: UWG(R), NUG(R). A phone takes an outgoing call to another cell.
    seq:
      - *special_call
      - *chip_card
      - *overload_handling
      - *repeated
      - *extended_band
      - {id: reserved1, type: b3, -reserved: true}
      - *security_code
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  card_call_transfer:
    -label: Call transfer with authentication
    -summary: *parties
    -implies: {card_layout: true}
    doc: UWG(R), NUG(R). The same at a station that authenticates, where the bit b chooses the fields.
    seq:
      - *special_call
      - *chip_card_set
      - *overload_handling
      - *repeated
      - *extended_band
      - *card_id
      - {id: reserved1, type: b1, -reserved: true, if: chip_card}
      - *card_manufacturer
      - *card_hardware_version
      - *card_software_version
      - {id: reserved2, type: b3, -reserved: true, if: not chip_card}
      - *cardless_security_code
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  phone_request:
    -label: Phone request
    -summary: *parties
    doc: ATO(R), SRG(R). A phone makes a special call, or gives up a queued one.
    seq:
      - {id: reserved1, type: b2, -reserved: true}
      - *overload_handling
      - *repeated
      - {id: reserved2, type: b5, -reserved: true}
      - *manufacturer
      - *hardware_version
      - *software_version
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  call_request:
    -label: Call request
    -summary: *parties
    doc: VWG(R). A phone asks for an outgoing call.
    seq:
      - {id: reserved1, type: b2, -reserved: true}
      - *overload_handling
      - *repeated
      - {id: reserved2, type: b2, -reserved: true}
      - *queue_state
      - {id: reserved3, type: b1, -reserved: true}
      - *manufacturer
      - *hardware_version
      - *software_version
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  presence_reply:
    -label: Presence reply
    -summary: *parties
    doc: MFT(M). A phone shows that it is still in the cell.
    seq:
      - {id: reserved1, type: b24, -reserved: true}
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  dialling:
    -label: Dialling
    -summary: dials {dialled_digits}
    doc: WUE(M). The number that a phone calls.
    seq:
      - *dialled_digits

  phone_signal:
    -label: Phone signal
    -summary: *parties
    doc: BEL(K), AT(K). A phone seizes or releases the speech channel.
    seq:
      - {id: reserved1, type: b6, -reserved: true}
      - *reduced_accuracy
      - *power_adjust
      - {id: reserved2, type: b16, -reserved: true}
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  phone_hold:
    -label: Phone hold
    -summary: *parties
    doc: VH(K), RTAQ(K). A phone holds the speech channel while the call is set up.
    seq:
      - {id: reserved1, type: b6, -reserved: true}
      - *reduced_accuracy
      - *power_adjust
      - {id: reserved2, type: b8, -reserved: true}
      - *distance
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  phone_connect:
    -label: Phone connect
    -summary: subscriber {subscriber_country}-{subscriber_exchange}-{subscriber_number}, {speech_mode}
    doc: AH(K), DSQ(K). A phone is ready for speech.
    seq:
      - {id: reserved1, type: b6, -reserved: true}
      - *reduced_accuracy
      - *power_adjust
      - *speech_mode
      - {id: reserved2, type: b6, -reserved: true}
      - *distance
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  phone_in_call:
    -label: Phone in call
    -summary: >-
      subscriber {subscriber_country}-{subscriber_exchange}-{subscriber_number}, cell
      {cell_country}-{cell_exchange}-{cell_number}{rail_phone ? ", railway phone" : ""}
    doc: VH(V), USAI(V), USAE(V). A phone holds the call during speech, or asks for a handover.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.1, on 5.1.3.2.2
    seq:
      - {id: reserved1, type: b4, -reserved: true}
      - *rail_phone
      - *extended_band
      - *reduced_accuracy
      - *power_adjust
      - *speech_mode
      - *end_of_call_warning
      - *test_phone
      - {id: reserved2, type: b4, -reserved: true}
      - *distance
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  phone_release:
    -label: Phone release
    -summary: *parties
    doc: AT(V). A phone ends the call during speech.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.1, on 5.1.3.1.2
    seq:
      - {id: reserved1, type: b6, -reserved: true}
      - *reduced_accuracy
      - *power_adjust
      - *speech_mode
      - *end_of_call_warning
      - {id: reserved2, type: b13, -reserved: true}
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  phone_handover:
    -label: Phone handover
    -summary: *parties
    doc: USTLN(K). A phone's telegram during a handover.
    seq:
      - {id: reserved1, type: b6, -reserved: true}
      - *reduced_accuracy
      - *power_adjust
      - *speech_mode
      - {id: reserved2, type: b14, -reserved: true}
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  authentication_challenge:
    -label: Authentication challenge
    -summary: challenge {challenge}
    doc: ZFZ(K), ZFZQ(K). The station's random number, and the phone's echo of it.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.1, on 5.1.3.1.2
    seq:
      - *challenge

  authentication_response:
    -label: Authentication response
    -summary: response {challenge_response}
    doc: AP(K). The chip card's answer to the challenge.
    seq:
      - *challenge_response

  subscriber_poll:
    -label: Subscriber poll
    -summary: subscriber {subscriber_country}-{subscriber_exchange}-{subscriber_number}
    doc: MA(M), WAF(M). The station asks one phone to report, or to send its digits.
    seq:
      - *max_power
      - {id: reserved1, type: b1, -reserved: true}
      - *traffic_share
      - *barred_group
      - *barred_group_count
      - {id: reserved2, type: b6, -reserved: true}
      - *control_channel
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number
    instances: &control_channel_frequency
      frequency_hz:
        value: '465750000 - (control_channel % 2 == 1 ? 5000 * (control_channel + 1) : 6250 * control_channel)'
        -label: Frequency
        -unit: Hz
        doc: On which the station sends on that channel.

  channel_assignment:
    -label: Channel assignment
    -summary: subscriber {subscriber_country}-{subscriber_exchange}-{subscriber_number}, channel {channel}
    doc: VAK(R), VAG(R). The station sends a phone to a speech channel.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.1, on 5.1.3.1.1
    seq:
      - *max_power
      - *reduced_accuracy
      - *time_slot
      - {id: reserved1, type: b5, -reserved: true}
      - *channel
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number
    instances: &channel_frequency
      frequency_hz:
        value: '465750000 - (channel % 2 == 1 ? 5000 * (channel + 1) : 6250 * channel)'
        -label: Frequency
        -unit: Hz
        doc: On which the station sends on that channel.

  station_reply:
    -label: Station reply
    -summary: *parties
    doc: >-
      EBQ(R), UBQ(R), WSK(R), ATQ(R), SAR(R), WBP(R), WBN(R), WWBP(R). The station answers or notifies one
      phone on the control channel.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.1, on 5.1.3.1.1
    seq:
      - *max_power
      - *reduced_accuracy
      - *time_slot
      - {id: reserved1, type: b16, -reserved: true}
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  idle_poll:
    -label: Idle poll
    -summary: cell number {cell_number}, control channel {control_channel}
    doc: MLR(M). Sent when the station has no phone to poll.
    seq:
      - *max_power
      - {id: reserved1, type: b1, -reserved: true}
      - *traffic_share
      - *barred_group
      - *barred_group_count
      - {id: reserved2, type: b6, -reserved: true}
      - *control_channel
      - *cell_number
      - {id: reserved3, type: b24, -reserved: true}
    instances: *control_channel_frequency

  idle_call:
    -label: Idle call
    -summary: >-
      cell {cell_country}-{cell_exchange}-{cell_number}, time slot {time_slot}{rail_station ? ", railway
      station" : ""}
    doc: LR(R). Sent when the station has no phone to call. It holds the cell's parameters.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.1, on 5.1.3.2.1
    seq:
      - *max_power
      - *reduced_accuracy
      - *time_slot
      - *register_threshold
      - *authentication
      - *barring
      - *queue_state
      - {id: reserved1, type: b5, -reserved: true}
      - *rail_station
      - *reduction_factor
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *station_kind
      - *neighbour_priority
      - *select_by_level
      - *cell_size
      - *release_averaging
      - *handover_averaging
      - *handover_threshold
      - *release_threshold

  early_release:
    -label: Early release
    -summary: subscriber {subscriber_country}-{subscriber_exchange}-{subscriber_number}, {release_cause}
    doc: VA(R). The station ends a call that has no speech channel yet.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.1, on 5.1.3.1.1
    seq:
      - *max_power
      - *reduced_accuracy
      - *time_slot
      - {id: reserved1, type: b6, -reserved: true}
      - *release_cause
      - {id: reserved2, type: b8, -reserved: true}
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  station_signal:
    -label: Station signal
    -summary: *parties
    doc: BQ(K), VHQ(K), RTA(K), AHQ(K), DSB(K). The station sets the call up on the speech channel.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.1, on 5.1.3.1.2
    seq:
      - *max_power
      - {id: reserved1, type: b4, -reserved: true}
      - *reduced_accuracy
      - *power_adjust
      - {id: reserved2, type: b8, -reserved: true}
      - *distance
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  station_in_call:
    -label: Station in call
    -summary: *parties
    doc: VHQ1(V). The station holds the call during speech.
    seq:
      - *max_power
      - {id: reserved1, type: b4, -reserved: true}
      - *reduced_accuracy
      - *power_adjust
      - {id: reserved2, type: b2, -reserved: true}
      - *end_of_call_warning
      - {id: reserved3, type: b5, -reserved: true}
      - *distance
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  charge_report:
    -label: Charge report
    -summary: >-
      subscriber {subscriber_country}-{subscriber_exchange}-{subscriber_number}, {charge_units} charge units
    doc: VHQ2(V). The station holds the call during speech, and reports its charge.
    seq:
      - *max_power
      - {id: reserved1, type: b4, -reserved: true}
      - *reduced_accuracy
      - *power_adjust
      - {id: reserved2, type: b2, -reserved: true}
      - *end_of_call_warning
      - *charge_invalid
      - *charge_units
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  station_release:
    -label: Station release
    -summary: subscriber {subscriber_country}-{subscriber_exchange}-{subscriber_number}, {release_cause}
    doc: AF(K), AF(V). The station ends the call.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.1, on 5.1.3.1.2
    seq:
      - *max_power
      - {id: reserved1, type: b4, -reserved: true}
      - *reduced_accuracy
      - *power_adjust
      - {id: reserved2, type: b6, -reserved: true}
      - *release_cause
      - {id: reserved3, type: b8, -reserved: true}
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number

  handover_order:
    -label: Handover order
    -summary: subscriber {subscriber_country}-{subscriber_exchange}-{subscriber_number}, channel {channel}
    doc: DSBI(V), USBE(V). The station moves the call to another speech channel.
    seq:
      - *max_power
      - {id: reserved1, type: b4, -reserved: true}
      - *reduced_accuracy
      - *power_adjust
      - {id: reserved2, type: b5, -reserved: true}
      - *channel
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number
    instances: *channel_frequency

  station_handover:
    -label: Station handover
    -summary: >-
      subscriber {subscriber_country}-{subscriber_exchange}-{subscriber_number}, cell
      {cell_country}-{cell_exchange}-{cell_number}{rail_station ? ", railway station" : ""}
    doc: USF(K). The station's telegram during a handover, with the values that hold after it.
    doc-ref: Anmerkungen für das Bahn-Funktelefongerät, 12.1, on 5.1.3.2.2
    seq:
      - *max_power
      - *handover_threshold
      - *reduced_accuracy
      - *power_adjust
      - {id: reserved1, type: b1, -reserved: true}
      - *rail_station
      - *handover_averaging
      - *control_channel
      - *cell_country
      - *cell_exchange
      - *cell_number
      - *subscriber_country
      - *subscriber_exchange
      - *subscriber_number
    instances: *control_channel_frequency

enums:
  opcode:
    0: {id: em_r, -label: EM(R), doc: First registration.}
    1: {id: um_r, -label: UM(R), doc: Request to change cell.}
    2: {id: uwg_r, -label: UWG(R), doc: Request to change cell while an outgoing call is queued.}
    3: {id: ato_r, -label: ATO(R), doc: The phone gives up a queued call.}
    4: {id: vwg_r, -label: VWG(R), doc: Request for an outgoing call.}
    5: {id: srg_r, -label: SRG(R), doc: Special (emergency) call.}
    6: {id: nug_r, -label: NUG(R), doc: Request for an outgoing call with neighbour support.}
    7: {id: uwk_r, -label: UWK(R), doc: Request to change cell while an incoming call is queued.}
    8: {id: mft_m, -label: MFT(M), doc: Answer to a presence check.}
    10: {id: wue_m, -label: WUE(M), doc: The dialled digits.}
    16: {id: bel_k, -label: BEL(K), doc: The phone seizes the speech channel.}
    17: {id: vh_k, -label: VH(K), doc: Hold the connection.}
    18: {id: rtaq_k, -label: RTAQ(K), doc: The phone is ringing.}
    19: {id: ah_k, -label: AH(K), doc: The subscriber has picked up.}
    20: {id: vh_v, -label: VH(V), doc: 'Hold the connection, during speech.'}
    21: {id: at_k, -label: AT(K), doc: Release by the subscriber.}
    22: {id: at_v, -label: AT(V), doc: 'Release by the subscriber, during speech.'}
    23: {id: dsq_k, -label: DSQ(K), doc: The phone confirms the switch-through.}
    24: {id: usai_v, -label: USAI(V), doc: Request for an internal handover.}
    25: {id: usae_v, -label: USAE(V), doc: Request for an external handover.}
    26: {id: ustln_k, -label: USTLN(K), doc: The phone's part of a handover.}
    27: {id: zfzq_k, -label: ZFZQ(K), doc: The phone echoes the challenge.}
    28: {id: ap_k, -label: AP(K), doc: The response to the challenge.}
    32: {id: ma_m, -label: MA(M), doc: Presence check.}
    33: {id: vak_r, -label: VAK(R), doc: Speech channel for an incoming call.}
    35: {id: ebq_r, -label: EBQ(R), doc: Registration accepted.}
    36: {id: ubq_r, -label: UBQ(R), doc: Change of cell accepted.}
    37: {id: wsk_r, -label: WSK(R), doc: An incoming call is queued.}
    38: {id: mlr_m, -label: MLR(M), doc: Idle telegram of the report block.}
    39: {id: lr_r, -label: LR(R), doc: "Idle telegram of the call block, with the cell's parameters."}
    40: {id: atq_r, -label: ATQ(R), doc: The release of a queued call is confirmed.}
    41: {id: sar_r, -label: SAR(R), doc: The phone is barred.}
    42: {id: waf_m, -label: WAF(M), doc: Request for the dialled digits.}
    43: {id: wbp_r, -label: WBP(R), doc: Dialling accepted.}
    44: {id: wbn_r, -label: WBN(R), doc: Dialling refused.}
    45: {id: wwbp_r, -label: WWBP(R), doc: 'Dialling accepted, and the call is queued.'}
    46: {id: vag_r, -label: VAG(R), doc: Speech channel for an outgoing call.}
    47: {id: va_r, -label: VA(R), doc: Release before a speech channel was given.}
    48: {id: bq_k, -label: BQ(K), doc: Seizure confirmed.}
    49: {id: vhq_k, -label: VHQ(K), doc: Hold confirmed.}
    50: {id: rta_k, -label: RTA(K), doc: Start ringing.}
    51: {id: ahq_k, -label: AHQ(K), doc: Pick-up confirmed.}
    52: {id: vhq1_v, -label: VHQ1(V), doc: 'Hold confirmed during speech, with the distance.'}
    53: {id: vhq2_v, -label: VHQ2(V), doc: 'Hold confirmed during speech, with the charge.'}
    54: {id: af_k, -label: AF(K), doc: Release by the station.}
    55: {id: af_v, -label: AF(V), doc: 'Release by the station, during speech.'}
    56: {id: dsb_k, -label: DSB(K), doc: Switch the call through.}
    57: {id: dsbi_v, -label: DSBI(V), doc: Order for an internal handover.}
    58: {id: usf_k, -label: USF(K), doc: The station's part of a handover.}
    59: {id: usbe_v, -label: USBE(V), doc: Order for an external handover.}
    60: {id: zfz_k, -label: ZFZ(K), doc: The challenge.}
  speech_mode:
    0: {id: clear, -label: Clear speech}
    1: {id: scrambled, -label: Scrambled speech}
    2: {id: data, -label: Data}
  power_adjust:
    0: {id: lower_power, -label: Lower power}
    1: {id: raise_power, -label: Raise power}
  max_power:
    0: {id: up_to_125_mw, -label: 50-125 mW}
    1: {id: up_to_1_w, -label: 0.5-1 W}
    2: {id: up_to_8_w, -label: 4-8 W}
    3: {id: up_to_20_w, -label: 10-20 W}
  queue_state:
    0: {id: no_queue, -label: No queue}
    1: {id: queue, -label: Queue}
    2: {id: queue_blocked, -label: Queue blocked}
  release_cause:
    0: {id: congestion, -label: Congestion or barred}
    1: {id: subscriber_busy, -label: Subscriber busy}
    2: {id: radio_fault, -label: Radio fault}
  station_kind:
    0: {id: test, -label: Test}
    1: {id: normal, -label: Normal}
    2: {id: preferred, -label: Preferred}
    3: {id: highest_priority, -label: Highest priority}
  barring:
    0: {id: all_allowed, -label: Registration and outgoing calls allowed}
    1: {id: registration_only, -label: Registration only}
    2: {id: outgoing_only, -label: Outgoing calls only}
    3: {id: barred, -label: Barred}
  averaging:
    0: {id: factor_2, -label: Factor 2}
    1: {id: factor_4, -label: Factor 4}
    2: {id: factor_8, -label: Factor 8}
    3: {id: factor_16, -label: Factor 16}
    4: {id: factor_32, -label: Factor 32}
    5: {id: factor_64, -label: Factor 64}
  reduction_factor:
    0: {id: factor_4, -label: Factor 4}
    1: {id: factor_3, -label: Factor 3}
    2: {id: factor_2, -label: Factor 2}
    3: {id: factor_1, -label: Factor 1}
  cell_size:
    0: {id: km_1_5, -label: 1.5 km}
    1: {id: km_2, -label: 2 km}
    2: {id: km_2_5, -label: 2.5 km}
    3: {id: km_3, -label: 3 km}
    4: {id: km_4, -label: 4 km}
    5: {id: km_5, -label: 5 km}
    6: {id: km_6, -label: 6 km}
    7: {id: km_7, -label: 7 km}
    8: {id: km_8, -label: 8 km}
    9: {id: km_10, -label: 10 km}
    10: {id: km_12, -label: 12 km}
    11: {id: km_14, -label: 14 km}
    12: {id: km_16, -label: 16 km}
    13: {id: km_17, -label: 17 km}
    14: {id: km_23, -label: 23 km}
    15: {id: km_30, -label: 30 km}
  threshold:
    0: {id: db_26_with_level, -label: 26 dB S/N with level test}
    1: {id: db_25_with_level, -label: 25 dB S/N with level test}
    2: {id: db_24_with_level, -label: 24 dB S/N with level test}
    3: {id: db_23_with_level, -label: 23 dB S/N with level test}
    4: {id: db_22_with_level, -label: 22 dB S/N with level test}
    5: {id: db_21_with_level, -label: 21 dB S/N with level test}
    6: {id: db_20_with_level, -label: 20 dB S/N with level test}
    7: {id: db_26, -label: 26 dB S/N}
    8: {id: db_25, -label: 25 dB S/N}
    9: {id: db_24, -label: 24 dB S/N}
    10: {id: db_23, -label: 23 dB S/N}
    11: {id: db_22, -label: 22 dB S/N}
    12: {id: db_21, -label: 21 dB S/N}
    13: {id: db_20, -label: 20 dB S/N}
    14: {id: db_19, -label: 19 dB S/N}
    15: {id: db_18, -label: 18 dB S/N}
  register_threshold:
    0: {id: none, -label: None}
    1: {id: db_15, -label: 15 dB S/N; railway -100 dBm +/-6 dB}
    2: {id: db_17, -label: 17 dB S/N; railway -95 dBm +/-10 dB}
    3: {id: db_19, -label: 19 dB S/N; railway -90 dBm +/-6 dB}
    4: {id: db_21, -label: 21 dB S/N; railway -85 dBm +/-6 dB}
    5: {id: db_25, -label: 25 dB S/N; railway -80 dBm +/-3 dB}
    6: {id: db_28, -label: 28 dB S/N; railway -75 dBm +/-6 dB}
    7: {id: db_32, -label: 32 dB S/N; railway -70 dBm +/-3 dB}
