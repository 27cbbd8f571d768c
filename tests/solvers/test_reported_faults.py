"""Matchings and assignments on which other libraries hung, crashed or answered wrongly."""

import itertools
import json
import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from support.oracles import best_by_size

import fcore
from fcore import (
    BipartiteSolver,
    FFactorSolver,
    Graph,
    InfeasibleError,
    at_most,
    max_weight_matching,
    min_weight_perfect_matching,
)

engines = pytest.mark.parametrize("method", ["combinatorial", "algebraic"])


@engines
def test_the_public_reports(data, method):
    reports = [json.loads(path.read_text()) for path in sorted(data.glob("reports/*.json"))]
    reports = [report for report in reports if "max_cardinality" in report["expected"]]
    assert len(reports) >= 13
    for report, step in zip(reports, itertools.cycle((1, -1))):
        rows = report["edges"][::step]
        graph = Graph([row[:2] for row in rows], [row[2] for row in rows])
        largest = max_weight_matching(graph, size="largest", method=method)
        lightest = FFactorSolver(graph, at_most(1), objective="min", size="largest")
        found = {
            "max_weight": max_weight_matching(graph, method=method).weight,
            "max_cardinality": len(largest.pairs),
            "max_weight_at_max_cardinality": largest.weight,
            "min_weight_at_max_cardinality": lightest.solve(method=method).weight,
            "pairs": sorted(map(list, lightest.solve(method=method).pairs)),
            "perfect_matching_exists": True,
        }
        try:
            min_weight_perfect_matching(graph, method=method)
        except InfeasibleError:
            found["perfect_matching_exists"] = False
        for key in found.keys() & report["expected"].keys():
            assert found[key] == report["expected"][key], (report["source"], key)


@engines
def test_float_costs_that_differ_in_their_last_bits(method):
    cost = 5 / 7 + np.random.default_rng(0).integers(0, 4, (5, 5)) * 2.0**-53
    best = BipartiteSolver(cost, objective="min").solve(method=method)
    excess = cost - 5 / 7
    assert best.error_bound == 0
    assert sum(excess[pair] for pair in best.pairs) == excess[linear_sum_assignment(excess)].sum()


@engines
@pytest.mark.parametrize("forbidden", [math.inf, 1e18, 1e300, sys.float_info.max])
def test_infinity_and_fillers_are_not_used_as_numbers(method, forbidden):
    cost = [[forbidden, 0.3, 0.1], [0.25, forbidden, 0.2]]
    best = BipartiteSolver(cost, 1, at_most(1), objective="min").solve(method=method)
    assert best.pairs == [(0, 2), (1, 0)] and best.weight == pytest.approx(0.35, abs=1e-15)


@engines
def test_totals_beyond_32_bits(method):
    weights = np.array([2**31 - 1, 2**31 - 1, 2**31 - 2], np.int32)
    graph = Graph([(0, 1), (1, 2), (2, 3)], weights)
    assert max_weight_matching(graph, method=method).weight == 2**32 - 3


@engines
def test_infeasible_input_raises(method):
    for solver in (
        FFactorSolver(Graph([], vertices=2), 1),
        FFactorSolver(Graph([(0, 0), (1, 1)]), 1),
        BipartiteSolver(np.full((3, 3), math.inf)),
        BipartiteSolver([[1, math.inf], [1, math.inf]]),
    ):
        with pytest.raises(InfeasibleError):
            solver.solve(method=method)


@engines
def test_nested_blossoms_in_every_edge_order(method):
    rng = np.random.default_rng(0)
    ends = np.array([(u, v) for v in range(9) for u in range(v) if u < 2 or v - u == 1])
    weights = 40 - 3 * ((ends[:, 1] + 1) // 2) + rng.integers(0, 2, len(ends))
    expected = max(best_by_size(ends, weights, [1] * len(ends), [0] * 9, [1] * 9).values())
    for _ in range(10):
        order = rng.permutation(len(ends))
        graph = Graph(rng.permuted(ends[order], axis=1), weights[order])
        assert max_weight_matching(graph, method=method).weight == expected


def test_ties_fall_the_same_way_in_every_process():
    program = (
        "import itertools, fcore; graph = fcore.Graph(itertools.combinations('abcdefg', 2));"
        "print(fcore.max_weight_matching(graph, size='largest').pairs)"
    )
    environment = {**os.environ, "PYTHONHASHSEED": "1"}
    home = Path(fcore.__file__).parents[1]
    there = subprocess.check_output([sys.executable, "-c", program], env=environment, cwd=home)
    here = max_weight_matching(Graph(itertools.combinations("abcdefg", 2)), size="largest")
    assert there.decode().strip() == str(here.pairs)


@engines
def test_zero_weights_are_edges(method):
    assert (
        len(min_weight_perfect_matching(Graph.from_matrix(np.zeros((4, 4))), method=method).pairs)
        == 2
    )
    assert len(max_weight_matching(Graph([(0, 1)], [0]), size="largest", method=method).pairs) == 1


@engines
def test_heaviest_is_not_largest(method):
    path = Graph([(0, 1), (1, 2), (2, 3)], [1, 5, -1])
    assert max_weight_matching(path, method=method).weight == 5
    assert max_weight_matching(path, size="largest", method=method).weight == 0
