"""One problem, solved for many rows of weights."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.dispatch.engines import Engine
from fcore.dispatch.routes import suits_row_loop
from fcore.model.arrays import Bools, Int64s, narrowed
from fcore.model.edges.listed import ListedEdges
from fcore.model.errors import (
    FcoreError,
    InfeasibleError,
    InputError,
    LimitError,
    UnboundedError,
)
from fcore.model.frames import columns_by_edge
from fcore.model.graph import Graph
from fcore.model.problem import FactorProblem
from fcore.model.solution import Certificate, Solution
from fcore.model.standard import Duals, StandardForm
from fcore.model.values import constant, exact_numbers, frozen, numeric_array, real_numbers
from fcore.reductions.factors.listed import ListedReduction
from fcore.solvers.factors.answers import best_choice
from fcore.solvers.factors.pipeline import Pipeline
from fcore.solvers.factors.small.rows import RowSolver, logged_duals
from fcore.structures.monitor import Monitor
from fcore.structures.threads import run_tasks

# A thread takes this many weights at a time: about a millisecond of work.
BLOCK_ENTRIES = 2**15


class Batch:
    """The results of `FFactorSolver.solve_batch`, one for each row of weights.

    ``batch[i]`` is the `Solution` of row i, or raises that row's error.

    Attributes
    ----------
    weights : ndarray, shape (k,)
        The best totals. A row without one has NaN, or 0 for integer weights. Integer totals
        beyond int64 make this an array of Python ints.
    counts : ndarray of int, shape (k, m)
        How often each row's choice takes each edge.
    feasible : ndarray of bool, shape (k,)
        Which rows have a solution.
    errors : dict
        The error of each other row, by its number.

    Examples
    --------
    >>> from fcore import FFactorSolver, Graph, at_most
    >>> solver = FFactorSolver(Graph([("a", "b"), ("b", "c")]), at_most(1))
    >>> batch = solver.solve_batch([[4, 2], [1, 3]])
    >>> batch.counts.tolist(), batch[1].pairs
    ([[1, 0], [0, 1]], [('b', 'c')])
    """

    weights: NDArray[Any]
    counts: Int64s
    feasible: Bools
    errors: dict[int, FcoreError]

    def __init__(self, problem: FactorProblem, rows: NDArray[Any]) -> None:
        dtype = np.float64 if rows.dtype.kind == "f" else np.int64
        self._problem, self._rows = problem, np.zeros(rows.shape, dtype)
        self._block = max(1, BLOCK_ENTRIES // max(1, rows.shape[1]))
        self.weights = np.zeros(len(rows), self._rows.dtype)
        self.counts, self.feasible = np.zeros(rows.shape, np.int64), np.zeros(len(rows), bool)
        self.errors = {}
        # The compiled loop leaves duals in a log per block; other rows keep their Solution.
        self._logs: dict[int, Int64s | None] = {}
        self._starts = np.zeros(len(rows), np.int64)
        self._form_vertices = 0
        self._size_duals: Duals | None = None
        self._solutions: dict[int, Solution] = {}

    def __len__(self) -> int:
        return len(self.feasible)

    def __getitem__(self, index: int) -> Solution:
        row = range(len(self))[operator.index(index)]
        if row in self.errors:
            raise self.errors[row].with_traceback(None)
        if row in self._solutions:
            return self._solutions[row]
        return self._solution_on(_with_weights(self._problem, self._rows[row]).graph, row)

    def _solution_on(self, graph: Graph, row: int) -> Solution:
        """The solution of a feasible row, given a graph that has the row's weights."""
        if row in self._solutions:
            return replace(self._solutions[row], _graph=graph)
        log = self._logs[row // self._block]
        assert log is not None
        duals = logged_duals(log, self._starts[row], self._form_vertices)
        edge_ids = self.counts[row].nonzero()[0]
        choice = frozen(edge_ids), frozen(self.counts[row, edge_ids])
        proof = Certificate(duals, self._size_duals), "combinatorial"
        if self._rows.dtype.kind != "f":
            return Solution(int(self.weights[row]), *choice, *proof, 0, _graph=graph)
        return ListedReduction(replace(self._problem, graph=graph)).solution(*choice, *proof)

    def __iter__(self) -> Iterator[Solution]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"Batch(problems={len(self)}, feasible={np.count_nonzero(self.feasible)})"


def solve_rows(problem: FactorProblem, weights: Any, threads: int, monitor: Monitor) -> Batch:
    graph = problem.graph
    weights = columns_by_edge(weights, graph._ends, graph._labels, "weights", not graph.bipartite)
    rows = _as_rows(weights, graph.edge_count)
    batch = Batch(problem, rows)
    # The graph's own weights play no part.
    blank = replace(_with_weights(problem, constant(0, rows.shape[1])), restriction=None)
    reduction = ListedReduction(blank)
    form: StandardForm | None = None
    # Feasibility and the largest size do not depend on the weights, unless edges were lowered.
    if len(rows) and problem.ordinary and not len(reduction.lowered):
        pipeline = Pipeline(reduction, "combinatorial", 0, monitor)
        try:
            size, largest = pipeline.settle_size()
            form = reduction.counting_form(0, size)
            pipeline.optimum(form)
        except InfeasibleError as error:
            batch.errors = dict.fromkeys(range(len(rows)), error)
            return _finished(batch)
        batch._size_duals = None if largest is None else largest.duals
        batch._form_vertices = form.vertex_count
    castable = np.can_cast(rows.dtype, batch._rows.dtype) and not np.ma.is_masked(rows)
    loop_form = form if castable and suits_row_loop(problem.graph) else None

    def new_worker(own: Monitor) -> Callable[[int], None]:
        solver = loop_form and RowSolver(
            loop_form, problem.sign, len(problem.low), rows.shape[1], reduction.copies, own
        )

        def solve_block(block: int) -> None:
            part = slice(block * batch._block, (block + 1) * batch._block)
            if solver:
                batch._rows[part] = rows[part]
                batch._logs[block] = solver.solve(
                    batch._rows[part],
                    batch.weights[part],
                    batch.counts[part],
                    batch.feasible[part].view(np.uint8),
                    batch._starts[part],
                )
            for row in (np.flatnonzero(~batch.feasible[part]) + part.start).tolist():
                _solve_alone(batch, row, rows[row], own)

        return solve_block

    run_tasks("solving blocks of rows", -(-len(rows) // batch._block), threads, new_worker, monitor)
    return _finished(batch)


def _solve_alone(batch: Batch, row: int, weights: NDArray[Any], monitor: Monitor) -> None:
    graph = batch._problem.graph
    try:
        valid = real_numbers(weights, len(weights), f"row {row} of weights", graph._edge_name)
        problem = _with_weights(batch._problem, valid)
        solution = best_choice(problem, Engine("combinatorial", 0, monitor))
    except (InputError, InfeasibleError, UnboundedError, LimitError) as error:
        batch.errors[row] = error
    else:
        batch._solutions[row], batch.feasible[row] = solution, True
        batch.counts[row, solution.edge_ids] = solution.counts


def _finished(batch: Batch) -> Batch:
    totals = {row: solution.weight for row, solution in batch._solutions.items()}
    if any(isinstance(total, float) for total in totals.values()):
        batch.weights = batch.weights.astype(np.float64)
    floating = batch.weights.dtype.kind == "f"
    if totals:
        values = np.array(list(totals.values()), np.float64 if floating else object)
        if not floating and (values := narrowed(values)).dtype == object:
            batch.weights = batch.weights.astype(object)
        batch.weights[list(totals)] = values
    batch.weights[~batch.feasible] = np.nan if floating else 0
    batch.errors = dict(sorted(batch.errors.items()))
    for array in (batch.weights, batch.counts, batch.feasible):
        frozen(array)
    return batch


def _as_rows(weights: Any, edge_count: int) -> NDArray[Any]:
    rows = numeric_array(weights, "weights")
    if rows.shape == (0,):
        rows = rows.reshape(0, edge_count)
    if rows.ndim != 2 or rows.shape[1] != edge_count:
        raise InputError(
            f"weights must have one row for each problem and {edge_count} columns, one for each "
            f"edge, but has shape {rows.shape}"
        )
    if rows.dtype.kind in "uO":
        with suppress(InputError, LimitError):  # the row at fault will say why
            rows = exact_numbers(rows, str)
    return np.ma.array(rows, mask=weights.mask) if np.ma.is_masked(weights) else rows


def _with_weights(problem: FactorProblem, weights: NDArray[Any]) -> FactorProblem:
    graph = problem.graph
    return replace(problem, graph=graph._with_store(ListedEdges(graph._ends, weights)))
