"""The best weight with any one degree lowered or raised by one, for all vertices in one solve."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.dispatch.options import Reporter, Seed, engine_for, generator, monitored
from fcore.model.arrays import Integers, narrowed
from fcore.model.errors import InputError, LimitError
from fcore.model.forest import Forest
from fcore.model.problem import FactorProblem
from fcore.model.solution import Certificate, Solution
from fcore.model.standard import MAX_TOTAL_DEGREE, StandardForm
from fcore.model.values import frozen
from fcore.model.wide import require_fitting
from fcore.reductions.factors.listed import ListedReduction
from fcore.reductions.weights.scaling import ScaledWeights, first_grid, scale_weights
from fcore.solvers.factors.pipeline import Pipeline
from fcore.structures.incidence import saturating_total
from fcore.structures.monitor import Monitor


@dataclass(frozen=True, eq=False, repr=False)
class Perturbations:
    """The best weights of all the problems that differ from a given one by one degree.

    `FFactorSolver.perturbations` returns it.

    Attributes
    ----------
    lower, upper : ndarray
        The best weight with each vertex's degree one less and one more, in the order of
        ``graph.vertices``.
    forest : sequence of Blossom
        The nested sets of vertices that explain those weights, each before its parent. The last
        holds every vertex.
    method : str
        The engine that found them.
    error_bound : float
        A proven bound on the error of each weight; 0 unless float weights were rounded.

    References
    ----------
    H. N. Gabow and P. Sankowski, "Algebraic algorithms for b-matching, shortest undirected paths,
    and f-factors", FOCS 2013, arXiv:1304.6740.

    Examples
    --------
    >>> from fcore import FFactorSolver, Graph
    >>> triangle = Graph([("a", "b"), ("b", "c"), ("a", "c")], [4, 2, 3])
    >>> found = FFactorSolver(triangle, 1).perturbations()
    >>> found.lower.tolist(), found.upper.tolist()
    ([2, 3, 4], [7, 6, 5])
    """

    lower: NDArray[Any]
    upper: NDArray[Any]
    forest: Forest
    method: str
    error_bound: float
    _problem: FactorProblem = field(kw_only=True)
    _totals: tuple[Integers, Integers] = field(kw_only=True)  # lower and upper in the form's terms

    def solution(
        self,
        vertex: Hashable,
        change: int,
        *,
        rng: Seed = 0,
        time_limit: float | None = None,
        progress: Reporter = None,
    ) -> Solution:
        """A best choice with the degree of one vertex changed. It costs about one solve.

        Parameters
        ----------
        vertex : hashable
            Its label.
        change : {-1, 1}
            What is added to its degree.
        rng, time_limit, progress
            As in `FFactorSolver.solve`.

        Returns
        -------
        Solution
            A solver for the changed degrees can ``verify`` it.

        Raises
        ------
        InputError
            If the label is not a vertex, or ``change`` is neither -1 nor 1.

        Examples
        --------
        >>> from fcore import FFactorSolver, Graph
        >>> triangle = Graph([("a", "b"), ("b", "c"), ("a", "c")], [4, 2, 3])
        >>> FFactorSolver(triangle, 1).perturbations().solution("c", -1).pairs
        [('a', 'b')]
        """
        from fcore.solvers.factors.critical import extract_perturbation

        if isinstance(change, bool) or not isinstance(change, int | np.integer) or abs(change) != 1:
            raise InputError(f"change must be -1 or +1, not {change!r}")
        degree = np.array(self._problem.high)
        degree[self._problem.graph.vertices.index(vertex)] += change
        reduction = ListedReduction(replace(self._problem, low=degree, high=degree, size=None))
        form, scaled = _critical_form(self._problem)
        with monitored(time_limit, progress) as monitor:
            # The blossoms say nothing of floats that the other problem scales differently.
            same = np.array_equal(scaled.integers, reduction.scaled.integers)
            if self.method != "algebraic" or not same:
                return Pipeline(reduction, self.method, rng, monitor, presolve=False).solution()
            best = extract_perturbation(form, degree, self._totals, generator(rng), monitor)
        return reduction.solution(best.edge_ids, best.counts, Certificate(best.duals), self.method)

    def __repr__(self) -> str:
        sizes = f"vertices={len(self.lower)}, blossoms={len(self.forest)}"
        return f"Perturbations({sizes}, method={self.method!r})"


def find_perturbations(
    problem: FactorProblem, method: str, rng: Seed, monitor: Monitor
) -> Perturbations:
    # Imported here because it loads SciPy's BLAS, which most programs never need.
    from fcore.solvers.factors.critical import solve_perturbations

    engine, random = engine_for(method), generator(rng)
    _require_critical_shape(problem)
    form, scaled = _critical_form(problem)
    require_fitting(form, "perturbations")
    answer = solve_perturbations(form, problem.graph.vertices, engine, random, monitor)
    if isinstance(answer, str):
        raise _not_critical(answer)
    totals, blossoms = answer

    def stated(values: Integers) -> NDArray[Any]:
        return frozen(scaled.values(narrowed(problem.sign * values)))

    z = np.append(blossoms.z[form.vertex_count : -1], blossoms.level[-1:])
    forest = Forest(problem.graph, blossoms.parent, stated(z), np.flatnonzero(blossoms.flagged))
    lower, upper = map(stated, totals)
    error_bound = scaled.error_bound(int(form.degree.sum()) // 2 + 1) if scaled.floating else 0
    if error_bound:  # the totals themselves are rounded too
        error_bound += float(np.spacing(np.abs([lower, upper]).max()))
    return Perturbations(
        lower,
        upper,
        forest,
        engine,
        error_bound,
        _problem=problem,
        _totals=(totals.lower, totals.upper),
    )


def _critical_form(problem: FactorProblem) -> tuple[StandardForm, ScaledWeights]:
    """The problem's form, with capacities that stay clear of what any perturbation can use."""
    graph, degree = problem.graph, np.array(problem.high)
    given = graph._exact_weights
    scaled = scale_weights(given, graph.vertex_count, int(degree.sum()) + 1, grid=first_grid(given))
    weights = problem.sign * scaled.integers
    limit = problem.default_capacity if graph._capacity is None else graph._capacity
    capacity = np.minimum(limit, degree[graph._ends].min(axis=1) + 3)
    return StandardForm(graph._ends, np.ascontiguousarray(weights), capacity, degree), scaled


def _require_critical_shape(problem: FactorProblem) -> None:
    """Refuses what can be told from the problem without solving anything."""
    if not problem.exact_degrees:
        at = problem.graph.vertices[int((problem.low != problem.high).argmax())]
        raise InputError(f"perturbations need exact degrees, but vertex {at!r} has an interval")
    if problem.objective not in ("max", "min"):
        raise InputError(
            f"perturbations need the objective 'max' or 'min', not {problem.objective!r}"
        )
    if problem.restriction is not None:
        raise InputError("perturbations take no forced or forbidden pairs; leave edges out instead")
    if problem.size not in (None, "largest"):
        raise InputError("perturbations change the number of edges, so size must be None")
    total = saturating_total(problem.high)
    if total >= MAX_TOTAL_DEGREE:
        raise LimitError("the degrees, with one raised, add up to more than the limit of 2**61")
    if total % 2 == 0:
        raise _not_critical(f"the degrees add up to {total}, so any perturbation's total is odd")
    if problem.graph.bipartite:
        raise _not_critical("it is bipartite, and its sides cannot balance after every change")
    if not problem.high.all():
        at = problem.graph.vertices[int(problem.high.argmin())]
        raise _not_critical(f"vertex {at!r} has degree 0")


def _not_critical(reason: str) -> InputError:
    return InputError(
        f"the graph is not critical for these degrees: {reason}. Perturbations need a feasible "
        "choice whenever one vertex's degree is lowered or raised by one"
    )
