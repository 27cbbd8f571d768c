from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from support.forms import form_of, random_form, random_weights, weight_of
from support.oracles import brute_force
from support.soak import cases

from fcore.certify.factor import check_obstruction, check_optimum
from fcore.combinatorial import general, thresholds
from fcore.combinatorial.blossom.narrow import Search
from fcore.combinatorial.distances import SignedDistances
from fcore.combinatorial.flow.bipartite import solve_bipartite, solve_cardinality
from fcore.dispatch import routes as engine
from fcore.model.standard import Obstruction, StandardForm
from fcore.reductions.factors.intervals import Bounds, with_hubs
from fcore.structures.monitor import Monitor


@pytest.fixture(params=["cold", "relaxed"])
def start(request, monkeypatch):
    monkeypatch.setattr(thresholds, "MOST_COLD_EFFORT", np.inf if request.param == "cold" else -1)


def proven_weight(form):
    answer = engine.solve_sparse(form, Monitor())
    if isinstance(answer, Obstruction):
        assert check_obstruction(form, answer) > 0
        return None
    check_optimum(form, answer)
    return weight_of(form, answer)


def with_hub(form, seed):
    """Widens the degrees to intervals, with a free size for odd seeds and an exact one for even."""
    rng, n = np.random.default_rng(seed), form.vertex_count
    low = np.maximum(0, form.degree - rng.integers(0, 3, n))
    high = form.degree + rng.integers(0, 2, n)
    ends = [*form.ends.tolist(), *([v, n] for v in range(n))]
    weights, capacity = [*form.weights.tolist(), *[0] * n], [*form.capacity, *(high - low)]
    if seed % 2 == 0:
        size = rng.integers(low.sum() // 2, high.sum() // 2 + 1)
        return form_of(ends, weights, [*high, high.sum() - 2 * size], capacity, hubs=1)
    slack = (high - low).sum() + low.sum() % 2
    ends, weights, capacity = [*ends, [n, n]], [*weights, 0], [*capacity, slack // 2 + 1]
    return form_of(ends, weights, [*high, slack], capacity, hubs=1, free_size=True)


def test_small_forms_agree_with_exhaustive_search(start):
    for seed in cases(300):
        form = random_form(seed, 5, most=2)
        form = with_hub(form, seed) if seed % 3 == 0 else form
        assert proven_weight(form) == brute_force(form), seed


@pytest.mark.parametrize("vertices", [12, 40, 200])
def test_larger_forms_come_with_a_proof(start, vertices):
    feasible = 0
    for seed in cases(150):
        form = random_form(seed, vertices, most=3 if seed % 7 else 40)
        feasible += proven_weight(with_hub(form, seed) if seed % 3 == 0 else form) is not None
    assert feasible > len(cases(150)) // 2


@pytest.mark.parametrize("patience", [0, 0.1])
@pytest.mark.parametrize("vertices", [6, 60])
def test_trees_that_grow_together_with_roots_short_of_several_edges(patience, vertices):
    for seed in cases(300):
        form = random_form(seed, vertices, feasible=True)
        search = Search(form, Monitor())
        search.patience = patience
        search.start_cold(form.weights)
        assert search.run()
        check_optimum(form, search.optimum())


def test_blossoms_nested_100_000_deep():
    depth = 100_000
    level = np.arange(1, depth + 1)
    first, second, size = 2 * level - 1, 2 * level, 2 * depth + 1
    rims = [(first, second), (first, first - 1), (second, np.maximum(first - 2, 0))]
    nest, weights = np.hstack(rims).T, np.concatenate([0 * level, -level, -level])
    ends = np.vstack([nest, nest + size, [[0, size]]]).astype(np.int32)
    weights = np.concatenate([weights, weights, [-(size**2)]])
    form = StandardForm(ends, weights, np.ones(len(ends), np.int64), np.ones(2 * size, np.int64))
    answer = engine.solve_sparse(form, Monitor())
    check_optimum(form, answer)
    assert weight_of(form, answer) == -(size**2)
    assert len(answer.duals.z) == 2 * depth
    assert np.count_nonzero(answer.duals.parent == -1) == 2


def test_a_search_that_drags_on_restarts_from_the_relaxation(monkeypatch):
    forms = [random_form(seed, 60, feasible=True) for seed in cases(30)]
    forms = [with_hub(form, 2 * seed) for seed, form in enumerate(forms)]
    expected = [proven_weight(form) for form in forms]
    relaxed, relax = [], general.relax
    monkeypatch.setattr(thresholds, "COLD_PASSES", 0)
    monkeypatch.setattr(general, "relax", lambda *args: relaxed.append(args) or relax(*args))
    assert [proven_weight(form) for form in forms] == expected
    assert relaxed


@pytest.mark.parametrize("factor", [2**49, 2**56, 2**80])
def test_scaling_the_weights_scales_the_optimum(start, factor):
    for seed in cases(60):
        form = random_form(seed, 30, feasible=True)
        scaled = replace(form, weights=form.weights.astype(object) * factor)
        assert proven_weight(scaled) == factor * proven_weight(form), seed


@pytest.mark.parametrize("weights", ["equal", "random"])
def test_quick_bipartite_routes_agree_with_the_flow_core(weights):
    quick = 0
    for seed in cases(150):
        rng = np.random.default_rng(seed)
        form = random_form(seed, 14, bipartite=True, feasible=True)
        low = form.degree * (rng.random(form.vertex_count) < seed % 3 / 2)
        high = form.degree + rng.integers(0, 2, form.vertex_count)
        bounds = Bounds(form.ends, form.capacity, low, high, form.side)
        size = None if seed % 5 else int(form.degree.sum()) // 2
        values = form.weights if weights == "random" else np.full(form.edge_count, 3)
        form = with_hubs(bounds, values, size)
        assert proven_weight(form) == weight_of(form, solve_bipartite(form, Monitor())), seed
        route = solve_cardinality if weights == "equal" else engine.search_bipartite
        quick += route(form, Monitor()) is not None
    assert quick > len(cases(150)) // 8


def test_duals_that_outgrow_64_bits_on_a_chain():
    n, heavy = 4000, 2**55
    chain = form_of(
        [(v, v + 1) for v in range(n - 1)], [v % 2 * heavy for v in range(n - 1)], [1] * n
    )
    assert proven_weight(chain) == 0


def test_huge_degrees():
    big = 2**40
    triangles = [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3), (0, 3)]
    form = form_of(triangles, [1] * 6 + [-9], [big + 1] * 6, capacity=2 * big)
    assert proven_weight(form) == 3 * big + 2 - 9


def test_critical_duals_give_every_perturbation():
    critical = 0
    for seed in cases(500):
        form = random_form(seed, 4, feasible=True, most=2)
        form = replace(form, degree=form.degree + np.eye(form.vertex_count, dtype=int)[0])
        steps = np.eye(form.vertex_count, dtype=int)
        lower = [brute_force(replace(form, degree=form.degree - step)) for step in steps]
        upper = [brute_force(replace(form, degree=form.degree + step)) for step in steps]
        answer = engine.solve_critical(form, Monitor())
        assert (answer is None) == (None in lower + upper), seed
        if answer is not None:
            critical += 1
            y, scale = answer.duals.y, answer.duals.scale
            assert lower == [weight_of(form, answer) + (y[0] - dual) // scale for dual in y], seed
    assert critical > len(cases(500)) // 20


def shortest_simple_paths(n, ends, weights, source):
    best, stack = {}, [(source, 0, {source})]
    while stack:
        v, length, seen = stack.pop()
        best[v] = min(best.get(v, length), length)
        for (a, b), weight in zip(ends.tolist(), weights.tolist(), strict=True):
            stack += [
                (y, length + weight, seen | {y})
                for x, y in ((a, b), (b, a))
                if x == v and y not in seen
            ]
    return [best.get(v) for v in range(n)]


def test_signed_distances_agree_with_enumeration():
    for seed in cases(300):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(1, 8))
        ends = rng.integers(0, n, (rng.integers(0, 2 * n + 1), 2)).astype(np.int32)
        weights = rng.integers(-6, 7, len(ends))
        # Negating a lightest even subgraph leaves no negative cycle.
        weights[SignedDistances(n, ends, weights, Monitor()).even_subgraph] *= -1
        graph = SignedDistances(n, ends, weights, Monitor())
        for source in range(n):
            distances, reached = graph.search(source, Monitor())
            found = [d if ok else None for d, ok in zip(distances, reached, strict=True)]
            assert found == shortest_simple_paths(n, ends, weights, source), seed


def additive_form(seed, unit=1):
    """Enough edges for the start to fit them, on a random graph, a bipartite one or a band."""
    rng, n = np.random.default_rng(seed), 700
    ends = rng.integers(0, n, (2500, 2))
    if seed % 4 == 1:
        ends = ends // 2 * 2 + [0, 1]
    elif seed % 4 == 2:
        ends[:, 1] = (ends[:, 0] + rng.integers(0, 6, len(ends))) % n
    ends[: n // 2] = np.arange(n).reshape(-1, 2)
    planted = ends[: rng.choice([n // 2, n])]
    parts = rng.integers(-(10**5), 10**6, n)[ends].sum(axis=1).astype(object)
    noise = rng.integers(0, rng.choice([1, 2, 10**4]), len(ends))
    capacity = np.r_[np.ones(n, int), rng.integers(0, 3, len(ends) - n)]
    return form_of(ends, unit * parts + noise, np.bincount(planted.ravel()), capacity)


@pytest.mark.parametrize("unit", [1, 2**35, 2**65])
def test_weights_that_belong_to_the_vertices(unit):
    for seed in cases(12):
        form = additive_form(seed, unit)
        form = with_hub(form, seed // 3) if seed % 3 == 0 else form
        relaxed = general.search_relaxed(form, Monitor(), lambda search: search.optimum())
        expected = None if isinstance(relaxed, Obstruction) else weight_of(form, relaxed)
        assert proven_weight(form) == expected, seed


def test_the_start_sees_through_the_vertices_parts():
    for seed in cases(6):
        rng, n = np.random.default_rng(seed), 1000
        ends = rng.integers(0, n, (6 * n, 2))
        ends = ends // 2 * 2 + [0, 1] if seed % 2 else ends
        form = form_of(ends, rng.integers(0, 10**6, n)[ends].sum(axis=1), [1] * n)
        search = Search(form, Monitor())
        search.start_cold(form.weights)
        assert search.missing < n // 6, seed  # half of them, without the fit


def crowded_edges(rng, n):
    """A few centres with an edge to most vertices, beside a sparse graph that has a pairing."""
    spokes = np.column_stack(
        [rng.integers(0, rng.integers(1, 5), 2 * n), rng.integers(0, n, 2 * n)]
    )
    return np.vstack([np.arange(n).reshape(-1, 2), rng.integers(0, n, (n // 2, 2)), spokes])


@pytest.mark.parametrize("patience", [0, 12])
def test_crowded_vertices(patience):
    for seed in cases(100):
        rng, n = np.random.default_rng(seed), 100
        ends = crowded_edges(rng, n)
        planted = ends[(np.arange(len(ends)) < n // 2) | (rng.random(len(ends)) < seed % 3 / 10)]
        parts = rng.integers(0, rng.choice([1, 3, 1000]), n)[ends].sum(axis=1)
        form = form_of(ends, parts + random_weights(rng, len(ends)), np.bincount(planted.ravel()))
        form = with_hub(form, seed // 2) if seed % 2 else form
        search = Search(form, Monitor())
        search.patience = patience
        search.start_cold(form.weights)
        if search.run():
            check_optimum(form, search.optimum())
        else:
            assert check_obstruction(form, search.obstruction()) > 0


def test_distances_through_crowded_vertices():
    for seed in cases(20):
        rng, n = np.random.default_rng(seed), 100
        ends = np.unique(np.sort(crowded_edges(rng, n)), axis=0).astype(np.int32)
        weights = rng.integers(1, 100, len(ends))
        distances, reached = SignedDistances(n, ends, weights, Monitor()).search(
            seed % n, Monitor()
        )
        expected = dijkstra(csr_matrix((weights, ends.T), (n, n)), directed=False, indices=seed % n)
        assert (np.where(reached, distances, np.inf) == expected).all(), seed


def test_a_slow_search_gives_up_early_only_if_it_has_a_limit():
    rng, n = np.random.default_rng(0), 1500
    ends = rng.integers(0, n, (3 * n, 2)).astype(np.int32)
    ones = np.ones(len(ends), np.int64)
    bounds = Bounds(ends, ones, np.zeros(n, np.int64), ones[:n])
    form = with_hubs(bounds, rng.integers(0, 10**6, n)[ends].sum(axis=1), n // 4)
    search = Search(form, Monitor())
    search.start_cold(form.weights)
    assert search.run(64) is None
    search.start_cold(form.weights)
    assert search.run()
    check_optimum(form, search.optimum())
