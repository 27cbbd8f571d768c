"""Arrays that are taken in one compiled step mean what their lists do."""

import numpy as np
import pytest
from support.soak import cases

from fcore import FcoreError, FFactorSolver, Graph, InputError


def outcome(make, *arguments, **options):
    try:
        graph = make(*arguments, **options)
    except FcoreError as error:
        return type(error), str(error)
    return list(graph.vertices), graph.edges, graph.weights.tolist(), graph.weights.flags.writeable


def test_edges_and_weights():
    for seed in cases(300):
        rng = np.random.default_rng(seed)
        edges = rng.integers(rng.choice([0, 0, -1]), rng.choice([3, 6, 2**40]), (6, 2))
        weights = rng.normal(size=6) if seed % 2 else rng.integers(-(2**63), 2**63, 6)
        if seed % 6 == 1:
            weights[rng.integers(6)] = rng.choice([np.nan, -np.nan, np.inf, -np.inf, 1.7e308])
        vertices = [None, 3, 6, 9][rng.integers(4)]
        expected = outcome(Graph, edges.tolist(), weights.tolist(), vertices=vertices)
        assert outcome(Graph, edges, weights, vertices=vertices) == expected, seed


@pytest.mark.parametrize("shape", [(1, 1), (3, 5), (129, 131)])
@pytest.mark.parametrize("value", [0.5, np.nan, -np.nan, np.inf, -np.inf])
def test_matrices(shape, value):
    for position in (0, -1):
        matrix = np.random.default_rng(0).random(shape)
        matrix.flat[position] = value
        expected = outcome(Graph.from_biadjacency, np.ma.array(matrix))
        assert outcome(Graph.from_biadjacency, matrix) == expected


def test_the_callers_arrays_are_copied():
    edges, weights, degrees = np.array([[0, 1]]), np.array([2.5]), np.array([1, 1])
    solver = FFactorSolver(Graph(edges, weights), degrees)
    edges[:], weights[:], degrees[:] = 0, 0, 0
    assert (solver.solve().weight, solver.solve().pairs) == (2.5, [(0, 1)])
    with pytest.raises(InputError, match="vertex 1 is -1"):
        FFactorSolver(solver.graph, np.array([1, -1]))
