"""Prints fcore's time beside each peer's on the standard workloads, from one run on one thread.

    python asv_benchmarks/compare.py [--scale S] [--seed N] [--all-peers] [WORKLOAD ...]

fcore's time includes building the Graph and checking the certificate; a peer's is its solver's
alone. They take turns, each in a fresh process, and the least of the repeats is shown.
"""

import argparse
import multiprocessing
import sys
from time import perf_counter

from benchmarks import ours, peers, workloads
from threadpoolctl import threadpool_limits

# The peers that a goal is set against (the best of them counts), and how many times faster fcore
# aims to be.
GOALS = {
    "delaunay": (["lemon_matching"], 3),
    "sparse": (["lemon_matching"], 3),
    "pairing": (["lemon_matching"], 50),
    "two_factor": (["lemon_matching"], 5),
    "regular_knn": (["lemon_matching"], 40),
    "dense_factor": (["lemon_matching"], 20),
    "large_degrees": (["highs"], 8),
    "reviewers": (["ortools"], 3),
    "assignment": (["scipy_assignment"], 2),
    "network": (["lemon_simplex", "lemon_scaling", "ortools"], 1.5),
    "signed_grid": (["dijkstra_floor"], 1 / 5),
    "batch": (["lemon_matching"], 4),
}


def in_child(work, limit):
    """The (value, seconds) that `work` returns, or the reason why there are none."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def run():
        try:
            sender.send(work())
        except ImportError as error:
            sender.send(str(error))

    child = multiprocessing.get_context("fork").Process(target=run)
    child.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(limit) else f"no answer in {limit:g} s"
    except EOFError:
        return "crashed"
    finally:
        child.kill()
        child.join()


def timed(job):
    def work():
        start = perf_counter()
        return job(), perf_counter() - start

    return work


def compare(name, options):
    """Prints one workload's rows, and returns whether all values agree."""
    problem = workloads.ALL[name](options.scale, options.seed)
    named, goal = GOALS[name]
    ours.job(name, workloads.ALL[name](0.02))()  # loads what is imported on first use
    entrants = {"fcore": timed(ours.job(name, problem))}
    if name == "batch":
        entrants["fcore, 2 threads"] = timed(ours.job(name, problem, threads=2))
    for peer in peers.PEERS[name]:
        if options.all_peers or peer.__name__ in named:
            entrants[peer.__name__] = lambda peer=peer: peer(problem)

    results = {}
    for _ in range(options.repeats):
        for entrant, work in entrants.items():
            best = results.get(entrant)
            if not isinstance(best, str):
                new = in_child(work, options.limit)
                if best is None or isinstance(new, str) or new[1] < best[1]:
                    results[entrant] = new

    answers = {key: result for key, result in results.items() if not isinstance(result, str)}
    for entrant, result in results.items():
        text = result if isinstance(result, str) else f"{result[1]:8.3f} s"
        if entrant in answers and "fcore" in answers:
            if entrant.startswith("fcore"):
                text += f"  value {result[0]}"
            else:
                text += f"  {result[1] / answers['fcore'][1]:7.2f} x fcore's time"
                text += f" (goal {goal:g})" if entrant in named else ""
        print(f"{name:14} {entrant:17} {text}", flush=True)
    return "fcore" in answers and len({value for value, _ in answers.values()} - {None}) == 1


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="WORKLOAD", help=", ".join(GOALS))
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--limit", type=float, default=60.0, help="seconds for each run")
    parser.add_argument("--all-peers", action="store_true", help="not only those of the goals")
    options = parser.parse_args()
    if unknown := set(options.names) - set(GOALS):
        parser.error(f"unknown workload: {', '.join(sorted(unknown))}")
    threadpool_limits(1)
    try:
        peers.lemon_library()
    except ImportError as error:
        print(error, file=sys.stderr)
    if failed := [name for name in options.names or GOALS if not compare(name, options)]:
        sys.exit(f"no value from fcore, or a peer's differs: {', '.join(failed)}")


if __name__ == "__main__":
    main()
