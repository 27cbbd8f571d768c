"""Plain checks of the flow core's proofs, in Python integers."""

import numpy as np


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
