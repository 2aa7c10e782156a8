"""How much faster than real time each shipped scenario runs: `python benchmarks/scenarios.py`.

A run has one thread and never waits, so its CPU time is what it takes on an idle machine.
"""

import sys
import time

from railbus.simulation.scenario import world_of
from railspec.scenarios import ScenarioFile, shipped_scenarios

TARGET = 20


def measure() -> list[tuple[str, float, float]]:
    """Each scenario's name, CPU seconds and virtual seconds. Set-up and judging count; imports do not."""
    results = []
    for name, path in shipped_scenarios().items():
        file = ScenarioFile(path)
        world_of(file.data["protocol"])
        spent = []
        for _ in range(3):
            start = time.process_time()
            outcome = file.run()
            spent.append(time.process_time() - start)
        results.append((name, min(spent), outcome.simulation.now))
    return results


def main() -> int:
    results = measure()
    print(f"{'scenario':36} {'virtual s':>10} {'CPU s':>8} {'ratio':>8}   (best of 3, target {TARGET})")
    for name, cpu, virtual in results:
        print(f"{name:36} {virtual:10.2f} {cpu:8.3f} {virtual / cpu:8.0f}")
    return int(any(virtual < TARGET * cpu for _, cpu, virtual in results))


if __name__ == "__main__":
    sys.exit(main())
