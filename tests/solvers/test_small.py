"""The compiled pipeline gives what the ordinary one does, and lets no wrong answer through."""

from dataclasses import replace

import numpy as np
import pytest
from support.matrices import any_matrix, forbidding
from support.soak import cases

from fcore import (
    BipartiteSolver,
    BMatchingSolver,
    CertificateError,
    FFactorSolver,
    FlowSolver,
    Graph,
    InfeasibleError,
    Network,
    UnboundedError,
    at_least,
    at_most,
    between,
    min_t_join,
    verify_t_join,
)
from fcore.dispatch.routes import reduction_of
from fcore.solvers.factors.pipeline import Pipeline
from fcore.solvers.factors.small.jobs import AssignmentJob, ListedJob, job_for, join_job_for
from fcore.solvers.factors.small.rows import RowSolver
from fcore.solvers.flows.small import flow_job_for
from fcore.structures.monitor import Monitor


def matrix_solver(rng):
    costs = any_matrix(rng)
    if rng.random() < 0.3:
        costs = np.ma.masked_invalid(forbidding(rng, costs, np.inf)).astype(float)
        costs = np.ma.array(costs.filled(0).astype(rng.choice([int, float])), mask=costs.mask)
    left, right = ([1, at_most(1), at_most(1), at_most(2)][i] for i in rng.integers(0, 4, 2))
    return BipartiteSolver(costs, left, right, objective=["max", "min"][rng.integers(2)])


def listed_solver(rng):
    weights = any_matrix(rng).ravel()[:60]
    edges = rng.integers(0, 8, (len(weights), 2))
    capacity = rng.integers(0, 4, len(edges)) if rng.random() < 0.3 else None
    graph = Graph(edges, weights, capacity=capacity, bipartite=rng.random() < 0.3)
    degree = [1, 2, at_most(1), between(1, 3), at_least(1)][rng.integers(5)]
    goal = {"objective": ["max", "min"][rng.integers(2)], "size": [None, None, 3][rng.integers(3)]}
    return [FFactorSolver, BMatchingSolver][rng.integers(2)](graph, degree, **goal)


@pytest.mark.filterwarnings("ignore:invalid value encountered in cast")
@pytest.mark.parametrize(
    ("pose", "kind"), [(matrix_solver, AssignmentJob), (listed_solver, ListedJob)]
)
def test_a_job_agrees_with_the_ordinary_pipeline(pose, kind):
    seeds, solved = cases(600), 0
    for seed in seeds:
        solver = pose(np.random.default_rng(seed))
        job = job_for(solver._problem, Monitor())
        if not job or not (found := job.solve()):
            continue
        solved += type(job) is kind
        solver.verify(found)
        best = Pipeline(reduction_of(solver._problem), "auto", 0, Monitor()).solution()
        assert type(found.weight) is type(best.weight)
        assert abs(found.weight - best.weight) <= found.error_bound + best.error_bound, seed
        sizes = np.abs(solver.graph.weights[found.edge_ids]) @ found.counts
        assert found.error_bound <= 2.0**-40 * sizes, seed
        assert not found.edge_ids.flags.writeable
        assert not found.counts.flags.writeable
    assert solved > len(seeds) / 5


def test_a_join_job_agrees_with_the_ordinary_solve(monkeypatch):
    monkeypatch.setattr("fcore.solvers.tours.joins.join_job_for", lambda *_: None)
    seeds, solved = cases(300), 0
    for seed in seeds:
        rng = np.random.default_rng(seed)
        weights, n = any_matrix(rng).ravel()[:40], int(rng.integers(1, 12))
        graph = Graph(rng.integers(0, n, (len(weights), 2)), weights, vertices=n)
        odd = rng.random(n) < 0.5
        job = join_job_for(graph, odd, Monitor())
        if job and (found := job.solve()):
            solved += 1
            verify_t_join(graph, np.flatnonzero(odd), found)
            best = min_t_join(graph, np.flatnonzero(odd))
            assert abs(found.weight - best.weight) <= found.error_bound + best.error_bound, seed
    assert solved > len(seeds) / 5


def test_refusals_are_left_to_the_ordinary_pipeline():
    with pytest.raises(InfeasibleError, match="row"):
        BipartiteSolver([[1, np.inf], [2, np.inf]], 1, at_most(1)).solve()
    with pytest.raises(UnboundedError):
        BMatchingSolver(Graph([(0, 1)], [1]), at_least(1)).solve()


@pytest.mark.parametrize("shape", [(400, 400), (300, 9000)])
def test_a_wrong_assignment_is_caught(shape):
    """An entry changes after the search has read it, which makes the search's answer wrong."""
    solver = BipartiteSolver(
        np.outer(np.arange(shape[0]), np.arange(shape[1])) % 10**6, 1, at_most(1)
    )
    values = solver.graph._store.values
    values.setflags(write=True)

    def plant(_):
        values[0, 1] = 10**9

    with pytest.raises(CertificateError, match="row 0"):
        job_for(solver._problem, Monitor(None, plant)).solve()


def test_a_wrong_matching_is_caught():
    """The search is told that the heavy loop is a hub's, which weighs nothing."""
    graph = Graph([(0, 2), (1, 2), (0, 1), (2, 2)], [1, 1, 0, 100], capacity=2)
    reduction = reduction_of(FFactorSolver(graph, [1, 1, 2])._problem)
    misleading = replace(reduction.form(None), hubs=1, free_size=True)
    totals, counts, starts = np.zeros(1, int), np.zeros((1, 4), int), np.zeros(1, int)
    with pytest.raises(CertificateError, match="failed its check"):
        RowSolver(misleading, 1, 3, 4, reduction.copies, Monitor()).solve(
            graph.weights[None], totals, counts, np.zeros(1, np.uint8), starts
        )


def flow_solver(rng):
    costs, n = any_matrix(rng).ravel()[:60], int(rng.integers(1, 12))
    costs = np.abs(costs) if rng.random() < 0.5 else costs
    arcs, flows = rng.integers(0, n, (len(costs), 2)), rng.integers(0, 5, len(costs))
    capacity = flows + rng.integers(0, 3, len(arcs)) * 10 ** int(rng.integers(12))
    capacity = np.where(rng.random(len(arcs)) < rng.choice([0, 0.2, 1]), np.inf, capacity)
    lower = flows // 2 * rng.integers(2)
    network = Network(arcs, capacity=capacity, cost=costs, lower=lower, vertices=n)
    supply = np.bincount(arcs[:, 0], flows, n) - np.bincount(arcs[:, 1], flows, n)
    return FlowSolver(network, supply=[supply, supply, 2 * supply, None][rng.integers(4)])


def test_a_flow_job_agrees_with_the_ordinary_solve():
    seeds, solved = cases(600), 0
    for seed in seeds:
        solver = flow_solver(np.random.default_rng(seed))
        job = flow_job_for(solver._problem, Monitor())
        if not job or not (found := job.solve()):
            continue
        solved += 1
        solver.verify(found)
        best = solver._solved(Monitor(), method="combinatorial", presolve=None, rng=0)
        assert repr((found.value, found.cost)) == repr((best.value, best.cost)), seed
        assert found.certificate.unit == best.certificate.unit
    assert solved > len(seeds) / 5


def test_a_wrong_flow_is_caught():
    """An arc is turned round after the search has read it."""
    network = Network([(0, 1), (0, 1)], capacity=1, cost=[1, 2])
    network._ends.setflags(write=True)

    def plant(_):
        network._ends[0] = 1, 0

    monitor = Monitor(None, plant)
    problem = FlowSolver(network, supply=[1, -1])._problem
    with pytest.raises(CertificateError, match="failed its check"):
        for _ in range(10**6):  # until the monitor has counted enough work to report
            flow_job_for(problem, monitor).solve()


def test_a_large_matrix_may_name_a_coarser_grid():
    rng = np.random.default_rng(0)
    costs = 1 + rng.random((100, 1000))
    costs[0, :200] *= 2.0**-18
    solver = BipartiteSolver(costs, 1, at_most(1), objective="min")
    found = job_for(solver._problem, Monitor()).solve()
    assert found.certificate.grid.kind == "binary"
    solver.verify(found)
