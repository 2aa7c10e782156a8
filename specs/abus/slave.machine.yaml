format: 1
protocol: abus
id: slave
title: Abus slave
doc: |
  What FEC1 and an element controller share: a slave speaks only when it is asked. It answers any sender,
  and always to the master. It gives no reply to a broadcast, to another address, to an unknown type or to a damaged frame.
doc-ref: Wired network

constants:
  fec1: {value: 70, doc: The address of FEC1.}

timers:
  turnaround:
    duration: 1 ms
    doc: From the end of a request to the start of the reply. It is the least that the firmware waits.

events:
  package: {with: {received: abus.Abus}, doc: A frame has arrived whole.}

guards:
  is_addressed: The package is to this slave, whoever sent it.
  knows_type: This slave serves packages of that type.

actions:
  serve: Carries out the request, and writes the reply over the one before.
  transmit: Sends the reply.
  drop: Notes a request that gets no reply.

initial: listening
states:
  listening: The slave waits for a request.
  answering: {timers: turnaround, doc: The reply is about to start.}

transitions:
  - {from: listening, on: package, if: [is_addressed, knows_type], do: serve, to: answering}
  - {from: '*', on: package, if: is_addressed, do: drop}
  - {from: answering, after: turnaround, do: transmit, to: listening}
