"""Each method for a cheapest flow alone, and taking over from the others."""

from itertools import islice, permutations
from math import inf

import numpy as np
import pytest
from support.flow_core import assert_cheapest, balances, banded_network, random_network
from support.soak import cases

from fcore.combinatorial import thresholds
from fcore.combinatorial.flow import core
from fcore.combinatorial.flow.core import Start, ViolatedCut, min_cost_flow
from fcore.combinatorial.flow.methods import Ending, cost_scaling, dual_simplex, primal_simplex
from fcore.combinatorial.flow.turns import turns
from fcore.structures.monitor import Monitor

METHODS = dual_simplex, primal_simplex, cost_scaling


def some_network(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, rng.choice([8, 40, 300])))
    if seed % 5 == 0:
        return rng, banded_network(rng, n, int(rng.integers(1, 5)))
    return rng, random_network(rng, n, int(rng.integers(1, 2 + n * rng.choice([1, 4, 20]))))


def run(method, problem, flows, prices, budget):
    if method is cost_scaling:
        flows[:] = core._feasible_flow(problem, Monitor())
    return method(problem, flows, prices, budget, Monitor())


@pytest.mark.parametrize("method", METHODS)
def test_each_method_proves_its_optimum(method):
    solved = []
    for seed in cases(250):
        _, network = some_network(seed)
        problem, flows = core._problem(*network, 1), np.zeros(len(network[0]), np.int64)
        ending, prices = run(method, problem, flows, None, inf)
        solved.append(ending == Ending.OPTIMAL)
        if solved[-1]:
            assert_cheapest(*network, flows, prices)
        else:  # only a number at the limits may make a simplex decline
            assert method is not cost_scaling, seed
            assert problem.total_capacity() > 2**58 or problem.cost_bits > 50, seed
    assert np.mean(solved) > 0.8


@pytest.mark.parametrize(("first", "second"), list(permutations(METHODS, 2)))
def test_any_method_goes_on_from_any_other(first, second):
    overruns = 0
    for seed in cases(60):
        rng, network = some_network(seed)
        problem, flows = core._problem(*network, 1), np.zeros(len(network[0]), np.int64)
        ending, prices = run(first, problem, flows, None, 10 ** rng.uniform(0, 5))
        overruns += ending == Ending.OVERRUN
        assert ((flows >= 0) & (flows <= problem.capacity)).all()
        if run(second, problem, flows, prices, inf)[0] == Ending.OPTIMAL:
            cost = problem.cost.astype(object)
            assert flows @ cost == min_cost_flow(*network, Monitor()).flows @ cost, seed
    assert overruns


@pytest.mark.parametrize("deep_steps", [0, 1000])
def test_turns_that_are_too_short_grow(monkeypatch, deep_steps):
    for name in ("DUAL_WORK", "PRIMAL_WORK", "DEEP_WORK", "PROBE_WORK", "SCALING_WORK"):
        monkeypatch.setattr(thresholds, name, 0.001)
    monkeypatch.setattr(thresholds, "FEWEST_DUAL_ARCS", 1)
    monkeypatch.setattr(thresholds, "PRIMAL_VERTICES", 20)
    monkeypatch.setattr(thresholds, "DEEP_STEPS", deep_steps)
    for seed in cases(60):
        _, network = some_network(seed)
        assert_cheapest(*network, *min_cost_flow(*network, Monitor()))


@pytest.mark.parametrize(("width", "turns_in_a_row"), [(3, 2), (2000, 1)])
def test_the_primal_method_gets_longer_on_a_deep_network(width, turns_in_a_row):
    problem = core._problem(*banded_network(np.random.default_rng(0), 2000, width), 1)
    methods = [method for method, _ in islice(turns(problem, warm=True), 3)]
    assert methods.index(cost_scaling) == turns_in_a_row


def test_cost_scaling_keeps_its_budget_on_a_thin_network():
    network = banded_network(np.random.default_rng(0), 3000, 2)
    problem, flows = core._problem(*network, 1), np.zeros(len(network[0]), np.int64)
    assert run(cost_scaling, problem, flows, None, 100).ending == Ending.OVERRUN
    assert (balances(3000, problem.tails, problem.heads, flows) == problem.supply).all()


def test_more_crosses_the_root_than_it_can_carry():
    tails, heads = np.array([[0, 0, 1], [1, 1, 0]], np.int32)
    capacity, cost = np.array([1, 1, 2**63 - 1]), np.array([1, 2, -900])
    network = tails, heads, capacity, cost, np.array([2, -2])
    flows, prices = np.zeros(3, np.int64), np.zeros(2, np.int64)
    ending, _ = primal_simplex(core._problem(*network, 1), flows, prices, inf, Monitor())
    assert ending == Ending.OVERRUN
    assert_cheapest(*network, *min_cost_flow(*network, Monitor()))


def test_any_start_gives_the_optimum():
    for seed in cases(200):
        rng, network = some_network(seed)
        capacity, n = network[2], len(network[4])
        flows = rng.integers(-1, capacity + 2) * (rng.random(len(capacity)) < rng.random())
        potentials = rng.integers(-1000, 1000, n).astype(object) * 2 ** int(rng.integers(110))
        start = Start(flows if seed % 3 else None, potentials if seed % 4 else None)
        assert_cheapest(*network, *min_cost_flow(*network, Monitor(), start=start))


def test_the_optimum_as_a_start_needs_no_pivot():
    rng = np.random.default_rng(0)
    network = banded_network(rng, 2000, 50)
    flows, potentials = min_cost_flow(*network, Monitor())
    problem, passes = core._problem(*network, 1), 2 * len(flows)
    assert primal_simplex(problem, flows, potentials, passes, Monitor()).ending == Ending.OPTIMAL


def test_an_infeasible_problem_leaves_a_start_for_a_larger_one():
    tails, heads = np.array([[0, 1, 0], [2, 2, 3]], np.int32)
    capacity, cost, supply = np.full(3, 9), np.array([1, 5, 2]), np.array([2, 2, -1, -3])
    start = Start()
    assert isinstance(
        min_cost_flow(tails, heads, capacity, cost, supply, Monitor(), 1, start), ViolatedCut
    )
    assert (
        start.potentials[1] < start.potentials[3]
    )  # an arc from the surplus to the shortage gains
