"""Solves and proves a flow problem whose amounts are whole."""

from __future__ import annotations

import math
from dataclasses import replace
from numbers import Rational
from typing import Any

import numpy as np

from fcore.certify import flow as certify
from fcore.certify.factor import check_optimum
from fcore.combinatorial.flow.core import ViolatedCut
from fcore.dispatch.engines import solve_standard
from fcore.dispatch.flows.bidirected import Blocked, Endless, negative_walk, solve_bidirected
from fcore.dispatch.flows.directed import Ray, has_no_negative_cycle, solve_directed
from fcore.dispatch.flows.engines import CoreEngine, FactorEngine, FlowEngine
from fcore.dispatch.flows.stages import StagedEngine
from fcore.model.arrays import Bools, Int64s, narrowed
from fcore.model.errors import CertificateError
from fcore.model.flow import Flow, FlowCertificate
from fcore.model.grid import EXACT, Grid, claimed_grid
from fcore.model.network import FlowProblem
from fcore.model.standard import Obstruction, Optimum, StandardForm
from fcore.model.sums import dot
from fcore.model.values import UNLIMITED, frozen
from fcore.reductions.flows.factor_form import SolveFactor, overloaded_vertices
from fcore.reductions.flows.rounding import error_bound, is_final, scale_costs, stated_cost
from fcore.reductions.flows.starts import start_from
from fcore.reductions.flows.transshipment import Transshipment, arc_flows, arc_ids, transshipment
from fcore.reductions.weights.scaling import ScaledWeights, first_grid
from fcore.solvers.claims import claimed_array
from fcore.solvers.flows.refusals import (
    check_witness,
    cut_error,
    obstruction_error,
    overload_error,
    ray_error,
)
from fcore.structures.monitor import Monitor


class WholeFlows:
    def __init__(self, problem: FlowProblem) -> None:
        self.problem, self.network = problem, problem.network

    def solve(
        self, monitor: Monitor, *, method: str, start: Flow | None = None, **options: Any
    ) -> Flow:
        """Rounded costs come first, and the exact ones if those leave any doubt."""

        def solve_factor(form: StandardForm) -> Optimum | Obstruction:
            return solve_standard(form, method=method, monitor=monitor, **options)

        def on_grid(grid: Grid | None) -> Flow | None:
            monitor.begin("reducing the network")
            costs = scale_costs(self.problem, grid)
            shipment = transshipment(self.problem, costs.integers)
            if not (costs.exact or self._surely_bounded(shipment, engine)):
                return None
            if shipment.signs is None:
                begun = None
                if start is not None and method != "algebraic":
                    begun = start_from(start, self.problem, shipment, costs.unit)
                warm = begun and StagedEngine(CoreEngine(monitor, (shipment.cost, begun)), monitor)
                flows, certificate = self._solve_directed(shipment, costs, warm or engine, monitor)
            else:
                flows, certificate = self._solve_bidirected(
                    shipment, costs, engine, solve_factor, monitor
                )
            monitor.begin("checking the flow")
            certificate = replace(certificate, grid=grid) if grid else certificate
            flow = self.proved(frozen(flows), certificate, costs, method, monitor)
            if costs.exact or is_final(
                self.problem, certify.piece_flows(self.network, flows), flow.error_bound
            ):
                return flow
            return None

        engine = StagedEngine(
            FactorEngine(solve_factor, monitor) if method == "algebraic" else CoreEngine(monitor),
            monitor,
        )
        flow = on_grid(first_grid(self.network._cost)) or on_grid(EXACT)
        assert flow is not None
        return flow

    def verified(self, flows: Any, certificate: FlowCertificate, method: str) -> Flow:
        """`proved`, for parts that anyone may have replaced."""
        self.check_parts(certificate)
        costs = scale_costs(self.problem, claimed_grid(certificate.grid, EXACT))
        return self.proved(claimed_array(flows), certificate, costs, method, Monitor())

    def check_witness(self, witness: Any) -> None:
        check_witness(self.problem, witness)

    def _surely_bounded(self, shipment: Transshipment, engine: FlowEngine) -> bool:
        """Whether no unlimited cycle is negative, even if every cost was rounded up."""
        given = self.network._cost
        if not (given[shipment.capacity[: len(given)] == UNLIMITED] < 0).any():
            return True
        if shipment.signs is not None:
            return False
        lowered = shipment.cost.copy()
        lowered[: len(given)] -= given != 0
        return has_no_negative_cycle(replace(shipment, cost=lowered), engine)

    def check_parts(self, certificate: FlowCertificate) -> None:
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
                directed and self.problem.terminals,
            ),
            (
                "step",
                certificate.step is not None or certificate.steps is not None,
                self.problem.step,
            ),
            ("ceiling", repr(certificate.ceiling) != "inf", self.problem.step),
            ("optima", len(certificate.optima), not directed),
        ):
            if present and not needed:
                raise CertificateError(f"{name} is no part of a certificate for this problem")

    def _solve_directed(
        self, shipment: Transshipment, costs: ScaledWeights, engine: FlowEngine, monitor: Monitor
    ) -> tuple[Int64s, FlowCertificate]:
        answer = solve_directed(shipment, engine, monitor, cycles_ruled_out=not costs.exact)
        if isinstance(answer, ViolatedCut):
            raise cut_error(self.problem, *map(shipment.by_vertex, answer))
        flows = arc_flows(self.network, answer.flows)
        if isinstance(answer, Ray):
            certify.check_feasible(self.problem, flows)
            raise ray_error(self.problem, costs.integers, arc_ids(self.network, answer.walk))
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
            raise overload_error(self.problem, int(overloaded[0]))
        answer = solve_bidirected(shipment, recording, monitor)
        if isinstance(answer, Blocked):
            raise obstruction_error(self.problem, *answer)
        if isinstance(answer, Endless):
            certify.check_feasible(self.problem, arc_flows(self.network, answer.flows))
            walk = negative_walk(answer.shipment, engine, monitor)
            raise ray_error(self.problem, costs.integers, arc_ids(self.network, walk))
        certificate = FlowCertificate(optima=tuple(optima), unit=costs.unit)
        return arc_flows(self.network, answer), certificate

    def proved(
        self,
        flows: Int64s,
        certificate: FlowCertificate,
        costs: ScaledWeights,
        method: str,
        monitor: Monitor,
    ) -> Flow:
        """The result, with every figure taken from the checker."""
        problem, cut = self.problem, None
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
            error = error_bound(problem, costs, value, amounts, doubtful, monitor) + math.ulp(
                stated
            )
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

        shipment = transshipment(self.problem, costs.integers)
        answer = solve_bidirected(shipment, replaying, monitor)
        if not isinstance(answer, np.ndarray):
            raise CertificateError("the certificate shows that the problem is unbounded")
        if list(optima):
            raise CertificateError("the certificate has more optima than the problem has stages")
        flows = arc_flows(self.network, answer)
        value, _ = certify.check_feasible(self.problem, flows)
        return value, dot(costs.integers, certify.piece_flows(self.network, flows))
