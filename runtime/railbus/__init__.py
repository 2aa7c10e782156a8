"""The runtime: inputs, captures, state machines and audits for any protocol, and the bundled protocols."""
