"""The flow checker must refuse whatever is not a proof."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from support.networks import random_case
from support.soak import cases

from fcore import CertificateError, FcoreError, FlowSolver, InfeasibleError, Network
from fcore.certify.flow import check_overloaded, check_ray, check_violated_cut
from fcore.records.flows import flow_certificate_from_record

ARCS = [("s", "a"), ("a", "t"), ("s", "t"), ("a", "t")]


@pytest.fixture(params=[None, [(1, -1)] * 4], ids=["directed", "bidirected"])
def solver(request):
    network = Network(
        ARCS, capacity=3, cost=[1, 1, 1, 2], vertex_capacity={"a": 2}, signs=request.param
    )
    return FlowSolver(network, source="s", sink="t")


@pytest.mark.parametrize(
    ("flows", "value", "cost", "message"),
    [
        ([2, 2, 4, 0], 6, 8, "arc 2 .* outside its bounds"),
        ([2, 1, 3, 0], 5, 6, "vertex 'a' sends out -1"),
        ([3, 3, 3, 0], 6, 9, "vertex 'a' passes 3"),
        ([2, 1, 3, 1], 5, 8, "reduced cost|proves the value 5 and cost 7"),
        ([2, 2, 3, 0], 4, 7, "the value is 5"),
        ([2, 2, 3, 0], 5, 6, "the cost is 7"),
        ([0, 0, 0, 0], 0, 0, "reduced cost|potential|cut|proves"),
        ([2, 2, 3], 5, 7, "shape"),
        ([2.0, 2, 3, 0], 5, 7, "integers"),
    ],
)
def test_a_wrong_flow_is_refused(solver, flows, value, cost, message):
    wrong = replace(solver.solve(), flows=np.array(flows), value=value, cost=cost)
    with pytest.raises(CertificateError, match=message):
        solver.verify(wrong)


def test_a_damaged_certificate_is_refused(solver):
    flow = solver.solve()
    proof = flow.certificate
    damaged = [replace(proof, unit=Fraction(2)), type(proof)(), None]
    if proof.optima:
        damaged += [
            replace(proof, optima=proof.optima[:1]),
            replace(proof, optima=proof.optima[::-1]),
        ]
    else:
        damaged += [replace(proof, potentials=0 * proof.potentials)]
        damaged += [replace(proof, source_side=side) for side in (None, ~proof.source_side)]
        with pytest.raises(CertificateError, match="cut"):
            solver.verify(replace(flow, cut=replace(flow.cut, vertices=[])))
    for certificate in damaged:
        with pytest.raises(CertificateError):
            solver.verify(replace(flow, certificate=certificate))


def test_no_proof_passes_a_worse_flow():
    """A flow that is best for the opposite costs is tried with many potentials."""
    tried = 0
    for seed in cases(150):
        case = random_case(seed)
        if case.signs is not None or any(case.lengths):
            continue
        solver = case.solver()
        try:
            best, worst = solver.solve(), case.solver(-1).solve()
        except FcoreError:
            continue
        if -worst.cost == best.cost:
            continue
        noise = np.random.default_rng(seed).integers(-3, 4, (10, case.n, 2))
        for potentials in [best.certificate.potentials, *(best.certificate.potentials + noise)]:
            certificate = replace(best.certificate, potentials=potentials)
            tried += 1
            with pytest.raises(CertificateError, match=r"reduced cost|potential"):
                solver.verify(replace(worst, cost=-worst.cost, certificate=certificate))
    assert tried


@pytest.mark.parametrize("signs", [None, [(1, -1)] * 4])
@pytest.mark.parametrize("bound", ["capacity", "vertex_capacity"])
def test_a_witness_does_not_fit_a_roomier_network(signs, bound):
    tight, roomy = (
        FlowSolver(Network(ARCS, signs=signs, **{bound: room}), supply={"s": 3, "t": -3})
        for room in (1, 3)
    )
    with pytest.raises(InfeasibleError) as caught:
        tight.solve()
    tight.verify(caught.value)
    with pytest.raises(CertificateError):
        roomy.verify(caught.value)


def test_no_cut_refutes_a_feasible_problem():
    network = Network(ARCS, capacity=2, lower=[1, 0, 0, 1], vertex_capacity=3, vertex_lower=1)
    for question in ({"supply": {"s": 3, "t": -3}}, {"source": "s", "sink": "t"}):
        problem = FlowSolver(network, **question)._problem
        for sides in itertools.product([False, True], repeat=6):
            with pytest.raises(CertificateError):
                check_violated_cut(problem, np.reshape(sides, (3, 2)))
        with pytest.raises(CertificateError):
            check_overloaded(problem, 1)


@pytest.mark.parametrize(
    ("walk", "message"),
    [
        ([0, 2], "arc 2 .* not unlimited"),
        ([3], "vertex 2 is not unlimited"),
        ([0], "closed walk"),
        ([0, 1], "improves neither"),
        ([], "improves neither"),
    ],
)
def test_a_false_ray_is_refused(walk, message):
    capacity, cost = [math.inf, math.inf, 5, math.inf], np.array([-1, 1, 0, -1])
    network = Network([(0, 1), (1, 0), (1, 0), (2, 2)], capacity=capacity, vertex_capacity={2: 1})
    with pytest.raises(CertificateError, match=message):
        check_ray(FlowSolver(network)._problem, cost, walk)


@pytest.mark.parametrize(
    "plain",
    [
        None,
        {},
        {"unit": [1, 0]},
        {"unit": [1, 1], "potentials": [0.5, 1]},
        {"unit": [1, 1], "potentials": [1, 2, 3]},
        {"unit": [1, 1], "optima": [{}]},
    ],
)
def test_a_malformed_plain_certificate(plain):
    with pytest.raises(CertificateError, match="entry"):
        flow_certificate_from_record(plain)
