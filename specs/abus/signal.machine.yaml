format: 1
protocol: abus
id: signal
title: Light signal of an element controller
doc: |
  It shows proceed only for as long as the master goes on ordering it. The time is that of the WinterTrain
  firmware.

timers:
  fallback: {duration: 10 s, doc: From the last proceed order to stop.}

events:
  stop_ordered: Order 31.
  proceed_ordered: Order 32.
  proceed_twice_ordered: Order 33.

guards:
  can_proceed_twice: The signal has two lamps or more, as every type has but 41.

actions:
  show: Notes the state, if the master will see a different one.

initial: stop
states:
  stop: {entry: show, doc: State 1.}
  proceed: {entry: show, timers: fallback, doc: State 2.}
  proceed_twice: {entry: show, timers: fallback, doc: State 3.}

transitions:
  - {from: '*', on: proceed_ordered, to: proceed}
  - {from: '*', on: proceed_twice_ordered, if: can_proceed_twice, to: proceed_twice}
  - {from: [proceed, proceed_twice], on: stop_ordered, to: stop}
  - {from: [proceed, proceed_twice], after: fallback, to: stop}
