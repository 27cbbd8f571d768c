"""The solvers for degree-constrained subgraphs, and the matchings that are special cases."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from fcore.dispatch.engines import Engine
from fcore.dispatch.options import (
    Method,
    Reporter,
    Seed,
    engine_for,
    generator,
    monitored,
    seed_for,
    thread_count,
)
from fcore.model.degrees import Requirement, at_most, degree_bounds
from fcore.model.errors import InfeasibleError
from fcore.model.graph import Graph, as_graph, is_networkx
from fcore.model.problem import (
    MATRIX_NOUNS,
    SIDE_NOUNS,
    FactorProblem,
    Objective,
    Size,
    valid_objective,
    valid_size,
)
from fcore.model.restriction import UNRESTRICTED, vertex_pairs
from fcore.model.solution import Solution, Witness
from fcore.model.values import UNLIMITED
from fcore.solvers.factors.answers import best_choice, valid_start, verify_claim
from fcore.solvers.factors.batch import Batch, solve_rows
from fcore.solvers.factors.perturbations import Perturbations, find_perturbations
from fcore.solvers.factors.ranking.prover import Prover
from fcore.solvers.factors.ranking.streams import ranking
from fcore.solvers.factors.roles import EdgeRoles, find_edge_roles
from fcore.solvers.factors.sides import as_bipartite, side_bounds
from fcore.solvers.factors.small.jobs import job_for
from fcore.structures.monitor import Monitor

Solver = TypeVar("Solver", bound="DegreeSolver")


class DegreeSolver:
    """What the three solver classes share. A solver is immutable and keeps no state."""

    _problem: FactorProblem

    @property
    def graph(self) -> Graph:
        """The graph whose edges ``edge_ids`` refer to."""
        return self._problem.graph

    def solve(
        self,
        *,
        method: Method = "auto",
        presolve: bool | None = None,
        rng: Seed = 0,
        time_limit: float | None = None,
        progress: Reporter = None,
        threads: int | None = None,
        start: Solution | None = None,
    ) -> Solution:
        """The best choice of edges, with a certificate that has been checked.

        Parameters
        ----------
        method
            "algebraic" or "combinatorial" names the engine that chooses the edges.
        presolve
            Whether fractional duals from the flow core shrink the weights before the algebraic
            engine starts. With False it runs alone. None runs it alone while that is quick.
        rng
            Seeds the algebraic engine. An unlucky draw costs a retry, never the answer. Among
            equally good choices, the same input and seed always give the same one.
        time_limit
            Seconds after which TimeLimitError is raised.
        progress
            True for a bar on standard error, or a function that receives a `Progress`.
        threads
            How many may search and check the pairs of a graph on points; by default one for each
            CPU. The answer does not depend on it.
        start
            An earlier solution on the same edges, under any weights, degrees or restrictions. The
            combinatorial engine repairs it where it fails. That changes the time, and the choice
            among equally good ones, but never the weight.

        Raises
        ------
        InfeasibleError
            If no choice meets the requirements. It names vertices that block.
        UnboundedError
            If choices get better without end.
        """
        with monitored(time_limit, progress) as monitor:
            if threads is not None:
                thread_count(threads)
            engine = engine_for(method, presolve)
            rng = seed_for(engine, rng)
            if engine == "combinatorial":
                monitor.check()
                job = job_for(self._problem, monitor) if start is None else None
                if job and (solution := job.solve()):
                    return solution
                del job  # and its workspace
            monitor.threads = thread_count(threads)
            earlier = None if start is None else valid_start(self._problem, start)
            return best_choice(self._problem, Engine(method, rng, monitor, presolve), earlier)

    def ranked(
        self,
        *,
        method: Method = "auto",
        presolve: bool | None = None,
        rng: Seed = 0,
        time_limit: float | None = None,
        progress: Reporter = None,
        threads: int | None = None,
    ) -> Iterator[Solution]:
        """All feasible choices, best first, each once, ties included.

        Each is found when it is asked for. In a bipartite graph it costs about one repair on the
        nearly tight edges, and in other graphs several. Memory grows by about the differences
        between the choices.

        Parameters
        ----------
        method, presolve, rng, time_limit, progress, threads
            As for `solve`. The time limit is for each choice.

        Returns
        -------
        iterator of Solution
            Empty if the problem is infeasible. The order is by the exact weights, and is proved
            step by step. For a runner-up, `verify` checks that it is feasible and has its weight.

        Examples
        --------
        >>> [each.weight for each in BipartiteSolver([[9, 1], [2, 7]]).ranked()]
        [16, 3]
        """
        engine_for(method, presolve)
        monitored(time_limit, progress)
        random, workers = generator(rng), thread_count(threads)
        prover = Prover(Engine(method, random, Monitor(), presolve))

        def choices() -> Iterator[Solution]:
            try:
                first = best_choice(self._problem, prover.engine)
            except InfeasibleError:
                return
            yield from ranking(self._problem, first, prover)

        def step(remaining: Iterator[Solution]) -> Solution | None:
            with monitored(time_limit, progress) as monitor:
                monitor.threads = workers
                prover.engine = Engine(method, random, monitor, presolve)
                return next(remaining, None)

        return iter(partial(step, choices()), None)

    def restrict(self: Solver, *, forced: Any = (), forbidden: Any = ()) -> Solver:
        """A new solver that must use some pairs and must avoid others. Edge ids do not change.

        It costs one pass over listed edges, and none over a matrix or points.

        Parameters
        ----------
        forced
            Pairs of labels that are joined at least once, by any of their parallel edges. If that
            cannot be had, `solve` raises an InfeasibleError that names them.
        forbidden
            Pairs that are never joined. One that has no edge changes nothing.

        Returns
        -------
        DegreeSolver
            Of the same class, with any earlier restrictions as well.

        Examples
        --------
        >>> solver = BipartiteSolver([[9, 1], [2, 7]])
        >>> solver.restrict(forced=[(0, 1)]).solve().pairs
        [(0, 1), (1, 0)]
        """
        graph, other = self.graph, copy(self)
        needed = vertex_pairs(graph, forced, "forced")
        struck = vertex_pairs(graph, forbidden, "forbidden")
        rules = self._problem.restriction or UNRESTRICTED
        rules = rules.forbidding(graph, struck)
        if len(needed):
            rules = rules.forcing(graph, needed)
        if len(rules.ids) or len(rules.pairs):
            other._problem = replace(self._problem, restriction=rules)
        return other

    def solve_batch(
        self,
        weights: Any,
        *,
        threads: int | None = None,
        time_limit: float | None = None,
        progress: Reporter = None,
    ) -> Batch:
        """Solves the problem once for each row of a (k, m) array of edge weights.

        The combinatorial engine does the work on ``threads`` threads, by default one for each CPU,
        and every answer is checked. A row that fails keeps its error in the `Batch`.
        """
        with monitored(time_limit, progress) as monitor:
            return solve_rows(self._problem, weights, thread_count(threads), monitor)

    def achievable_weights(
        self, *, rng: Seed = 0, time_limit: float | None = None, progress: Reporter = None
    ) -> list[int | float]:
        """The total weights of all feasible choices, ascending; empty if there are none.

        The objective plays no part. Every weight listed is certain, and the chance that any is
        missing is below 2**-40. Raises LimitError if the problem or its weights are too large,
        and UnboundedError if there are infinitely many.
        """
        from fcore.solvers.factors.exact_weights import achievable_weights  # loads SciPy's BLAS

        with monitored(time_limit, progress) as monitor:
            return achievable_weights(self._problem, rng, monitor)

    def solve_exact(
        self,
        weight: float,
        *,
        rng: Seed = 0,
        time_limit: float | None = None,
        progress: Reporter = None,
    ) -> Solution:
        """A checked, feasible choice of exactly this total weight.

        If there is none, InfeasibleError names the nearest achievable weights. That refusal is
        wrong with a chance below 2**-40. The limits are those of `achievable_weights`.
        """
        from fcore.solvers.factors.exact_weights import solve_exact  # loads SciPy's BLAS

        with monitored(time_limit, progress) as monitor:
            return solve_exact(self._problem, weight, rng, monitor)

    def verify(self, solution: Solution | InfeasibleError | Witness) -> None:
        """Raises CertificateError unless the solution is a best choice for this problem.

        Given an InfeasibleError or its witness, checks that the problem has no solution. A
        solution from `solve_exact`, or a runner-up, need only be feasible and have its weight.
        """
        verify_claim(self._problem, solution)

    def perturbations(
        self,
        *,
        method: Method = "auto",
        presolve: bool | None = None,
        rng: Seed = 0,
        time_limit: float | None = None,
        progress: Reporter = None,
    ) -> Perturbations:
        """The best weight with each vertex's degree one less and one more, from a single solve.

        The degrees must be exact and the graph critical: every such change must leave a feasible
        problem. Otherwise InputError says why not. The options are those of `solve`.
        """
        with monitored(time_limit, progress) as monitor:
            return find_perturbations(self._problem, engine_for(method, presolve), rng, monitor)

    def edge_roles(
        self, *, rng: Seed = 0, time_limit: float | None = None, progress: Reporter = None
    ) -> EdgeRoles:
        """Which edges some best choice uses, and which every best choice does.

        With ``objective=None`` every feasible choice is best. The chance of any wrong entry is
        below 2**-40. The options and errors are those of `solve`, and LimitError is raised if
        the ties between best choices are too extensive for the algebraic engine.
        """
        with monitored(time_limit, progress) as monitor:
            return find_edge_roles(self._problem, rng, monitor)

    def __repr__(self) -> str:
        problem = self._problem
        return (
            f"{type(self).__name__}({problem.graph!r}, objective={problem.objective!r}, "
            f"size={problem.size!r})"
        )


class FFactorSolver(DegreeSolver):
    """Chooses each edge once, or up to its capacity, so that the degrees meet ``f``.

    Parameters
    ----------
    graph
        A `Graph` or a networkx graph.
    f
        A number, an array in the order of ``graph.vertices``, a mapping from label to number, or
        `at_most`, `at_least` or `between` around any of those. A loop adds 2.
    objective
        "max" or "min" for the total weight, or None for any feasible choice. "minimax" makes the
        heaviest chosen edge as light as possible, and then the total; "maximin" is its mirror.
    size
        None for any number of edges, "largest" for as many as possible and then the best weight,
        an exact number of edges, or `at_most`, `at_least` or `between` around such numbers.
    """

    def __init__(
        self, graph: Any, f: Requirement, *, objective: Objective = "max", size: Size = None
    ) -> None:
        self._problem = _posed(as_graph(graph), f, "f", 1, objective, size)


class BMatchingSolver(DegreeSolver):
    """Like `FFactorSolver`, but an edge without a capacity may be chosen any number of times."""

    def __init__(
        self, graph: Any, b: Requirement, *, objective: Objective = "max", size: Size = None
    ) -> None:
        self._problem = _posed(as_graph(graph), b, "b", UNLIMITED, objective, size)


class BipartiteSolver(DegreeSolver):
    """Like `FFactorSolver`, with one degree requirement for each side. The default is assignment.

    ``graph`` may be a dense or sparse matrix, whose rows are the left side; pairs are then
    (row, column). In a `Graph` the first ends are the left side. In a networkx graph it is the
    nodes with the attribute ``bipartite=0``, or without attributes the side of the first node.
    """

    def __init__(
        self,
        graph: Any,
        left: Requirement = 1,
        right: Requirement = 1,
        *,
        objective: Objective = "max",
        size: Size = None,
    ) -> None:
        goal = valid_objective(objective), valid_size(size)
        if isinstance(graph, Graph) or is_networkx(graph):
            sided, nouns = as_bipartite(graph, left, right), SIDE_NOUNS
        else:
            sided, nouns = Graph.from_biadjacency(graph), MATRIX_NOUNS
        assert sided._sides is not None
        low, high = side_bounds(left, right, sided._sides)
        self._problem = FactorProblem(sided, low, high, 1, *goal, nouns)


def max_weight_matching(graph: Any, *, size: Size = None, **options: Any) -> Solution:
    """The heaviest matching; with ``size="largest"``, the heaviest of those with most edges.

    ``options`` are those of `FFactorSolver.solve`.
    """
    return FFactorSolver(graph, at_most(1), size=size).solve(**options)


def min_weight_perfect_matching(graph: Any, **options: Any) -> Solution:
    """The lightest matching that covers every vertex.

    ``options`` are those of `FFactorSolver.solve`.
    """
    return FFactorSolver(graph, 1, objective="min").solve(**options)


def _posed(
    graph: Graph, degrees: Requirement, name: str, capacity: int, objective: Any, size: Any
) -> FactorProblem:
    low, high = degree_bounds(degrees, graph._labels, name)
    return FactorProblem(graph, low, high, capacity, valid_objective(objective), valid_size(size))
