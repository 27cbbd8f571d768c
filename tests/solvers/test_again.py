"""Asking again on problems large enough for the matrix, point and repair routes."""

import pickle
import tracemalloc
from dataclasses import replace
from fractions import Fraction
from itertools import islice

import numpy as np
import pytest
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist
from support.soak import cases

from fcore import (
    BipartiteSolver,
    BMatchingSolver,
    CertificateError,
    FFactorSolver,
    FlowSolver,
    Graph,
    InfeasibleError,
    InputError,
    Network,
    TimeLimitError,
    UnboundedError,
    at_least,
    at_most,
    between,
    solve_many,
)
from fcore.dispatch import routes
from fcore.solvers.factors.ranking.prover import Prover


def mesh(rng, n):
    points = rng.random((n, 2))
    corners = Delaunay(points).simplices
    ends = np.vstack([corners[:, :2], corners[:, 1:], corners[:, ::2]])
    ends = np.unique(np.sort(ends, axis=1), axis=0)
    return Graph(ends, (1e5 * np.hypot(*(points[ends[:, 0]] - points[ends[:, 1]]).T)).astype(int))


def sparse(rng, n, bipartite=False):
    ends, vertices = rng.integers(0, n, (8 * n, 2)), (n, n) if bipartite else n
    weights = rng.integers(1, rng.choice([6, 10**6]), len(ends))
    return Graph(ends, weights, vertices=vertices, bipartite=bipartite)


# Each gives a solver class, a graph and its degrees.
SHAPES = {
    "square": lambda rng: (
        BipartiteSolver,
        Graph.from_biadjacency(rng.normal(size=(70, 70))),
        1,
        1,
    ),
    "wide": lambda rng: (
        BipartiteSolver,
        Graph.from_biadjacency(rng.integers(0, 50, (50, 90)), missing=0),
        2,
        between(0, 2),
    ),
    "transport": lambda rng: (
        BMatchingSolver,
        Graph.from_biadjacency(cdist(*rng.random((2, 80, 2)))),
        between(2, 3),
    ),
    "points": lambda rng: (FFactorSolver, Graph.from_points(rng.random((140, 3))), 1),
    "factor of points": lambda rng: (
        FFactorSolver,
        Graph.from_points(rng.random((130, 2)), max_distance=0.6),
        between(2, 3),
    ),
    "two sets": lambda rng: (
        BipartiteSolver,
        Graph.from_points(rng.random((50, 2)), Y=rng.random((160, 2))),
        1,
        at_most(1),
    ),
    "mesh": lambda rng: (FFactorSolver, mesh(rng, 200), between(1, 2)),
    "sparse": lambda rng: (BMatchingSolver, sparse(rng, 200), between(1, 3)),
}


def as_list(graph):
    sides = tuple(map(len, graph._sides)) if graph.bipartite else graph.vertex_count
    return Graph(graph.edges, graph.weights, vertices=sides, bipartite=graph.bipartite)


def best_weight(solver):
    try:
        return solver.solve().weight
    except InfeasibleError as error:
        solver.verify(error)
        return None


@pytest.mark.parametrize("shape", SHAPES)
def test_every_kind_of_graph_answers_as_its_list_does(shape):
    for seed in cases(4):
        rng = np.random.default_rng(seed)
        kind, graph, *degrees = SHAPES[shape](rng)
        first = kind(graph, *degrees, objective="min").solve()
        count, pairs = int(first.counts.sum()), first.pairs
        goal = {
            "objective": ["min", "minimax", "max", "maximin"][seed % 4],
            "size": [None, at_least(count + 3), at_most(count + 1), "largest"][rng.integers(4)],
        }
        rules = {"forced": [graph.edges[rng.integers(graph.edge_count)]], "forbidden": pairs[::7]}
        own, listed = (kind(g, *degrees, **goal).restrict(**rules) for g in (graph, as_list(graph)))
        expected = best_weight(listed)
        assert best_weight(own) == (expected and pytest.approx(expected, rel=1e-11))
        if expected is not None:
            found = own.solve(start=first)
            assert found.weight == pytest.approx(expected, rel=1e-11)
            own.verify(pickle.loads(pickle.dumps(found)))


@pytest.mark.parametrize("shape", SHAPES)
def test_a_lonely_vertex_is_refused_by_name(shape):
    kind, graph, *degrees = SHAPES[shape](np.random.default_rng(0))
    pairs = [pair for pair in graph.edges if pair[0] == 0 or (pair[1] == 0 and not graph.bipartite)]
    solver = kind(graph, *degrees, objective="min").restrict(forbidden=pairs)
    with pytest.raises(InfeasibleError, match=r"without the forbidden pairs \(0, ") as caught:
        solver.solve()
    assert caught.value.vertices == [0]
    solver.verify(caught.value)


@pytest.mark.parametrize("shape", SHAPES)
def test_ranking_on_cores_agrees_with_ranking_on_all_edges(shape, monkeypatch):
    for seed in cases(1):
        kind, graph, *degrees = SHAPES[shape](np.random.default_rng(seed))
        solver, found = kind(graph, *degrees, objective="min"), []
        for per_vertex, more, restarted in ((0, 8, 0), (10**6, 0, 10**6)):
            monkeypatch.setattr("fcore.solvers.factors.ranking.cores.EDGES_PER_VERTEX", per_vertex)
            monkeypatch.setattr("fcore.solvers.factors.ranking.cores.MORE_EDGES", more)
            monkeypatch.setattr("fcore.combinatorial.thresholds.MOST_RESTARTED_EDGES", restarted)
            ranked = list(islice(solver.ranked(), 6))
            assert len(set(ranked)) == 6
            solver.verify(ranked[-1])
            found.append([each.weight for each in ranked])
        assert found[0] == found[1] == sorted(found[0])
        assert found[0][0] == solver.solve().weight


@pytest.mark.parametrize("listed", [1, 48])
def test_minimax_on_points_needs_no_list(listed, monkeypatch):
    """An outlier decides the worst edge, or the gap between odd clusters, or neither does."""
    monkeypatch.setattr("fcore.solvers.factors.point_levels.MOST_LISTED_PER_POINT", listed)
    for seed in cases(8):
        rng = np.random.default_rng(seed)
        points = rng.integers(0, 40, (220, 2)) if seed % 2 else 40 * rng.random((220, 2))
        points[: [0, 1, 101][seed % 3]] += 500
        metric, degrees = ["euclidean", "cityblock"][seed % 2], [1, between(1, 2)][seed // 4 % 2]
        graph = Graph.from_points(points, metric, Y=points[::-1] + 1 if seed % 4 == 2 else None)
        own, expected = (
            FFactorSolver(each, degrees, objective="minimax").restrict(forbidden=[(0, 219)])
            if not graph.bipartite
            else BipartiteSolver(each, degrees, degrees, objective="minimax")
            for each in (graph, as_list(graph))
        )
        found, best = own.solve(), expected.solve()
        assert graph.weights[found.edge_ids].max() == graph.weights[best.edge_ids].max()
        assert found.weight == pytest.approx(best.weight, rel=1e-11)
        own.verify(found)
        looser = type(own)(graph, *[degrees] * (1 + graph.bipartite), objective="min").solve()
        if graph.weights[looser.edge_ids].max() > graph.weights[found.edge_ids].max():
            for obstruction in (found.certificate.obstruction, None):
                proof = replace(found.certificate, obstruction=obstruction)
                with pytest.raises(CertificateError, match="worst edge"):
                    own.verify(replace(looser, certificate=proof))


def test_ranking_orders_by_the_true_weights():
    """The totals differ by less than a float can show, and the matrix by less than its grid."""
    cost = 1 + np.random.default_rng(0).integers(0, 9, (4, 4)) * 2.0**-52
    cost[0] *= 2.0**-70
    ranked = list(BipartiteSolver(cost, objective="min").ranked())
    totals = [sum(Fraction(cost[pair]) for pair in each.pairs) for each in ranked]
    assert len(set(ranked)) == 24
    assert totals == sorted(totals)


def test_most_parts_are_never_solved_and_few_bytes_are_kept(monkeypatch):
    solves, optimum = [], Prover.optimum
    monkeypatch.setattr(Prover, "optimum", lambda *given: solves.append(1) or optimum(*given))
    ranked = BipartiteSolver(np.random.default_rng(1).random((300, 300))).ranked()
    assert len(list(islice(ranked, 2))) == 2
    tracemalloc.start()
    assert sum(1 for _ in islice(ranked, 100)) == 100
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert len(solves) < 150
    assert kept < 100 * 5000


def test_ranking_of_nothing_of_the_unbounded_and_against_the_clock():
    assert list(FFactorSolver(Graph([(0, 1), (1, 2)]), 1).ranked()) == []
    with pytest.raises(UnboundedError):
        next(BMatchingSolver(Graph([(0, 1)]), at_least(1)).ranked())
    with pytest.raises(TimeLimitError):
        next(BipartiteSolver(np.eye(3)).ranked(time_limit=0))
    with pytest.raises(InputError, match="method"):
        BipartiteSolver(np.eye(3)).ranked(method="murty")
    solver = BipartiteSolver([[9, 1], [2, 7]])
    _, second = solver.ranked(method="algebraic")
    with pytest.raises(CertificateError, match="weight"):
        solver.verify(replace(second, weight=16))


REPAIRED = {
    "matching": lambda rng: (FFactorSolver, sparse(rng, 6000), [at_most(1)], "max"),
    "b-matching": lambda rng: (BMatchingSolver, sparse(rng, 3000), [between(1, 3)], "min"),
    "mesh": lambda rng: (FFactorSolver, mesh(rng, 8000), [between(1, 2)], "min"),
    "two-factor": lambda rng: (FFactorSolver, mesh(rng, 8000), [at_most(2)], "max"),
    "perfect": lambda rng: (FFactorSolver, mesh(rng, 8000), [1], "min"),
    "sides": lambda rng: (
        BipartiteSolver,
        sparse(rng, 2000, bipartite=True),
        [at_most(2), at_most(3)],
        "max",
    ),
    "matrix": lambda rng: (BipartiteSolver, rng.random((150, 150)), [1, 1], "min"),
    "points": lambda rng: (FFactorSolver, Graph.from_points(rng.random((600, 2))), [1], "min"),
}


@pytest.mark.parametrize("shape", REPAIRED)
def test_small_changes_are_repaired_without_a_solve(shape, monkeypatch):
    for seed in cases(1):
        rng = np.random.default_rng(seed)
        kind, graph, degrees, objective = REPAIRED[shape](rng)
        solver = kind(graph, *degrees, objective=objective)
        found = solver.solve()
        for _ in range(3):
            solver = solver.restrict(forbidden=[found.pairs[rng.integers(len(found.edge_ids))]])
            if (expected := best_weight(solver)) is None:
                break
            with monkeypatch.context() as patch:
                patch.delattr(routes, "solve")
                found = solver.solve(start=found)
            assert found.weight == expected
            solver.verify(found)


def test_a_damaged_start_costs_time_or_is_refused():
    rng = np.random.default_rng(0)
    solver = FFactorSolver(mesh(rng, 300), between(2, 3), objective="min", size=at_least(330))
    good = solver.solve()
    duals = good.certificate.duals
    nonsense = [None, "?", 3, np.zeros((2, 2)), np.array([2**70], object), np.arange(3)]
    for name in ("y", "parent", "z", "flagged_ends", "scale", "stages"):
        values = np.atleast_1d(getattr(duals, name))
        scrambled = [rng.integers(-size, size, len(values)) for size in (3, 400, 2**40, 2**62)]
        for value in [*nonsense, *scrambled, values[::-1], values[1:]]:
            damaged = replace(duals, **{name: value})
            beyond = replace(good.certificate.beyond, duals=damaged)
            start = replace(
                good, certificate=replace(good.certificate, duals=damaged, beyond=beyond)
            )
            assert solver.solve(start=start).weight == good.weight
    for start in (replace(good, counts=good.counts << 61), replace(good, certificate=None)):
        assert solver.solve(start=start).weight == good.weight
    for start in (
        good.pairs,
        replace(good, edge_ids=good.edge_ids[::-1]),
        replace(good, edge_ids=good.edge_ids + 10**6),
        replace(good, counts=good.counts / 2),
    ):
        with pytest.raises(InputError, match="start"):
            solver.solve(start=start)


def test_a_flow_goes_on_from_an_earlier_one():
    for seed in cases(4):
        rng = np.random.default_rng(seed)
        arcs = np.vstack(
            [rng.integers(0, 400, (5000, 2)), [(v, (v + 1) % 400) for v in range(400)]]
        )
        step = [1, 0.25, 1 / 3][seed % 3]
        capacity = np.append(rng.integers(1, 30, 5000), np.full(400, 10**4)) * step
        cost, supply = rng.integers(0, 99, 5400) * [1, 0.01][seed % 2], rng.integers(-9, 9, 400)
        supply[0] -= supply.sum()
        goal = {"source": 0, "sink": 200} if seed % 4 == 1 else {"supply": supply * step}
        bounds = {"vertex_capacity": 20_000, "lower": step * (rng.random(5400) < 0.01)}
        found = None
        for _ in range(2):
            network = Network(
                arcs, capacity=capacity, cost=cost, **(bounds if seed % 5 < 2 else {})
            )
            solver = FlowSolver(network, **goal)
            found = solver.solve(start=found)
            cost, capacity = cost + 5 * (rng.random(5400) < 0.01), capacity + step * (cost < 0.1)
        cold = solver.solve()
        assert (found.value, found.cost) == pytest.approx((cold.value, cold.cost), rel=1e-12)
        solver.verify(found)
        prices = rng.integers(-(2**60), 2**60, (400, 2))
        damaged = replace(
            found,
            flows=-found.flows[::-1],
            certificate=replace(found.certificate, potentials=prices),
        )
        assert solver.solve(start=damaged).cost == pytest.approx(cold.cost, rel=1e-12)
    with pytest.raises(InputError, match="start has 5400 arcs"):
        FlowSolver(Network([(0, 1)])).solve(start=found)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (
            {"forced": ["ab", "bc"]},
            r"pairs \('a', 'b'\), \('b', 'c'\) would give vertex 'b' degree 2",
        ),
        ({"forced": ["ad"]}, r"the forced pair \('a', 'd'\) has no usable edge"),
        ({"forced": ["ab"], "forbidden": ["ba"]}, r"pair \('a', 'b'\) is also forbidden"),
        ({"forced": ["cb"]}, r"after the forced pair \('b', 'c'\), vertices 'a', 'd' need 2"),
    ],
)
def test_forced_pairs_that_cannot_be_had_are_named(rules, message):
    solver = FFactorSolver(Graph([tuple("ab"), tuple("bc"), tuple("cd")]), 1)
    restricted = solver.restrict(**{name: list(map(tuple, pairs)) for name, pairs in rules.items()})
    with pytest.raises(InfeasibleError, match=message) as caught:
        restricted.solve()
    restricted.verify(caught.value)
    with pytest.raises(CertificateError):
        solver.verify(caught.value)
    assert solver.solve().weight == 2


def test_a_pair_is_turned_only_if_both_labels_are_on_the_other_side():
    with pytest.raises(InputError, match=r"\(2, 0\) names 2, which is no left vertex"):
        BipartiteSolver(np.ones((2, 3)), 1, at_most(1)).restrict(forced=[(2, 0)])
    named = Graph.from_biadjacency(np.eye(2), labels=(["a", "b"], ["x", "y"]))
    assert BipartiteSolver(named).restrict(forced=[("y", "a")]).solve().weight == 0


def test_bad_restrictions_and_ranges_name_the_cause():
    solver = BipartiteSolver(np.eye(2))
    with pytest.raises(InputError, match=r"\(0, 5\) names 5, which is no right vertex"):
        solver.restrict(forbidden=[(0, 5)])
    with pytest.raises(InputError, match="forced pair 0 must be a pair"):
        solver.restrict(forced=(0, 1))
    with pytest.raises(InputError, match="lower bound comes first"):
        BipartiteSolver(np.eye(2), size=between(2, 1))
    with pytest.raises(InfeasibleError, match=r"size=at_least\(3\) .* allow at most 2 edges"):
        BipartiteSolver(np.eye(2), at_most(1), at_most(1), size=at_least(3)).solve()


def test_the_compiled_jobs_leave_these_questions_alone():
    cost = np.array([[1, 6], [6, 9]])
    solvers = [
        BipartiteSolver(cost, objective="min").restrict(forbidden=[(0, 0)]),
        BipartiteSolver(cost, objective="minimax"),
        BipartiteSolver(cost, at_most(1), at_most(1), size=at_most(1)),
    ]
    assert [each.weight for each in solve_many(solvers)] == [12, 12, 9]
