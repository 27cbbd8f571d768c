"""Compares a solver on points or on a matrix with the same solver on listed edges."""

import math

import numpy as np
import pytest

from fcore import InfeasibleError, UnboundedError, at_least, at_most, between
from fcore.combinatorial import thresholds
from fcore.dispatch import routes
from fcore.model.implicit import ListedPairs
from fcore.model.spatial import products


def use_the_ordinary_pipeline(monkeypatch):
    """Keeps even small problems from the compiled one."""
    monkeypatch.setattr("fcore.solvers.factors.solver.job_for", lambda *_: None)


def price_everything_implicit(monkeypatch):
    """Sends even tiny point sets and matrices through pricing, from very few candidates."""
    use_the_ordinary_pipeline(monkeypatch)
    monkeypatch.setattr(routes, "FEWEST_POINTS", 2)
    monkeypatch.setattr(routes, "FEWEST_EDGES_PER_POINT", 0)
    monkeypatch.setattr(routes, "FEWEST_ENTRIES", 1)
    monkeypatch.setattr(
        routes, "pricing_pays", lambda form, _: not isinstance(form.pairs, ListedPairs)
    )
    monkeypatch.setattr(thresholds, "SPARE_EDGES", 0)
    monkeypatch.setattr(thresholds, "SPARE_SHARE", -1)


def sift_everything(monkeypatch):
    """Makes the sieve cost nothing, so that it prices and checks wherever it can."""
    monkeypatch.setattr(products, "DISTANCE", math.inf)


def random_requirement(rng, count):
    low = rng.integers(0, 3, count) * rng.choice([1, 1, 1, 1, 1, 1, 1, 9], count)
    high = low + rng.choice([0, 0, 1, 2, math.inf], count, p=[0.4, 0.3, 0.15, 0.1, 0.05])
    choices = [1, 1, 2, 3, low, at_most(1), at_most(1), at_most(low), at_least(1), between(1, 2)]
    return [*choices, between(low, high), between(low // 2, high)][rng.integers(12)]


def random_goal(rng, most):
    size = [None, None, None, "largest", int(rng.integers(0, most + 1))][rng.integers(5)]
    return {"objective": ["min", "min", "max", "max", None][rng.integers(5)], "size": size}


def outcome_agrees(solver, listed, goal):
    """Asserts the same weight or the same refusal, each verified. Returns the kind of outcome."""
    try:
        expected = listed.solve()
    except (InfeasibleError, UnboundedError) as refusal:
        with pytest.raises(type(refusal)) as caught:
            solver.solve()
        if isinstance(refusal, InfeasibleError):
            solver.verify(caught.value)
            assert caught.value.shortfall > 0
        else:
            assert set(caught.value.edge_ids) <= set(refusal.edge_ids)
        return type(refusal).__name__
    found = solver.solve()
    solver.verify(found)
    assert type(found.weight) is type(expected.weight)
    assert found.pairs == [listed.graph.edges[edge] for edge in found.edge_ids]
    if goal["objective"]:
        assert abs(found.weight - expected.weight) <= found.error_bound + expected.error_bound
    if goal["size"]:
        assert found.counts.sum() == expected.counts.sum()
    return "Solution"


def clusters(rng, count, size, radius):
    centres = rng.random((count, 1, 2))
    return (centres + radius * rng.normal(size=(count, size, 2))).reshape(-1, 2)


def random_points(rng, count):
    """Spread, tied, collinear or clustered."""
    dimension, style = rng.choice([2, 2, 3, 9]), rng.integers(4)
    if style == 0:
        return rng.normal(size=(count, dimension))
    if style == 1:
        return rng.integers(1, 4, (count, dimension))
    if style == 2:
        return np.outer(rng.integers(1, 30, count), rng.integers(1, 5, dimension))
    return 80 * rng.permutation(clusters(rng, count, 7, rng.choice([1e-3, 1e-8]))[:count])
