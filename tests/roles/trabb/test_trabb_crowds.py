"""264 devices with up to ten dialling at once. TRABB_SEEDS=1000 makes it the long run of the manual."""

import os
from random import Random

import pytest

from railbus.simulation import run_scenario
from railspec.scenarios import ScenarioFile, find_scenario
from support.machines import held, tripped

SEEDS = int(os.environ.get("TRABB_SEEDS", "8"))
SEVERAL_MASTERS = 239
FULL_TRAIN = ScenarioFile(find_scenario("trabb/full_train")).data
# Alike up to the last digit, one the start of the other, and all ones like the keep-alive.
TRAIN_IDS = [("3456", "6689"), ("3456", "3457"), ("1", "11"), ("1", "2")]


def varied(seed):
    random = Random(seed)
    trains = dict(zip(("3456", "6689"), random.choice(TRAIN_IDS), strict=True))
    crowd = {"callers": random.choice([2, 3, 5, 10, 10, 10]), "within": random.choice([0, 0.01, 0.5, 5])}
    devices = {name: {**each, "train": trains[each["train"]]} for name, each in FULL_TRAIN["devices"].items()}
    for name in devices:
        if name.startswith("conductor"):
            devices[name]["picks_up_after"] = 4  # All at once, which makes several masters.
    return {
        **FULL_TRAIN,
        "settings": {"clock_spread": random.choice([0, 0.002, 0.02, 0.1])},
        "devices": devices,
        "actions": [{"at": 1, "do": "crowd", **crowd}],
        "expect": [
            {"event": "phantom", "count": 0},
            {"device": "line", "status": {"state": "free", "transformers": 0}},
        ],
    }


def last_digits(changes, until):
    """What one device's own output has dialled since its last rest, counted apart from the runtime."""
    counts, fall = [], -1.0
    for time, high in changes:
        if time >= until:
            break
        if not high:
            fall = time
        elif time - fall > 0.39:
            counts = [1]
        elif time - fall > 0.1:
            counts.append(1)
        else:
            counts[-1] += 1
    return "".join(str(count % 10) for count in counts) if until - fall < 0.2 else None


@pytest.mark.parametrize("seed", sorted({*range(SEEDS), SEVERAL_MASTERS}))
def test_receivers_act_only_on_dialled_numbers_and_the_line_comes_free(seed):
    simulation = held(run_scenario(varied(seed), seed)).simulation
    devices = {name: each for name, each in simulation.devices.items() if name != "line"}
    assert len(devices) == 264
    assert {each.state for each in devices.values()} == {"idle"}

    outputs = [changes for name, changes in simulation.signals.items() if name.endswith(" drives")]
    woken = {}
    for entry in simulation.timeline:
        if entry.details.get("state") == "addressed":
            woken[entry.device] = entry.time
        elif entry.event in ("ringing", "playing"):
            digits, time = entry.details["number"].replace(" ", ""), woken.pop(entry.device)
            assert [last_digits(changes, time) for changes in outputs].count(digits) == 1
    assert not woken

    # The keep-alives of several masters drift apart, and the audit is right to report that.
    pick_ups = [entry.time for entry in simulation.timeline if entry.event == "picked_up"]
    if len(set(pick_ups)) == len(pick_ups):
        assert tripped(simulation.records) == []
    if seed == SEVERAL_MASTERS:
        assert "line_problem" in tripped(simulation.records)
