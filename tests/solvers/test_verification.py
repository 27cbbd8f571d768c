"""`verify` accepts what the solver returned, also from plain JSON, and nothing that is wrong."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support.problems import random_problem
from support.soak import cases

from fcore import (
    CertificateError,
    FFactorSolver,
    FlowSolver,
    Graph,
    GspTreeSolver,
    InfeasibleError,
    Network,
    UnboundedError,
    at_most,
    between,
)
from fcore.model.solution import Certificate
from fcore.records import factors as plain

PATH = [("a", "b"), ("b", "c"), ("c", "d")]


def rejected(solver, claim):
    try:
        solver.verify(claim)
    except CertificateError:
        return True
    return False


def through_json(record):
    return json.loads(json.dumps(record))


def test_every_tampered_field_is_rejected():
    solver = FFactorSolver(Graph([*PATH, ("a", "e")], [2, 9, 1, 1]), at_most(1), size=2)
    best = solver.solve()
    duals = best.certificate.duals
    for name, values in {
        "weight": [best.weight + 1, np.nan, None, str(best.weight)],
        "edge_ids": [[0, 2], [3, 1], [1, 1], [1, 4], [-3, 3], [1], [1.0, 3.0], None, [[1], [3, 3]]],
        "counts": [[1, 2], [1, 0], [1, -1], [1], [1, 2**70], np.array([1, 2**63 - 1])],
        "certificate": [None, duals, Certificate(None), Certificate(replace(duals, y=duals.y * 0))],
        "method": ["guess", None],
        "error_bound": [1.0, -1, np.nan, None],
    }.items():
        for value in values:
            assert rejected(solver, replace(best, **{name: value})), (name, value)
    assert rejected(solver, None) and not rejected(solver, replace(best, edge_ids=[1, 3]))


def test_fields_of_the_wrong_type_fail_the_check_of_flows_and_trees():
    flows = FlowSolver(Network([(0, 1)], capacity=2**53 + 1), source=0, sink=1)
    paths = GspTreeSolver(Graph(PATH))
    flow, tree = flows.solve(), paths.solve("a")
    for value in (None, "0", np.zeros(2), np.nan):
        for name in ("value", "cost", "flows", "error_bound"):
            assert rejected(flows, replace(flow, **{name: value})), (name, value)
        for name in ("graph", "source", "distances", "reachable", "error_bound"):
            assert rejected(paths, replace(tree, **{name: value})), (name, value)
    assert rejected(flows, replace(flow, value=np.float64(2**53)))
    assert rejected(flows, replace(flow, flows=[2**70]))
    assert not rejected(flows, replace(flow, flows=list(flow.flows)))


def test_solutions_of_other_problems_are_rejected():
    graph = Graph(PATH, [2, 9, 1])
    solvers = [
        FFactorSolver(graph, at_most(1)),
        FFactorSolver(graph, at_most(1), size="largest"),
        FFactorSolver(graph, at_most(1), size=1, objective="min"),
        FFactorSolver(graph, at_most(2)),
        FFactorSolver(Graph(PATH, [5, 9, 5]), at_most(1)),
        FFactorSolver(Graph([(0, 1), (1, 2), (2, 3)], [2, 9, 1]), at_most(1)),
        FFactorSolver(Graph([]), 0),
    ]
    for solver in solvers:
        for other in solvers:
            assert rejected(solver, other.solve()) == (other is not solver)


def test_the_largest_size_needs_its_own_proof():
    graph = Graph(PATH, [2, 9, 1])
    largest, single = (FFactorSolver(graph, at_most(1), size=size) for size in ("largest", 1))
    proof, smaller = largest.solve().certificate.size_duals, single.solve()
    for size_duals in (None, proof):
        certificate = replace(smaller.certificate, size_duals=size_duals)
        with pytest.raises(CertificateError, match="size largest"):
            largest.verify(replace(smaller, certificate=certificate))


def test_a_changed_choice_passes_only_if_it_is_as_good():
    for seed in cases(120):
        problem, rng = random_problem(seed), np.random.default_rng(seed)
        try:
            best = problem.solver.solve()
        except (InfeasibleError, UnboundedError):
            continue
        counts = np.zeros(len(problem.ends), int)
        counts[best.edge_ids] = best.counts
        counts = np.maximum(counts + rng.choice([-1, 0, 0, 0, 1], len(counts)), 0)
        weight = int(counts @ problem.weights)
        changed = replace(
            best, weight=weight, edge_ids=counts.nonzero()[0], counts=counts[counts > 0]
        )
        if not rejected(problem.solver, changed):
            problem.check_choice(changed)
            assert problem.objective is None or weight == best.weight, seed
            assert problem.size is None or counts.sum() == best.counts.sum(), seed


def test_solutions_come_back_from_json_and_witnesses_verify():
    for seed in cases(60):
        solver = random_problem(seed, lambda rng, m: rng.normal(size=m) ** 9).solver
        try:
            record = through_json(plain.solution_record(solver.solve()))
            solver.verify(plain.solution_from_record(solver.graph, record))
        except InfeasibleError as error:
            solver.verify(error.witness)
        except UnboundedError:
            continue


def test_malformed_records_are_rejected():
    solver = FFactorSolver(Graph(PATH, [2, 9, 1]), at_most(1))
    record = plain.solution_record(solver.solve())
    for part in (record, record["certificate"]["duals"]):
        for key, right in list(part.items()):
            for wrong in (None, "x", {}, [[1]], [0.5], [2**200], True):
                part[key] = wrong
                with pytest.raises(CertificateError):
                    solver.verify(plain.solution_from_record(solver.graph, record))
            part[key] = right


def test_a_witness_holds_only_for_infeasible_problems():
    star = Graph([(0, 1), (0, 2), (0, 3)])
    feasible = [FFactorSolver(star, between(1, 3)), FFactorSolver(star, at_most(1), size=1)]
    for solver in (FFactorSolver(star, 1), FFactorSolver(star, at_most(1), size=2)):
        with pytest.raises(InfeasibleError) as refusal:
            solver.solve()
        witness = refusal.value.witness
        assert not rejected(solver, witness)
        assert rejected(solver, replace(witness, saturated=witness.saturated[:0]))
        assert rejected(solver, replace(witness, starved=np.array([99])))
        assert all(rejected(other, witness) for other in feasible)
