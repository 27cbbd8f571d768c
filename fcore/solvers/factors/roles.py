"""Which edges some best choice uses, and which every best choice does."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fcore.dispatch.engines import Engine
from fcore.dispatch.options import Seed, generator
from fcore.model.arrays import Bools
from fcore.model.problem import FactorProblem, SizeRange
from fcore.model.restriction import UNRESTRICTED
from fcore.model.values import frozen
from fcore.model.wide import require_fitting
from fcore.reductions.factors.levels import Levels
from fcore.reductions.factors.listed import ListedReduction
from fcore.reductions.factors.remainder import require_single_options
from fcore.solvers.factors.bottleneck import solve_bottleneck
from fcore.solvers.factors.pipeline import Pipeline
from fcore.structures.monitor import Monitor


@dataclass(frozen=True, eq=False, repr=False)
class EdgeRoles:
    """The part that each edge plays among all the best choices.

    `FFactorSolver.edge_roles` returns it. The chance that any entry is wrong is below 2**-40. Where
    capacities are 1, the best choice is unique exactly if the two arrays are equal.

    Attributes
    ----------
    possible : ndarray of bool
        Per edge, whether some best choice uses it. True is certain.
    required : ndarray of bool
        Per edge, whether every best choice uses it at least once. False is certain.

    Examples
    --------
    >>> from fcore import FFactorSolver, Graph, at_most
    >>> path = Graph([("a", "b"), ("b", "c"), ("x", "y")])
    >>> roles = FFactorSolver(path, at_most(1)).edge_roles()
    >>> roles.possible.tolist(), roles.required.tolist()
    ([True, True, True], [False, False, True])
    """

    possible: Bools
    required: Bools

    def __repr__(self) -> str:
        counts = f"possible={self.possible.sum()}, required={self.required.sum()}"
        return f"EdgeRoles(edges={len(self.possible)}, {counts})"


def find_edge_roles(problem: FactorProblem, rng: Seed, monitor: Monitor) -> EdgeRoles:
    from fcore.algebraic.draws import until_lucky
    from fcore.algebraic.optimal_roles import optimal_roles

    require_single_options(problem, "edge_roles")
    if problem.bottleneck:
        levels, first = Levels(problem), solve_bottleneck(problem, Engine("auto", 0, monitor))
        kept = levels.up_to(levels.worst(first.edge_ids)).ids
        worse = np.setdiff1d(np.arange(problem.graph.edge_count), kept)
        rules = (problem.restriction or UNRESTRICTED).bounded(worse, upper=0)
        problem = replace(problem, restriction=rules)
    # Capacities that the reduction lowers stay at least 1, so every set of used edges survives.
    reduction, random = ListedReduction(problem), generator(rng)
    pipeline = Pipeline(reduction, "auto", random, monitor)
    size, sizes = pipeline.settle_size()[0], reduction.problem.size
    form = reduction.form(sizes if isinstance(sizes, SizeRange) else size)
    require_fitting(form, "edge_roles")
    best, asked = pipeline.optimum(form), problem.graph.edge_count
    roles = until_lucky(lambda draw: optimal_roles(form, best, asked, draw), random, monitor)
    if (rest := reduction.problem.remainder) is not None:
        roles.possible[rest.ids[rest.taken > 0]] = roles.required[rest.ids[rest.taken > 0]] = True
    return EdgeRoles(frozen(roles.possible), frozen(roles.required))
