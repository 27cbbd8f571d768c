"""Where pickles of earlier releases look for classes and functions that have moved since."""

from __future__ import annotations

import sys
from types import ModuleType
from typing import Any

from fcore.model.graph import Graph
from fcore.reductions.weights.scaling import ScaledWeights

_PUBLIC = {
    "solvers.batch": ["Batch"],
    "solvers.factor": [
        "BMatchingSolver",
        "BipartiteSolver",
        "FFactorSolver",
        "max_weight_matching",
        "min_weight_perfect_matching",
    ],
    "solvers.flow": ["FlowSolver"],
    "solvers.joins": ["min_t_join", "postman_tour"],
    "solvers.many": ["solve_many"],
    "solvers.paths": ["GspTreeSolver"],
    "solvers.perturbations": ["Perturbations"],
    "solvers.roles": ["EdgeRoles"],
}


def keep_old_paths(public: dict[str, Any]) -> None:
    """Call it once the package is imported, so that a module that still exists is not hidden."""
    for module, names in _PUBLIC.items():
        for name in names:
            _place(module, name, public[name])
    _place("reductions.weights", "ScaledWeights", ScaledWeights)
    # Graph.__setstate__ tells these kinds by their fields.
    _place("model.matrix_graph", "MatrixGraph", Graph)
    _place("model.points", "PointGraph", Graph)
    _place("model.solution", "_Excerpt", Graph)


def _place(module: str, name: str, thing: Any) -> None:
    path = f"fcore.{module}"
    setattr(sys.modules.setdefault(path, ModuleType(path)), name, thing)
