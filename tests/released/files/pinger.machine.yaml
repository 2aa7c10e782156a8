format: 1
protocol: demo
id: pinger
title: Asks until it is answered
constants:
  attempts: 3
timers:
  reply: {duration: 50 ms, doc: The wait for an answer.}
events:
  ask: {otherwise: local_error}
  answer: {with: {data: bytes}}
guards:
  may_retry: An attempt is left.
actions:
  send: Sends the question.
  finish: Notes the answer.
initial: idle
states:
  idle:
  waiting: {entry: send, timers: reply}
  failed: {final: true}
transitions:
  - {from: idle, on: ask, to: waiting}
  - {from: waiting, on: answer, do: finish, to: idle}
  - {from: waiting, after: reply, if: may_retry, to: waiting}
  - {from: waiting, after: reply, to: failed}
