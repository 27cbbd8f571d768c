"""The solvers for degree-constrained subgraphs, and the matchings that are special cases."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias, TypeVar, cast

from numpy.typing import ArrayLike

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
from fcore.model.foreign import Matrix, NetworkxGraph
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
Pairs: TypeAlias = "Iterable[Iterable[Hashable]] | ArrayLike"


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
        method : {"auto", "combinatorial", "algebraic"}
            The engine that chooses the edges. "combinatorial" searches the graph, and is what
            "auto" runs. "algebraic" uses linear algebra modulo a prime, and is slower. Both reach
            the same weight and pass the same check.
        presolve : bool, optional
            For the algebraic engine: whether a flow computation first shrinks the weights. With
            False the engine runs alone, and by default it does so while that is quick.
        rng : int, numpy.random.Generator or None
            Seeds the algebraic engine. An unlucky draw costs a retry, never the answer. Among
            equally good choices, the same input and seed always give the same one.
        time_limit : float, optional
            Seconds after which TimeLimitError is raised.
        progress : bool or callable, optional
            True for a bar on standard error, or a function that receives a `Progress`.
        threads : int, optional
            How many may search and check the pairs of a graph on points; by default one for each
            CPU. The answer does not depend on it.
        start : Solution, optional
            An earlier solution on the same edges, under any weights, degrees or restrictions. The
            combinatorial engine repairs it where it fails. That changes the time, and the choice
            among equally good ones, but never the weight.

        Returns
        -------
        Solution
            The chosen edges, their total weight and the proof.

        Raises
        ------
        InfeasibleError
            If no choice meets the requirements. It names vertices that block.
        UnboundedError
            If choices get better without end.
        LimitError
            If the problem is too large for the engine.
        TimeLimitError
            If ``time_limit`` runs out.

        Notes
        -----
        The combinatorial engine reaches millions of edges, and large degrees or capacities cost it
        next to nothing. The algebraic engine's time is about cubic in the sum of the degrees, which
        limits that sum to a few thousand.

        Examples
        --------
        >>> from fcore import FFactorSolver, Graph
        >>> path = Graph([("a", "b"), ("b", "c"), ("c", "d")], [1, 5, 1])
        >>> solver = FFactorSolver(path, 1)
        >>> solver.solve().pairs
        [('a', 'b'), ('c', 'd')]
        >>> solver.solve(method="algebraic", time_limit=60)
        Solution(weight=2, edges=2, method='algebraic')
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
            As in `solve`. The time limit is for each choice.

        Returns
        -------
        iterator of Solution
            Empty if the problem is infeasible. The order is by the exact weights, and is proved
            step by step. For a runner-up, `verify` checks that it is feasible and has its weight.

        Raises
        ------
        UnboundedError, LimitError, TimeLimitError
            As in `solve`, when a choice is asked for.

        Examples
        --------
        >>> from fcore import BipartiteSolver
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

    def restrict(self: Solver, *, forced: Pairs = (), forbidden: Pairs = ()) -> Solver:
        """A new solver that must use some pairs and must avoid others. Edge ids do not change.

        It costs one pass over listed edges, and none over a matrix or points.

        Parameters
        ----------
        forced : iterable of pairs
            Pairs of labels that are joined at least once, by any of their parallel edges. If that
            cannot be had, `solve` raises an InfeasibleError that names them.
        forbidden : iterable of pairs
            Pairs that are never joined. One that has no edge changes nothing.

        Returns
        -------
        solver
            Of the same class, with any earlier restrictions as well.

        Raises
        ------
        InputError
            If a label is not a vertex.

        Examples
        --------
        >>> from fcore import BipartiteSolver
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
        weights: ArrayLike | Sequence[Sequence[Any]],
        *,
        threads: int | None = None,
        time_limit: float | None = None,
        progress: Reporter = None,
    ) -> Batch:
        """Solves the problem once for each row of an array of edge weights.

        Each row costs one checked solve by the combinatorial engine. On small graphs that is much
        quicker than a loop over `solve`, since the problem is set up only once.

        Parameters
        ----------
        weights : array_like, shape (k, m)
            One row for each problem and one column for each edge; pairs of labels may name a
            frame's columns. The graph's own weights play no part.
        threads : int, optional
            How many share the rows; by default one for each CPU.
        time_limit, progress
            As in `solve`, for the whole batch.

        Returns
        -------
        Batch
            The results by row. A row that fails keeps its error there.

        Raises
        ------
        InputError
            If ``weights`` has another shape.

        Examples
        --------
        >>> from fcore import FFactorSolver, Graph, at_most
        >>> solver = FFactorSolver(Graph([("a", "b"), ("b", "c")]), at_most(1))
        >>> solver.solve_batch([[4, 2], [1, 3]]).weights.tolist()
        [4, 3]
        """
        with monitored(time_limit, progress) as monitor:
            return solve_rows(self._problem, weights, thread_count(threads), monitor)

    def achievable_weights(
        self, *, rng: Seed = 0, time_limit: float | None = None, progress: Reporter = None
    ) -> list[int | float]:
        """The total weights of all feasible choices. The objective plays no part.

        Parameters
        ----------
        rng, time_limit, progress
            As in `solve`.

        Returns
        -------
        list of int or float
            Ascending, and empty if no choice is feasible. Every weight listed is certain, and the
            chance that any is missing is below 2**-40.

        Raises
        ------
        LimitError
            If the work is estimated at over 2**40 operations or 4 GiB. Round floats to a few
            decimals first.
        UnboundedError
            If there are infinitely many weights.

        Notes
        -----
        It takes about ``W * d**3`` operations, where ``d`` is the sum of the degrees in a connected
        component, and ``W`` the span of the weights in units of their common factor.

        Examples
        --------
        >>> from fcore import BipartiteSolver
        >>> BipartiteSolver([[9, 1], [2, 7]]).achievable_weights()
        [3, 16]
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

        It costs `achievable_weights`, and then the same on ever smaller parts of the graph: a few
        times if many choices have the weight, and far more often if only one has.

        Parameters
        ----------
        weight : int or float
            The total to reach. Short decimals add as written, so 0.1 and 0.2 make 0.3.
        rng, time_limit, progress
            As in `solve`.

        Returns
        -------
        Solution
            Its certificate is an `ExactCertificate`.

        Raises
        ------
        InfeasibleError
            If no choice has the weight. Its ``nearest`` holds those that can be had on either side.
            That refusal is wrong with a chance below 2**-40.
        LimitError, UnboundedError
            As in `achievable_weights`.

        Examples
        --------
        >>> from fcore import BipartiteSolver
        >>> BipartiteSolver([[9, 1], [2, 7]]).solve_exact(3).pairs
        [(0, 1), (1, 0)]
        """
        from fcore.solvers.factors.exact_weights import solve_exact  # loads SciPy's BLAS

        with monitored(time_limit, progress) as monitor:
            return solve_exact(self._problem, weight, rng, monitor)

    def verify(self, solution: Solution | InfeasibleError | Witness) -> None:
        """Checks, without solving, that a solution is best or that a refusal is right.

        It trusts nothing in the result, and takes about one pass over the edges.

        Parameters
        ----------
        solution : Solution, InfeasibleError or Witness
            A result for this problem, from anywhere. A solution from `solve_exact`, or a runner-up
            from `ranked`, need only be feasible and have its weight.

        Raises
        ------
        CertificateError
            If anything is wrong, or the error has no witness. The message names the condition.

        Examples
        --------
        >>> from fcore import BipartiteSolver
        >>> solver = BipartiteSolver([[9, 1], [2, 7]])
        >>> solver.verify(solver.solve())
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

        With an odd number of players, for example, it tells what each choice of the one who sits
        out is worth. The degrees must be exact and the graph *critical*: every such change must
        leave a feasible problem. So the degrees have an odd sum, and the graph is not bipartite.

        Parameters
        ----------
        method, presolve, rng, time_limit, progress
            As in `solve`, but ``presolve`` has no effect.

        Returns
        -------
        Perturbations
            The weights, and the choices behind them on request.

        Raises
        ------
        InputError
            If the graph is not critical, or the problem has intervals, restrictions, a fixed size,
            or an objective other than "max" or "min".
        LimitError
            If the weights need more than 90 bits.

        Examples
        --------
        >>> from fcore import FFactorSolver, Graph
        >>> triangle = Graph([("a", "b"), ("b", "c"), ("a", "c")], [4, 2, 3])
        >>> FFactorSolver(triangle, 1).perturbations().lower.tolist()  # without a, b or c
        [2, 3, 4]
        """
        with monitored(time_limit, progress) as monitor:
            return find_perturbations(self._problem, engine_for(method, presolve), rng, monitor)

    def edge_roles(
        self, *, rng: Seed = 0, time_limit: float | None = None, progress: Reporter = None
    ) -> EdgeRoles:
        """Which edges some best choice uses, and which every best choice does.

        With ``objective=None`` every feasible choice is best. It costs one solve, and then linear
        algebra on the part of the graph in which best choices can differ.

        Parameters
        ----------
        rng, time_limit, progress
            As in `solve`.

        Returns
        -------
        EdgeRoles
            Two masks over the edges. The chance of any wrong entry is below 2**-40.

        Raises
        ------
        InfeasibleError, UnboundedError
            As in `solve`.
        LimitError
            If the ties are too extensive, the weights need more than 90 bits, or a forced pair has
            parallel edges.

        Examples
        --------
        >>> from fcore import BipartiteSolver
        >>> BipartiteSolver([[1, 1, 0], [1, 1, 0], [0, 0, 1]]).edge_roles()
        EdgeRoles(edges=9, possible=5, required=1)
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

    The *degree* of a vertex is the number of chosen edges at it, and such a choice is called an
    *f-factor*. With ``f=1`` it pairs all vertices off. A solver keeps no state, so it can be solved
    again, shared between threads and pickled. The work, and its cost, is in `solve`.

    Parameters
    ----------
    graph : Graph or networkx.Graph
        The edges to choose from.
    f : int, array_like, mapping or interval
        The degree of each vertex: one number, an array in the order of ``graph.vertices``, a
        mapping from every label to a number, or `at_most`, `at_least` or `between` around any of
        those. A loop adds 2.
    objective : {"max", "min", "minimax", "maximin", None}
        "max" or "min" for the total weight, or None for any feasible choice. "minimax" makes the
        heaviest chosen edge as light as possible, and then the total; "maximin" is its mirror.
    size : int, "largest" or interval, optional
        None for any number of edges, "largest" for as many as possible and then the best weight,
        an exact number of edges, or `at_most`, `at_least` or `between` around such numbers.

    Raises
    ------
    InputError
        If an argument is wrong. Degrees that cannot be met are found only by `solve`.

    See Also
    --------
    BMatchingSolver : Lets edges be chosen many times.
    BipartiteSolver : For two sides, or a matrix of scores.

    References
    ----------
    H. N. Gabow and P. Sankowski, "Algebraic algorithms for b-matching, shortest undirected paths,
    and f-factors", FOCS 2013, arXiv:1304.6740.

    Examples
    --------
    The shortest cycles that together pass through each of four places once:

    >>> from fcore import FFactorSolver, Graph
    >>> roads = Graph.from_matrix([[0, 1, 5, 2], [1, 0, 3, 6], [5, 3, 0, 4], [2, 6, 4, 0]])
    >>> best = FFactorSolver(roads, 2, objective="min").solve()
    >>> best.weight, best.pairs
    (10, [(0, 1), (0, 3), (1, 2), (2, 3)])
    """

    def __init__(
        self,
        graph: Graph | NetworkxGraph,
        f: Requirement,
        *,
        objective: Objective = "max",
        size: Size = None,
    ) -> None:
        self._problem = _posed(as_graph(graph), f, "f", 1, objective, size)


class BMatchingSolver(DegreeSolver):
    """Like `FFactorSolver`, but an edge without a capacity may be chosen any number of times.

    Such a choice is called a *b-matching*. The work, and its cost, is in `solve`.

    Parameters
    ----------
    graph : Graph or networkx.Graph
        The edges to choose from.
    b : int, array_like, mapping or interval
        The degree of each vertex, in the forms that `FFactorSolver` takes for ``f``. An edge counts
        as often as it is chosen.
    objective, size
        As in `FFactorSolver`.

    Raises
    ------
    InputError
        If an argument is wrong.

    References
    ----------
    H. N. Gabow and P. Sankowski, "Algebraic algorithms for b-matching, shortest undirected paths,
    and f-factors", FOCS 2013, arXiv:1304.6740.

    Examples
    --------
    >>> from fcore import BMatchingSolver, Graph
    >>> triangle = Graph([("a", "b"), ("b", "c"), ("a", "c")], [4, 2, 3])
    >>> best = BMatchingSolver(triangle, {"a": 3, "b": 2, "c": 1}).solve()
    >>> best.pairs, best.counts.tolist()
    ([('a', 'b'), ('a', 'c')], [2, 1])
    """

    def __init__(
        self,
        graph: Graph | NetworkxGraph,
        b: Requirement,
        *,
        objective: Objective = "max",
        size: Size = None,
    ) -> None:
        self._problem = _posed(as_graph(graph), b, "b", UNLIMITED, objective, size)


class BipartiteSolver(DegreeSolver):
    """Like `FFactorSolver`, with one degree requirement for each of two sides.

    By default it gives each row one column and each column one row, at the *greatest* total. The
    work, and its cost, is in `solve`.

    Parameters
    ----------
    graph : matrix, Graph or networkx.Graph
        The rows of a matrix are the left side, and pairs are (row, column);
        `Graph.from_biadjacency` says which entries are edges. In a `Graph` the first ends are the
        left side. In a networkx graph it is the nodes with the attribute ``bipartite=0``, or
        without attributes the side of the first node.
    left, right : int, array_like, mapping or interval
        The degrees of each side, in the forms that `FFactorSolver` takes for ``f``.
    objective, size
        As in `FFactorSolver`.

    Raises
    ------
    InputError
        If an argument is wrong, or the graph does not fall into two sides.

    See Also
    --------
    linear_sum_assignment : Plain assignment, with SciPy's interface.

    References
    ----------
    H. N. Gabow and P. Sankowski, "Algebraic algorithms for b-matching, shortest undirected paths,
    and f-factors", FOCS 2013, arXiv:1304.6740.

    Examples
    --------
    Each of two jobs gets one of three workers, at the least cost:

    >>> from fcore import BipartiteSolver, at_most
    >>> cost = [[9, 11, 8], [8, 12, 6]]
    >>> best = BipartiteSolver(cost, left=1, right=at_most(1), objective="min").solve()
    >>> best.weight, best.pairs
    (15, [(0, 0), (1, 2)])
    """

    def __init__(
        self,
        graph: Graph | NetworkxGraph | Matrix,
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
            sided, nouns = Graph.from_biadjacency(cast("Matrix", graph)), MATRIX_NOUNS
        assert sided._sides is not None
        low, high = side_bounds(left, right, sided._sides)
        self._problem = FactorProblem(sided, low, high, 1, *goal, nouns)


def max_weight_matching(
    graph: Graph | NetworkxGraph, *, size: Size = None, **options: Any
) -> Solution:
    """The heaviest matching: a set of edges of which no two share a vertex.

    It is ``FFactorSolver(graph, at_most(1), size=size).solve()``, and costs the same.

    Parameters
    ----------
    graph : Graph or networkx.Graph
        The pairs that are allowed, and what each is worth.
    size : int, "largest" or interval, optional
        The number of edges, as in `FFactorSolver`. "largest" asks for the heaviest of the matchings
        with most edges.
    **options
        As in `FFactorSolver.solve`.

    Returns
    -------
    Solution
        Its ``pairs`` are the matching.

    Raises
    ------
    InfeasibleError
        If no matching has that ``size``.

    References
    ----------
    J. Edmonds, "Maximum matching and a polyhedron with 0,1-vertices", Journal of Research of the
    National Bureau of Standards 69B, 1965.

    Examples
    --------
    >>> from fcore import Graph, max_weight_matching
    >>> path = Graph([("a", "b"), ("b", "c"), ("c", "d")], [1, 5, 1])
    >>> max_weight_matching(path).pairs
    [('b', 'c')]
    >>> max_weight_matching(path, size="largest").pairs
    [('a', 'b'), ('c', 'd')]
    """
    return FFactorSolver(graph, at_most(1), size=size).solve(**options)


def min_weight_perfect_matching(graph: Graph | NetworkxGraph, **options: Any) -> Solution:
    """The lightest way to put every vertex in exactly one pair.

    It is ``FFactorSolver(graph, 1, objective="min").solve()``, and costs the same.

    Parameters
    ----------
    graph : Graph or networkx.Graph
        The pairs that are allowed, and what each costs.
    **options
        As in `FFactorSolver.solve`.

    Returns
    -------
    Solution
        Its ``pairs`` are the matching.

    Raises
    ------
    InfeasibleError
        If the vertices cannot all be paired, as when their number is odd.

    References
    ----------
    J. Edmonds, "Maximum matching and a polyhedron with 0,1-vertices", Journal of Research of the
    National Bureau of Standards 69B, 1965.

    Examples
    --------
    >>> from fcore import Graph, min_weight_perfect_matching
    >>> best = min_weight_perfect_matching(Graph.from_points([[0], [10], [1], [12]]))
    >>> best.weight, best.pairs
    (3.0, [(0, 2), (1, 3)])
    """
    return FFactorSolver(graph, 1, objective="min").solve(**options)


def _posed(
    graph: Graph, degrees: Requirement, name: str, capacity: int, objective: Any, size: Any
) -> FactorProblem:
    low, high = degree_bounds(degrees, graph._labels, name)
    return FactorProblem(graph, low, high, capacity, valid_objective(objective), valid_size(size))
