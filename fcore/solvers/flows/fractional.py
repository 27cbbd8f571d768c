"""Solves and proves a flow problem with fractional amounts, as one in whole steps."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from fcore.certify.flow import check_feasible, net_outflow
from fcore.combinatorial.flow.core import CheapestFlow
from fcore.dispatch.flows.engines import CoreEngine
from fcore.model.amounts import rough
from fcore.model.arrays import Int64s
from fcore.model.errors import CertificateError, InfeasibleError, UnboundedError
from fcore.model.flow import ENTRY, EXIT, Flow, FlowCertificate
from fcore.model.network import FlowProblem
from fcore.model.values import frozen
from fcore.reductions.flows.steps import Measure, in_steps, measures
from fcore.reductions.flows.transshipment import Transshipment, transshipment
from fcore.reductions.weights.scaling import ScaledWeights
from fcore.solvers.claims import claimed_array
from fcore.solvers.flows.whole import WholeFlows
from fcore.structures.monitor import Monitor


class FractionalFlows:
    def __init__(self, problem: FlowProblem) -> None:
        self.problem = problem

    def solve(self, monitor: Monitor, **options: Any) -> Flow:
        """A ceiling only relaxes the problem, so an optimum that stays below it is the true one."""
        for measure in measures(self.problem):
            try:
                flow = self._solve_in_steps(measure, monitor, options)
            except UnboundedError:
                if measure.ceiling == np.inf:
                    raise
            else:
                if _below_ceiling(flow, measure):
                    return self._stated(flow, measure)
        raise AssertionError("the last measure has no ceiling")

    def verified(self, flows: Any, certificate: FlowCertificate, method: str) -> Flow:
        failure = CertificateError(f"the amounts are not counted in steps of {certificate.step!r}")
        for measure in measures(self.problem):
            if isinstance(certificate.step, Fraction) and certificate.step == measure.step:
                try:
                    return self._verified_in_steps(flows, certificate, method, measure)
                except CertificateError as error:
                    failure = error
        raise failure

    def check_witness(self, witness: Any) -> None:
        for measure in measures(self.problem):
            try:
                return WholeFlows(in_steps(self.problem, measure)).check_witness(witness)
            except CertificateError:
                if measure.ceiling == np.inf:
                    raise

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
        if not _below_ceiling(proved, measure):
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
        return replace(
            flow,
            value=value,
            flows=frozen(flows),
            cut=flow.cut and replace(flow.cut, capacity=value),
            certificate=replace(flow.certificate, step=measure.step, steps=flow.flows),
            _problem=self.problem,
        )


def _below_ceiling(flow: Flow, measure: Measure) -> bool:
    if measure.ceiling == np.inf:
        return True
    assert flow._problem is not None
    passed = check_feasible(flow._problem, flow.flows)[1]
    return int(passed.max(initial=0)) * measure.step <= measure.ceiling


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
