import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from support.flow_core import (
    assert_cheapest,
    balances,
    banded_network,
    cut_capacity,
    random_network,
)
from support.soak import cases

from fcore.combinatorial.flow.core import (
    CheapestFlow,
    ViolatedCut,
    cheapest_max_flow,
    max_flow,
    min_cost_flow,
)
from fcore.model.arrays import narrowed
from fcore.model.errors import LimitError, TimeLimitError
from fcore.model.standard import MAX_WEIGHT
from fcore.structures.monitor import Monitor


def networkx_cost(tails, heads, capacity, cost, supply):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((v, {"demand": -amount}) for v, amount in enumerate(supply.tolist()))
    for u, v, room, price in zip(
        *(a.tolist() for a in (tails, heads, capacity, cost)), strict=True
    ):
        graph.add_edge(u, v, capacity=room, weight=price)
    try:
        return nx.network_simplex(graph)[0]
    except nx.NetworkXUnfeasible:
        return None


def test_small_networks_agree_with_networkx():
    for seed in cases(400):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(1, 12))
        problem = tails, heads, capacity, cost, supply = random_network(rng, n, rng.integers(40))
        if seed % 3 == 0:
            moved = rng.integers(0, capacity.max(initial=1) + 1)
            supply[0] += moved
            supply[-1] -= moved
        answer = min_cost_flow(*problem, Monitor())
        if isinstance(answer, ViolatedCut):
            assert networkx_cost(*problem) is None, seed
            inside, needy = answer
            stuck = supply[inside].sum() - cut_capacity(tails, heads, capacity, inside)
            assert stuck > 0, seed
            assert stuck == -supply[needy].sum() - cut_capacity(heads, tails, capacity, needy), seed
        else:
            assert_cheapest(*problem, *answer)
            total = sum(answer.flows.astype(object) * cost.astype(object))
            assert total == networkx_cost(*problem), seed


def test_larger_networks_prove_their_optimum():
    for seed in cases(60):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(20, 300))
        problem = random_network(rng, n, n * rng.choice([1, 2, 5, 60]))
        assert_cheapest(*problem, *min_cost_flow(*problem, Monitor()))


def test_maximum_flows_meet_their_cuts():
    for seed in cases(300):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(2, 60))
        tails, heads, capacity, cost, _ = random_network(rng, n, rng.integers(8 * n))
        most, potentials = cheapest_max_flow(n, tails, heads, capacity, cost, 0, n - 1, Monitor())
        assert most.source_side[0] and not most.source_side[-1]
        assert most.value == cut_capacity(tails, heads, capacity, most.source_side)
        supply = np.zeros(n, np.int64)
        supply[[0, -1]] = most.value, -most.value
        assert_cheapest(tails, heads, capacity, cost, supply, most.flows, potentials)


def path(n):
    return np.arange(n - 1, dtype=np.int32), np.arange(1, n, dtype=np.int32)


def test_nothing_to_do():
    tails, heads = path(1)
    none = np.zeros(0, np.int64)
    answer = min_cost_flow(tails, heads, none, none, none, Monitor())
    assert isinstance(answer, CheapestFlow)
    assert answer.flows.size == answer.potentials.size == 0


@pytest.mark.parametrize("price", [2**46, 2**63 - 1, MAX_WEIGHT])
def test_potentials_outgrow_the_costs(price):
    n = 1000
    supply = np.zeros(n, np.int64)
    supply[[0, -1]] = 1, -1
    problem = *path(n), np.full(n - 1, 2), narrowed(np.full(n - 1, price, object)), supply
    flows, potentials = min_cost_flow(*problem, Monitor())
    assert_cheapest(*problem, flows, potentials)
    assert int(potentials[-1]) - int(potentials[0]) == price * (n - 1)


def test_capacities_whose_sum_passes_64_bits():
    tails = np.array([0] * 5 + [1], np.int32)
    problem = tails, 1 - tails, np.full(6, 2**62), np.array([-5, -4, -3, -2, -1, 1]), np.zeros(2)
    assert min_cost_flow(*problem, Monitor()).flows.tolist() == [2**62, 0, 0, 0, 0, 2**62]
    assert max_flow(2, *problem[:3], 1, 0, Monitor()).value == 2**62
    with pytest.raises(LimitError, match="maximum flow"):
        max_flow(2, *problem[:3], 0, 1, Monitor())


def test_time_limit():
    problem = random_network(np.random.default_rng(0), 10, 30)
    with pytest.raises(TimeLimitError):
        min_cost_flow(*problem, Monitor(time_limit=0))


def dense_costs(kind, rng, k):
    if kind == "geometric":
        left, right = rng.random((2, k, 2))
        return np.rint(1e6 * np.linalg.norm(left[:, None] - right - 0.2, axis=2)).astype(np.int64)
    if kind == "product":
        return np.outer(rng.permutation(k), rng.permutation(k))
    cost = rng.integers(0, 3 if kind == "ties" else 1000, (k, k))
    return np.where(rng.random((k, k)) < 0.9, 2**55, cost) if kind == "filler" else cost


@pytest.mark.parametrize("kind", ["geometric", "product", "random", "ties", "filler"])
def test_dense_problems_price_the_arcs_left_out(kind):
    for seed in cases(4):
        rng = np.random.default_rng(seed)
        k = int(rng.integers(60, 140))
        tails, heads = np.divmod(np.arange(k * k, dtype=np.int32), k)
        cost, amount = dense_costs(kind, rng, k), 1 + seed % 4
        capacity = np.full(k * k, rng.choice([amount, 2**40]))
        problem = tails, heads + k, capacity, cost.ravel(), np.repeat([amount, -amount], k)
        flows, potentials = min_cost_flow(*problem, Monitor())
        assert_cheapest(*problem, flows, potentials)
        if kind != "filler":
            assert flows @ cost.ravel() == amount * cost[linear_sum_assignment(cost)].sum()


def test_a_sample_of_the_arcs_does_not_decide_feasibility():
    # Row i may take the first i + 1 columns, so only the diagonal is feasible.
    k = 150
    tails, heads = (ends.astype(np.int32) for ends in np.tril_indices(k))
    ones, supply = np.ones(len(tails), np.int64), np.repeat([1, -1], k)
    flows, _ = min_cost_flow(tails, heads + k, ones, ones, supply, Monitor())
    assert (flows == (tails == heads)).all()
    cut = min_cost_flow(tails[1:], heads[1:] + k, ones[1:], ones[1:], supply, Monitor())
    assert np.flatnonzero(cut.inside).tolist() == [0]


def test_long_thin_networks():
    for seed in cases(20):
        rng = np.random.default_rng(seed)
        problem = banded_network(rng, int(rng.integers(100, 1500)), int(rng.integers(1, 20)))
        assert_cheapest(*problem, *min_cost_flow(*problem, Monitor()))


def test_a_network_large_enough_to_be_renumbered():
    rng, n, copies = np.random.default_rng(0), 70, 1000
    tails, heads = rng.integers(0, n, (2, 6 * n), dtype=np.int32)
    capacity, cost = rng.integers(1, 100, 6 * n), rng.integers(1, 10**6, 6 * n)
    planted = capacity * (rng.random(6 * n) < 0.1)
    supply = balances(n, tails, heads, planted).astype(np.int64)
    names = rng.permutation(n * copies).astype(np.int32).reshape(copies, n)
    supplies = np.empty(n * copies, np.int64)
    supplies[names] = supply
    arcs = names[:, tails].ravel(), names[:, heads].ravel(), np.tile(capacity, copies)
    costs = np.tile(cost, copies)
    flows, potentials = min_cost_flow(*arcs, costs, supplies, Monitor())
    assert_cheapest(*arcs, costs, supplies, flows, potentials)
    assert flows @ costs == copies * networkx_cost(tails, heads, capacity, cost, supply)
