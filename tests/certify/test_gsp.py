import random
from dataclasses import replace

import numpy as np
import pytest
from support.paths import assert_simple_path, enumerate_paths, random_signed, signed
from support.soak import cases

from fcore import CertificateError, Graph, GspTreeSolver
from fcore.certify.gsp import check_structure
from fcore.gsp.walk import Walker
from fcore.model.gsp import GspStructure

ARRAYS = ["distances", "reachable", "exits", "starts", "children", "links", "levels"]


def test_a_negative_cycle_through_the_source_is_rejected():
    """These values meet the paper's conditions, which leave out the z of the source."""
    graph = signed(3, [(0, 1), (1, 2), (2, 0)], [-1, -1, -1])
    shape = [np.array(values, np.int32) for values in ([-1, 2, 3], [0, 3], [0, 1, 2], [0, 2, 4])]
    structure = GspStructure(0, np.array([0, -2, -2]), np.ones(3, bool), *shape, np.array([-3]))
    with pytest.raises(CertificateError, match="node 0 has a positive z"):
        check_structure(graph, structure)


def test_whatever_passes_after_tampering_is_still_true():
    rejected = 0
    for seed in cases(150):
        n, edges, weights = random_signed(4 * seed + 1)
        structure = GspTreeSolver(Graph(edges, weights, vertices=n)).solve(0)._structure
        rng = random.Random(seed)
        for _ in range(20):
            arrays = {name: getattr(structure, name).copy() for name in ARRAYS}
            arrays["weights"] = np.array(weights, np.int64)
            for values in rng.choices(list(arrays.values()), k=rng.randint(1, 2)):
                if len(values):
                    at, step = rng.randrange(len(values)), rng.choice([-1, 1])
                    choices = [values[at] + step, rng.choice(values), rng.choice([-2, 2**31 - 2])]
                    values[at] = rng.choice(choices)
            changed = arrays.pop("weights").tolist()
            graph, claim = signed(n, edges, changed), replace(structure, **arrays)
            try:
                check_structure(graph, claim)
            except CertificateError:
                rejected += 1
                continue
            distances, negative = enumerate_paths(n, edges, changed, 0)
            assert not negative and claim.reachable.tolist() == [d is not None for d in distances]
            for vertex in np.flatnonzero(claim.reachable).tolist():
                ends = Walker(graph.ends, claim).path_ends(vertex)
                stops = [*graph.ends.ravel()[ends].tolist(), vertex]
                assert claim.distances[vertex] == distances[vertex]
                assert_simple_path(edges, changed, stops, ends >> 1, distances[vertex])
    assert rejected


@pytest.mark.parametrize("name", ARRAYS)
def test_malformed_arrays_are_rejected(name):
    solver = GspTreeSolver(Graph([(0, 1), (1, 2), (2, 0)]))
    structure = solver.solve(0)._structure
    values = getattr(structure, name)
    for wrong in values[1:], values.tolist(), values.astype(float), values[:, None], None:
        with pytest.raises(CertificateError):
            check_structure(solver._weighing.signed, replace(structure, **{name: wrong}))
