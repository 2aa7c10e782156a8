"""A small spec for each feature of the language, with a message and its values. All run on every target."""

from corpus import expressions, faults, framing, layouts

CASES = layouts.CASES | framing.CASES | expressions.CASES | faults.CASES

# For tests that start from a case: the `meta` that it lacks, and its spec, message and values.
HEAD = "meta: {id: demo, endian: be, encoding: UTF-8}\n"
FEATURES = {name: (case.spec, case.message.hex(), case.fields) for name, case in CASES.items()}
