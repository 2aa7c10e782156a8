from railbus.audit import audit
from railbus.simulation import run_scenario

outcome = run_scenario(
    {
        "format": 1,
        "protocol": "abus",
        "duration": 1.0,
        "devices": {"master": {"role": "master"}, "fec1": {"role": "fec1"}},
        "actions": [{"at": 0.5, "do": "uptime", "to": "fec1"}],
    }
)
assert not outcome.failures
request, reply = (entry.value for entry in outcome.simulation.timeline if entry.event == "message")
assert reply.payload.uptime_ms == 504
assert list(audit(outcome.simulation.records)) == []
