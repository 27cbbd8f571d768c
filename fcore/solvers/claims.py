"""Reads what a result claims, in fields that anyone may have replaced."""

from __future__ import annotations

from numbers import Integral, Real
from typing import Any

import numpy as np

from fcore.certify.factor import integer_vector
from fcore.model.arrays import Int64s, narrowed
from fcore.model.errors import CertificateError
from fcore.model.graph import Graph
from fcore.model.solution import Solution
from fcore.model.tour import Tour

ENGINES = ("algebraic", "combinatorial")


def verify_figures(solution: Solution | Tour, weight: int | float, error_bound: float) -> None:
    """The fields that describe a choice agree with what was recomputed."""
    for name, expected in (("weight", weight), ("error_bound", error_bound)):
        if (claimed := claimed_number(solution, name)) != expected:
            raise CertificateError(f"{name} is {claimed!r}, but the chosen edges give {expected!r}")
    if not isinstance(solution.method, str) or solution.method not in ENGINES:
        raise CertificateError(f"method is {solution.method!r}, which is not an engine")


def claimed_number(result: object, name: str) -> Any:
    """A field of a result that anyone may have replaced, as a Python number."""
    claimed = getattr(result, name)
    if isinstance(claimed, np.generic):
        claimed = claimed.item()  # NumPy would compare integers with floats inexactly
    if not isinstance(claimed, Real):
        raise CertificateError(f"{name} is {claimed!r}, not a number")
    return claimed


def claimed_array(values: Any) -> Any:
    """A list of integers as an array. Anything else is left for the checker to judge."""
    if isinstance(values, list | tuple) and all(isinstance(value, Integral) for value in values):
        return narrowed(np.array([int(value) for value in values], object))
    return values


def claimed_edges(graph: Graph, values: Any) -> Int64s:
    edge_ids = integer_vector(claimed_array(values), "edge_ids")
    if len(edge_ids) and not 0 <= edge_ids.min() <= edge_ids.max() < graph.edge_count:
        raise CertificateError(f"edge_ids must be among the {graph.edge_count} edges of the graph")
    return edge_ids
