"""Maximum flows, cheapest flows and circulations."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import fields
from numbers import Rational
from typing import Any

import numpy as np

from fcore.certify import flow as certify
from fcore.certify.factor import check_optimum
from fcore.combinatorial.flow.core import ViolatedCut
from fcore.dispatch.engines import solve_standard
from fcore.dispatch.flows.bidirected import Blocked, Endless, negative_walk, solve_bidirected
from fcore.dispatch.flows.directed import Ray, solve_directed
from fcore.dispatch.flows.engines import CoreEngine, FactorEngine, FlowEngine
from fcore.dispatch.options import Method, Reporter, Seed, engine_for, generator, monitored
from fcore.model.arrays import Bools, Int64s, narrowed
from fcore.model.errors import CertificateError, InfeasibleError
from fcore.model.flow import Cut, Flow, FlowCertificate
from fcore.model.network import FlowProblem, Network, PerVertex, as_network
from fcore.model.standard import Obstruction, Optimum, StandardForm
from fcore.model.sums import dot
from fcore.model.values import frozen
from fcore.reductions.flows.factor_form import SolveFactor, overloaded_vertices
from fcore.reductions.flows.rounding import error_bound, scale_costs, stated_cost
from fcore.reductions.flows.transshipment import Transshipment, arc_flows, arc_ids, transshipment
from fcore.reductions.weights.scaling import ScaledWeights
from fcore.solvers.claims import ENGINES, claimed_array, claimed_number
from fcore.solvers.flows.refusals import (
    check_witness,
    cut_error,
    obstruction_error,
    overload_error,
    ray_error,
)
from fcore.structures.monitor import Monitor


class FlowSolver:
    """Finds the cheapest maximum flow, or the cheapest flow that meets given supplies.

    Parameters
    ----------
    network
        A `Network`, or a directed networkx graph with networkx's attributes for flows:
        ``capacity`` and ``weight`` (the cost) on edges, and ``demand`` on nodes.
    source, sink
        Ask for the greatest net flow from one to the other, and the least cost at that value.
    supply
        Asks for the cheapest flow in which each vertex sends out this much more than it receives:
        one number per vertex, or a mapping from some labels to numbers. A demand is negative.

    With none of the three, the network's own are used, as read from a DIMACS file. If it has none
    either, the answer is the cheapest circulation.
    """

    def __init__(
        self,
        network: Any,
        *,
        source: Hashable = None,
        sink: Hashable = None,
        supply: PerVertex | None = None,
    ) -> None:
        self._problem = FlowProblem.posed(as_network(network), source, sink, supply)

    @property
    def network(self) -> Network:
        return self._problem.network

    def solve(
        self,
        *,
        method: Method = "auto",
        presolve: bool | None = None,
        rng: Seed = 0,
        time_limit: float | None = None,
        progress: Reporter = None,
    ) -> Flow:
        """A checked optimal flow.

        ``method="algebraic"`` reduces the network to an f-factor problem, whose size grows with
        the flow that the vertices can pass. Raises InfeasibleError with a violated cut, or
        UnboundedError with the arcs of a path or cycle that nothing limits.
        """
        name, random = engine_for(method, presolve), generator(rng)
        with monitored(time_limit, progress) as monitor:
            return self._solved(monitor, method=name, presolve=presolve, rng=random)

    def _solved(self, monitor: Monitor, *, method: str, **options: Any) -> Flow:
        """`solve`, as a part of other work. The options are those of `solve_standard`."""

        def solve_factor(form: StandardForm) -> Optimum | Obstruction:
            return solve_standard(form, method=method, monitor=monitor, **options)

        monitor.begin("reducing the network")
        engine: FlowEngine = (
            FactorEngine(solve_factor, monitor) if method == "algebraic" else CoreEngine(monitor)
        )
        costs = scale_costs(self._problem)
        shipment = transshipment(self._problem, costs.integers)
        if shipment.signs is None:
            flows, certificate = self._solve_directed(shipment, costs, engine, monitor)
        else:
            flows, certificate = self._solve_bidirected(
                shipment, costs, engine, solve_factor, monitor
            )
        monitor.begin("checking the flow")
        return self._proved(frozen(flows), certificate, costs, method, monitor)

    def verify(self, flow: Flow | InfeasibleError) -> None:
        """Raises CertificateError unless the flow is optimal and its figures are true.

        Given an InfeasibleError, checks that its witness rules out every flow.
        """
        if isinstance(flow, InfeasibleError):
            check_witness(self._problem, flow.witness)
        else:
            self._verified(flow)

    def _verified(self, flow: Flow) -> Flow:
        """The same flow with the figures that the checker finds, which must bear its own out."""
        if not (isinstance(flow, Flow) and isinstance(flow.certificate, FlowCertificate)):
            raise CertificateError("expected a Flow that has a certificate")
        if not isinstance(flow.method, str) or flow.method not in ("", *ENGINES):
            raise CertificateError(f"method is {flow.method!r}, which is not an engine")
        self._check_parts(flow.certificate)
        costs = scale_costs(self._problem)
        flows = claimed_array(flow.flows)
        proved = self._proved(flows, flow.certificate, costs, flow.method, Monitor())
        if not claimed_number(flow, "error_bound") >= proved.error_bound:
            raise CertificateError(
                f"the error bound is {proved.error_bound}, not {flow.error_bound}"
            )
        for name in ("value", "cost"):
            if claimed_number(flow, name) != getattr(proved, name):
                raise CertificateError(
                    f"the {name} is {getattr(proved, name)}, not {getattr(flow, name)}"
                )
        if flow.cut is not None and not _same_cut(flow.cut, proved.cut):
            raise CertificateError("the cut is not the one that the certificate proves")
        return proved

    def _check_parts(self, certificate: FlowCertificate) -> None:
        """Refuses parts that the checkers would not read, or could not."""
        directed = self.network._signs is None
        if not isinstance(certificate.unit, Rational):
            raise CertificateError(f"the unit of cost is {certificate.unit!r}, not a fraction")
        if not isinstance(certificate.optima, tuple | list):
            raise CertificateError("the optima of the certificate must be a tuple")
        for name, present, needed in (
            ("potentials", certificate.potentials is not None, directed),
            (
                "source_side",
                certificate.source_side is not None,
                directed and self._problem.terminals,
            ),
            ("optima", len(certificate.optima), not directed),
        ):
            if present and not needed:
                raise CertificateError(f"{name} is no part of a certificate for this problem")

    def _solve_directed(
        self, shipment: Transshipment, costs: ScaledWeights, engine: FlowEngine, monitor: Monitor
    ) -> tuple[Int64s, FlowCertificate]:
        answer = solve_directed(shipment, engine, monitor)
        if isinstance(answer, ViolatedCut):
            raise cut_error(self._problem, *map(shipment.by_vertex, answer))
        flows = arc_flows(self.network, answer.flows)
        if isinstance(answer, Ray):
            certify.check_feasible(self._problem, flows)
            raise ray_error(self._problem, costs.integers, arc_ids(self.network, answer.walk))
        sides = (
            None if answer.source_side is None else frozen(shipment.by_vertex(answer.source_side))
        )
        potentials = frozen(shipment.by_vertex(answer.potentials))
        return flows, FlowCertificate(potentials, sides, unit=costs.unit)

    def _solve_bidirected(
        self,
        shipment: Transshipment,
        costs: ScaledWeights,
        engine: FlowEngine,
        solve_factor: SolveFactor,
        monitor: Monitor,
    ) -> tuple[Int64s, FlowCertificate]:
        optima: list[Optimum] = []

        def recording(form: StandardForm) -> Optimum | Obstruction:
            answer = solve_factor(form)
            if isinstance(answer, Optimum):
                optima.append(answer)
            return answer

        if len(overloaded := overloaded_vertices(shipment)):
            raise overload_error(self._problem, int(overloaded[0]))
        answer = solve_bidirected(shipment, recording, monitor)
        if isinstance(answer, Blocked):
            raise obstruction_error(self._problem, *answer)
        if isinstance(answer, Endless):
            certify.check_feasible(self._problem, arc_flows(self.network, answer.flows))
            walk = negative_walk(answer.shipment, engine, monitor)
            raise ray_error(self._problem, costs.integers, arc_ids(self.network, walk))
        certificate = FlowCertificate(optima=tuple(optima), unit=costs.unit)
        return arc_flows(self.network, answer), certificate

    def _proved(
        self,
        flows: Int64s,
        certificate: FlowCertificate,
        costs: ScaledWeights,
        method: str,
        monitor: Monitor,
    ) -> Flow:
        """The result, with every figure taken from the checker."""
        problem, cut = self._problem, None
        value, passed = certify.check_feasible(problem, flows)
        flows = flows.astype(np.int64, copy=False)
        amounts = certify.piece_flows(self.network, flows)
        cost = dot(costs.integers, amounts)
        if certificate.unit != costs.unit:
            raise CertificateError(f"the unit of cost is {costs.unit}, not {certificate.unit}")
        if self.network._signs is not None:
            best = self._certified_optimum(certificate, costs, monitor)
            if (value, cost) != best:
                raise CertificateError(
                    f"the certificate proves the value {best[0]} and cost {costs.value(best[1])}, "
                    f"but the flow has {value} and {costs.value(cost)}"
                )
        else:
            certify.check_potentials(problem, costs.integers, flows, passed, certificate.potentials)
            if problem.terminals:
                cut = certify.check_minimum_cut(problem, certificate.source_side, value)
        stated, error = stated_cost(problem, costs, amounts, cost), 0.0
        if not costs.exact:
            doubtful = self._doubtful(certificate, costs)
            error = error_bound(problem, costs, value, doubtful, monitor) + math.ulp(stated)
        return Flow(value, stated, flows, certificate, cut, method, error, _problem=problem)

    def _doubtful(self, certificate: FlowCertificate, costs: ScaledWeights) -> Bools:
        """The pieces on which the rounding of costs might have hidden a gain."""
        doubtful = self.network._cost != 0
        if self.network._signs is None and certificate.potentials is not None:
            # Rounding cannot change the sign of a reduced cost of one unit or more.
            potentials = narrowed(certificate.potentials)
            doubtful &= certify.reduced_costs(self.network, costs.integers, potentials) == 0
        return doubtful

    def _certified_optimum(
        self, certificate: FlowCertificate, costs: ScaledWeights, monitor: Monitor
    ) -> tuple[int, int]:
        """Repeats a bidirected reduction with the recorded optima; returns its value and cost."""
        optima = iter(certificate.optima)

        def replaying(form: StandardForm) -> Optimum:
            optimum = next(optima, None)
            if optimum is None:
                raise CertificateError("the certificate lacks the optimum of one of its stages")
            check_optimum(form, optimum, monitor)
            return optimum

        shipment = transshipment(self._problem, costs.integers)
        answer = solve_bidirected(shipment, replaying, monitor)
        if not isinstance(answer, np.ndarray):
            raise CertificateError("the certificate shows that the problem is unbounded")
        if list(optima):
            raise CertificateError("the certificate has more optima than the problem has stages")
        flows = arc_flows(self.network, answer)
        value, _ = certify.check_feasible(self._problem, flows)
        return value, dot(costs.integers, certify.piece_flows(self.network, flows))

    def __repr__(self) -> str:
        problem = self._problem
        if problem.terminals:
            source, sink = self.network._labels._take(np.array(problem.terminals))
            return f"<FlowSolver from {source!r} to {sink!r} in {self.network!r}>"
        return f"<FlowSolver of {self.network!r}>"


def _same_cut(given: Any, proved: Cut | None) -> bool:
    if not isinstance(given, Cut) or proved is None:
        return False
    pairs = ((getattr(given, field.name), getattr(proved, field.name)) for field in fields(Cut))
    try:
        return all(np.array_equal(a, b) if isinstance(b, np.ndarray) else a == b for a, b in pairs)
    except (TypeError, ValueError):  # such as an array in the place of a label
        return False
