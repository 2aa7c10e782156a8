format: 1
protocol: abus
id: semaphore
title: Semaphore of an element controller
doc: |
  The master sees the ordered aspect at once, but the arm takes time, and a proceed order is dropped while it
  moves. The times are those of the WinterTrain firmware.

timers:
  polarity: {duration: 200 ms, doc: The polarity relay settles before and after the arm is driven to stop.}
  travel: {duration: 600 ms, doc: The arm moves.}
  fallback: {duration: 10 s, doc: 'From the end of the travel, or from a later proceed order, to stop.'}

events:
  stop_ordered: Order 31.
  proceed_ordered: Order 32.

actions:
  show: Notes the state, if the master will see a different one.
  drop: Notes that a proceed order has no effect.

initial: reversing
states:
  reversing: {entry: show, timers: polarity, doc: State 1.}
  lowering: {timers: travel, doc: State 1.}
  settling: {timers: polarity, doc: State 1.}
  stop: State 1.
  raising: {entry: show, timers: travel, doc: State 2.}
  proceed: {timers: fallback, doc: State 2.}

transitions:
  - {from: '*', on: stop_ordered, to: reversing}
  - {from: reversing, after: polarity, to: lowering}
  - {from: lowering, after: travel, to: settling}
  - {from: settling, after: polarity, to: stop}
  - {from: stop, on: proceed_ordered, to: raising}
  - {from: raising, after: travel, to: proceed}
  - {from: proceed, on: proceed_ordered, to: proceed}
  - {from: [reversing, lowering, settling, raising], on: proceed_ordered, do: drop}
  - {from: proceed, after: fallback, to: reversing}
