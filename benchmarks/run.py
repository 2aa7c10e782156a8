"""Runs the benchmarks, or those that are named: `python benchmarks/run.py [NAME...]`."""

import importlib
import sys

BENCHMARKS = (
    "codec_speed",
    "c_speed",
    "streams",
    "scapy_layers",
    "dissectors",
    "decoding",
    "scenarios",
    "scaling",
    "network",
    "inputs",
    "questions",
    "radio",
    "tables",
    "table_memory",
)


def duration(seconds: float) -> str:
    for limit, factor, unit in (1e-6, 1e9, "ns"), (1e-3, 1e6, "us"), (1, 1e3, "ms"):
        if seconds < limit:
            return f"{seconds * factor:.1f} {unit}"
    return f"{seconds:.2f} s"


def show_ratios(name: str) -> None:
    print(f"\n{name:68} {'ours':>10} {'baseline':>10} {'ratio':>7}", flush=True)
    for what, ours, baseline in importlib.import_module(name).measure():
        print(f"  {what:66} {duration(ours):>10} {duration(baseline):>10} {baseline / ours:7.2f}")


def show_scaling() -> None:
    print("\nscaling", flush=True)
    counts = 100_000, 1_000_000
    for count, cost in zip(counts, importlib.import_module("decoding").scaling(counts), strict=True):
        print(f"  {count:>9,} Abus frames to JSON and pcapng: {cost.seconds:5.1f} s, {cost.megabytes:.0f} MB")


def show_kinds(
    name: str, function: str, module: str = "decoding", counts: tuple[int, int] = (100_000, 1_000_000)
) -> None:
    print(f"\n{name}", flush=True)
    for kind, count, cost in getattr(importlib.import_module(module), function)(counts):
        print(f"  {count:>9,} messages, {kind}: {cost.seconds:5.1f} s, {cost.megabytes:.0f} MB", flush=True)


def main(names: list[str]) -> int:
    if unknown := set(names) - set(BENCHMARKS):
        print(f"no benchmark {min(unknown)}: choose from {', '.join(BENCHMARKS)}", file=sys.stderr)
        return 2
    for name in names or BENCHMARKS:
        if name == "scaling":
            show_scaling()
        elif name == "network":
            show_kinds(name, "network_scaling")
        elif name == "inputs":
            show_kinds(name, "input_scaling")
        elif name == "questions":
            show_kinds(name, "question_scaling")
        elif name == "table_memory":
            show_kinds(name, "memory", "tables", (1_000_000, 10_000_000))
        elif name == "radio":
            print("\nradio")
            for line in importlib.import_module(name).lines():
                print(f"  {line}", flush=True)
        else:
            show_ratios(name)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
