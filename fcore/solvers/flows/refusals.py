"""Checks the proof that a flow problem has no optimum, and words it in the caller's labels."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fcore.certify.factor import check_obstruction
from fcore.certify.flow import check_overloaded, check_ray, check_violated_cut
from fcore.model.arrays import Bools, Int64s, Integers
from fcore.model.errors import CertificateError, InfeasibleError, UnboundedError
from fcore.model.flow import ENTRY, EXIT, Cut
from fcore.model.network import FlowProblem, Network
from fcore.model.standard import Obstruction, StandardForm
from fcore.model.sums import total
from fcore.model.wording import counted, listed
from fcore.reductions.flows.factor_form import factor_form, overloaded_vertices
from fcore.reductions.flows.rounding import scale_costs
from fcore.reductions.flows.transshipment import transshipment
from fcore.structures.monitor import Monitor

NAMES_SHOWN = 6


def cut_error(problem: FlowProblem, sending: Bools, needy: Bools) -> InfeasibleError:
    """Reports the smaller of a set that cannot send enough and one that cannot receive enough."""
    network, stated = problem.network, problem.stated
    sends = not needy.any() or 0 < np.count_nonzero(sending) < np.count_nonzero(needy)
    members, sides = (sending, sending) if sends else (needy, ~needy)
    cut, sent, needed = check_violated_cut(problem, sides)
    due, capacity = sent if sends else needed, int(cut.capacity)
    # A vertex that the cut passes through is a bottleneck, unless the amount is its own.
    through = sides[:, ENTRY] & ~sides[:, EXIT]
    own = problem.supply > 0 if sends else problem.supply < 0
    blocked = members.any(axis=1) & (own | ~through)
    vertices = np.flatnonzero(blocked if blocked.any() else through)

    forced = total(network._lower[cut.reverse_arc_ids])
    forced += total(network._vertex_lower[~sides[:, ENTRY] & sides[:, EXIT]])
    room, them = capacity + forced, "it" if len(vertices) == 1 else "them"
    if total(problem.supply):
        supply = problem.supply
        message = (
            f"the supplies add up to {stated(total(supply[supply > 0]))}, "
            f"but the demands to {stated(-total(supply[supply < 0]))}"
        )
        vertices = np.flatnonzero(own)
    else:
        message = (
            f"{_vertices(network, vertices)} must {'send' if sends else 'receive'} "
            f"{counted(stated(due + forced), 'unit')}{', counting lower bounds' if forced else ''}"
            f", but {f'only {stated(room)}' if room else 'none'} "
            f"can {'leave' if sends else 'reach'} {them}"
        )
        limits = [_listed(cut.arc_ids, network._arc_name)] if len(cut.arc_ids) else []
        limits += [_vertices(network, np.flatnonzero(through))] if cut.vertices else []
        message += f", given the capacity of {' and of '.join(limits)}" if limits else ""
    labels = network._labels._take(vertices)
    witness = replace(cut, capacity=stated(capacity))
    return InfeasibleError(
        message, witness=witness, vertices=labels, shortfall=stated(due - capacity)
    )


def overload_error(problem: FlowProblem, vertex: int) -> InfeasibleError:
    forced, capacity = check_overloaded(problem, vertex)
    label = problem.network._labels[vertex]
    return InfeasibleError(
        f"vertex {label!r} must pass {counted(forced, 'unit')} for its supply and the lower "
        f"bounds of its arcs, but its capacity is {capacity}",
        witness=[label],
        vertices=[label],
        shortfall=forced - capacity,
    )


def obstruction_error(
    problem: FlowProblem, form: StandardForm, obstruction: Obstruction
) -> InfeasibleError:
    """For a bidirected network, whose reduction has the ports 2v and 2v + 1 for vertex v."""
    shortfall = check_obstruction(form, obstruction)
    involved = np.zeros(problem.network.vertex_count, bool)
    involved[obstruction.starved // 2] = True
    involved[problem.terminals] = involved[problem.terminals].any()
    demanding = (problem.supply != 0) | (problem.vertex_bounds()[0] > 0)
    demanding[problem.network._ends[problem.network._lower > 0]] = True
    vertices = np.flatnonzero(demanding & involved if (demanding & involved).any() else demanding)
    return InfeasibleError(
        "no flow in whole units meets the supplies and lower bounds at "
        f"{_vertices(problem.network, vertices)}: the arcs fall {counted(shortfall, 'unit')} short",
        witness=obstruction,
        vertices=problem.network._labels._take(vertices),
        shortfall=shortfall,
    )


def check_witness(problem: FlowProblem, witness: Any) -> None:
    """Raises CertificateError unless this is the witness of one of the errors above."""
    network = problem.network
    if isinstance(witness, Cut) and network._signs is None:
        inside, full, idle = (
            _marked(network, labels)
            for labels in (witness.source_side, witness.vertices, witness.reverse_vertices)
        )
        check_violated_cut(problem, np.column_stack([inside, inside & ~full | idle]))
    elif isinstance(witness, list) and len(witness) == 1:
        check_overloaded(problem, int(np.argmax(_marked(network, witness))))
    elif isinstance(witness, Obstruction) and network._signs is not None:
        shipment = transshipment(problem, scale_costs(problem).integers)
        if len(overloaded_vertices(shipment)):
            raise CertificateError("the witness is for a network with no overloaded vertex")
        first = shipment if shipment.terminals is None else shipment.merged()
        check_obstruction(factor_form(first.bounded(Monitor())), witness)
    else:
        raise CertificateError(f"a {type(witness).__name__} is no witness for this network")


def _marked(network: Network, labels: list[Any]) -> Bools:
    if not isinstance(labels, list | tuple):
        raise CertificateError(f"the witness has {labels!r} in the place of a list of vertices")
    marks = np.zeros(network.vertex_count, bool)
    for label in labels:
        if label not in network.vertices:
            raise CertificateError(f"the witness names {label!r}, which is not a vertex")
        marks[network.vertices.index(label)] = True
    return marks


def ray_error(problem: FlowProblem, cost: Integers, arc_ids: list[int]) -> UnboundedError:
    value, _ = check_ray(problem, cost, arc_ids)
    arcs = _listed(np.array(arc_ids), problem.network._arc_name)
    if value:
        message = f"the flow has no maximum: nothing limits the way from source to sink by {arcs}"
    else:
        message = f"the cost has no minimum: nothing limits the cycle of negative cost on {arcs}"
    return UnboundedError(message, edge_ids=arc_ids)


def _vertices(network: Network, vertices: Int64s) -> str:
    noun = "vertex" if len(vertices) == 1 else "vertices"
    return f"{noun} {_listed(vertices, lambda vertex: repr(network._labels[vertex]))}"


def _listed(numbers: Int64s, name: Callable[[int], str]) -> str:
    return listed(map(name, numbers[:NAMES_SHOWN].tolist()), len(numbers))
