"""Holds random specs against the laws, and prints each break. A seed gives the same result when run alone."""

import argparse
import sys
from collections import Counter
from pathlib import Path


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first_seed", type=int)
    parser.add_argument("count", type=int)
    parser.add_argument("--no-tshark", action="store_true")
    parser.add_argument("--no-official", action="store_true", help="leave out the official Kaitai compiler")
    parser.add_argument(
        "--only", default="", metavar="TEXT", help="print only the breaks with this in their law"
    )
    options = parser.parse_args()

    sys.path[0] = str(Path(__file__).resolve().parents[1])
    from laws.batches import trials

    counts, laws = Counter(), Counter()
    seeds = range(options.first_seed, options.first_seed + options.count)
    for trial in trials(seeds, not options.no_tshark, not options.no_official):
        counts.update(trial.counts, broken=bool(trial.breaks))
        laws.update(list(trial.breaks))
        trial.breaks = {law: found for law, found in trial.breaks.items() if options.only in law}
        if trial.breaks:
            print(trial, end="\n\n", flush=True)
    for law, count in sorted(laws.items()):
        print(f"{count:6}  {law}")
    print(
        f"{counts['specs']} specs, {counts['broken']} with a break; {counts['inputs']} inputs,"
        f" {counts['valid'] / max(counts['inputs'], 1):.0%} valid;"
        f" {counts['built']} edits and new values built, {counts['refused']} refused"
    )
    return bool(laws)


if __name__ == "__main__":
    sys.exit(main())
