format: 1
protocol: doorbus
title: A closing door meets an obstacle
duration: 8 s

devices:
  door: {role: door}

actions:
  - {at: 0 s, do: send, device: door, kind: open}
  - {at: 3 s, do: send, device: door, kind: close}
  - {at: 7 s, do: send, device: door, kind: query}

faults:
  - {at: 4 s, fault: obstacle, device: door}

expect:
  - {message: {position: open}, from: 7 s}
  - {enters: closed, from: 1 s, count: 0}
  - {breach: any, count: 0}
