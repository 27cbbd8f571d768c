"""An InfeasibleError names a small set of vertices that really blocks, in the caller's labels."""

import pickle

import networkx as nx
import numpy as np
import pytest
from support.oracles import best_by_size
from support.problems import INFEASIBLE, random_problem
from support.soak import cases

from fcore import BipartiteSolver, FFactorSolver, Graph, InfeasibleError, at_least, at_most, between


def refusal(solver, method="auto"):
    with pytest.raises(InfeasibleError) as caught:
        solver.solve(method=method)
    copy = pickle.loads(pickle.dumps(caught.value))
    solver.verify(copy)
    return copy


def triangles_on_a_hub():
    G = nx.Graph([("hub", 1), ("hub", 4), ("hub", 7)])
    for first in (1, 4, 7):
        nx.add_cycle(G, range(first, first + 3))
    return G


STAR, APART = nx.star_graph(3), nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(5))
LONELY = Graph([("a", "b")], vertices=["a", "b", "c", "d"])


@pytest.mark.parametrize("method", ["combinatorial", "algebraic"])
@pytest.mark.parametrize(
    ("solver", "vertices", "shortfall", "words"),
    [
        (FFactorSolver(STAR, 1), [1, 2, 3], 2, "can give only 1 (vertex 0 is at the limit)"),
        (FFactorSolver(STAR, [5, 1, 1, 1]), [0], 2, "vertex 0 needs 5 edges"),
        (FFactorSolver(LONELY, 1), ["c", "d"], 2, "'c', 'd' need 2 edges but have no usable edge"),
        (FFactorSolver(nx.cycle_graph(5), 1), range(5), 1, "add up to 5, an odd number"),
        (FFactorSolver(APART, 1), [0, 1, 2], 1, "vertices 0, 1, 2 add up to 3"),
        (
            FFactorSolver(triangles_on_a_hub(), 1),
            range(1, 10),
            2,
            "{4, 5, 6}, {7, 8, 9} has an odd",
        ),
        (FFactorSolver(STAR, at_most(1), size=3), [0], 2, "allow at most 1 edge"),
        (FFactorSolver(STAR, at_least(1), size=2), [1, 2, 3], 1, "need at least 3 edges"),
        (FFactorSolver(LONELY, 1, size=2), ["c", "d"], 2, "no usable edge"),
        (BipartiteSolver(np.ones((2, 4))), range(4), 2, "the columns need 4 and the rows allow 2"),
    ],
)
def test_each_kind_of_refusal(solver, vertices, shortfall, words, method):
    error = refusal(solver, method)
    assert (sorted(error.vertices), error.shortfall) == (list(vertices), shortfall)
    assert words in str(error)


@pytest.mark.parametrize("load", [6, 2])
def test_two_papers_among_hundreds(load):
    """With a load of 2 the whole conference is short of reviews as well."""
    rng = np.random.default_rng(0)
    bids = [
        (paper, f"r{reviewer}")
        for paper in range(300)
        for reviewer in (range(3) if paper in (7, 12) else rng.choice(200, 12, replace=False))
    ]
    loads = {f"r{reviewer}": load for reviewer in range(200)} | {"r0": 1}
    error = refusal(BipartiteSolver(Graph(bids, bipartite=True), 3, at_most(loads)))
    assert (error.vertices, error.shortfall) == ([7, 12], 1)
    assert "7, 12 need 6 edges, but their neighbours can give only 5" in str(error)


def test_a_general_shortage_is_reported_whole():
    error = refusal(BipartiteSolver(np.ones((40, 60)), 3, at_most(1)))
    assert error.shortfall == 60 and len(str(error)) < 400


def test_two_leaves_in_a_large_tree():
    tree = nx.Graph((child, int(child**0.9) - 1) for child in range(1, 2000))
    assert len(refusal(FFactorSolver(tree, 1)).vertices) <= 12


def test_the_named_vertices_block_by_themselves():
    """Even with every other lower bound dropped, they get `shortfall` less than they need."""
    for seed in cases(200):
        problem = random_problem(seed)
        graph = problem.solver.graph
        if graph.bipartite or problem.size is not None or problem.answer() != INFEASIBLE:
            continue
        error = refusal(problem.solver)
        named = [vertex in error.vertices for vertex in graph.vertices]
        # A loose end at each named vertex counts what the real edges leave unmet.
        n, plenty = len(named), max(problem.low) + 1
        ends = [*problem.ends.tolist(), *([vertex, n] for vertex in error.vertices)]
        weights = [0] * len(problem.ends) + [-1] * len(error.vertices)
        capacity = [min(c, plenty) for c in problem.capacity] + [plenty] * len(error.vertices)
        low = [bound * is_named for bound, is_named in zip(problem.low, named, strict=True)]
        best = best_by_size(ends, weights, capacity, [*low, 0], [*problem.high, np.inf])
        assert -max(best.values()) >= error.shortfall > 0, seed


def test_larger_refusals_survive_their_shrinking():
    """Past a dozen vertices the set is shrunk, and what is left must still be a proof."""
    shrunk = 0
    for seed in cases(40):
        rng = np.random.default_rng(seed)
        n, sided, unit = int(rng.integers(20, 70)), seed % 2 == 1, [1, 1, 2**50 + 1][seed % 3]
        rows = n // 2 + int(rng.integers(-4, 5)) if sided else 0
        spokes = np.column_stack([rng.integers(0, rows or n // 3, n), rng.integers(rows, n, n)])
        spokes[rows:, 1] = np.arange(rows, n)
        spokes = np.vstack([spokes, [(row, rng.integers(rows, n)) for row in range(rows or 1)]])
        ends = np.vstack([spokes, rng.integers([0, rows], [rows or n, n], (n // 2, 2))])
        capacity = rng.integers(1, 4, len(ends)) * unit
        graph = Graph(
            ends - [0, rows],
            capacity=capacity,
            bipartite=sided,
            vertices=(rows, n - rows) if sided else n,
        )
        high = np.full(n, unit * int(rng.integers(1, 3)))
        low = high * (rng.random(n) < rng.choice([0.9, 1]))
        solver = FFactorSolver(graph, between(low, high))
        try:
            solver.solve(method="algebraic" if seed % 5 == 0 and unit == 1 else "auto")
        except InfeasibleError as error:
            solver.verify(error)
            assert error.shortfall > 0, seed
            shrunk += "at least" in str(error)
    assert shrunk > 0
