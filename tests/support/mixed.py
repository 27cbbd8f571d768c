"""Problems of every kind for solve_many, and a way to compare their results."""

import time

import numpy as np

import fcore
from fcore.dispatch.options import monitored
from support.networks import random_case


def mixed_problems(count):
    """Small weights make many ties, and some of the problems have no answer."""
    problems = []
    for seed in range(count):
        rng = np.random.default_rng(seed)
        graph = fcore.Graph(rng.integers(0, 8, (16, 2)), rng.integers(-1, 4, 16), vertices=8)
        problems.append(
            [
                fcore.FFactorSolver(graph, fcore.at_most(2)),
                fcore.BMatchingSolver(graph, 3, objective="min"),
                fcore.BipartiteSolver(rng.integers(0, 3, (5, 5))),
                (fcore.GspTreeSolver(graph), 0),
                random_case(seed).solver(),
                fcore.FFactorSolver(fcore.Graph.from_points(rng.random((6, 2))), 1),
                fcore.FFactorSolver(fcore.Graph.from_matrix(np.ones((6, 6))), 1 + seed % 2),
            ][seed % 7]
        )
    return problems


def summary(result):
    if isinstance(result, Exception):
        return type(result), str(result)
    if isinstance(result, fcore.Flow):
        return result.value, result.cost, result.flows.tolist()
    if isinstance(result, fcore.GspTree):
        return result.distances.tolist()
    return result.weight, result.pairs, result.counts.tolist()


class Spinner:
    """A solver that runs until its monitor stops it."""

    started = False

    def solve(self, *, progress, time_limit, **_):
        self.started = True
        with monitored(time_limit, progress) as monitor:
            while True:
                monitor.check()
                time.sleep(0.005)
