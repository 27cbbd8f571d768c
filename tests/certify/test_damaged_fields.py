"""Whatever is put into a field of a flow, a tour or a join, its check raises CertificateError."""

import dataclasses
import math
from functools import partial

import numpy as np
import pytest
from support.paths import pairs

from fcore import (
    CertificateError,
    FlowSolver,
    Graph,
    InfeasibleError,
    Network,
    min_t_join,
    postman_tour,
    verify_t_join,
    verify_tour,
)

ARCS, COSTS = pairs("sa at st at ts tx xa"), [1, 2, 3, 4, 5, 6, 7]
NONSENSE = [None, "?", -7, math.nan, {"": 1}, object(), [None], [[1], [1, 2]], np.eye(3), 1j]


def damaged(thing):
    """Copies with nonsense in one public field, or in one entry of it, at any depth."""
    for field in dataclasses.fields(thing):
        value = getattr(thing, field.name)
        if field.name.startswith("_"):
            continue
        # A flow need not state its cut, which the certificate holds.
        others = [
            x for x in NONSENSE if x is not None or not (value is None or field.name == "cut")
        ]
        if dataclasses.is_dataclass(value):
            others += damaged(value)
        elif isinstance(value, tuple) and value:
            others += [(inner, *value[1:]) for inner in damaged(value[0])] + [value * 2]
        elif isinstance(value, np.ndarray | list) and len(value):
            for entry in NONSENSE[:2] + NONSENSE[3:]:
                changed = np.array(value, object)
                changed[(0,) * changed.ndim] = entry
                others.append(changed.tolist() if isinstance(value, list) else changed)
        for other in others:
            yield dataclasses.replace(thing, **{field.name: other})


def flow(signs, **question):
    solver = FlowSolver(Network(ARCS, capacity=3, cost=COSTS, signs=signs), **question)
    return solver.verify, solver.solve()


def tour(graph, **options):
    return partial(verify_tour, graph), postman_tour(graph, **options)


def join():
    graph = Graph(ARCS, COSTS)
    return partial(verify_t_join, graph, "sx"), min_t_join(graph, "sx")


@pytest.mark.parametrize(
    "make",
    [
        partial(flow, None, source="s", sink="t"),
        partial(flow, None, supply={"s": 4, "t": -4}),
        partial(flow, [(1, -1)] * 7, source="s", sink="t"),
        partial(tour, Graph(ARCS, COSTS)),
        partial(tour, Graph(ARCS, COSTS, bipartite=True), closed=False, required=[1, 2]),
        partial(tour, Graph(ARCS, COSTS), start="x", required=[0]),
        partial(tour, Network(ARCS, cost=COSTS), closed=False),
        join,
    ],
)
def test_any_damaged_field_fails_the_check(make):
    verify, result = make()
    verify(result)
    for wrong in [None, "?", *damaged(result)]:
        with pytest.raises(CertificateError):
            verify(wrong)


def test_a_damaged_witness_fails_the_check():
    solver = FlowSolver(Network(ARCS, capacity=3), supply={"s": 9, "t": -9})
    with pytest.raises(InfeasibleError) as caught:
        solver.solve()
    solver.verify(caught.value)
    cut = caught.value.witness
    for value in NONSENSE:
        sets = ("source_side", "vertices", "reverse_vertices")
        for witness in (value, *(dataclasses.replace(cut, **{name: value}) for name in sets)):
            with pytest.raises(CertificateError):
                solver.verify(InfeasibleError("", witness=witness))
