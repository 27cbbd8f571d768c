"""Runs one of the algebraic engine's entry points until it gives an answer that checks."""

from dataclasses import replace

import numpy as np

from fcore.algebraic.errors import UnluckyDraw
from fcore.certify.factor import check_obstruction, check_optimum
from fcore.model.arrays import narrowed
from fcore.model.errors import CertificateError
from fcore.model.standard import Obstruction, StandardForm
from fcore.structures.monitor import Monitor
from support.forms import degrees_of, weight_of


def proved_weight(solve, form, seed=0, attempts=2):
    """(weight, retries), the weight being None for a proven obstruction."""
    rng = np.random.default_rng(seed)
    for retries in range(attempts):
        try:
            answer = solve(form, rng=rng, monitor=Monitor())
            if isinstance(answer, Obstruction):
                assert check_obstruction(form, answer) > 0
                return None, retries
            check_optimum(form, answer)
            return weight_of(form, answer), retries
        except (UnluckyDraw, CertificateError):
            if retries == attempts - 1:
                raise
    raise ValueError("attempts must be positive")


def with_large_weights(form, seed):
    """The same graph with weights of many bits: random, in tiers, or a few huge among small."""
    rng, m = np.random.default_rng(seed), form.edge_count
    small = rng.integers(-3, 4, m).astype(object)
    styles = [
        rng.integers(-(10**6), 10**6, m),
        rng.integers(-(2**62), 2**62, m),
        rng.integers(-2, 3, m).astype(object) * 10**18 + small,
        np.where(rng.random(m) < 0.2, -(2**90), small),
        rng.integers(0, 1000, m).astype(object) + 2**63,
    ]
    return replace(form, weights=narrowed(styles[rng.integers(len(styles))]))


def clustered_form(seed, clusters):
    """Heavy odd cliques joined by light edges, so that blossoms have large z and nest."""
    rng = np.random.default_rng(seed)
    cluster = np.repeat(np.arange(clusters), rng.choice([1, 3, 3, 5], clusters))
    n = len(cluster)
    pairs = np.column_stack(np.triu_indices(n, 1))
    apart = np.ceil(np.log(1 + (cluster[pairs[:, 0]] ^ cluster[pairs[:, 1]])) / np.log(2))
    keep = (apart == 0) | (rng.random(len(pairs)) < 4 / n)
    ends, apart = np.ascontiguousarray(pairs[keep], np.int32), apart[keep].astype(np.int64)
    weights = -(apart * rng.choice([2, 30, 10**5]) + rng.integers(0, 4, len(ends)))
    capacity = rng.integers(1, rng.choice([2, 3]), len(ends))
    degree = np.ones(n, np.int64)
    if rng.random() < 0.5:
        degree += degrees_of(n, ends, rng.random(len(ends)) < 0.2)
    degree[0] += degree.sum() % 2
    return StandardForm(ends, weights, capacity, degree)
