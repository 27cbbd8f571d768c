"""Weights of any size, against exhaustive search in Fractions and against networkx."""

import contextlib
import itertools
import json
import math
import pickle
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist, pdist
from support.numbers import assert_close, wild_weights
from support.oracles import best_by_size
from support.soak import cases

import fcore
from fcore import (
    BipartiteSolver,
    CertificateError,
    FFactorSolver,
    FlowSolver,
    Graph,
    GspTreeSolver,
    InfeasibleError,
    LimitError,
    NegativeCycleError,
    Network,
    UnboundedError,
    between,
)
from fcore.model.grid import Grid
from fcore.records.factors import solution_from_record, solution_record
from fcore.records.paths import tree_from_record, tree_record

SQUARE = [(0, 1), (1, 2), (2, 3), (3, 0)]


def through_json(record):
    return json.loads(json.dumps(record))


def taken(exact, edge_ids, counts):
    return [exact[edge] * count for edge, count in zip(edge_ids, counts.tolist(), strict=True)]


def test_factors_agree_with_enumeration():
    staged = 0
    for seed in cases(300):
        rng = np.random.default_rng(seed)
        n, m = rng.integers(3, 8), rng.integers(4, 14)
        ends, capacity = rng.integers(0, n, (m, 2)), rng.choice([1, 1, 1, 2], m)
        high = np.bincount(ends[rng.random(m) < 0.4].ravel(), minlength=n).clip(seed % 2)
        low = high * (rng.random(n) < rng.choice([0, 0.5, 1]))
        (weights, exact), sign = wild_weights(rng, m), int(rng.choice([1, -1]))
        size = [None, None, "largest", 2][rng.integers(4)]
        graph = Graph(ends, weights, capacity=capacity, vertices=n)
        solver = FFactorSolver(
            graph, between(low, high), objective="max" if sign > 0 else "min", size=size
        )
        best = best_by_size(ends, [sign * weight for weight in exact], capacity, low, high)
        sizes = [max(best, default=0)] if size == "largest" else [size] if size else list(best)
        if not (totals := [best[each] for each in sizes if each in best]):
            with pytest.raises(InfeasibleError) as refusal:
                solver.solve()
            solver.verify(refusal.value)
            continue
        found = solver.solve()
        assert_close(
            found.weight,
            found.error_bound,
            taken(exact, found.edge_ids, found.counts),
            sign * max(totals),
        )
        solver.verify(solution_from_record(graph, through_json(solution_record(found))))
        pickle.loads(pickle.dumps(solver)).verify(pickle.loads(pickle.dumps(found)))
        staged += bool(found.certificate.duals and found.certificate.duals.stages)
    assert staged


def test_joins_agree_with_enumeration():
    for seed in cases(60):
        rng = np.random.default_rng(seed)
        ends = np.vstack([[(0, 1), (1, 2), (2, 3), (3, 4)], rng.integers(0, 5, (3, 2))])
        weights, exact = wild_weights(rng, 7)
        join = fcore.min_t_join(graph := Graph(ends, weights), [0, 3])
        best = min(
            sum(itertools.compress(exact, used))
            for used in itertools.product([False, True], repeat=7)
            if (np.bincount(ends[list(used)].ravel(), minlength=5) % 2).tolist() == [1, 0, 0, 1, 0]
        )
        assert_close(join.weight, join.error_bound, taken(exact, join.edge_ids, join.counts), best)
        fcore.verify_t_join(graph, [0, 3], join)


def test_tours_take_any_weights():
    for seed in cases(30):
        rng = np.random.default_rng(seed)
        weights, exact = wild_weights(rng, 5, signed=False)
        undirected = min(exact[4], exact[0] + exact[1], exact[2] + exact[3])
        for streets, extra in (
            (Graph([*SQUARE, (0, 2)], weights), undirected),
            (Network([*SQUARE, (0, 2)], cost=weights), exact[2] + exact[3]),
        ):
            tour = fcore.postman_tour(streets)
            walked = [exact[edge] for edge in tour.edge_ids]
            assert_close(tour.weight, tour.error_bound, walked, sum(exact) + extra)
            fcore.verify_tour(streets, tour)


def simple_walks(ends, start):
    """(last vertex, edges) of every simple path from the start, and of every cycle through it."""
    stack = [(start, {start}, ())]
    while stack:
        here, seen, edges = stack.pop()
        yield here, edges
        for edge, pair in enumerate(ends):
            if here in pair and edge not in edges:
                there = sum(pair) - here
                if there == start:
                    yield start, (*edges, edge)
                elif there not in seen:
                    stack.append((there, seen | {there}, (*edges, edge)))


def test_paths_agree_with_enumeration():
    outcomes = set()
    for seed in cases(250):
        rng = np.random.default_rng(seed)
        n, m = rng.integers(3, 8), rng.integers(3, 11)
        ends = rng.integers(0, n, (m, 2)).tolist()
        weights, exact = wild_weights(rng, m, signed=False)
        for edge in rng.choice(m, rng.integers(3), replace=False):
            weights[edge], exact[edge] = -weights[edge], -exact[edge]
        best = {}
        for vertex, edges in simple_walks(ends, 0):
            best[vertex] = min(best.get(vertex, math.inf), sum(exact[edge] for edge in edges))
        cycles = (edges for v in best for last, edges in simple_walks(ends, v) if last == v)
        solver = GspTreeSolver(Graph(ends, weights, vertices=n))
        if any(sum(exact[edge] for edge in edges) < 0 for edges in cycles):
            with pytest.raises(NegativeCycleError) as refusal:
                solver.solve(0)
            assert sum(exact[edge] for edge in refusal.value.edge_ids) < 0
            outcomes.add("cycle")
            continue
        tree = solver.solve(0)
        assert set(np.flatnonzero(tree.reachable)) == set(best)
        paths = {vertex: tree.path_edges(vertex) for vertex in best}
        sizes = sum(abs(exact[edge]) for edge in set().union(*paths.values()))
        assert tree.error_bound <= sizes / 2**39
        for vertex, distance in best.items():
            assert sum(exact[edge] for edge in paths[vertex]) - distance <= tree.error_bound
            stated = tree.distance(vertex)
            assert (
                stated == type(stated)(distance)
                or abs(Fraction(stated) - distance) <= tree.error_bound
            )
        solver.verify(tree_from_record(solver.graph, through_json(tree_record(tree))))
        with contextlib.suppress(NegativeCycleError):  # in another component
            assert solver.all_pairs()[0, list(best)].tolist() == tree.distances[list(best)].tolist()
        outcomes.add(tree._grid)
    assert len(outcomes) == 4


def test_flows_agree_with_enumeration():
    for seed in cases(150):
        rng = np.random.default_rng(seed)
        ends, (costs, exact) = rng.integers(0, 4, (6, 2)), wild_weights(rng, 6)
        capacity, rates = (
            rng.integers(1, 3, 6),
            np.eye(4, dtype=int)[ends[:, 0]] - np.eye(4, dtype=int)[ends[:, 1]],
        )
        flows = np.array(list(itertools.product(*map(range, capacity + 1))))
        sent = flows @ rates
        supply, network = (
            sent[rng.integers(len(sent))],
            Network(ends, capacity=capacity, cost=costs, vertices=4),
        )
        solver = FlowSolver(network, supply=supply)
        if seed % 2:
            solver, supply = (
                FlowSolver(network, source=0, sink=3),
                max(sent[~sent[:, 1:3].any(axis=1)].tolist()),
            )
        best = min(sum(taken(exact, range(6), row)) for row in flows[(sent == supply).all(axis=1)])
        found = solver.solve()
        assert_close(found.cost, found.error_bound, taken(exact, range(6), found.flows), best)
        solver.verify(found)


def test_unlimited_cycles_are_judged_exactly():
    for seed in cases(100):
        rng = np.random.default_rng(seed)
        cost = (rng.normal(size=4) * 10.0 ** rng.integers(-3, 3, 4)).tolist()
        cost[3] = -math.fsum(cost[:3])
        signs = [(1, -1)] * 4 if seed % 4 == 0 else None
        solvers = (
            FlowSolver(Network(SQUARE, cost=cost, signs=signs)),
            GspTreeSolver(Graph(SQUARE, cost)),
        )
        if sum(map(Fraction, cost)) < 0:
            with pytest.raises(UnboundedError):
                solvers[0].solve()
            with pytest.raises(NegativeCycleError):
                solvers[1].solve(0)
        else:
            assert solvers[0].solve().cost == 0
            assert solvers[1].solve(0).reachable.all()


def long_integers(rng, count, bits, digits):
    """Criteria stacked into one integer, each with so many values."""
    rows = rng.integers(0, digits, (count, bits // 20)).tolist()
    return [sum(digit << 20 * place for place, digit in enumerate(row)) for row in rows]


@pytest.mark.parametrize("digits", [2, 3, 2**20])
def test_matchings_of_400_bits_agree_with_networkx(digits):
    for seed in cases(6):
        rng = np.random.default_rng(seed)
        graph = nx.gnp_random_graph(41, rng.choice([0.08, 0.2, 0.6]), seed)
        weights = long_integers(rng, len(graph.edges), 400, digits)
        nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
        pairs = nx.max_weight_matching(graph, maxcardinality=seed % 2)
        found = fcore.max_weight_matching(graph, size="largest" if seed % 2 else None)
        assert found.weight == sum(graph.edges[pair]["weight"] for pair in pairs)


def test_wide_distances_agree_with_a_join():
    for seed in cases(6):
        rng = np.random.default_rng(seed)
        ends = np.array(nx.random_regular_graph(3, 60, seed).edges)
        weights = np.array(long_integers(rng, len(ends), 300, [2, 2**20][seed % 2]), object)
        free = fcore.max_weight_matching(Graph(ends)).edge_ids
        weights += max(weights)
        weights[free] = -(weights[free] // 2)
        tree = GspTreeSolver(graph := Graph(ends, weights)).solve(0)
        for vertex in np.flatnonzero(tree.reachable)[1::9]:
            assert tree.distance(vertex) == fcore.min_t_join(graph, [0, vertex]).weight


def test_the_algebraic_engine_takes_wide_weights():
    graph = Graph([*SQUARE, (0, 2)], [2**139 + 3, 2**139, 2**139, 2**139 + 2, 2**140])
    assert FFactorSolver(graph, 1).solve(method="algebraic").weight == 2**140 + 3
    assert GspTreeSolver(graph).solve(1, method="algebraic").distance(3) == 2**140


def test_damaged_stages_and_grids_fail_the_check():
    rng = np.random.default_rng(0)
    ends = np.column_stack(np.triu_indices(8, 1))
    solver = FFactorSolver(Graph(ends, long_integers(rng, 28, 200, 2)), 1)
    best = solver.solve()
    duals = best.certificate.duals
    first, *later = duals.stages
    lowered = replace(first, duals=replace(first.duals, y=first.duals.y - 1))
    for stages in (
        (),
        tuple(later),
        (lowered, *later),
        duals.stages * 2,
        None,
        (None,),
        (replace(first, duals=duals),),
    ):
        with pytest.raises(CertificateError):
            solver.verify(
                replace(
                    best, certificate=replace(best.certificate, duals=replace(duals, stages=stages))
                )
            )
    worst = FFactorSolver(solver.graph, 1, objective="min").solve()
    with pytest.raises(CertificateError):
        solver.verify(replace(worst, certificate=best.certificate))

    solver = FFactorSolver(Graph(ends, np.exp(-300 * rng.random(28))), 1, objective="min")
    best = solver.solve()
    for grid in (
        None,
        "exact",
        Grid("down"),
        Grid("binary", 10**9),
        Grid("exact", 0, 1e-300),
        Grid("binary", 0, math.nan),
    ):
        with pytest.raises(CertificateError):
            solver.verify(replace(best, certificate=replace(best.certificate, grid=grid)))


def test_the_length_of_an_integer_has_a_limit():
    assert fcore.max_weight_matching(Graph([(0, 1)], 2**8192 - 1)).weight == 2**8192 - 1
    with pytest.raises(LimitError, match=r"edge 1 .* 8193 bits"):
        Graph([(0, 1), (1, 2)], [1, -(2**8192)])
    with pytest.raises(LimitError, match="90 bits"):
        FFactorSolver(Graph(SQUARE, 2**100), 1).edge_roles()


def test_matrices_and_batches_take_long_integers_and_fractions():
    big, third = 2**100, Fraction(1, 3)
    assert BipartiteSolver([[big, big + 1], [big + 1, math.inf]]).solve().weight == 2 * big + 2
    near = [[third, third], [third + Fraction(1, 10**30), third]]
    assert BipartiteSolver(near).solve().pairs == [(0, 1), (1, 0)]
    assert Graph.from_biadjacency(near).weights.dtype == np.float64
    solver = FFactorSolver(Graph(SQUARE), 1)
    assert solver.solve_batch([[big, 1, 1, big + 1]]).weights.tolist() == [big + 2]
    assert solver.solve_batch([[third, third, third, near[1][0]]]).counts.tolist() == [[0, 1, 0, 1]]


@pytest.mark.parametrize("order", [10, 100, 300])
def test_a_small_optimum_among_large_floats(order):
    rng = np.random.default_rng(order)
    kernel = np.exp(-cdist(*rng.normal(size=(2, order, 50)), "sqeuclidean"))
    solver = BipartiteSolver(kernel, objective="min")
    best = solver.solve()
    solver.verify(best)
    assert best.weight <= kernel[linear_sum_assignment(kernel)].sum() * (1 + 1e-12)
    assert best.error_bound <= best.weight / 2**40


@pytest.mark.parametrize("spread", [1e-5, 1e-9, 1e-14, 0])
def test_close_points_far_apart(spread):
    rng = np.random.default_rng(0)
    points = rng.random((60, 2)).repeat(2, axis=0) + spread * rng.normal(size=(120, 2))
    solver = FFactorSolver(Graph.from_points(points), 1, objective="min")
    best = solver.solve()
    solver.verify(best)
    assert best.pairs == [(i, i + 1) for i in range(0, 120, 2)]
    assert best.weight == pytest.approx(pdist(points)[best.edge_ids].sum(), rel=1e-12)
    assert best.error_bound <= best.weight / 2**40


def test_limits_that_never_bind_do_not_spoil_the_bound():
    rng = np.random.default_rng(0)
    arcs, cost = rng.integers(0, 400, (4000, 2)), rng.random(4000) / 3
    cost[::10] = 1e300
    free, limited = (
        FlowSolver(Network(arcs, capacity=capacity, cost=cost), supply={0: 5, 1: -5}).solve()
        for capacity in (math.inf, 10**18)
    )
    assert limited.cost == pytest.approx(free.cost) and limited.error_bound < 1e-9
    cover = fcore.BMatchingSolver(Graph(arcs, cost), between(1, 10**12), objective="min").solve()
    assert cover.error_bound <= cover.weight / 2**40


def test_one_huge_edge_does_not_spoil_the_other_distances():
    rng = np.random.default_rng(0)
    ends, weights = rng.integers(0, 200, (1000, 2)), rng.random(1000) / 3
    tree = GspTreeSolver(Graph(np.vstack([ends, [0, 200]]), [*weights, 1e300])).solve(0)
    assert tree.error_bound < 1e-12 and tree.distance(200) == 1e300
    expected = GspTreeSolver(Graph(ends, weights)).solve(0).distances
    assert tree.distances[:200] == pytest.approx(expected, abs=1e-13)


def test_an_exact_weight_is_never_a_neighbouring_total():
    solver = FFactorSolver(Graph([(0, 1), (2, 3), (2, 3)], [1e18, 1.0, 2.0]), 1)
    for last in (1, 2):
        assert solver.solve_exact(10**18 + last).edge_ids.tolist() == [0, last]
    with pytest.raises(InfeasibleError):
        solver.solve_exact(10**18 + 3)
    with pytest.raises(LimitError, match="round to it"):
        solver.solve_exact(1e18)
    thirds = FFactorSolver(Graph(SQUARE, [Fraction(k, 3) for k in (1, 2, 3, 3)]), 1)
    assert thirds.solve_exact(Fraction(4, 3)) == thirds.solve_exact(4 / 3)


def test_a_batch_ignores_the_weights_of_its_graph():
    solver = fcore.BMatchingSolver(Graph([(0, 1), (1, 2)], capacity=2**61), fcore.at_least(1))
    assert solver.solve_batch([[-1, -2]]).weights[0] == -3


@pytest.mark.parametrize("objective", ["min", "max"])
@pytest.mark.parametrize("listed", [False, True])
def test_floats_of_all_sizes_start_on_short_integers(objective, listed):
    costs = np.random.default_rng(0).lognormal(0, 4, (130, 130))
    graph = Graph.from_biadjacency(costs)
    if listed:
        graph = Graph(graph.edges, costs.ravel(), bipartite=True)
    solver = BipartiteSolver(graph, objective=objective)
    best = solver.solve()
    solver.verify(best)
    assert best.certificate.grid.kind == "binary"
    wanted = costs[linear_sum_assignment(costs, objective == "max")].sum()
    assert abs(best.weight - wanted) <= best.error_bound <= 2**-40 * wanted


def test_the_smallest_similarities_still_choose_their_partners():
    rng = np.random.default_rng(0)
    scores = rng.lognormal(0, 3, (130, 130)) * 2.0 ** -np.linspace(0, 66, 130)[:, None]
    _, columns = linear_sum_assignment(scores, True)
    assert BipartiteSolver(scores).solve().pairs == list(enumerate(columns))


def test_a_bonus_far_above_all_other_floats_does_not_hide_them():
    costs = np.random.default_rng(0).lognormal(0, 4, (260, 260))
    rest = costs[1:, 1:][linear_sum_assignment(costs[1:, 1:], True)].sum()
    costs[0, 0] = 1e40
    rows, columns = np.array(BipartiteSolver(costs).solve().pairs[1:]).T
    assert costs[rows, columns].sum() == pytest.approx(rest, rel=1e-9)
