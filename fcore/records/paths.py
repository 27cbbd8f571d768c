"""Shortest-path trees as dicts for JSON, and the checked way back. See docs/internals/paths.md.

Vertices are positions in ``graph.vertices``. The way back ignores other keys, and raises
CertificateError for a record that is malformed or wrong.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from fcore.certify.factor import integer_vector
from fcore.gsp.tree import GspTree
from fcore.model.errors import CertificateError
from fcore.model.graph import Graph
from fcore.model.gsp import GspStructure
from fcore.records.entries import entry, integers_in
from fcore.records.factors import grid_entry, grid_in
from fcore.solvers.paths.solver import GspTreeSolver

_SHAPE = ("exits", "starts", "children", "links")


def tree_record(tree: GspTree) -> dict[str, Any]:
    structure = tree._structure
    arrays = ("distances", "levels", *_SHAPE)
    return {
        "source": structure.source,
        "distances": _distance_list(tree),
        "method": tree.method,
        "error_bound": tree.error_bound,
        "certificate": {name: getattr(structure, name).tolist() for name in arrays}
        | grid_entry(tree._grid),
    }


def tree_from_record(graph: Graph, record: Any) -> GspTree:
    claimed, proof = entry(record, "distances", list), entry(record, "certificate", dict)
    exits, starts, children, links = (
        integer_vector(integers_in(proof, name), name, dtype=np.dtype(np.int32)) for name in _SHAPE
    )
    structure = GspStructure(
        entry(record, "source", int),
        integers_in(proof, "distances"),
        np.array([distance is not None for distance in claimed], bool),
        exits,
        starts,
        children,
        links,
        integers_in(proof, "levels"),
    )
    tree = GspTreeSolver(graph)._proved(structure, grid_in(proof), entry(record, "method", str))
    for label, given, proved in zip(graph.vertices, claimed, _distance_list(tree), strict=True):
        if given != proved:
            raise CertificateError(f"the distance of {label!r} is {proved}, not {given!r}")
    if not entry(record, "error_bound", int, float) >= tree.error_bound:
        raise CertificateError(f"error_bound must be at least {tree.error_bound}")
    return tree


def _distance_list(tree: GspTree) -> list[Any]:
    return np.where(tree.reachable, tree.distances.astype(object), np.array(None)).tolist()
