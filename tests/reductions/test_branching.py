import random

import networkx as nx
import numpy as np
import pytest
from support.paths import enumerate_paths, lightest_joins, random_signed
from support.soak import cases

from fcore import (
    Graph,
    GspTreeSolver,
    InfeasibleError,
    NegativeCycleError,
    min_t_join,
    postman_tour,
    verify_t_join,
    verify_tour,
)
from fcore.model.gsp import SignedGraph
from fcore.reductions.paths import branching


@pytest.fixture
def eager(monkeypatch):
    for name, value in (("CROWDED_DEGREE", 2), ("CROWDED_RATIO", 0), ("FORK", 2)):
        monkeypatch.setattr(branching, name, value)


def test_joins_agree_with_brute_force(eager):
    for seed in cases(150):
        rng = random.Random(seed)
        n, edges, _ = random_signed(seed)
        scale, capacity = rng.choice([1, 2**60]), [rng.choice([0, 1, 1, 2]) for _ in edges]
        weights = [rng.randint(-8, 7) * scale for _ in edges]
        usable = np.flatnonzero(capacity)
        best = lightest_joins(n, [edges[e] for e in usable], [weights[e] for e in usable])
        mask = rng.choice(sorted(best)) if seed % 4 else rng.randrange(2**n)
        graph = Graph(edges, weights, capacity=capacity, vertices=n)
        terminals = [v for v in range(n) if mask >> v & 1]
        if mask in best:
            join = min_t_join(graph, terminals)
            assert join.weight == best[mask][0]
            verify_t_join(graph, terminals, join)
        else:
            with pytest.raises(InfeasibleError):
                min_t_join(graph, terminals)


def test_distances_agree_with_enumeration(eager):
    for seed in cases(150):
        n, edges, weights = random_signed(seed)
        distances, negative = enumerate_paths(n, edges, weights, seed % n)
        solver = GspTreeSolver(Graph(edges, weights, vertices=n))
        if negative:
            with pytest.raises(NegativeCycleError) as caught:
                solver.solve(seed % n)
            assert sum(weights[edge] for edge in caught.value.edge_ids) < 0
        else:
            tree = solver.solve(seed % n)
            assert np.where(tree.reachable, tree.distances, None).tolist() == distances


def test_a_large_star_keeps_no_crowded_vertex():
    star = Graph.from_networkx(nx.star_graph(5001))
    spread = branching.branched(SignedGraph(star.vertex_count, star._ends, star.weights))
    assert np.bincount(spread.ends.ravel()).max() <= branching.FORK + 1
    tour = postman_tour(star)
    assert tour.weight == 2 * 5001
    verify_tour(star, tour)
    table = GspTreeSolver(Graph(star.edges[:300], -1)).all_pairs()
    assert table[1].tolist() == [-1, 0] + [-2] * 299
