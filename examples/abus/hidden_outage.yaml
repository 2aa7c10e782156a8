format: 1
protocol: abus
title: In half an hour of routine polls, one controller fails for a minute
duration: 30 min

devices:
  master: {role: master}
  west: {role: element_controller, address: 201, elements: [{type: point, device: 1}]}
  yard: {role: element_controller, address: 202, elements: [{type: point, device: 1}, {type: point, device: 2}]}
  east: {role: element_controller, address: 203, elements: [{type: point, device: 1}], turnaround: 4 ms}

actions:
  - {at: 0 s, do: poll, slaves: [west, yard, east], period: 10 s}
  - {at: 1 s, every: 20 s, do: uptime, to: west}
  - {at: 2 s, every: 20 s, do: uptime, to: yard}
  - {at: 3 s, every: 20 s, do: uptime, to: east}

faults:
  - {at: 810 s, fault: damage, device: yard, kind: bad_crc, frames: 1}
  - {at: 830 s, fault: damage, device: yard, kind: bad_crc, frames: 2}
  - {at: 840 s, fault: damage, device: yard, kind: cut_off, frames: 2}
  - {at: 843 s, for: 1 min, fault: power_loss, device: yard}

expect:
  - {event: gave_up, until: 843 s, count: 0, doc: Retries get past the damaged replies.}
  - {breach: slave_restart, count: 1, doc: The controller starts afresh.}
  - {device: yard, status: {states: []}, doc: Nobody configures it again.}
