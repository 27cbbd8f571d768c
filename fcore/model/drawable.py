"""Gives results a ``plot`` method, while the drawing stays in fcore.plots, above this folder."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import singledispatch
from typing import Any

from numpy.typing import ArrayLike


@singledispatch
def draw(result: object, path: Any = None, *, ax: Any = None, positions: Any = None) -> Any:
    """fcore.plots registers a function for each kind of result."""
    raise TypeError(f"there is no picture of a {type(result).__name__}")


class Drawable:
    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        ax: Any = None,
        positions: Mapping[Any, ArrayLike] | ArrayLike | None = None,
    ) -> Any:
        """Draws this on its graph with matplotlib, and returns the Axes.

        Parameters
        ----------
        path
            Saves the picture there, in the format that the name ends with.
        ax
            The Axes to draw on. Left out, a new figure is made; in pyplot, unless there is a path.
        positions
            Where the vertices are: a mapping from label to (x, y), or an (n, 2) array. Left out,
            it is the coordinates of the graph's points if it has any, and otherwise a layout.
        """
        return draw(self, path, ax=ax, positions=positions)
