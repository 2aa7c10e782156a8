"""Help for testing roles, scenarios and audit rules."""

import hashlib
from contextlib import contextmanager

from railbus.audit import audit
from railbus.machine import recording
from railbus.simulation.timeline import caption
from railspec.frontend.diagnostics import Diagnostics
from railspec.frontend.source import parse_yaml
from railspec.scenarios import ScenarioFile, find_scenario, plain_data


@contextmanager
def all_transitions_fire(*roles):
    """Fails unless every transition that these role classes declare fires within the block."""
    with recording() as fired:
        yield
    missed = [f"{role.table.name}: {t}" for role in roles for t in role.table.transitions if t not in fired]
    assert not missed, "never fired:\n" + "\n".join(missed)


def run_shipped(name, seed=None):
    """The outcome of a shipped scenario, such as `abus/polling`, whose expectations must hold."""
    return held(ScenarioFile(find_scenario(name)).run(seed))


def scenario_data(text):
    """YAML text as `railspec simulate` reads it."""
    return plain_data(parse_yaml(text, "scenario", Diagnostics()))


def fingerprint(outcome):
    """Of everything that a run puts out."""
    simulation = outcome.simulation
    news = (entry for entry in simulation.timeline if entry.event != "routine")
    timeline = [(entry.time, entry.device, entry.peer, caption(entry)) for entry in news]
    return hashlib.sha256(repr((timeline, simulation.records, simulation.signals)).encode()).hexdigest()


def held(outcome):
    assert not outcome.failures, "\n".join(f"{v.text}: {v.failure}" for v in outcome.failures)
    return outcome


def tripped(records):
    """The names of the rules that the records break, in order."""
    return [breach.rule for breach in audit(records)]
