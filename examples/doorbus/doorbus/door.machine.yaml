format: 1
protocol: doorbus
id: door
title: A platform door
timers:
  travel: {duration: 2 s, doc: From one end to the other.}
events:
  request: {with: {request: doorbus.Doorbus}}
  obstacle: Something is caught in the door.
guards:
  told_to_open: The request is `open`.
  told_to_close: The request is `close`.
actions:
  report: Answers the request with the position.
initial: closed
states:
  closed:
  opening: {timers: travel}
  open:
  closing: {timers: travel}
transitions:
  - {from: [closed, closing], on: request, if: told_to_open, do: report, to: opening}
  - {from: [open, opening], on: request, if: told_to_close, do: report, to: closing}
  - {from: '*', on: request, do: report}
  - {from: opening, after: travel, to: open}
  - {from: closing, after: travel, to: closed}
  - {from: closing, on: obstacle, to: opening}
