"""Maximum flows, cheapest flows and circulations."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import fields
from typing import Any

import numpy as np

from fcore.dispatch.options import Method, Reporter, Seed, engine_for, monitored, seed_for
from fcore.model.errors import CertificateError, InfeasibleError
from fcore.model.flow import Cut, Flow, FlowCertificate
from fcore.model.foreign import NetworkxGraph
from fcore.model.network import FlowProblem, Network, PerVertex, as_network
from fcore.reductions.flows.starts import check_start
from fcore.solvers.claims import ENGINES, claimed_number
from fcore.solvers.flows.fractional import FractionalFlows
from fcore.solvers.flows.small import flow_job_for
from fcore.solvers.flows.whole import WholeFlows
from fcore.structures.monitor import Monitor


class FlowSolver:
    """Finds the cheapest maximum flow, or the cheapest flow that meets given supplies.

    Give ``source`` and ``sink``, or ``supply``. With none of the three, the network's own are used,
    as read from a DIMACS file. If it has none either, the answer is the cheapest circulation, in
    which each vertex sends out what it receives.

    Parameters
    ----------
    network : Network or networkx.DiGraph
        A networkx graph has networkx's attributes for flows: ``capacity`` and ``weight`` (the cost)
        on edges, and ``demand`` on nodes.
    source, sink : hashable, optional
        Ask for the greatest net flow from one to the other, and the least cost at that value.
    supply : array_like or mapping, optional
        Asks for the cheapest flow in which each vertex sends out this much more than it receives:
        one number per vertex, or a mapping from some labels to numbers. A demand is negative.

    Raises
    ------
    InputError
        If a label is not a vertex, or the three do not make one question.

    References
    ----------
    H. N. Gabow and P. Sankowski, "Algebraic algorithms for b-matching, shortest undirected paths,
    and f-factors", FOCS 2013, arXiv:1304.6740.

    Examples
    --------
    >>> from fcore import FlowSolver, Network
    >>> arcs = [("well", "pump"), ("pump", "town"), ("well", "town")]
    >>> pipes = Network(arcs, capacity=[5, 3, 1], cost=[1, 1, 4])
    >>> FlowSolver(pipes, source="well", sink="town").solve()
    <Flow of value 4 and cost 10 on 3 of 3 arcs>
    """

    def __init__(
        self,
        network: Network | NetworkxGraph,
        *,
        source: Hashable = None,
        sink: Hashable = None,
        supply: PerVertex | None = None,
    ) -> None:
        self._problem = FlowProblem.posed(as_network(network), source, sink, supply)

    @property
    def network(self) -> Network:
        """The network whose arcs ``flows`` follow."""
        return self._problem.network

    def solve(
        self,
        *,
        method: Method = "auto",
        presolve: bool | None = None,
        rng: Seed = 0,
        time_limit: float | None = None,
        progress: Reporter = None,
        start: Flow | None = None,
    ) -> Flow:
        """A checked optimal flow.

        Parameters
        ----------
        method, presolve, rng, time_limit, progress
            As in `FFactorSolver.solve`.
        start : Flow, optional
            An earlier flow on the same arcs, under any costs, bounds or supplies. In a directed
            network the combinatorial engine goes on from it, which changes the time and never the
            cost.

        Returns
        -------
        Flow
            The flow on each arc, its value and cost, and the proof.

        Raises
        ------
        InfeasibleError
            If supplies or lower bounds cannot be met. In a directed network its witness is a `Cut`
            that too much must cross.
        UnboundedError
            If nothing limits a path from source to sink, or a cycle of negative cost.
        LimitError
            If the amounts pass 2**61, or the problem is too large for the engine.

        Notes
        -----
        The combinatorial engine's time depends on the size of the network, and little on that of
        the amounts. The algebraic engine's is about cubic in the total that the vertices can pass,
        so it suits small capacities only.

        Examples
        --------
        >>> from fcore import FlowSolver, Network
        >>> pipes = Network([("s", "t"), ("s", "t")], capacity=[2, 5], cost=[1, 3])
        >>> FlowSolver(pipes, supply={"s": 4, "t": -4}).solve().flows.tolist()
        [2, 2]
        """
        if start is not None:
            check_start(self._problem, start)
        name = engine_for(method, presolve)
        random = seed_for(name, rng)
        with monitored(time_limit, progress) as monitor:
            if name == "combinatorial":
                monitor.check()
                job = flow_job_for(self._problem, monitor)
                if job and (flow := job.solve()):
                    return flow
            return self._solved(monitor, method=name, presolve=presolve, rng=random, start=start)

    def _solved(self, monitor: Monitor, *, method: str, **options: Any) -> Flow:
        """`solve`, as a part of other work. The options are those of `solve_standard`."""
        return self._flows().solve(monitor, method=method, **options)

    def _flows(self) -> WholeFlows | FractionalFlows:
        return (FractionalFlows if self._problem.fractional else WholeFlows)(self._problem)

    def verify(self, flow: Flow | InfeasibleError) -> None:
        """Checks, without solving, that a flow is optimal or that a refusal is right.

        The time is about linear in the size of the network.

        Parameters
        ----------
        flow : Flow or InfeasibleError
            A result for this problem, from anywhere.

        Raises
        ------
        CertificateError
            If anything about it is wrong. The message names the condition.

        Examples
        --------
        >>> from fcore import FlowSolver, Network
        >>> solver = FlowSolver(Network([("s", "t")], capacity=3), source="s", sink="t")
        >>> solver.verify(solver.solve())
        """
        if isinstance(flow, InfeasibleError):
            self._flows().check_witness(flow.witness)
        else:
            self._verified(flow)

    def _verified(self, flow: Flow) -> Flow:
        """The same flow with the figures that the checker finds, which must bear its own out."""
        if not (isinstance(flow, Flow) and isinstance(flow.certificate, FlowCertificate)):
            raise CertificateError("expected a Flow that has a certificate")
        if not isinstance(flow.method, str) or flow.method not in ("", *ENGINES):
            raise CertificateError(f"method is {flow.method!r}, which is not an engine")
        proved = self._flows().verified(flow.flows, flow.certificate, flow.method)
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
