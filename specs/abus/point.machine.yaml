format: 1
protocol: abus
id: point
title: Point of an element controller
doc: |
  A point has no position detector, so it is always unsupervised: its state tells only where it was last
  ordered. The times are those of the WinterTrain firmware.

timers:
  polarity: {duration: 200 ms, doc: The polarity relay settles before the point is driven to the right.}
  drive: {duration: 600 ms, doc: The motor runs.}
  hold: {duration: 30 s, doc: The motor runs after a held order.}

events:
  throw_right: {with: {held: bool}, doc: Order 11 or 13.}
  throw_left: {with: {held: bool}, doc: Order 12 or 14.}
  release: Order 19.
  taken_over: The point is added to a slot whose drive to the right a clear has halted.

guards:
  is_held: The latest order was 13 or 14. Any other one while the polarity settles ends the hold.

actions:
  show: Notes the state, if the master will see a different one.

initial: unsupervised
states:
  unsupervised: State 0, before the first order.
  reversing: {entry: show, timers: polarity, doc: State 7.}
  driving_right: {entry: show, timers: drive, doc: State 7.}
  holding_right: {entry: show, timers: hold, doc: State 7.}
  right: {entry: show, doc: 'State 5: unsupervised, last ordered right.'}
  driving_left: {entry: show, timers: drive, doc: State 8.}
  holding_left: {entry: show, timers: hold, doc: State 8.}
  left: {entry: show, doc: 'State 6: unsupervised, last ordered left.'}

transitions:
  - {from: '*', on: throw_right, to: reversing}
  - {from: unsupervised, on: taken_over, to: driving_right}
  - {from: reversing, after: polarity, if: is_held, to: holding_right}
  - {from: reversing, after: polarity, to: driving_right}
  - {from: [driving_right, holding_right], after: [drive, hold], to: right}
  - {from: [driving_right, holding_right], on: release, to: right}
  - {from: '*', on: throw_left, if: is_held, to: holding_left}
  - {from: '*', on: throw_left, to: driving_left}
  - {from: [driving_left, holding_left], after: [drive, hold], to: left}
  - {from: [driving_left, holding_left], on: release, to: left}
