"""Minimum T-joins, solved on the graph itself with no table of distances."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from fcore.certify.factor import check_optimum, integer_vector
from fcore.dispatch.engines import solve_standard
from fcore.dispatch.options import Method, Reporter, Seed, engine_for, monitored, seed_for
from fcore.gsp.tree import vertex_number
from fcore.model.arrays import Bools, Int64s
from fcore.model.errors import CertificateError, InputError
from fcore.model.foreign import NetworkxGraph
from fcore.model.graph import Graph, as_graph
from fcore.model.grid import EXACT, claimed_grid
from fcore.model.solution import Certificate, Solution
from fcore.model.standard import Optimum
from fcore.model.values import frozen
from fcore.reductions.paths.joins import JoinReduction, count_ends
from fcore.reductions.weights.refinement import is_negligible
from fcore.solvers.claims import claimed_array, claimed_edges, verify_figures
from fcore.solvers.factors.small.jobs import join_job_for
from fcore.solvers.tours.refusals import refuse_odd_terminals
from fcore.structures.monitor import Monitor


def min_t_join(
    graph: Graph | NetworkxGraph,
    terminals: Iterable[Hashable],
    *,
    method: Method = "auto",
    presolve: bool | None = None,
    rng: Seed = 0,
    time_limit: float | None = None,
    progress: Reporter = None,
) -> Solution:
    """The lightest set of edges whose degree is odd at the ``terminals`` and even elsewhere.

    Such a set is called a *T-join*. With positive weights it consists of paths that link the
    terminals in pairs. It costs one solve on the graph itself, with no table of distances.

    Parameters
    ----------
    graph : Graph or networkx.Graph
        Weights may have any sign. An edge of capacity 0 is never used.
    terminals : iterable of hashable
        Their labels, each once.
    method, presolve, rng, time_limit, progress
        As in `FFactorSolver.solve`.

    Returns
    -------
    Solution
        The edges, with the proof that `verify_t_join` checks again.

    Raises
    ------
    InfeasibleError
        If a connected component holds an odd number of terminals.
    InputError
        If a terminal is not a vertex, or is given twice.

    References
    ----------
    J. Edmonds and E. L. Johnson, "Matching, Euler tours and the Chinese postman", Mathematical
    Programming 5, 1973.

    Examples
    --------
    >>> from fcore import Graph, min_t_join
    >>> triangle = Graph([("a", "b"), ("b", "c"), ("a", "c")], [1, 2, 5])
    >>> min_t_join(triangle, ["a", "c"]).pairs
    [('a', 'b'), ('b', 'c')]
    """
    graph, engine = as_graph(graph), engine_for(method, presolve)
    random = seed_for(engine, rng)
    with monitored(time_limit, progress) as monitor:
        odd = _terminal_mask(graph, terminals)
        if engine == "combinatorial":
            monitor.check()
            job = join_job_for(graph, odd, monitor)
            if job and (found := job.solve()):
                return found
        reduction = JoinReduction(graph, odd)
        refuse_odd_terminals(reduction, monitor)
        reduction, best = solve_join(
            reduction, monitor, method=engine, presolve=presolve, rng=random
        )
    join = frozen(reduction.join(best))
    counts, certificate = (
        frozen(np.ones(len(join), np.int64)),
        Certificate(best.duals, grid=reduction.grid),
    )
    weight, error_bound = reduction.weigh(join)
    return Solution(weight, join, counts, certificate, engine, error_bound, _graph=graph)


def solve_join(
    reduction: JoinReduction, monitor: Monitor, **options: Any
) -> tuple[JoinReduction, Optimum]:
    """A checked optimum, and its reduction: on the exact grid if rounding was not negligible."""
    best = solve_standard(reduction.form, monitor=monitor, **options)
    assert isinstance(best, Optimum)
    if reduction.scaled.exact:
        return reduction, best
    walked = reduction.join(best)
    if reduction.used is not None:
        walked = np.append(walked, np.flatnonzero(reduction.used))
    if is_negligible(reduction.weigh(walked)[1], reduction.graph._weights[walked]):
        return reduction, best
    return solve_join(reduction.on_grid(EXACT), monitor, **options)


def certified(reduction: JoinReduction, certificate: Any) -> JoinReduction:
    """The reduction that a certificate refers to."""
    return reduction.on_grid(claimed_grid(getattr(certificate, "grid", None), EXACT))


def verify_t_join(
    graph: Graph | NetworkxGraph, terminals: Iterable[Hashable], join: Solution
) -> None:
    """Checks, without solving, that a T-join is a lightest one and that its figures are true.

    The time is about linear in the size of the graph and the certificate.

    Parameters
    ----------
    graph, terminals
        What was given to `min_t_join`, or their equals.
    join : Solution
        What it returned.

    Raises
    ------
    CertificateError
        If anything about the join is wrong. The message names the condition.

    Examples
    --------
    >>> import fcore
    >>> path = fcore.Graph([("a", "b"), ("b", "c")], [1, 2])
    >>> fcore.verify_t_join(path, ["a", "c"], fcore.min_t_join(path, ["a", "c"]))
    """
    graph = as_graph(graph)
    reduction = JoinReduction(graph, _terminal_mask(graph, terminals))
    if not isinstance(join, Solution):
        raise CertificateError(f"expected a Solution, not {type(join).__name__}")
    reduction, edge_ids = (
        certified(reduction, join.certificate),
        claimed_edges(graph, join.edge_ids),
    )
    if (integer_vector(claimed_array(join.counts), "counts", len(edge_ids)) != 1).any():
        raise CertificateError("a T-join uses each of its edges once")
    check_join(reduction, edge_ids, join.certificate, edge_ids[:0])
    verify_figures(join, *reduction.weigh(edge_ids))


def _terminal_mask(graph: Graph, terminals: Iterable[Hashable]) -> Bools:
    if isinstance(terminals, np.ndarray):
        terminals = terminals.tolist()
    if not isinstance(terminals, Iterable):
        raise InputError(f"terminals must be a collection of vertices, not {terminals!r}")
    mask = np.zeros(graph.vertex_count, bool)
    for label in terminals:
        number = vertex_number(graph, label, "the terminal")
        if mask[number]:
            raise InputError(f"the terminal {label!r} is given twice")
        mask[number] = True
    return mask


def check_join(reduction: JoinReduction, join: Int64s, certificate: Any, taken: Int64s) -> None:
    """``taken`` is where the free ends lie."""
    graph = reduction.graph
    degrees = count_ends(graph.vertex_count, np.concatenate([graph._ends[join].ravel(), taken]))
    if (wrong := degrees % 2 != reduction.odd).any():
        label = graph._labels[int(wrong.argmax())]
        raise CertificateError(f"the degree of vertex {label!r} has the wrong parity")
    if not np.isin(taken, reduction.endings).all():
        raise CertificateError("a free end of the tour is not one that its proof covers")
    if not isinstance(certificate, Certificate) or certificate.duals is None:
        raise CertificateError("the result carries no duals")
    if certificate.size_duals is not None or certificate.beyond is not None:
        raise CertificateError(
            "the certificate has a proof about the size, but no size is asked for"
        )
    check_optimum(reduction.form, reduction.optimum(join, certificate.duals, taken))
