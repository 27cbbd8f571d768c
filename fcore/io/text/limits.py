"""What the readers refuse to take in. docs/formats.md states each of these."""

from __future__ import annotations

from fcore.model.errors import LimitError
from fcore.model.standard import MAX_EDGES, MAX_VERTICES

MAX_TEXT_BYTES = 2**30
MAX_LINE_BYTES = 2**24
# Edge lists compress about 3 to 10 times. Small files may compress as well as they like.
MAX_EXPANSION = 100
FREE_EXPANSION_BYTES = 2**25
# A header is a few bytes, so without this a tiny file could claim gigabytes of vertices.
MAX_UNUSED_VERTICES = 5_000_000


def check_declared(place: str, vertices: int, edges: int) -> None:
    """Refuses a header's claim before anything is allocated for it."""
    if vertices > MAX_VERTICES:
        raise LimitError(f"{place}: {vertices} vertices pass the limit of {MAX_VERTICES}")
    if edges > MAX_EDGES:
        raise LimitError(f"{place}: {edges} edges pass the limit of {MAX_EDGES}")
    if vertices > 2 * edges + MAX_UNUSED_VERTICES:
        raise LimitError(
            f"{place}: {vertices} vertices are declared for {edges} edges; the limit is "
            f"{MAX_UNUSED_VERTICES} more than the edges can touch"
        )
