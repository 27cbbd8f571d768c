"""Optimal transport, as a b-matching whose degrees are the masses in whole steps."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, cast

import numpy as np

from fcore.combinatorial.flow.core import CheapestFlow
from fcore.dispatch.flows.engines import CoreEngine
from fcore.dispatch.flows.stages import StagedEngine
from fcore.dispatch.options import Method, Reporter, Seed, monitored, thread_count
from fcore.dispatch.routes import reduction_of
from fcore.model.amounts import Amounts, is_whole, read_amounts
from fcore.model.arrays import Floats, Int64s, Integers, magnitude, with_room
from fcore.model.errors import CertificateError, InfeasibleError, InputError
from fcore.model.foreign import Matrix
from fcore.model.frames import warn_if_shuffled
from fcore.model.graph import Graph
from fcore.model.grid import EXACT
from fcore.model.network import PerVertex
from fcore.model.problem import FactorProblem
from fcore.model.solution import Certificate, Plan, Solution
from fcore.model.standard import StandardForm
from fcore.model.sums import total
from fcore.model.values import UNLIMITED, as_fraction, constant, frozen, numeric_array
from fcore.model.wording import listed
from fcore.reductions.factors.reduction import Reduction
from fcore.reductions.flows.steps import TOLERANCE, Measure, measure_of
from fcore.reductions.flows.transshipment import Transshipment
from fcore.reductions.weights.scaling import ScaledWeights, nearest_float
from fcore.solvers.factors.pipeline import Pipeline
from fcore.solvers.factors.solver import BipartiteSolver
from fcore.structures.incidence import degrees_of
from fcore.structures.monitor import Monitor

NAMES_SHOWN = 6


def optimal_transport(
    supply: PerVertex,
    demand: PerVertex,
    cost: Matrix | Graph,
    *,
    method: Method = "auto",
    presolve: bool | None = None,
    rng: Seed = 0,
    time_limit: float | None = None,
    progress: Reporter = None,
    threads: int | None = None,
) -> Plan:
    """The cheapest way to move one distribution of mass onto another, with a checked proof.

    It costs a few passes over the matrix, and a flow on some ten entries for each row and column.

    Parameters
    ----------
    supply, demand : array_like
        The mass of each row and of each column. Short decimals and Fractions are exact; other
        floats are rounded to about 2**-52 of the largest. Totals that agree to a relative 1e-9
        count as equal, and the difference comes off the largest mass.
    cost : array_like, sparse matrix or Graph
        The cost of moving a unit: a dense or sparse matrix, or a bipartite `Graph`. An infinite
        entry is no route.
    method, presolve, rng, time_limit, progress, threads
        As in `FFactorSolver.solve`.

    Returns
    -------
    Solution
        Its ``counts`` are the masses moved, so ``to_sparse()`` is the plan. Its ``potentials`` are
        prices (u, v) with ``u[i] + v[j] <= cost[i, j]``, and equality where mass moves.

    Raises
    ------
    InputError
        If a mass is negative, or the totals differ.
    InfeasibleError
        If the routes cannot carry the masses. It names rows or columns that are cut off.

    Examples
    --------
    >>> import fcore
    >>> plan = fcore.optimal_transport([0.5, 0.5], [0.25, 0.75], [[0, 1], [1, 0]])
    >>> plan.weight, plan.to_sparse().toarray().tolist()
    (0.25, [[0.25, 0.25], [0.0, 0.5]])
    """
    masses = [_masses(supply, "supply"), _masses(demand, "demand")]
    whole = all(map(is_whole, masses))
    measure = Measure(Fraction(1), True) if whole else measure_of(masses)
    steps = [each.copy() if whole else measure.counted(each).copy() for each in masses]
    slack = _balance(steps, measure)
    problem = _posed(cost, _like(supply, steps[0]), _like(demand, steps[1]), measure.step)
    with monitored(time_limit, progress) as monitor:
        monitor.threads = thread_count(threads)

        def solve(reduction: Reduction) -> tuple[Solution, Reduction]:
            return Pipeline(reduction, method, rng, monitor, presolve).refined_solution()

        try:
            found, reduction = solve(reduction_of(problem))
        except InfeasibleError as error:
            movable = None if measure.exact else _movable(problem, error, slack, solve)
            if movable is None:
                raise _refusal(error, measure.step) from None
            found, reduction = solve(reduction_of(replace(problem, low=movable, high=movable)))
        if reduction.unit is None:
            found, reduction = solve(reduction.on_grid(EXACT))
        prices = _prices(found, reduction, monitor)
    weight, counts, error_bound = found.weight, found.counts, found.error_bound
    if not whole:
        counts = frozen(ScaledWeights(counts, measure.step, floating=True).values(counts))
        if math.isfinite(error_bound) and abs(weight) != math.inf:
            weight = nearest_float(as_fraction(weight) * measure.step)
            error_bound = error_bound and error_bound * float(measure.step) + 8 * math.ulp(weight)
    fields = weight, found.edge_ids, counts, found.certificate, found.method, error_bound
    return Plan(*fields, _graph=problem.graph, potentials=prices)


def _masses(values: Any, name: str) -> Amounts:
    labels = list(values) if isinstance(values, Mapping) else None
    given = (
        values
        if np.ma.isMaskedArray(values)
        else numeric_array(values if labels is None else list(values.values()), name)
    )
    if given.ndim != 1:
        raise InputError(f"{name} must be a sequence of masses, but has shape {given.shape}")
    return read_amounts(
        given, len(given), name, lambda at: f"entry {labels[at] if labels else at!r}"
    )


def _like(values: Any, steps: Int64s) -> Any:
    """The steps under the labels that the masses came with, if any."""
    if isinstance(values, Mapping):
        return dict(zip(values, steps.tolist(), strict=True))
    return type(values)(steps, index=values.index) if hasattr(values, "iloc") else steps


def _balance(steps: list[Int64s], measure: Measure) -> int:
    """Makes the two totals equal, and returns how many steps of mass may be left behind."""
    totals = [total(each) for each in steps]
    slack = int(TOLERANCE * max(totals)) + (not measure.exact) * sum(map(len, steps))
    if (excess := abs(totals[0] - totals[1])) > slack:
        offered, wanted = (float(each * measure.step) for each in totals)
        raise InputError(
            f"the supplies add up to {offered:.15g}, but the demands to {wanted:.15g}; they must "
            f"agree to a relative {TOLERANCE}, so divide each by its sum in float64"
        )
    if excess:
        larger = steps[totals[0] < totals[1]]
        larger[larger.argmax()] -= excess
    return slack


def _posed(cost: Any, left: Any, right: Any, step: Fraction) -> FactorProblem:
    shape = getattr(cost, "shape", None)
    if shape is not None and len(shape) == 2 and tuple(shape) != (len(left), len(right)):
        raise InputError(
            f"cost has shape {tuple(shape)}, but there are {len(left)} supplies and "
            f"{len(right)} demands"
        )
    problem = BipartiteSolver(cost, left, right, objective="min")._problem
    if not (isinstance(cost, Graph) or hasattr(cost, "iloc")):
        for name, masses in (("supply", left), ("demand", right)):
            warn_if_shuffled(masses, name)
    graph = problem.graph
    if graph._capacity is not None and graph._sides is not None:
        room = np.minimum(graph._capacity.astype(object) // step, np.array(UNLIMITED, object))
        capacity = frozen(np.where(graph._capacity == UNLIMITED, UNLIMITED, room).astype(np.int64))
        graph = Graph._on(graph._store, graph._sides, capacity, graph._coordinates)
    return replace(problem, graph=graph, default_capacity=UNLIMITED)


def _movable(
    problem: FactorProblem,
    error: InfeasibleError,
    slack: int,
    solve: Callable[[Reduction], tuple[Solution, Reduction]],
) -> Int64s | None:
    """The masses that can be moved, if it is only their rounding that unbalances some part."""
    if error.shortfall > slack:
        return None
    count = problem.graph.vertex_count
    most = solve(
        reduction_of(replace(problem, low=constant(0, count), objective=None, size="largest"))
    )[0]
    moved = degrees_of(count, problem.graph._ends_of(most.edge_ids), most.counts)
    return frozen(moved) if total(problem.high) - total(moved) <= 2 * slack else None


def _refusal(error: InfeasibleError, step: Fraction) -> InfeasibleError:
    shortfall = error.shortfall if step == 1 else float(Fraction(error.shortfall) * step)
    names = listed(map(repr, error.vertices[:NAMES_SHOWN]), len(error.vertices))
    kind = str(error).partition(repr(error.vertices[0]))[0] if error.vertices else ""
    refusal = InfeasibleError(
        f"the routes of {kind}{names} cannot carry their mass; {shortfall:.15g} is left over",
        witness=error.witness,
        vertices=error.vertices,
        shortfall=shortfall,
    )
    refusal._graph = error._graph
    return refusal


def _prices(found: Solution, reduction: Reduction, monitor: Monitor) -> tuple[Floats, Floats]:
    """The duals in the caller's units, shifted so that floats lose least of them."""
    duals, sides = cast("Certificate", found.certificate).duals, reduction.problem.graph._sides
    assert duals is not None and sides is not None and reduction.unit is not None
    y, scale, rows = duals.y, duals.scale, len(sides[0])
    if duals.stages:
        y, scale = _summed_duals(reduction.form(None), monitor), 1
    y = with_room(y, 4 * magnitude(y))
    busy = y[:rows][reduction.problem.high[:rows] > 0]
    middle = np.sort(busy)[len(busy) // 2] if len(busy) else 0
    units = ScaledWeights(y, reduction.unit / scale, floating=True)
    return frozen(units.values(middle - y[:rows])), frozen(units.values(-middle - y[rows:]))


def _summed_duals(form: Any, monitor: Monitor) -> Integers:
    """One set of duals for wide costs, which the stages of a factor do not give and a flow's do."""
    assert isinstance(form, StandardForm) and form.side is not None
    tails, heads = map(np.ascontiguousarray, form.ends.T)
    supply = np.where(form.side, -form.degree, form.degree)
    shipment = Transshipment(tails, heads, form.capacity, -form.weights, supply, split=tails[:0])
    best = StagedEngine(CoreEngine(monitor), monitor).cheapest(shipment)
    assert isinstance(best, CheapestFlow)
    potentials = best.potentials.astype(object)
    reduced = shipment.cost + potentials[tails] - potentials[heads]
    if ((reduced > 0) & (best.flows > 0) | (reduced < 0) & (best.flows < form.capacity)).any():
        raise CertificateError("the prices of the transport fail their check")
    return np.where(form.side, -potentials, potentials)
