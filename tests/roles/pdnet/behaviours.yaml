# Scenarios for test_pdnet_behaviours.py. Unless one says otherwise, it lasts 3.5 s, its cars are a, b and c,
# a is the master with b as station 2 and c as 3 (all named by 1.8 s), and its capture must audit clean.

local and remote queries:
  actions:
    - {at: 2 s, do: query, device: b, service: life_list}
    - {at: 2.1 s, do: query, device: b, service: life_list, station: 3}
    - {at: 2.2 s, do: query, device: b, service: railway_status, station: 2}
    - {at: 2.3 s, do: query, device: b, service: controller_status, station: 1}
    - {at: 2.4 s, do: query, device: b, service: railway_status, station: 7}
  expect:
    - {event: reply, with: {station_count: 3, last_low_station: 3, last_high_station: 255}, count: 2}
    - {event: reply, with: {named: 1, is_master: 0, direction: side1, rx_aux1: named, rx_aux1_count: 5..}, count: 1}
    - {event: reply, with: {status_data: '00000000'}, count: 1}
    - {message: {}, device: b, to: c, from: 2 s, count: 1}
    - {event: no_reply, from: 3.4 s, until: 3.41 s, count: 1}

an unnamed controller answers its own PLC:
  unnamed: true
  duration: 1 s
  actions:
    - {at: 0.6 s, do: query, device: a, service: railway_status}
    - {at: 0.6 s, do: send, device: a, station: 2, refused: true}
    - {at: 0.6 s, do: unname, device: a, refused: true}
    - {at: 0.6 s, do: set_aux_values, device: a, side1: 200, refused: true}
  expect:
    - event: reply
      with: {awaiting_naming: 1, master_connected: 1, master_recent: 1, rx_aux1: none, rx_aux2: unnamed, tx_aux1: unnamed}
    - {at: 0.44 s, device: a, status: {terminated_side1: false}}
    - device: a
      status:
        terminated_side1: true
        terminated_side2: false
        wetting: false
        leds: {supply_positive: 'on', plc: 'on', controller: 'off', aux: 'on', pdnet: blinking, transmit: 'off'}

user telegrams and the LEDs:
  actions:
    - {at: 2.3 s, do: send, device: b, station: 0, type: 197, data: '01'}
    - {at: 2.5 s, do: send, device: b, station: 2, data: '02'}
    - {at: 2.5 s, do: send, device: c, station: 1}
  expect:
    - {at: 2.31 s, device: b, status: {leds: {transmit: 'on', controller: 'on', pdnet: 'off', aux: 'off'}}}
    - {at: 2.31 s, device: c, status: {leds: {transmit: 'off', receive: 'on', aux: 'on'}}}
    - {at: 2.4 s, device: c, status: {leds: {receive: 'off'}}}
    - {device: a, status: {received: 2, leds: {pdnet: 'on'}}}
    - {device: [b, c], status: {received: 1}}

a stream of broadcasts is stopped:
  actions:
    - {at: 2 s, do: stream, device: a, size: 100}
    - {at: 2 s, do: stream, device: b, station: 2, refused: true}
    - {at: 2.1 s, do: stop_stream, device: a}
  expect:
    - {event: throughput, with: {telegrams: 8..10}, until: 2.1 s}
    - {device: [b, c], status: {received: 9..15}}

a single car:
  devices: {a: {role: car}}
  duration: 1.5 s
  expect:
    - {device: a, state: master, status: {station_count: 1, leds: {aux: blinking}}}

error counts are read and cleared:
  actions:
    - {at: 2 s, every: 10 ms, times: 2, do: send, device: [b, c], station: 8}
    - {at: 2.1 s, do: query, device: a, service: controller_status, station: 2}
    - {at: 2.2 s, do: clear_error_flags, device: a, station: 2}
    - {at: 2.4 s, do: clear_error_flags, device: c}
  expect:
    - {event: reply, with: {status_data: '00020000'}}
    - {at: 2.3 s, device: b, status: {errors: {undelivered: 0}}}
    - {at: 2.3 s, device: c, status: {errors: {undelivered: 2}}}
    - {device: c, status: {errors: {undelivered: 0}}}

auxiliary values are changed:
  actions:
    - {at: 2 s, do: set_aux_values, device: a, side2: 200}
    - {at: 2 s, do: set_aux_values, device: a, station: 2, side1: 130}
    - {at: 2 s, do: set_aux_values, device: a, side1: 128, refused: true}
  expect:
    - {device: b, state: slave, status: {rx_aux1: 200, tx_aux1: 130, tx_aux2: 129}}
    - {device: a, status: {rx_aux2: 130, tx_aux1: 129}}

calls that are not allowed are ignored:
  breaches: [reserved_type, not_allowed_now, not_allowed_now, malformed_call, malformed_call]
  faults:
    - {at: 2 s, fault: raw_telegram, device: b, type: 199, data: '01'}
    - {at: 2.1 s, fault: raw_telegram, device: b, type: 250, data: 8c 0300 ff1f00}
    - {at: 2.3 s, fault: raw_telegram, device: b, type: 250, data: 8d}
    - {at: 2.9 s, fault: raw_telegram, device: b, type: 250, data: '07'}
    - {at: 3 s, fault: raw_telegram, device: c, station: 2, type: 220, data: 8c 0300 ff1f00}
  expect:
    - {device: b, state: slave, status: {own_address: 2, errors: {refused: 5}}}

an unreadable output area is counted and acknowledged:
  unnamed: true
  duration: 1 s
  breaches: [invalid_message, invalid_message]
  faults:
    - {at: 0.1 s, fault: poke, device: a, offset: 0x20a, data: ff}
    - {at: 0.1 s, fault: poke, device: a, offset: 0x200, data: '01'}
  actions: [{at: 0.2 s, do: query, device: a, service: controller_status}]
  expect:
    - {event: unreadable, count: 1}
    - {event: reply, with: {status_data: '01000000'}}

a PLC skips its counter:
  breaches: [skipped_sync]
  actions: [{at: 2.3 s, do: send, device: b, station: 3}]
  faults: [{at: 2.4 s, fault: skip_counter, device: b}]
  expect: [{device: c, status: {received: 2}}]

telegrams that are queued when the controller is restarted:
  actions:
    - {at: 2 s, every: 1 us, times: 40, do: send, device: [b, c], station: 1}
    - {at: 2.001 s, do: query, device: b, service: life_list}
    - {at: 2.01 s, do: restart, device: a, station: 2}
    - {at: 2.01 s, do: restart, device: c}
  expect:
    - {event: dropped, device: b, count: 30..40}
    - {event: dropped, device: c, count: 30..40}
    - {event: no_reply, until: 2.1 s, count: 1}
    - {event: ignored, count: 0}

un-naming by the master:
  actions: [{at: 2 s, do: unname, device: a}]
  expect:
    - {at: 2.05 s, device: [b, c], state: unnamed}
    - {enters: unnaming, count: 8}
    - {at: 2.39 s, device: a, status: {is_master: true}}
    - {at: 2.42 s, device: a, status: {awaiting_naming: true, own_address: 0, wetting: false}}

un-naming from a slave, by a remote call:
  actions: [{at: 2 s, do: restart, device: b, station: 3}]
  faults: [{at: 2.5 s, fault: raw_telegram, device: b, type: 220, data: 8d}]
  expect:
    - {at: 2.05 s, device: c, state: unnamed}
    - {device: [a, b], state: unnamed}

a restart of the master spreads over the auxiliary channels:
  duration: 4.5 s
  actions: [{at: 2 s, do: restart, device: a}]
  expect:
    - {event: unnamed, device: b, from: 2.3 s, until: 2.9 s}
    - {event: unnamed, device: c, from: 3 s, until: 3.8 s}
    - {message: {}, from: 2 s, count: 0}

two trains are un-named together:
  devices: {a: {role: car}, b: {role: car}, c: {role: car, coupled: false}, d: {role: car}}
  actions:
    - {at: 0, do: become_master, device: d}
    - {at: 1.6 s, do: couple, device: b, to: c}
    - {at: 2 s, do: unname, device: [a, d]}
  expect:
    - {event: unnamed, device: [a, d], from: 2.41 s, count: 2}

the namings of two masters meet:
  devices: {a: {role: car}, b: {role: car}, c: {role: car}, d: {role: car}}
  actions: [{at: 0.05 s, do: become_master, device: d}]
  expect:
    - {device: [a, b, c, d], status: {stations: [1, 2]}}
    - {device: b, state: slave, status: {terminated_side2: true}}
    - {device: c, state: slave, status: {terminated_side1: true}}

a new master beside a named train:
  actions:
    - {at: 2 s, do: restart, device: c}
    - {at: 2.02 s, do: become_master, device: c}
  expect:
    - {device: c, state: master, status: {stations: [1], terminated_side1: true}}
    - {device: b, state: slave, status: {own_address: 2}}

an unnamed car is coupled to the master:
  devices: {new: {role: car}, a: {role: car, coupled: false}}
  actions:
    - {at: 1.5 s, do: couple, device: a, to: new}
    - {at: 2.5 s, do: uncouple, device: a, from: new}
  expect:
    - {event: neighbours, device: a, with: {station: 1, side1: unnamed}, until: 2.5 s, count: 1}
    - {event: neighbours, device: a, with: {station: 1, side1: none}, from: 2.7 s, count: 1}
    - {at: 2.4 s, device: a, status: {terminated_side1: true}}
    - {at: 2.4 s, device: new, state: unnamed, status: {terminated_side2: false}}

a break of 199 ms is ignored, even in the middle of a frame:
  actions: [{at: 2 s, do: send, device: a, station: 3, data: '0102030405060708090a0b0c0d0e0f101112131415161718'}]
  faults: [{at: 2.002 s, for: 199 ms, fault: cable_break, device: b, to: c}]
  expect:
    - {message: {}, to: c, from: 2.201 s, until: 2.22 s, count: 1}
    - {event: terminated, from: 1 s, count: 0}
    - {enters: cut_off, count: 0}
    - {device: c, status: {received: 1}}

a break of 201 ms parts the train:
  faults: [{at: 2 s, for: 201 ms, fault: cable_break, device: b, to: c}]
  expect:
    - {event: terminated, device: [b, c], from: 2.2 s, until: 2.2 s, count: 2}
    - {device: b, state: slave, status: {terminated_side2: true}}
    - {device: c, state: unnamed}
    - {event: neighbours, device: a, with: {station: 2}}

naming survives a short break:
  faults: [{at: 0.35 s, for: 199 ms, fault: cable_break, device: b, to: c}]
  expect: [{device: c, state: slave, status: {stations: [1, 2, 3]}}]

noise is no reason to un-name:
  faults:
    - {at: 2.199 s, fault: aux_noise, device: b, side: 1, value: 128}
    - {at: 2.399 s, fault: aux_noise, device: c, side: 2, value: 128}
  expect:
    - {device: [b, c], state: slave}
    - {event: neighbours, count: 0}

logins 33 and 34 are refused, and a false one times out:
  unnamed: true
  devices: {a: {role: car}}
  duration: 7 s
  faults:
    - {at: 0.5 s, fault: aux_noise, device: a, side: 1, value: 33}
    - {at: 0.5 s, fault: aux_noise, device: a, side: 1, value: 34}
    - {at: 0.6 s, fault: aux_noise, device: a, side: 1, value: 5}
  expect:
    - {event: ignored, count: 2}
    - {at: 1.7 s, device: a, state: cut_off, status: {own_address: 5}}
    - {device: a, state: unnamed}

the 5 s and 12 s timeouts, with a master that fails in the middle:
  duration: 14.5 s
  devices:
    z: {role: car, self_unnaming: false}
    a: {role: car}
    b: {role: car, self_unnaming: false, abandon_after: 1 s}
    c: {role: car}
  faults: [{at: 2 s, fault: hardware_fault, device: a}]
  breaches: [cannot_operate]
  expect:
    - {at: 2.1 s, device: a, status: {diagnosis: 0, leds: {controller: blinking}}}
    - {at: 3.7 s, device: z, status: {master_alive: 1}}
    - {at: 3.9 s, device: z, status: {master_alive: 0, master_connected: false, master_recent: true}}
    - {at: 8.7 s, device: z, status: {master_recent: true}}
    - {at: 8.9 s, device: z, status: {master_recent: false}}
    - {event: unnamed, device: c, from: 8.8 s, until: 8.9 s, doc: its PLC restarts it}
    - {event: unnamed, device: b, from: 9.8 s, until: 9.9 s, doc: the optional timeout restarts it}
    - {event: station_lost, device: z, with: {station: 1}, from: 13.8 s, until: 13.81 s, count: 1}

a loose contact loses the master for a while:
  duration: 5 s
  faults: [{at: 2 s, every: 191 ms, times: 14, for: 190 ms, fault: cable_break, device: a, to: b}]
  expect:
    - {at: 4.5 s, device: [b, c], state: cut_off, status: {leds: {controller: 'on', pdnet: blinking}}}
    - {event: master_back, count: 2}
    - {device: [b, c], state: slave}

without bypass a dead controller parts the train:
  settings: {bypass: false}
  faults: [{at: 2 s, fault: power_loss, device: b}]
  actions: [{at: 2.1 s, do: query, device: b, service: life_list}]
  expect:
    - {device: a, state: master, status: {terminated_side2: true}}
    - {device: b, state: 'off', status: {leds: {supply_positive: 'off', supply_negative: 'off', plc: 'off'}}}
    - {device: c, state: unnamed}
    - {event: stalled, device: b, from: 3.1 s, until: 3.11 s}

power comes back:
  breaches: [controller_restart]
  duration: 4.5 s
  faults:
    - {at: 2 s, for: 1 s, fault: power_loss, device: c}
    - {at: 2.5 s, for: 1 s, fault: power_loss, device: c}
    - {at: 2.3 s, for: 100 ms, fault: plc_stop, device: c}
  actions:
    - {at: 2.1 s, do: clear_error_flags, device: c}
    - {at: 2.45 s, do: query, device: c, service: railway_status}
  expect:
    - {at: 3.49 s, device: c, status: {driver: stalled}}
    - {event: resumed, from: 3.5 s, until: 3.51 s}
    - {event: reply, with: {awaiting_naming: 1}}
    - {event: neighbours, device: a, with: {station: 2, side2: none}}
    - {event: neighbours, device: a, with: {station: 2, side2: unnamed}}

a PLC stands still:
  duration: 8 s
  devices: {a: {role: car}, b: {role: car}}
  faults: [{at: 2 s, for: 5.5 s, fault: plc_stop, device: b}]
  actions:
    - {at: 2.1 s, every: 10 ms, times: 3, do: send, device: a, station: 2}
    - {at: 2.2 s, do: send, device: a, station: 0}
    - {at: 2.3 s, do: send, device: a, station: 2}
    - {at: 2.3 s, do: send, device: b, station: 1, refused: true}
  expect:
    - {at: 3 s, device: b, status: {leds: {plc: 'on'}, errors: {discarded: 1}}}
    - {at: 3.2 s, device: b, status: {leds: {plc: blinking}}}
    - {at: 7 s, device: a, status: {errors: {naks: 100.., undelivered: 0}, stations: [1, 2]}}
    - {at: 7.2 s, device: b, status: {leds: {plc: 'off'}, errors: {discarded: 2}}}
    - {device: b, status: {leds: {plc: 'on'}, received: 3}}

a slow PLC loses nothing:
  devices: {a: {role: car}, b: {role: car, scan_time: 50 ms}}
  actions: [{at: 2 s, every: 1 ms, times: 20, do: send, device: a, station: 2}]
  expect:
    - {device: b, status: {received: 20, errors: {discarded: 0}}}
    - {device: a, status: {errors: {naks: 1..}}}

nine controllers are too many:
  unnamed: true
  duration: 0.1 s
  devices: {car1..9: {role: car}}
  actions: [{at: 0, do: become_master, device: car5, refused: true}]
