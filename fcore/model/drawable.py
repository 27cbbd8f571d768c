"""Gives results a ``plot`` method, while the drawing stays in fcore.plots, above this folder."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import singledispatch
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@singledispatch
def draw(result: object, path: Any = None, *, ax: Any = None, positions: Any = None) -> Any:
    """fcore.plots registers a function for each kind of result."""
    raise TypeError(f"there is no picture of a {type(result).__name__}")


class Drawable:
    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        ax: Axes | None = None,
        positions: Mapping[Any, ArrayLike] | ArrayLike | None = None,
    ) -> Axes:
        """Draws this on its graph with matplotlib.

        Parameters
        ----------
        path : str or path, optional
            Saves the picture there, in the format that the name ends with.
        ax : matplotlib.axes.Axes, optional
            The Axes to draw on. Left out, a new figure is made; in pyplot, unless there is a path.
        positions : mapping or array_like, optional
            Where the vertices are: (x, y) by label in a mapping or a frame, or an (n, 2) array.
            Left out, it is the coordinates of the graph's points if it has any, or else a layout.

        Returns
        -------
        matplotlib.axes.Axes
            What was drawn on.

        Raises
        ------
        InputError
            If ``path`` or ``positions`` is wrong, or there is no graph to draw: an error has none
            once pickled, or if it is about a flow or an exact weight.
        LimitError
            If the graph has no coordinates and is too large to lay out.
        ImportError
            If matplotlib is not installed.

        Examples
        --------
        >>> from fcore import Graph, max_weight_matching
        >>> best = max_weight_matching(Graph([("a", "b"), ("b", "c")], [4, 2]))
        >>> axes = best.plot("pairs.svg")
        """
        return draw(self, path, ax=ax, positions=positions)
