import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from support.implicit import (
    clusters,
    outcome_agrees,
    price_everything_implicit,
    random_goal,
    random_points,
    random_requirement,
)
from support.oracles import integer_program
from support.soak import cases

from fcore import (
    BMatchingSolver,
    CertificateError,
    FFactorSolver,
    Graph,
    InfeasibleError,
    LimitError,
    TimeLimitError,
    at_least,
    min_weight_perfect_matching,
    read_graph,
    solve_many,
)
from fcore.dispatch import routes as engine
from fcore.model.graph import tsplib_points
from fcore.structures.monitor import Monitor

METRICS = ["euclidean", "euclidean", "sqeuclidean", "cityblock", "chebyshev", "cosine", "hamming"]
KINDS = ["EUC_2D", "MAN_2D", "MAX_2D", "CEIL_2D", "ATT", "GEO"]


def test_agrees_with_the_listed_graph(monkeypatch):
    price_everything_implicit(monkeypatch)
    outcomes = set()
    for seed in cases(180):
        rng = np.random.default_rng(seed)
        count = int(rng.integers(2, 7 if seed % 4 == 0 else 50))
        points = random_points(rng, count)
        if seed % 3:
            graph = Graph.from_points(points, METRICS[rng.integers(len(METRICS))])
        else:
            graph = tsplib_points(points[:, :2], KINDS[rng.integers(len(KINDS))])
        listed = Graph(graph._ends, graph.weights, vertices=count)
        kind = [FFactorSolver, BMatchingSolver][rng.integers(2)]
        degrees, goal = random_requirement(rng, count), random_goal(rng, count)
        solvers = (kind(either, degrees, **goal) for either in (graph, listed))
        outcomes.add(outcome_agrees(*solvers, goal))
    assert outcomes == {"Solution", "InfeasibleError", "UnboundedError"}


@pytest.mark.parametrize(("objective", "degree"), [("min", 1), ("min", 2), ("max", 1)])
def test_agrees_with_an_integer_program(monkeypatch, objective, degree):
    price_everything_implicit(monkeypatch)
    points = np.random.default_rng(0).integers(0, 1000, (30, 2))
    sign, degrees = (1 if objective == "max" else -1), np.full(30, degree)
    weights = sign * pdist(points, "sqeuclidean").astype(np.int64)
    best = integer_program(np.transpose(np.triu_indices(30, 1)), weights, 1, degrees, degrees)
    solver = FFactorSolver(Graph.from_points(points, "sqeuclidean"), degree, objective=objective)
    assert (solver.solve().weight, solver.solve().error_bound) == (sign * best, 0)


SHAPES = {
    "uniform": lambda rng: rng.random((2000, 2)),
    "all equal": lambda rng: np.ones((2000, 2)),
    "odd heaps of duplicates": lambda rng: clusters(rng, 20, 101, 0),
    "collinear": lambda rng: rng.random((2000, 1)) * [1, 2],
    "many small odd clusters": lambda rng: clusters(rng, 200, 15, 1e-4),
    "odd clusters": lambda rng: clusters(rng, 60, 33, 1e-5),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_few_rounds_on_few_edges(monkeypatch, shape):
    sizes, solve = [], engine.solve_sparse

    def counted(form, monitor):
        sizes.append(form.edge_count)
        return solve(form, monitor)

    monkeypatch.setattr(engine, "solve_sparse", counted)
    points = SHAPES[shape](np.random.default_rng(0))
    best = min_weight_perfect_matching(Graph.from_points(points))
    assert len(sizes) <= 6
    assert max(sizes) <= 30 * len(points)
    assert best.error_bound < 1e-12
    if shape == "collinear":
        assert best.weight == pytest.approx(5**0.5 * np.diff(np.sort(points[:, 0]))[::2].sum())


@pytest.mark.parametrize(
    ("name", "degree", "weight"),
    [
        ("berlin52", 1, 3271),
        ("berlin52", 2, 7164),
        ("att532", 1, 12003),
        ("att532", 2, 26843),
        ("pr1002", 1, 112630),
        ("pcb3038", 1, 64487),
        ("d15112", 1, 720617),
    ],
)
def test_tsplib(data, name, degree, weight):
    graph = read_graph(data / "tsplib" / f"{name}.tsp")
    assert FFactorSolver(graph, degree, objective="min").solve().weight == weight


@pytest.mark.parametrize("outliers", [2, 3])
def test_outliers_do_not_coarsen_the_other_distances(outliers):
    cloud = np.random.default_rng(0).random((202 - outliers, 2))
    far = [[1e14, step] for step in range(outliers)]
    solver = FFactorSolver(Graph.from_points(np.vstack([cloud, far])), 1, objective="min")
    best = solver.solve()
    solver.verify(best)
    assert best.error_bound < 1e-13 * best.weight
    if outliers == 2:
        alone = min_weight_perfect_matching(Graph.from_points(cloud))
        assert best.pairs == [*alone.pairs, (200, 201)]
    else:
        assert best.weight == pytest.approx(1e14, abs=20)


def test_edge_ids_beyond_32_bits():
    count = 70_000
    graph = Graph.from_points(np.arange(count)[:, None] ** 2, "cityblock")
    best = min_weight_perfect_matching(graph)
    assert best.edge_ids[-1] == graph.edge_count - 1 > 2**31
    assert best.pairs == [(point, point + 1) for point in range(0, count, 2)]


def test_the_algebraic_engine_lists_small_graphs_and_refuses_large_ones():
    points = np.random.default_rng(0).integers(0, 12, (80, 2))
    solver = FFactorSolver(Graph.from_points(points, "cityblock"), 1, objective="min")
    best = solver.solve(method="algebraic")
    solver.verify(best)
    assert (best.method, best.weight) == ("algebraic", solver.solve().weight)
    large = Graph.from_points(np.arange(20_000)[:, None])
    with pytest.raises(LimitError, match="pairs of 20000 points"):
        min_weight_perfect_matching(large, method="algebraic")
    with pytest.raises(LimitError):
        FFactorSolver(large, at_least(1)).solve()


def test_refusals():
    graph = Graph.from_points(np.random.default_rng(0).random((501, 2)))
    with pytest.raises(InfeasibleError, match="add up to 501, an odd number") as odd:
        min_weight_perfect_matching(graph)
    needy = np.r_[np.ones(7, int), 600, np.ones(493, int)]
    with pytest.raises(InfeasibleError, match="vertex 7 needs 600 edges") as short:
        BMatchingSolver(graph, needy).solve()
    assert (short.value.vertices, short.value.shortfall) == ([7], 100)
    for error in (odd.value, short.value):
        with pytest.raises(CertificateError):
            FFactorSolver(graph, 2).verify(error)


@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize("objective", ["min", "max"])
def test_the_check_covers_pairs_that_were_never_candidates(monkeypatch, objective, threads):
    """An optimum of the graph without one of the best pairs has duals that hold everywhere else."""
    monitor = Monitor()
    monitor.threads = threads
    monkeypatch.setattr("fcore.certify.implicit.Monitor", lambda: monitor)
    monkeypatch.setattr("fcore.structures.threads.FEWEST_ITEMS_A_THREAD", 1)
    points = np.rint(1e4 * clusters(np.random.default_rng(1), 6, 15, 0.02)).astype(np.int64)
    graph = Graph.from_points(points, "sqeuclidean")
    solver = FFactorSolver(graph, 1, objective=objective)
    best = solver.solve()
    for edge in best.edge_ids:
        capacity = np.arange(graph.edge_count) != edge
        without = Graph(graph._ends, graph.weights, capacity=capacity)
        worse = FFactorSolver(without, 1, objective=objective).solve()
        assert worse.weight != best.weight
        with pytest.raises(CertificateError, match=r"between vertices .* has room left"):
            solver.verify(worse)
    assert monitor.stage == "checking the other pairs"
    assert (monitor.done > 0) == (threads > 1)


@pytest.mark.parametrize("objective", ["min", "max"])
def test_threads_do_not_change_the_answer(objective):
    points = np.random.default_rng(0).integers(0, 12, (1600, 3))
    solver = FFactorSolver(Graph.from_points(points, "cityblock"), 1, objective=objective)
    alone, shared = solver.solve(threads=1), solver.solve(threads=3)
    assert alone.edge_ids.tolist() == shared.edge_ids.tolist()
    assert alone.certificate.duals.y.tolist() == shared.certificate.duals.y.tolist()


def test_a_process_that_can_start_no_thread_still_solves(monkeypatch):
    solver = FFactorSolver(Graph.from_points(np.arange(2000)[:, None]), 1, objective="min")
    refused = []

    def refuse(thread):
        refused.append(thread)
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr("threading.Thread.start", refuse)
    assert solver.solve(threads=2).weight == 1000
    assert refused
    refused.clear()
    assert solve_many([solver], threads=1)[0].weight == 1000
    assert not refused


def test_tampered_certificates_are_rejected():
    solver = FFactorSolver(Graph.from_points(np.random.default_rng(0).random((200, 2))), 2)
    best = pickle.loads(pickle.dumps(solver.solve()))
    solver.verify(best)
    duals = best.certificate.duals
    for change in (
        {"y": duals.y - 1},
        {"y": duals.y[1:]},
        {"flagged_ends": np.array([2**40])},
        {"flagged_ends": np.array([-1])},
        {"parent": duals.parent * 0},
    ):
        certificate = replace(best.certificate, duals=replace(duals, **change))
        with pytest.raises(CertificateError):
            solver.verify(replace(best, certificate=certificate))


def test_time_limit():
    with pytest.raises(TimeLimitError):
        min_weight_perfect_matching(Graph.from_points(np.eye(100)), time_limit=0)
