"""Costs too long for either engine, solved 30 to 50 bits at a time."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fcore.combinatorial.flow.core import CheapestFlow, ViolatedCut
from fcore.dispatch.flows.engines import BestFlow, FlowEngine
from fcore.model.arrays import magnitude, narrowed
from fcore.model.wide import is_wide, leading_part
from fcore.reductions.flows.transshipment import Transshipment
from fcore.structures.monitor import Monitor


@dataclass(frozen=True)
class StagedEngine:
    """As in certify/stages.py, but with no blossoms the stages' potentials simply add up.

    Only on the arcs that a stage leaves tight can the dropped bits gain anything. No cheapest flow
    changes an arc whose reduced cost is beyond what a cycle can gain there, so such costs are cut.
    """

    engine: FlowEngine
    monitor: Monitor

    def cheapest(self, shipment: Transshipment) -> CheapestFlow | ViolatedCut:
        if not is_wide(cost := shipment.cost):
            return self.engine.cheapest(shipment)
        shipment, settled = shipment.bounded(self.monitor), np.zeros(shipment.node_count, object)
        while True:
            leading, shift = leading_part(cost) if is_wide(cost) else (narrowed(cost), 0)
            answer = self.engine.cheapest(replace(shipment, cost=leading))
            if isinstance(answer, ViolatedCut):
                return answer
            potentials = answer.potentials.astype(object)
            settled += potentials << shift
            if not shift:
                return CheapestFlow(answer.flows, narrowed(settled))
            drop = potentials[shipment.tails] - potentials[shipment.heads]
            cost = cost + (drop << shift)
            gain = shipment.node_count * magnitude(cost[drop == -leading])
            limit = np.array(1 << gain.bit_length(), object)
            cost = np.maximum(np.minimum(cost, limit), np.array(-limit.item(), object))

    def cheapest_maximum(self, shipment: Transshipment) -> BestFlow | ViolatedCut:
        if not is_wide(shipment.cost):
            return self.engine.cheapest_maximum(shipment)
        most = self.engine.cheapest_maximum(shipment.without_costs())
        if isinstance(most, ViolatedCut):
            return most
        best = self.cheapest(shipment.sending(most.flows))
        assert isinstance(best, CheapestFlow)
        return BestFlow(best.flows, best.potentials, most.source_side)
