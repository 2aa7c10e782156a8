format: 1
protocol: abus
title: The master retries through damaged, misaddressed, late and missing replies
duration: 7 s

devices:
  master: {role: master, retries: 2}
  station: {role: element_controller, address: 201, elements: [{type: point, device: 1}]}

actions:
  - {at: 0 s, do: poll, slaves: [station], period: 1 s}

faults:
  - {at: 1 s, fault: damage, device: station, kind: bad_crc, frames: 1}
  - {at: 2 s, fault: damage, device: station, kind: bad_complement, frames: 1}
  - {at: 3 s, fault: damage, device: station, kind: wrong_address, frames: 1}
  - {at: 4 s, for: 10 ms, fault: slow, device: station, turnaround: 11 ms}
  - {at: 4.9 s, for: 0.5 s, fault: power_loss, device: station}

expect:
  - device: master
    status: {bad_crc: 1, bad_complement: 1, wrong_address: 1, timeout: 4..}
    doc: The master tells the faults apart.
  - {event: gave_up, until: 4.9 s, count: 0, doc: A retry gets past each single fault.}
  - {event: gave_up, with: {attempts: 3}, from: 5 s, count: 1, doc: A dead slave is asked three times.}
  - {device: station, status: {states: []}, doc: The configuration is lost with the power.}
  - {breach: wrong_slave, count: 1, doc: The audit finds the wrong address.}
  - {breach: missing_reply, from: 5 s, count: 3, doc: And the missing replies.}
  - {breach: lost_configuration, count: 1, doc: And that the point is gone.}
