"""Seeded cost matrices of many kinds."""

import numpy as np


def distances(rng, shape, dimension):
    first, second = (rng.random((count, dimension)) for count in shape)
    return np.sqrt(((first[:, None] - second) ** 2).sum(axis=2))


KINDS = {
    "uniform": lambda rng, shape: rng.random(shape),
    "normal": lambda rng, shape: rng.normal(size=shape) * 10.0 ** rng.integers(-30, 30),
    "ties": lambda rng, shape: rng.integers(-2, 3, shape),
    "whole": lambda rng, shape: rng.integers(-(10**9), 10**9, shape),
    "decimals": lambda rng, shape: rng.normal(size=shape).round(rng.integers(4)),
    "line": lambda rng, shape: distances(rng, shape, 1),
    "plane": lambda rng, shape: distances(rng, shape, 2),
    "products": lambda rng, shape: np.outer(rng.random(shape[0]), rng.random(shape[1])),
    "overlaps": lambda rng, shape: rng.random(shape) * (rng.random(shape) < 0.1),
    "fillers": lambda rng, shape: np.where(rng.random(shape) < 0.5, 1e9, rng.random(shape)),
    "kernel": lambda rng, shape: np.exp(-100 * distances(rng, shape, 2) ** 2),
}


def any_shape(rng, least=1):
    """Mostly small, and now and then wide enough for the search to hold only some columns."""
    rows, columns = rng.integers(least, rng.choice([5, 12, 40]), 2).tolist()
    if rng.random() < 0.06:
        columns += int(rng.integers(500, 700))
    return [(rows, columns), (columns, rows), (rows, rows)][rng.integers(3)]


def any_matrix(rng, least=1):
    return list(KINDS.values())[rng.integers(len(KINDS))](rng, any_shape(rng, least))


def forbidding(rng, costs, mark):
    """The costs as floats, with few, many or nearly all of them replaced by the mark."""
    return np.where(rng.random(costs.shape) < rng.choice([0.1, 0.5, 0.9]), mark, costs)
