"""Races fcore against LEMON, OR-Tools and SciPy on random kinds of problem, to find its cliffs.

    python asv_benchmarks/hunt.py [--seed N] [--first I] [--count K] [--log FILE] [WORD ...]

Problem I of a seed is always the same. Words such as `flow` or `strip` keep only the problems that
have them all. With --log, results are added to that file and the summary covers all of it, so a
hunt can run in slices. It fails if a value is wrong or fcore takes twice a rival's time.
"""

import argparse
import contextlib
import json
import sys
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean

from benchmarks import peers
from benchmarks.field.crossed import problem
from benchmarks.field.race import run
from threadpoolctl import threadpool_limits

# Quicker problems measure Python's overhead, not the method.
LEAST_SECONDS = 0.01


def summarise(records):
    """Prints the means by word and the worst problems, and returns whether all is well."""
    counted = [
        each for each in records if each["rival_seconds"] > LEAST_SECONDS or not each["times"]
    ]
    print(f"\n{len(counted)} of {len(records)} take the best rival over {LEAST_SECONDS:g} s")
    ratios = defaultdict(list)
    for record in counted:
        for word in (*enumerate(record["words"]), (-1, "all")):
            ratios[word].append(max(record["times"], 0.01))
    for (_, word), times in sorted(ratios.items()):
        mean, worst = geometric_mean(times), min(times)
        print(f"{word:12} {len(times):4} problems, {mean:5.2f} times faster, at worst {worst:.2f}")
    for record in sorted(counted, key=lambda record: record["times"])[:10]:
        print(record["line"])
    return all(record["times"] >= 0.5 for record in counted)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("words", nargs="*", metavar="WORD")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--limit", type=float, default=10.0, help="seconds for each entrant")
    parser.add_argument("--log", type=Path)
    options = parser.parse_args()
    threadpool_limits(1)
    peers.lemon_library()
    with contextlib.suppress(ImportError):  # once, and not in each rival's process
        import ortools.graph.python.min_cost_flow  # noqa: F401
    records = []
    if options.log and options.log.exists():
        records = [json.loads(line) for line in options.log.read_text().splitlines()]
    for index in range(options.first, options.first + options.count):
        words, build = problem(options.seed, index, options.scale)
        if set(options.words) <= set(words):
            outcome = run(build(), options.limit)
            line = f"{index:3} {' '.join(words):44} {outcome}"
            print(line, flush=True)
            times, seconds = outcome.times_faster, outcome.rival_seconds
            records.append({"words": words, "times": times, "rival_seconds": seconds, "line": line})
            if options.log:
                with options.log.open("a") as log:
                    print(json.dumps(records[-1]), file=log)
    sys.exit(not summarise(records))


if __name__ == "__main__":
    main()
