"""How often a shortest tour walks each edge: by a T-join if undirected, and else by a flow."""

from __future__ import annotations

import math
from typing import Any, NamedTuple, cast

import numpy as np

from fcore.model.arrays import Int64s
from fcore.model.errors import CertificateError, InfeasibleError, UnboundedError
from fcore.model.flow import Flow, FlowCertificate
from fcore.model.graph import Graph
from fcore.model.network import Network
from fcore.model.solution import Certificate
from fcore.model.tour import Tour
from fcore.model.values import UNLIMITED
from fcore.reductions.paths.joins import JoinReduction, count_ends
from fcore.reductions.paths.tours import TourReduction
from fcore.solvers.claims import verify_figures
from fcore.solvers.flows.solver import FlowSolver
from fcore.solvers.tours.joins import certified, check_join, solve_join
from fcore.solvers.tours.refusals import cut_error, cycle_error, refuse_odd_vertices
from fcore.structures.monitor import Monitor

# Far more than any tour can have steps, and exact as a float.
AMPLE_CAPACITY = 2**52


class Plan(NamedTuple):
    """A checked optimum, in terms of the graph of a `TourReduction`."""

    times: Int64s  # for each edge
    start: int | None  # None if the walk is closed and may start at any anchor
    weight: int | float
    certificate: Any
    error_bound: float


class JoinPlanner:
    """The edges walked more often than they must be are a join of the vertices of wrong parity."""

    def __init__(self, tour: TourReduction) -> None:
        self.tour, graph = tour, tour.graph
        odd = count_ends(graph.vertex_count, graph._ends.take(tour.required, axis=0)) % 2 == 1
        fixed = [end for end in (tour.start, tour.end) if end is not None]
        for end in fixed:
            odd[end] ^= True
        if (negative := graph._weights < 0).any():  # those in reach of the walk have been refused
            capacity = UNLIMITED if graph._capacity is None else graph._capacity
            capacity = np.where(negative, 0, capacity)
            graph = Graph._of(graph._ends, graph._exact_weights, graph._labels, capacity)
        free_ends = tour.itinerary.free_ends if graph.vertex_count else 0
        self.join = JoinReduction(graph, odd, tour.least, free_ends, np.flatnonzero(tour.anchors))

    def solve(self, monitor: Monitor, **options: Any) -> Plan:
        if self.tour.graph._capacity is not None:
            refuse_odd_vertices(self.tour, self.join, monitor)
        self.join, best = solve_join(self.join, monitor, **options)
        times, start = self.tour.least.copy(), self.tour.start
        times[self.join.join(best)] += 1
        if start is None and self.join.free_ends:
            start = int(self.join.ends_taken(best)[0])
        weight, error_bound = self._weigh(times)
        return Plan(times, start, weight, Certificate(best.duals, grid=self.join.grid), error_bound)

    def verify(self, times: Int64s, first: int, last: int, claim: Tour) -> None:
        self.join, extra = certified(self.join, claim.certificate), times - self.tour.least
        # The approach and the rest may share an edge that weighs nothing. The error bound allows
        # for one extra step an edge.
        if ((extra > 1) & (self.join.scaled.integers != 0)).any() or extra.sum() > len(extra):
            raise CertificateError("the tour walks an edge twice more often than it must")
        itinerary = self.tour.itinerary
        free = [
            v for v, fixed in ((first, itinerary.start), (last, itinerary.end)) if fixed is None
        ]
        taken = np.array(free[: self.join.free_ends], np.int64)
        check_join(self.join, np.flatnonzero(extra % 2), claim.certificate, taken)
        verify_figures(claim, *self._weigh(times))

    def _weigh(self, times: Int64s) -> tuple[int | float, float]:
        return self.join.weigh(np.repeat(np.arange(len(times)), times))


class FlowPlanner:
    """The walk is one unit of flow from its start to its end, with lower bounds on the arcs.

    A free end is one more vertex, with a weightless arc to or from each anchor.
    """

    def __init__(self, tour: TourReduction) -> None:
        self.tour, graph = tour, tour.graph
        n, self.anchors = graph.vertex_count, np.flatnonzero(tour.anchors).astype(np.int32)
        ends, supply = [graph._ends], np.zeros(n + 2, np.int64)
        self.free_sides = []
        for side, (vertex, sign) in enumerate([(tour.start, 1), (tour.end, -1)]):
            if vertex is not None:
                supply[vertex] += sign
            elif n and not tour.itinerary.closed:
                supply[n + side] = sign
                hub = np.full_like(self.anchors, n + side)
                ends.append(np.column_stack([hub, self.anchors][::sign]))
                self.free_sides.append(side)
        added = len(self.anchors) * len(self.free_sides)

        def extended(values: Any, value: float) -> Any:
            return np.append(values, np.full(added, value, values.dtype))

        capacity: Any = math.inf
        if (given := graph._capacity) is not None:
            capacity = np.where(given == UNLIMITED, math.inf, np.minimum(given, AMPLE_CAPACITY))
            capacity = extended(capacity, math.inf)
        self.value = int(supply.max())
        self.solver = FlowSolver(
            Network(
                np.concatenate(ends),
                capacity=capacity,
                cost=extended(graph._exact_weights, 0),
                lower=extended(tour.least, 0),
                vertices=n + 2,
                supply=supply,
            )
        )

    def solve(self, monitor: Monitor, **options: Any) -> Plan:
        try:
            flow = self.solver._solved(monitor, **options)
        except InfeasibleError as error:
            raise cut_error(self.tour, error) from None
        except UnboundedError as error:
            raise cycle_error(self.tour.streets, error.edge_ids) from None
        count, start = self.tour.graph.edge_count, self.tour.start
        if 0 in self.free_sides:
            start = int(self.anchors[flow.flows[count:].argmax()])
        return Plan(flow.flows[:count], start, flow.cost, flow.certificate, flow.error_bound)

    def verify(self, times: Int64s, first: int, last: int, claim: Tour) -> None:
        flows = np.concatenate(
            [times, *(self.anchors == (first, last)[s] for s in self.free_sides)]
        )
        figures: Any = {"method": claim.method, "error_bound": claim.error_bound}
        proof = cast("FlowCertificate", claim.certificate)  # the check refuses any other
        flow = Flow(self.value, claim.weight, flows, proof, **figures)
        proved = self.solver._verified(flow)
        verify_figures(claim, proved.cost, proved.error_bound)
