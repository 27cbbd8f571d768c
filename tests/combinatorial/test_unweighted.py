from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from support.forms import form_of, weight_of
from support.soak import cases

import fcore
from fcore.certify.factor import check_obstruction, check_optimum
from fcore.combinatorial.general import search_cold
from fcore.combinatorial.unweighted.forms import search_unweighted
from fcore.dispatch import routes
from fcore.model.standard import Obstruction
from fcore.reductions.factors.intervals import Bounds, with_hubs
from fcore.structures.monitor import Monitor


def matching_form(n, ends, weight=1, low=0, high=1, capacity=1, size=None):
    form = form_of(ends, weight, np.broadcast_to(high, n), capacity)
    low = np.minimum(low, form.degree)
    return with_hubs(Bounds(form.ends, form.capacity, low, form.degree), form.weights, size)


def proven_weight(form, answer):
    if isinstance(answer, Obstruction):
        assert check_obstruction(form, answer) > 0
        return None
    check_optimum(form, answer)
    return weight_of(form, answer)


def test_multigraphs_agree_with_the_weighted_search():
    for seed in cases(600):
        rng = np.random.default_rng(seed)
        n = 2 * int(rng.integers(2, 12))
        ends = rng.integers(0, n, (rng.integers(1, 3 * n), 2))
        high = np.ones(n, int)
        high[rng.choice(n, 2 * (seed % 3 == 0), replace=False)] = 0
        capacity = rng.integers(0, 4, len(ends)) if seed % 5 == 0 else 1
        perfect = seed % 2
        weight = [1, 7, 2**62, 2**80, -3, 0][rng.integers(6 if perfect else 4)]
        form = matching_form(n, ends, weight, perfect, high, capacity)
        expected = search_cold(form, Monitor(), lambda search: search.optimum())
        answer = search_unweighted(form, Monitor())
        assert proven_weight(form, answer) == proven_weight(form, expected), seed


def odd_cliques(n, rng):
    """Cliques of three or five with a few links, so that most paths cross blossoms."""
    k = rng.choice([3, 5])
    inside = np.arange(0, n, k)[:, None, None] + np.column_stack(np.triu_indices(k, 1))
    return np.vstack([inside.reshape(-1, 2), rng.integers(0, n, (rng.integers(n // 8, n // 2), 2))])


def band(n, rng):
    """Long and thin, so that it takes many phases, in which most trees are hopeless."""
    tails = np.arange(n).repeat(2)
    return np.column_stack([tails, (tails + rng.choice([5, 6, 7, 9, 11, 13], 2 * n)) % n])


def cubic(n, rng):
    return rng.permutation(np.arange(n).repeat(3)).reshape(-1, 2)


@pytest.mark.parametrize("shape", [odd_cliques, band, cubic])
def test_graphs_that_the_greedy_start_leaves_unfinished(shape):
    augmented = 0
    for seed in cases(60):
        rng = np.random.default_rng(seed)
        n = 30 * int(rng.integers(1, 4) if seed % 4 == 0 else rng.integers(20, 100))
        ends = rng.permutation(n)[shape(n, rng)]
        form, monitor = matching_form(n, ends), Monitor()
        size = proven_weight(form, search_unweighted(form, monitor))
        augmented += monitor.done > 0
        if n < 100:
            graph = nx.Graph(ends.tolist())
            assert size == len(nx.max_weight_matching(graph)), seed
        perfect = matching_form(n, ends, low=1)
        found = proven_weight(perfect, search_unweighted(perfect, Monitor()))
        assert found == (size if 2 * size == n else None), seed
    assert augmented > len(cases(60)) // 10


def test_other_forms_are_declined():
    square = [(0, 1), (1, 2), (2, 3), (3, 0)]
    usual = matching_form(4, square)
    for form in (
        matching_form(4, square, weight=[1, 2, 1, 1]),
        matching_form(4, square, weight=0),
        matching_form(4, square, weight=-1),
        matching_form(4, square, high=[1, 2, 2, 1]),
        matching_form(4, square, low=[1, 0, 0, 0]),
        matching_form(4, square, size=1),
        matching_form(4, []),
        replace(usual, weights=np.array([1, 1, 1, 1, 0, 5, 0, 0, 0])),
    ):
        assert search_unweighted(form, Monitor()) is None


def test_a_large_graph_takes_this_route_and_is_refused_with_a_small_witness(monkeypatch):
    monkeypatch.delattr(routes, "search_cold")
    n = 4000
    ring = np.column_stack([np.arange(n), (np.arange(n) + 1) % n])
    graph = fcore.Graph(np.vstack([ring, [[0, n], [0, n + 1]]]))
    solver = fcore.FFactorSolver(graph, fcore.at_most(1), objective="max")
    assert solver.solve().weight == n // 2
    with pytest.raises(fcore.InfeasibleError, match=f"{n}.*{n + 1}"):
        fcore.min_weight_perfect_matching(graph)
