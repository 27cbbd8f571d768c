"""Races fcore against its rivals on the field workloads, on one thread.

    python asv_benchmarks/field.py [--seed N ...] [WORKLOAD ...]

fcore's time includes building the graph and checking the proof; a rival's is its solver's alone.
"""

import argparse
import contextlib
import sys

import numpy as np
from benchmarks import peers
from benchmarks.field.race import ALL, run
from threadpoolctl import threadpool_limits


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="WORKLOAD", help=", ".join(ALL))
    parser.add_argument("--seed", type=int, nargs="+", default=[0])
    parser.add_argument("--limit", type=float, default=30.0, help="seconds for each entrant")
    options = parser.parse_args()
    if unknown := set(options.names) - set(ALL):
        parser.error(f"unknown workload: {', '.join(sorted(unknown))}")
    threadpool_limits(1)
    with contextlib.suppress(ImportError):
        peers.lemon_library()
    faults = 0
    for name in options.names or ALL:
        for seed in options.seed:
            entry = ALL[name](np.random.default_rng(seed))
            outcome = run(entry, options.limit)
            faults += bool(outcome.fault)
            print(f"{name:16} {outcome}, goal {entry.goal}", flush=True)
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
