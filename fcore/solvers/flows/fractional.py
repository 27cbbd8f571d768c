"""Solves and proves a flow problem with fractional amounts, as one in whole steps."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from fcore.certify.flow import check_feasible, net_outflow
from fcore.combinatorial.flow.core import CheapestFlow
from fcore.dispatch.flows.engines import CoreEngine
from fcore.model.amounts import rough
from fcore.model.arrays import Int64s, Integers
from fcore.model.errors import CertificateError, InfeasibleError, UnboundedError
from fcore.model.flow import ENTRY, EXIT, Flow, FlowCertificate
from fcore.model.network import FlowProblem
from fcore.model.values import frozen
from fcore.reductions.flows.steps import (
    Measure,
    finer_measure,
    first_measures,
    forced_amount,
    in_steps,
    measure_under,
)
from fcore.reductions.flows.transshipment import Transshipment, transshipment
from fcore.reductions.weights.scaling import ScaledWeights
from fcore.solvers.claims import claimed_array
from fcore.solvers.flows.whole import WholeFlows
from fcore.structures.monitor import Monitor


class FractionalFlows:
    def __init__(self, problem: FlowProblem) -> None:
        self.problem = problem

    def solve(self, monitor: Monitor, **options: Any) -> Flow:
        """Solves again, under a lower ceiling, while the step is coarse beside the flow."""
        problem, forced = self.problem, forced_amount(self.problem)
        flow, measure = self._first_of(first_measures(problem), monitor, options) or (None, None)
        while flow and measure and not measure.exact:
            busiest = _passed(flow).max(initial=0)
            scales = (
                forced + float(abs(int(amount)) * measure.step) for amount in (flow.value, busiest)
            )
            finer = list(filter(None, [finer_measure(problem, measure, scale) for scale in scales]))
            if not (better := self._first_of(finer, monitor, options)):
                break
            flow, measure = better
        assert flow and measure  # a measure with no ceiling gives a flow or an error
        return self._stated(flow, measure)

    def verified(self, flows: Any, certificate: FlowCertificate, method: str) -> Flow:
        ceiling = certificate.ceiling
        if not (
            isinstance(ceiling, float)
            and (ceiling > forced_amount(self.problem) or ceiling == np.inf)
        ):
            raise CertificateError(f"the ceiling {ceiling!r} is not above the supplies and bounds")
        measure = measure_under(self.problem, ceiling)
        if not (isinstance(certificate.step, Fraction) and certificate.step == measure.step):
            raise CertificateError(f"the step is {measure.step}, not {certificate.step!r}")
        return self._verified_in_steps(flows, certificate, method, measure)

    def check_witness(self, witness: Any) -> None:
        WholeFlows(in_steps(self.problem, first_measures(self.problem)[0])).check_witness(witness)

    def _first_of(
        self, measures: list[Measure], monitor: Monitor, options: Any
    ) -> tuple[Flow, Measure] | None:
        """A ceiling only relaxes the problem, so an optimum within the bounds is a true one."""
        for measure in measures:
            try:
                flow = self._solve_in_steps(measure, monitor, options)
            except UnboundedError:
                if measure.ceiling == np.inf:
                    raise
            else:
                if self._keeps_bounds(flow, measure):
                    return flow, measure
        return None

    def _keeps_bounds(self, flow: Flow, measure: Measure) -> bool:
        """Those that the ceiling left out."""
        if measure.ceiling == np.inf:
            return True
        network, passed = self.problem.network, _passed(flow)
        passed[self.problem.terminals] = 0
        return all(
            ((limit < measure.ceiling) | (amounts * float(measure.step) <= limit)).all()
            for amounts, limit in (
                (flow.flows, rough(network._capacity)),
                (passed, rough(network._vertex_capacity)),
            )
        )

    def _solve_in_steps(self, measure: Measure, monitor: Monitor, options: Any) -> Flow:
        whole = in_steps(self.problem, measure)
        try:
            return WholeFlows(whole).solve(monitor, **options)
        except InfeasibleError as error:
            slack = measure.slack(whole.supply)
            if error.shortfall > whole.stated(slack):
                raise
            if (supply := _nearest_feasible(whole, slack, monitor)) is None:
                raise
        return WholeFlows(replace(whole, given_supply=supply)).solve(monitor, **options)

    def _verified_in_steps(
        self, flows: Any, certificate: FlowCertificate, method: str, measure: Measure
    ) -> Flow:
        whole, steps = in_steps(self.problem, measure), claimed_array(certificate.steps)
        if slack := measure.slack(whole.supply):
            sent = net_outflow(whole.network, steps)
            if (abs(sent.astype(object) - whole.supply) <= slack * (whole.supply != 0)).all():
                whole = replace(whole, given_supply=sent)
        proved = WholeFlows(whole).verified(steps, certificate, method)
        if not self._keeps_bounds(proved, measure):
            raise CertificateError("the flow reaches bounds that its certificate leaves out")
        proved = self._stated(proved, measure)
        if not (
            isinstance(flows, np.ndarray | list | tuple) and list(flows) == proved.flows.tolist()
        ):
            raise CertificateError("the flows are not the steps that the certificate proves")
        return proved

    def _stated(self, flow: Flow, measure: Measure) -> Flow:
        """In the caller's amounts. Bounds then hold exactly, and conservation nearly."""
        network, scale = (
            self.problem.network,
            ScaledWeights(flow.flows, measure.step, floating=True),
        )
        flows = scale.values(flow.flows).clip(rough(network._lower), rough(network._capacity))
        value = scale.value(int(flow.value))
        if not (measure.exact or self.problem.terminals):  # as it was asked for
            value = math.fsum(rough(self.problem.supply).clip(0).tolist())
        return replace(
            flow,
            value=value,
            flows=frozen(flows),
            cut=flow.cut and replace(flow.cut, capacity=value),
            certificate=replace(
                flow.certificate, step=measure.step, steps=flow.flows, ceiling=measure.ceiling
            ),
            _problem=self.problem,
        )


def _passed(flow: Flow) -> Integers:
    assert flow._problem is not None
    return check_feasible(flow._problem, flow.flows)[1]


def _nearest_feasible(whole: FlowProblem, slack: int, monitor: Monitor) -> Int64s | None:
    """Supplies that can be met, changed as little as possible and by at most ``slack`` each.

    Rounding alone can unbalance a part of the network. One more node trades with every supply.
    """
    shipment = transshipment(whole, np.zeros(len(whole.network._cost), np.int64))
    if shipment.supply.sum():
        return None
    vertices = np.flatnonzero(whole.supply)
    column = np.where(whole.supply[vertices] > 0, ENTRY, EXIT)
    nodes = shipment.by_vertex(np.arange(shipment.node_count, dtype=np.int32))[vertices, column]
    trader, trades = np.full_like(nodes, shipment.node_count), 2 * len(nodes)
    room = np.minimum(np.abs(whole.supply[vertices]), slack)
    traded = Transshipment(
        np.concatenate([shipment.tails, trader, nodes]),
        np.concatenate([shipment.heads, nodes, trader]),
        np.concatenate([shipment.capacity, room, room]),
        np.append(shipment.cost, np.ones(trades, np.int64)),
        np.append(shipment.supply, 0),
        split=nodes[:0],
    )
    answer = CoreEngine(monitor).cheapest(traded)
    if not isinstance(answer, CheapestFlow):
        return None
    more, less = answer.flows[len(shipment.tails) :].reshape(2, -1)
    supply = whole.supply.copy()
    supply[vertices] += more - less
    return supply
