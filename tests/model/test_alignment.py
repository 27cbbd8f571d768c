"""Kernels read arrays through C pointers, so unpickled ones must be aligned."""

import pickle

import numpy as np
import pytest

from fcore import BipartiteSolver, FFactorSolver, FlowSolver, Graph, GspTreeSolver, Network, convex
from fcore.model.labels import Labels

SQUARE = np.array([(0, 1), (1, 2), (2, 3), (3, 0)])


def sent_at_odd_addresses(thing):
    buffers = []
    data = pickle.dumps(thing, 5, buffer_callback=buffers.append)
    assert buffers
    return pickle.loads(data, buffers=[memoryview(b"x" + bytes(b))[1:] for b in buffers])


def arrays_in(thing):
    """Labels are left out: only NumPy reads them."""
    if isinstance(thing, np.ndarray):
        yield thing
    elif isinstance(thing, tuple):
        for part in thing:
            yield from arrays_in(part)
    elif type(thing).__module__.startswith("fcore") and not isinstance(thing, Labels):
        yield from arrays_in(tuple(getattr(thing, "__dict__", {}).values()))


@pytest.mark.parametrize(
    "thing",
    [
        FFactorSolver(Graph(SQUARE, [1, 2, 3, 4], capacity=[1, 2, 1, 2]), [1, 1, 2, 2]),
        FFactorSolver(Graph.from_points(SQUARE / 3), 1),
        BipartiteSolver(np.eye(30)),
        FlowSolver(Network(SQUARE, cost=[convex([1, 2]), 1, 2, 3]), supply=[1, 0, -1, 0]),
        GspTreeSolver(Graph(SQUARE, [1, -2, 3, 4])),
        GspTreeSolver(Graph(SQUARE, [1, -2, 3, 4])).solve(0),
    ],
)
def test_arrays_are_aligned_after_unpickling(thing):
    arrays = list(arrays_in(sent_at_odd_addresses(thing)))
    assert arrays
    assert all(array.flags.aligned for array in arrays)
