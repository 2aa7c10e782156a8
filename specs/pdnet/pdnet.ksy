meta:
  id: pdnet
  title: PDnet train bus
  license: MIT
  ks-version: '0.11'
  endian: le
  -wireshark: {name: pdnet, short-filters: true}
doc: |
  One of the two 128-byte areas of the dual-port memory between a PLC and its PDnet controller, led by
  the area's offset in that memory. The areas are named from the PLC's side: it reads the input area and
  writes the output area. An area holds one telegram or none; the bytes after it are left-overs.

  Naming (Zugtaufe) is the procedure that gives each controller of a train its station address.
doc-ref: PDnet Zugbus, 7 "Anhang"
-label: PDnet area
-summary: '{image}'
-source: >-
  {area == area::input
  ? (image.as<input_area>.length == 0 ? "Controller" : "Station " + image.as<input_area>.station.to_s)
  : area == area::output ? "PLC" : ""}
-destination: >-
  {area == area::output ? "Station " + image.as<output_area>.station.to_s : area == area::input ? "PLC" : ""}
-exchange:
  # Only the three queries are answered.
  request: >-
    area == area::output and image.as<output_area>.length > 1
    and (image.as<output_area>.telegram_type == telegram_type::local_call
    or image.as<output_area>.telegram_type == telegram_type::remote_call)
    and (image.as<output_area>.telegram.as<service_call>.service == service::controller_status
    or image.as<output_area>.telegram.as<service_call>.service == service::railway_status
    or image.as<output_area>.telegram.as<service_call>.service == service::life_list)
  reply: >-
    area == area::input and image.as<input_area>.length > 1
    and (image.as<input_area>.telegram_type == telegram_type::local_reply
    or image.as<input_area>.telegram_type == telegram_type::remote_reply)
  key:
    # The controller that is asked; 256 stands for the PLC's own, whatever its address is.
    request:
      - 'image.as<output_area>.telegram_type == telegram_type::local_call ? 256 : image.as<output_area>.station'
      - image.as<output_area>.telegram.as<service_call>.service
    reply:
      - 'image.as<input_area>.telegram_type == telegram_type::local_reply ? 256 : image.as<input_area>.station'
      - image.as<input_area>.telegram.as<service_reply>.call

seq:
  - id: area
    type: u2be
    enum: area
    -label: Area
    -display: hex
    -default: area::output
    doc: 'The offset of the area in the memory. Our choice: captures put it before the area''s bytes.'
  - id: image
    size: 128
    -label: Image
    type:
      switch-on: area
      cases:
        area::input: input_area
        area::output: output_area

types:
  input_area:
    -label: Input area
    -summary: >-
      {length > 0 ? (diagnosis == 0 ? "Controller cannot operate. " : "")
      + "From station " + station.to_s + ", type " + telegram_type.to_i.to_s + ":"
      : diagnosis == 0 ? "Status: controller cannot operate"
      : own_address == 0 ? "Status: unnamed"
      : "Status: station " + own_address.to_s + (named ? "" : ", logging in")
      + (master_connected ? "" : ", master lost") + ", " + station_count.to_s + " alive"} {telegram}
    doc: 'What the controller writes for the PLC: its status, and the telegram that it last received.'
    doc-ref: PDnet Zugbus, 7.1 "Der Eingabebereich" and 7.3 "Statusflags"
    seq:
      - id: tx_sync_e
        type: u1
        -label: TxSyncE
        doc: Set to TxSyncA when the controller has taken a telegram. While they are equal, the output area is free.
        doc-ref: &synchronisation PDnet Zugbus, 6.4 "Telegramm-Synchronisation"
      - id: rx_sync_e
        type: u1
        -label: RxSyncE
        doc: Counts the telegrams put into this area. One is waiting while it differs from RxSyncA.
        doc-ref: *synchronisation
      - {id: master_alive, type: u1, -label: Master alive, doc: 1 while there is a connection to the master.}
      - &station_count
        id: station_count
        type: u1
        -label: Station count
        doc: The stations in the network, this one included.
      - {id: diagnosis, type: u1, -label: Diagnosis flags, doc: 1 if the controller is able to operate.}
      # Status flags 1, from bit 7 down
      - {id: reserved1, type: b2, -reserved: true}
      - {id: terminated_side2, type: b1, -label: Side 2 terminated}
      - {id: terminated_side1, type: b1, -label: Side 1 terminated}
      - {id: is_master, type: b1, -label: Master}
      - {id: named, type: b1, -label: Named, doc: Naming is complete.}
      - {id: awaiting_naming, type: b1, -label: Awaiting naming}
      - id: direction
        type: b1
        enum: side
        -label: Direction
        doc: &direction On the master, the side of stations 2 to 32. On a slave, the side of the master.
      - id: own_address
        type: u1
        valid: {max: 63}
        -label: Own address
        doc: 0 while unnamed, 1 on the master, 2 to 63 on a slave.
      # Status flags 2, from bit 7 down
      - {id: reserved2, type: b6, -reserved: true}
      - id: master_recent
        type: b1
        -label: Master heard within 5 s
        doc: Cleared when the connection to the master has been lost for over 5 s. Set while unnamed.
      - id: master_connected
        type: b1
        -label: Master connected
        doc: There is a connection to the master. Set while unnamed.
      - id: station
        type: u1
        valid: {max: 63}
        -label: Station
        -default: 1
        doc: 'The sender of the telegram. Inferred: at most 63, like `own_address`.'
      - {id: reserved3, type: u1, -reserved: true}
      - &length
        id: length
        type: u1
        valid: {max: 116}
        -label: Length
        -unit: bytes
        doc: 'Of the telegram, with its type. Inferred: 0 is an empty area.'
      - {id: reserved4, type: u1, -reserved: true}
      - &telegram_type
        id: telegram_type
        type: u1
        enum: telegram_type
        if: length > 0
        -label: Telegram type
        doc: 11 to 198 are free for user telegrams. The others belong to PDnet.
        doc-ref: PDnet Zugbus, 7.4 "Telegrammtyp"
      - &telegram
        id: telegram
        size: length - 1
        if: length > 0
        -label: Telegram
        doc: The telegram after its type, from offset 13 of the area.
        type:
          switch-on: 'telegram_type.to_i >= 11 and telegram_type.to_i <= 198 ? 11 : telegram_type.to_i'
          cases:
            11: user_telegram
            199: renaming
            250: service_call
            220: service_call
            251: service_reply
            221: service_reply

  output_area:
    -label: Output area
    -summary: >-
      {length == 0 ? "Output area, empty"
      : "To station " + station.to_s + ", type " + telegram_type.to_i.to_s + ":"} {telegram}
    doc: 'What the PLC writes for the controller: the telegram to send.'
    doc-ref: PDnet Zugbus, 7.2 "Der Ausgabebereich"
    seq:
      - id: tx_sync_a
        type: u1
        -label: TxSyncA
        doc: Raised by one when the PLC has put a new telegram into this area.
        doc-ref: *synchronisation
      - id: rx_sync_a
        type: u1
        -label: RxSyncA
        doc: Set to RxSyncE when the PLC has dealt with the telegram in the input area.
        doc-ref: *synchronisation
      - {id: reserved, size: 6, -reserved: true}
      - id: station
        type: u1
        valid: {max: 63}
        -label: Station
        -default: 1
        doc: 'The receiver of the telegram. Our choice: 0 is a broadcast, as in ARCnet.'
      - {id: reserved3, type: u1, -reserved: true}
      - *length
      - {id: reserved4, type: u1, -reserved: true}
      - *telegram_type
      - *telegram

  user_telegram:
    -label: User telegram
    -summary: User telegram {user_data}
    doc: Up to 115 bytes that PDnet carries unchanged from one PLC to another.
    doc-ref: PDnet Zugbus, 3.2 "Anwenderspezifische Datenübertragung"
    seq:
      - {id: user_data, size-eos: true, -label: User data}

  renaming:
    -label: Renaming telegram
    -summary: Renaming telegram
    doc: The master's broadcast to every slave's PLC, which must then restart its own controller.
    doc-ref: PDnet Zugbus, 7.6.1 "Neutaufe Telegramm"
    seq:
      - {id: command, type: u1, -label: Command, -default: 1, doc: 1 asks for renaming.}

  service_call:
    -label: Service call
    -summary: '{service} call {arguments}'
    doc: |
      An order from a PLC to a controller: to its own with telegram type 250, to another with 220. Only two
      services have arguments.
    doc-ref: PDnet Zugbus, 7.5 "Service-Calls"
    seq:
      - {id: service, type: u1, enum: service, -label: Service, -default: 'service::controller_status'}
      - id: data_length
        type: u2
        if: &has_arguments service == service::master_permission or service == service::change_aux_values
        -label: Data length
        -unit: bytes
      - id: arguments
        size: data_length
        if: *has_arguments
        -label: Arguments
        doc: The arguments, from offset 16 of the area.
        type:
          switch-on: service
          cases:
            service::master_permission: master_permission
            service::change_aux_values: change_aux_values

  master_permission:
    -label: Master permission
    -summary: '(stations 2 to 32 on side {main_direction == 0 ? 1 : 2})'
    doc: Makes the PLC's own controller the master, which then names the train. Only an unnamed one obeys.
    doc-ref: PDnet Zugbus, 7.5.8 "Master-Erlaubnis"
    seq:
      - {id: byte_16, type: u1, -label: Byte 16, -default: 255, doc: 'Undocumented: why it is 255.'}
      - {id: byte_17, type: u1, -label: Byte 17, -default: 31, doc: 'Undocumented: why it is 31.'}
      - id: main_direction
        type: u1
        -label: Main direction
        doc: |
          0 puts stations 2 to 32 on side 1, any other value on side 2. The status has the opposite sense:
          after a 0 here, its `direction` reads 1.

  change_aux_values:
    -label: Change auxiliary values
    -summary: >-
      (side 1 {tx_aux1 == aux_value::none ? "unchanged" : "sends " + tx_aux1.to_i.to_s},
      side 2 {tx_aux2 == aux_value::none ? "unchanged" : "sends " + tx_aux2.to_i.to_s})
    doc: Sets what a named controller sends on its auxiliary channels. 255 keeps a channel's value.
    doc-ref: PDnet Zugbus, 7.5.6 "Ändere TX-AUX-Werte"
    seq:
      - &tx_aux1
        id: tx_aux1
        type: u1
        enum: aux_value
        -label: TX-AUX1
        -default: aux_value::none
        doc: |
          The value sent on the auxiliary channel of side 1. During naming, 2 to 63 tell the neighbour to log
          in with that address. 0, 1 and 64 to 127 are reserved. Inferred: 130 to 254 are free for users.
      - &tx_aux2
        id: tx_aux2
        type: u1
        enum: aux_value
        -label: TX-AUX2
        -default: aux_value::none
        doc: The same for side 2.

  service_reply:
    -label: Service reply
    -summary: '{call} reply {data}'
    doc: 'The answer to a query: telegram type 251 answers 250, and 221 answers 220.'
    doc-ref: PDnet Zugbus, 7.6 "Sondertelegramme"
    seq:
      - id: service
        type: u1
        enum: service
        -label: Service
        -default: service::controller_status
        doc: As sent. A railway status has 1 here, although its call is 11; `call` tells them apart.
      - {id: data_length, type: u2, -label: Data length, -unit: bytes}
      - id: data
        size: data_length
        -label: Data
        doc: The answer, from offset 16 of the area.
        type:
          switch-on: 'call == service::railway_status and data_length != 22 ? -1 : call.to_i'
          cases:
            1: controller_status
            11: railway_status
            240: life_list
    instances:
      call:
        value: 'service == service::controller_status and data_length == 22 ? service::railway_status : service'
        -label: Reply to
        doc: 'The call that is answered. Our choice: a railway status is known by 1 or 11 with 22 bytes of data.'

  controller_status:
    -label: Controller status
    -summary: '{status_data}'
    -implies: {service: 'service::controller_status'}
    doc: 'Diagnosis for commissioning. Undocumented: its layout. Inferred: a data length, as in the other replies.'
    doc-ref: PDnet Zugbus, 7.5.3 "Statusabfrage PDnet-Controller"
    seq:
      - {id: status_data, size-eos: true, -label: Status data}

  railway_status:
    -label: Railway status
    -summary: >-
      ({named == 0 ? "unnamed" : is_master == 0 ? "slave" : "master"}, side 1 hears {rx_aux1}, side 2 hears
      {rx_aux2})
    -implies: {service: 'service::controller_status', data_length: 22}
    doc: The status flags of the input area, one to a byte, and the state of both auxiliary channels.
    doc-ref: PDnet Zugbus, 7.6.2 "Antwort auf Bahn-Sonderfunktion" and 7.12 "Auswertung der seriellen Hilfskanäle"
    seq:
      - {id: direction, type: u1, enum: side, -label: Direction, doc: *direction}
      - {id: awaiting_naming, type: u1, -label: Awaiting naming}
      - {id: named, type: u1, -label: Named, doc: 1 if naming is complete.}
      - {id: is_master, type: u1, -label: Master}
      - {id: terminated_side1, type: u1, -label: Side 1 terminated}
      - {id: terminated_side2, type: u1, -label: Side 2 terminated}
      - {id: reserved5, size: 2, -reserved: true}
      - {id: master_connected, type: u1, -label: Master connected}
      - &master_recent
        id: master_recent
        type: u1
        -label: Master heard within 5 s
        doc: 0 when the connection to the master has been lost for over 5 s.
      - {id: reserved6, size: 6, -reserved: true}
      - id: rx_aux1
        type: u1
        enum: aux_value
        -label: RX-AUX1
        -default: aux_value::none
        doc: 'The value last received on auxiliary channel 1. Inferred: that is the channel of side 1.'
      - id: rx_aux1_count
        type: u1
        -label: RX-AUX1 repeats
        doc: How often that value was received, by which noise can be told from a neighbour.
      - *tx_aux1
      - id: rx_aux2
        type: u1
        enum: aux_value
        -label: RX-AUX2
        -default: aux_value::none
        doc: The same for side 2.
      - {id: rx_aux2_count, type: u1, -label: RX-AUX2 repeats}
      - *tx_aux2

  life_list:
    -label: Life list
    -summary: ({station_count} stations)
    -implies: {service: 'service::life_list', data_length: 68}
    doc: The stations to which a controller has a connection.
    doc-ref: PDnet Zugbus, 7.6.3 "Antwort auf Abfrage Lifeliste"
    seq:
      - {id: reserved7, type: u1, -reserved: true}
      - id: alive
        type: u1
        repeat: expr
        repeat-expr: 63
        -flags-from: 1
        -label: Alive
        doc: One flag for each station, from 1 to 63; not 0 if there is a connection.
      - *master_recent
      - *station_count
      - id: last_low_station
        type: u1
        -label: Outermost of stations 2 to 32
        doc: 0 or 1 if there is none.
      - id: last_high_station
        type: u1
        -label: Outermost of stations 33 to 63
        -default: 255
        doc: 255 if there is none.

enums:
  area:
    0x0100: {id: input, -label: Input area}
    0x0200: {id: output, -label: Output area}
  side:
    0: {id: side2, -label: Side 2}
    1: {id: side1, -label: Side 1}
  telegram_type:
    199: {id: renaming, -label: Renaming}
    220: {id: remote_call, -label: Service call to another controller}
    221: {id: remote_reply, -label: Reply from another controller}
    250: {id: local_call, -label: Service call to own controller}
    251: {id: local_reply, -label: Reply from own controller}
  service:
    0:
      id: clear_error_flags
      -label: Clear error flags
      doc: For commissioning. It is not answered.
      doc-ref: PDnet Zugbus, 7.5.2
    1:
      id: controller_status
      -label: Controller status
      doc: A query for commissioning.
      doc-ref: PDnet Zugbus, 7.5.3
    11:
      id: railway_status
      -label: Railway status
      doc: A query for the status flags and the auxiliary channels.
      doc-ref: PDnet Zugbus, 7.5.4
    140:
      id: master_permission
      -label: Master permission
      doc: Makes an unnamed controller the master.
      doc-ref: PDnet Zugbus, 7.5.8
    141:
      id: start_unnaming
      -label: Start un-naming
      doc: The master broadcasts the renaming telegram, and then restarts.
      doc-ref: PDnet Zugbus, 7.5.7
    142:
      id: change_aux_values
      -label: Change auxiliary values
      doc: Sets the values sent on the auxiliary channels.
      doc-ref: PDnet Zugbus, 7.5.6
    240:
      id: life_list
      -label: Life list
      doc: A query for the stations that can be reached.
      doc-ref: PDnet Zugbus, 7.5.5
    255:
      id: restart
      -label: Restart
      doc: Leaves the controller unnamed. It is not answered.
      doc-ref: PDnet Zugbus, 7.5.1
  aux_value:
    128: {id: unnamed, -label: Unnamed}
    129: {id: named, -label: Named}
    255: {id: none, -label: Nothing, doc: 'Received: there is no neighbour. In a call: keep the value.'}
