"""A failed allocation is a MemoryError, after which the library still works."""

import subprocess
import sys

import pytest

PROGRAM = """
import resource
import numpy as np
from fcore import *

rng = np.random.default_rng(0)
edges, weights = rng.integers(0, 20_000, (60_000, 2)), rng.integers(1, 1000, 60_000)
points, costs = rng.random((6000, 2)), rng.random((500, 500))
jobs = [
    lambda: max_weight_matching(Graph(edges, weights)).weight,
    lambda: max_weight_matching(Graph(edges, weights, bipartite=True)).weight,
    lambda: min_weight_perfect_matching(Graph.from_points(points), threads=2).weight,
    lambda: BipartiteSolver(costs).solve().weight,
    lambda: GspTreeSolver(Graph(edges, weights - 2)).solve(int(edges[0, 0])).distances.sum(),
    lambda: FlowSolver(Network(edges, capacity=2, cost=weights - 300)).solve().cost,
]
soft, hard = resource.getrlimit(resource.RLIMIT_AS)
for job in jobs:
    expected, failures = job(), 0
    for room in (0, 1 << 18, 1 << 20, 1 << 21, 1 << 22, 1 << 23):
        with open("/proc/self/statm") as statm:
            used = int(statm.read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + room, hard))
        try:
            assert job() == expected
        except MemoryError:
            failures += 1
        finally:
            resource.setrlimit(resource.RLIMIT_AS, (soft, hard))
    assert job() == expected
    print(failures)
"""


@pytest.mark.memory_cap
@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's address-space limit")
def test_solves_under_a_memory_cap(monkeypatch):
    # Freed blocks go back to the system, so that the next solve has to ask for them again.
    monkeypatch.setenv("MALLOC_MMAP_THRESHOLD_", "32768")
    monkeypatch.setenv("MALLOC_ARENA_MAX", "1")
    command = [sys.executable, "-c", PROGRAM]
    failures = subprocess.check_output(command, text=True, timeout=120).split()
    assert len(failures) == 6
    assert "0" not in failures
