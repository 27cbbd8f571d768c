"""Two point sets, calipers and strata, against the dense matrix of SciPy's distances."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from support.implicit import (
    outcome_agrees,
    price_everything_implicit,
    random_goal,
    random_points,
    random_requirement,
    sift_everything,
)
from support.soak import cases

from fcore import (
    BipartiteSolver,
    BMatchingSolver,
    CertificateError,
    FFactorSolver,
    Graph,
    InfeasibleError,
    at_most,
    optimal_transport,
)
from fcore.dispatch import routes

METRICS = ["euclidean", "euclidean", "sqeuclidean", "cityblock", "chebyshev", "hamming"]


def random_study(rng):
    """A graph on points, and the same from a dense matrix."""
    count = int(rng.integers(2, rng.choice([9, 60])))
    points, metric = random_points(rng, count), METRICS[rng.integers(len(METRICS))]
    if rng.random() < 0.3:
        points = points[:, :1]
    left = int(rng.integers(1, count)) if rng.random() < 0.7 else None
    if left and rng.random() < 0.3:
        points[:left] += 3
    distances, options = cdist(points, points, metric), {}
    if rng.random() < 0.5:
        # SciPy sums many squares in another order, which must not decide what is an edge.
        reach = np.quantile(distances, rng.random(), method="lower")
        options["max_distance"] = reach = reach * (1 + 1e-12 * (points.shape[1] > 7))
        distances[distances > reach] = math.inf
    if rng.random() < 0.4:
        groups = rng.integers(0, rng.integers(1, 5), count)
        options["groups"] = groups if left is None else (groups[:left], groups[left:])
        distances[groups[:, None] != groups] = math.inf
    if left is None:
        return Graph.from_points(points, metric, **options), Graph.from_matrix(distances)
    graph = Graph.from_points(points[:left], metric, Y=points[left:], **options)
    return graph, Graph.from_biadjacency(distances[:left, left:])


def test_agrees_with_the_dense_matrix(monkeypatch):
    outcomes = set()
    for seed in cases(150):
        rng = np.random.default_rng(seed)
        graph, dense = random_study(rng)
        assert graph.edges == dense.edges, seed
        assert graph.weights == pytest.approx(dense.weights, rel=1e-12), seed
        listed = Graph._of(dense._ends, graph.weights, dense._sides or dense.vertices)
        goal = random_goal(rng, graph.vertex_count // 2)
        if graph.bipartite and seed % 3:
            kind = BipartiteSolver
            degrees = [random_requirement(rng, len(side)) for side in graph._sides]
            if seed % 3 == 1:
                degrees[int(len(graph._sides[0]) < len(graph._sides[1]))] = at_most(2)
        else:
            kind = [FFactorSolver, BMatchingSolver][rng.integers(2)]
            degrees = [random_requirement(rng, graph.vertex_count)]
        with monkeypatch.context() as patch:
            if seed % 10:
                price_everything_implicit(patch)
            if seed % 4 == 1:
                sift_everything(patch)
            solvers = (kind(either, *degrees, **goal) for either in (graph, listed))
            outcomes.add(outcome_agrees(*solvers, goal))
    assert outcomes >= {"Solution", "InfeasibleError"}


def scores(rng, count, shift):
    return 1 / (1 + np.exp(3 - rng.normal(shift, 1, (count, 1))))


SHAPES = {
    "overlapping": lambda rng: (rng.normal(0.5, 1, (300, 5)), rng.normal(size=(3000, 5))),
    "apart": lambda rng: (rng.normal(3, 1, (300, 2)), rng.normal(size=(2000, 2))),
    "scores": lambda rng: (scores(rng, 300, 1.5), scores(rng, 2000, 0)),
    "equal sizes": lambda rng: (rng.random((500, 2)), rng.random((500, 2))),
    "more on the left": lambda rng: (rng.normal(size=(2000, 3)), rng.normal(1, 1, (200, 3))),
    "embeddings": lambda rng: (rng.normal(size=(400, 60)), rng.normal(size=(900, 60))),
    "ties": lambda rng: (rng.integers(1, 5, (300, 2)), rng.integers(0, 4, (2000, 2))),
}


@pytest.mark.parametrize("objective", ["min", "max"])
@pytest.mark.parametrize("shape", SHAPES)
def test_scipy_s_assignment_from_few_edges(monkeypatch, shape, objective):
    sizes, solve = [], routes.solve_sparse
    monkeypatch.setattr(
        routes, "solve_sparse", lambda *given: sizes.append(given[0].edge_count) or solve(*given)
    )
    X, Y = SHAPES[shape](np.random.default_rng(1))
    graph = Graph.from_points(X, Y=Y)
    best = BipartiteSolver(
        graph, at_most(1), at_most(1), objective=objective, size="largest"
    ).solve()
    distances = cdist(X, Y)
    expected = distances[linear_sum_assignment(distances, objective == "max")].sum()
    assert best.weight == pytest.approx(expected, rel=1e-11)
    assert best.weight == pytest.approx(distances.ravel()[best.edge_ids].sum(), rel=1e-11)
    assert max(sizes) < distances.size / 10


@pytest.mark.parametrize("sifted", [False, True])
@pytest.mark.parametrize("objective", ["min", "max"])
def test_the_check_covers_pairs_that_were_never_candidates(monkeypatch, objective, sifted):
    if sifted:
        sift_everything(monkeypatch)
    rng = np.random.default_rng(2)
    X, Y = rng.integers(0, 10**4, (20, 3)), rng.integers(0, 10**4, (150, 3))
    groups = np.arange(20) % 2, np.arange(150) % 2
    graph = Graph.from_points(X, "sqeuclidean", Y=Y, groups=groups, max_distance=8e7)
    solver = BipartiteSolver(graph, 1, at_most(1), objective=objective)
    for edge in solver.solve().edge_ids:
        capacity = (np.arange(graph.edge_count) != edge).astype(np.int64)
        without = Graph._of(graph._ends, graph.weights, graph._sides, capacity)
        worse = BipartiteSolver(without, 1, at_most(1), objective=objective).solve()
        with pytest.raises(CertificateError, match=r"between vertices .* has room left"):
            solver.verify(worse)


@pytest.mark.parametrize("objective", ["min", "max"])
def test_the_check_on_a_line_finds_a_pair_that_gains_one_unit(objective):
    rng = np.random.default_rng(3)
    X, Y = rng.integers(300, 700, (60, 1)), rng.integers(0, 500, (200, 1))
    graph = Graph.from_points(X, "cityblock", Y=Y)
    solver = BipartiteSolver(graph, 1, at_most(1), objective=objective)
    best = solver.solve()
    duals = best.certificate.duals
    assert (
        best.weight
        == BipartiteSolver(cdist(X, Y), 1, at_most(1), objective=objective).solve().weight
    )
    weights = cdist(X, Y) * (1 if objective == "max" else -1) * duals.scale
    slack = (duals.y[:60, None] + duals.y[60:260] - weights).min(axis=0)
    for unused in np.setdiff1d(np.arange(200), best.edge_ids % 200)[::7]:
        y = duals.y.copy()
        y[60 + unused] -= slack[unused]
        tight, loose = (
            replace(best, certificate=replace(best.certificate, duals=replace(duals, y=lowered)))
            for lowered in (y, y - (np.arange(len(y)) == 60 + unused))
        )
        solver.verify(tight)
        with pytest.raises(CertificateError, match=f"and {60 + unused} has room left"):
            solver.verify(loose)


@pytest.mark.parametrize("controls", [30, 3000])
def test_a_refusal_names_all_who_have_nobody_within_reach(controls):
    treated = np.r_[np.linspace(0, 1, 40), np.arange(5, 25)][:, None]
    ids = [f"t{i}" for i in range(60)], range(controls)
    Y = np.linspace(0, 1, controls)[:, None]
    graph = Graph.from_points(treated, Y=Y, labels=ids, max_distance=0.25)
    solver = BipartiteSolver(graph, 1, at_most(2), objective="min")
    with pytest.raises(InfeasibleError, match=r"'t40', 't41'.*nobody within reach.*0\.25") as error:
        solver.solve()
    assert (error.value.vertices, error.value.shortfall) == (ids[0][40:], 20)
    solver.verify(error.value)
    with pytest.raises(CertificateError):
        BipartiteSolver(Graph.from_points(treated, Y=Y), 1, at_most(2)).verify(error.value)


def test_a_refusal_names_the_stratum_that_is_short():
    rng = np.random.default_rng(0)
    groups = ["a"] * 97 + ["b"] * 3, ["a"] * 398 + ["b"] * 2
    graph = Graph.from_points(rng.random((100, 2)), Y=rng.random((400, 2)), groups=groups)
    with pytest.raises(InfeasibleError, match=r"97, 98, 99 need 3 .*only 2 .*398, 399"):
        BipartiteSolver(graph, 1, at_most(1), objective="min").solve()


def test_an_odd_stratum_cannot_be_paired():
    points = np.random.default_rng(0).random((200, 2))
    solver = FFactorSolver(Graph.from_points(points, groups=np.arange(200) < 3), 1)
    with pytest.raises(InfeasibleError, match=r"\{0, 1, 2\}.* odd") as error:
        solver.solve()
    solver.verify(error.value)


def test_more_pairs_than_32_bits_can_count():
    Y = np.arange(150_000)[:, None] * 10
    for options in ({}, {"max_distance": 100}):
        graph = Graph.from_points(Y[::5] + 1, "cityblock", Y=Y, **options)
        solver = BipartiteSolver(graph, 1, at_most(1), objective="min")
        best = pickle.loads(pickle.dumps(solver.solve()))
        assert (best.weight, best.pairs[-1]) == (30_000, (29_999, 149_995))
        assert (best.edge_ids[-1] > 2**32) == (not options)
    pickle.loads(pickle.dumps(solver)).verify(best)


@pytest.mark.parametrize("dimension", [1, 2])
def test_optimal_transport_agrees_with_the_matrix(dimension):
    rng = np.random.default_rng(0)
    X, Y = rng.normal(1, 1, (150, dimension)), rng.normal(size=(400, dimension))
    supply, demand = rng.dirichlet(np.ones(150)), np.r_[0, rng.dirichlet(np.ones(399))]
    plan = optimal_transport(supply, demand, Graph.from_points(X, Y=Y))
    assert plan.weight == pytest.approx(
        optimal_transport(supply, demand, cdist(X, Y)).weight, 1e-11
    )
    assert plan.to_sparse().sum(axis=0) == pytest.approx(demand)
    across, down = plan.potentials
    assert (across[:, None] + down <= cdist(X, Y) + 1e-12).all()
    assert across @ supply + down @ demand == pytest.approx(plan.weight)
    with pytest.raises(InfeasibleError):
        optimal_transport(supply, demand, Graph.from_points(X, Y=Y, max_distance=0.5))


def test_refining_lists_no_large_graph(monkeypatch):
    """Twins a rounding error apart, and one pair that is far apart."""
    monkeypatch.setattr("fcore.reductions.factors.points.MOST_REFINED_EDGES", 1000)
    Y = np.r_[np.linspace(0, 1, 3000), 1e9][:, None]
    graph = Graph.from_points(np.r_[Y[:-1] * (1 + 2.0**-50), [[2]]], Y=np.r_[Y, [[3]]])
    solver = BipartiteSolver(graph, 1, at_most(1), objective="min")
    best = solver.solve()
    solver.verify(best)
    assert (best.weight, best.error_bound) == pytest.approx((1, 0), abs=1e-11)
    assert "ends" not in vars(graph._store)


def test_the_algebraic_engine_gives_a_certificate_for_the_same_form():
    rng = np.random.default_rng(0)
    X, Y = rng.integers(0, 9, (10, 2)), rng.integers(0, 9, (70, 2))
    graph = Graph.from_points(X, "cityblock", Y=Y, max_distance=8)
    solver = BipartiteSolver(graph, 1, at_most(1), objective="min")
    best = solver.solve(method="algebraic")
    solver.verify(best)
    assert best.weight == solver.solve().weight
