"""The structure built from enumerated distances, with no engine involved."""

import random

import numpy as np
import pytest
from support.paths import assert_simple_path, enumerate_paths, random_signed, signed
from support.soak import cases

from fcore import CertificateError
from fcore.certify.gsp import check_structure
from fcore.gsp.sweep import build_structure
from fcore.gsp.walk import Walker
from fcore.model.arrays import narrowed
from fcore.structures.monitor import Monitor


def checked(graph, distances):
    reachable = np.array([d is not None for d in distances])
    values = narrowed(np.array([d or 0 for d in distances], object))
    structure = build_structure(graph, 0, values, reachable, Monitor())
    check_structure(graph, structure)
    return structure


@pytest.mark.parametrize(("factor", "count"), [(1, 1000), (2**31 + 1, 100), (2**58 + 1, 100)])
def test_true_distances_give_a_proof_and_simple_paths(factor, count):
    for seed in cases(count):
        n, edges, weights = random_signed(seed)
        weights = [factor * weight for weight in weights]
        graph = signed(n, edges, weights)
        distances, negative = enumerate_paths(n, edges, weights, 0)
        if negative:
            with pytest.raises(CertificateError):
                checked(graph, distances)
            continue
        walker = Walker(graph.ends, checked(graph, distances))
        for vertex, distance in enumerate(distances):
            if distance is not None:
                ends = walker.path_ends(vertex)
                stops = [*graph.ends.ravel()[ends].tolist(), vertex]
                assert stops[0] == 0
                assert_simple_path(edges, weights, stops, ends >> 1, distance)


def test_wrong_distances_never_pass():
    for seed in cases(600):
        n, edges, weights = random_signed(seed)
        distances, _ = enumerate_paths(n, edges, weights, 0)
        rng = random.Random(seed)
        for vertex in rng.sample(range(n), rng.randint(1, n)):
            changes = [0, 1] if distances[vertex] is None else [None, -2, -1, 1, 2]
            change = rng.choice(changes)
            distances[vertex] = None if change is None else (distances[vertex] or 0) + change
        with pytest.raises(CertificateError):
            checked(signed(n, edges, weights), distances)


def test_arbitrary_distances_are_refused_without_a_crash():
    """An unlucky draw or a negative cycle can hand the sweep anything."""
    for seed in cases(1500):
        rng = np.random.default_rng(seed)
        n, spread = rng.integers(10, 40), rng.choice([1, 3, 10])
        edges = rng.integers(0, n, (3 * n, 2))
        distances = np.r_[0, rng.integers(-spread, spread + 1, n - 1)]
        sizes = abs(distances[edges[:, 0]] - distances[edges[:, 1]]) + rng.choice(
            [0, 0, 1, 4], 3 * n
        )
        weights = sizes * rng.choice([1, 1, -1], 3 * n)
        edges[0], weights[0] = (0, 0), -1
        with pytest.raises(CertificateError):
            checked(signed(n, edges, weights), distances.tolist())
