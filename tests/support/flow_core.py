"""Networks for the flow core, and plain checks of its proofs in Python integers."""

import numpy as np

from fcore.model.arrays import narrowed
from fcore.model.standard import MAX_WEIGHT


def balances(n, tails, heads, flows):
    """What each vertex sends, less what it receives."""
    sent = np.zeros(n, object)
    np.add.at(sent, tails, flows.astype(object))
    np.subtract.at(sent, heads, flows.astype(object))
    return sent


def assert_cheapest(tails, heads, capacity, cost, supply, flows, potentials):
    assert ((flows >= 0) & (flows <= capacity)).all()
    assert (balances(len(supply), tails, heads, flows) == supply).all()
    potentials = potentials.astype(object)
    reduced = cost.astype(object) + potentials[tails] - potentials[heads]
    assert (flows[reduced > 0] == 0).all()
    assert (flows == capacity)[reduced < 0].all()


def cut_capacity(tails, heads, capacity, inside):
    return sum(capacity[inside[tails] & ~inside[heads]].tolist())


def random_network(rng, n, m):
    """Arcs with a planted flow; costs and capacities from tiny to the limits."""
    tails, heads = rng.integers(0, n, (2, m), dtype=np.int32)
    capacity = rng.integers(0, rng.choice([2, 5, 1000, 2**40, 2**62 // (m + 1)]), m)
    cost = rng.integers(rng.choice([-1, 0]) * 1000, 1000, m) // rng.choice([1, 1, 400, 2000])
    factor = [1, 1, 2**40, 2**45, 2**53, MAX_WEIGHT // 1001][rng.integers(6)]
    cost = narrowed(cost.astype(object) * factor + (factor > 1) * rng.integers(0, 3, m))
    planted = rng.integers(0, capacity + 1) * (rng.random(m) < rng.choice([0.05, 0.5, 1]))
    return tails, heads, capacity, cost, balances(n, tails, heads, planted).astype(np.int64)


def banded_network(rng, n, width):
    tails = rng.integers(0, n, 5 * n, dtype=np.int32)
    heads = np.clip(tails + rng.integers(-width, width + 1, 5 * n), 0, n - 1).astype(np.int32)
    capacity = rng.integers(0, rng.choice([3, 1000, 2**40]), 5 * n)
    supply = balances(n, tails, heads, rng.integers(0, capacity + 1)).astype(np.int64)
    return tails, heads, capacity, rng.integers(-100, 1000, 5 * n), supply
