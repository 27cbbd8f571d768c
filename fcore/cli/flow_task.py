"""The problem behind ``flow``."""

from __future__ import annotations

from typing import Any

import numpy as np

from fcore.cli.task import Record, Task, label_in
from fcore.model.errors import InfeasibleError, InputError
from fcore.model.flow import Flow
from fcore.model.network import Network
from fcore.model.wording import counted
from fcore.plots.flows import plot_network_refusal
from fcore.records.entries import amounts_in, entry
from fcore.records.flows import flow_certificate_from_record, flow_certificate_record
from fcore.solvers.flows.solver import FlowSolver


class FlowTask(Task):
    def __init__(self, network: Network, problem: Record) -> None:
        if entry(problem, "from_file", bool):
            own = None if network.supply is None else network.supply.tolist()
            posed = {"source": network.source, "sink": network.sink, "amount": None, "supply": own}
            problem = {**problem, **posed}
        self.network, self.problem = network, problem
        self.counts = {"vertices": network.vertex_count, "arcs": network.arc_count}
        source, sink = (label_in(problem, name, network.vertices) for name in ("source", "sink"))
        amount = entry(problem, "amount", int, float, type(None))
        supply: Any = None
        if entry(problem, "supply", list, type(None)) is not None:
            supply = amounts_in(problem, "supply")
        if amount is not None:
            if source == sink or supply is not None:
                raise InputError("an amount needs a source and a sink that differ, and no supplies")
            source, sink, supply = None, None, {source: amount, sink: -amount}
        elif source is None and supply is None:
            supply = 0
        self.solver = FlowSolver(network, source=source, sink=sink, supply=supply)

    def question(self) -> str:
        problem = self.problem
        if problem["source"] is None:
            meeting = "cheapest flow that meets the supplies"
            return meeting if any(problem["supply"] or ()) else "cheapest circulation"
        what = "maximum flow" if problem["amount"] is None else f"flow of {problem['amount']}"
        return f"cheapest {what} from {problem['source']!r} to {problem['sink']!r}"

    def solve(self, **options: Any) -> Flow:
        return self.solver.solve(**options)

    def record(self, result: Flow) -> Record:
        return {
            "value": result.value,
            "cost": result.cost,
            "flows": result.flows.tolist(),
            "method": result.method,
            "error_bound": result.error_bound,
            "certificate": flow_certificate_record(result.certificate),
        }

    def restore(self, record: Record) -> Flow:
        flow = Flow(
            entry(record, "value", int, float),
            entry(record, "cost", int, float),
            amounts_in(record, "flows"),
            flow_certificate_from_record(entry(record, "certificate", dict)),
            method=entry(record, "method", str),
            error_bound=entry(record, "error_bound", int, float),
        )
        return self.solver._verified(flow)

    def table(self, result: Flow) -> dict[str, list[Any]]:
        return result._table()

    def figures(self, result: Flow) -> str:
        used = counted(int(np.count_nonzero(result.flows)), "arc")
        return f"value {result.value}, cost {result.cost}, {used} used"

    def plot(self, result: Flow, path: str) -> None:
        result.plot(path)

    def plot_refusal(self, error: InfeasibleError, path: str) -> None:
        plot_network_refusal(self.network, error, path)
