from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from support.forms import form_of, random_form, weight_of
from support.oracles import brute_force
from support.soak import cases

from fcore.algebraic.blossoms import PerturbedWeights, find_blossoms
from fcore.algebraic.critical import perturbed_form, with_duals
from fcore.algebraic.draws import new_draw
from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.face import extract
from fcore.algebraic.general import with_apex
from fcore.algebraic.pieces import live_part
from fcore.algebraic.scaling import perturbed_weights
from fcore.algebraic.shrinking import branches, shrink
from fcore.certify.factor import check_optimum
from fcore.model.errors import CertificateError
from fcore.structures.monitor import Monitor


def test_shrinking_finds_the_two_edge_connected_components():
    for seed in cases(20):
        rng, n = np.random.default_rng(seed), 12
        graph = nx.compose(nx.path_graph(n), nx.gnm_random_graph(n, 5, seed=seed))
        ends = rng.permutation(np.array(graph.edges, np.int32))
        stops = np.append(np.arange(3, len(ends), 3), len(ends))
        parent, batch = shrink(ends, np.zeros(len(ends), np.uint8), stops, n, Monitor())
        below = [{node} if node < n else set() for node in range(len(parent))]
        for node in np.flatnonzero(parent >= 0):
            below[parent[node]] |= below[node]
        expected = {}
        for index, stop in enumerate(stops):
            for part in nx.k_edge_components(nx.Graph(ends[:stop].tolist()), 2):
                if len(part) > 1:
                    expected.setdefault(frozenset(part), index)
        assert dict(zip(map(frozenset, below[n:]), batch.tolist(), strict=True)) == expected


def test_a_forest_too_deep_for_recursion():
    n = 5000  # blossom n + k holds blossom n + k - 1 and vertex k
    parent = np.concatenate([n + np.arange(n), n + 1 + np.arange(n - 1), [-1]]).astype(np.int32)
    ends = np.array([(0, n - 1), (3000, 17), (5, 5)], np.int32)
    assert branches(parent, ends, Monitor()).tolist() == [
        [2 * n - 2, n - 1],
        [3000, n + 2999],
        [5, 5],
    ]


def test_wrong_perturbed_weights_are_noticed_or_harmless():
    noticed = 0
    for seed in cases(80):
        rng = np.random.default_rng(seed)
        draw = new_draw(rng, Monitor())
        form = live_part(random_form(seed, 5, feasible=True)).form
        critical = with_apex(replace(form, weights=form.weights % 5))
        weights = np.array(perturbed_weights(critical, draw))
        weights[rng.integers(2), rng.integers(critical.vertex_count)] += rng.choice([-2, -1, 1])
        weights = PerturbedWeights(*weights)
        problem = perturbed_form(critical, form.vertex_count, -1)
        try:
            blossoms = find_blossoms(critical, weights, draw.monitor)
            best = with_duals(extract(problem, blossoms, draw), weights, blossoms)
            check_optimum(problem, best)
        except (UnluckyDraw, CertificateError):
            noticed += 1
        else:
            assert weight_of(problem, best) == brute_force(problem)
    assert noticed > len(cases(80)) // 2


def test_a_disconnected_graph_is_bad_luck_and_not_a_crash():
    form, zeros = form_of([(0, 0), (1, 1)], 0, [1, 1]), np.zeros(2, np.int64)
    with pytest.raises(UnluckyDraw):
        find_blossoms(form, PerturbedWeights(zeros, zeros), Monitor())
