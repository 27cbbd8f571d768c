"""Pictures of matched subjects: the pairs themselves, or what matching did for each column."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Floats, Int32s, Int64s
from fcore.model.solution import Solution
from fcore.model.wording import counted
from fcore.plots.canvas import BLUE, FAINT, INK, MOST_LABELS, ORANGE, Page, number, shortened

MOST_COLUMNS = 40  # those that differ most are shown
MOST_DOTS = 5000  # that a vector format keeps one by one


def plot_subjects(solution: Solution, path: Any, columns: list[str], values: NDArray[Any]) -> Any:
    """``values`` has a row for each vertex of the solution's graph."""
    graph = solution._graph
    ends, values = graph._ends_of(solution.edge_ids), values.astype(np.float64)
    left = None if graph._sides is None else len(graph._sides[0])
    title = f"{counted(len(ends), 'pair')} at a total distance of {number(solution.weight)}"
    if len(columns) > 2:
        before, after = differences(values, ends, solution.counts, left)
        return _balance(before, after, columns, left is not None, path).finish(title)
    if graph._coordinates is not None and not np.array_equal(graph._coordinates, values):
        values, columns = graph._coordinates, columns[::-1]  # latitude goes up
    return _pairs(values, ends, columns, left, path, graph.vertices).finish(title)


def differences(
    values: Floats, ends: Int32s, counts: Int64s, left: int | None
) -> tuple[Floats, Floats]:
    """Each column's standardised difference, before and after matching; NaN if nobody is matched.

    For two sides it is the difference of their means over the root of their mean variance, which is
    taken before matching. Afterwards every matched subject on the left counts once, and shares its
    weight among its partners. For one set it is the root mean square difference within a pair, in
    standard deviations, and beforehand the pairs are drawn at random.
    """
    scale = np.abs(values).max(axis=0)
    values = (values - values[0]) / np.where(scale > 0, scale, 1)
    gaps = values[ends[:, 0]] - values[ends[:, 1]]
    sides = [values] if left is None else [values[:left], values[left:]]
    spread = np.sqrt(np.mean([side.var(axis=0, ddof=int(len(side) > 1)) for side in sides], axis=0))
    if left is None:
        before, weights, gaps = np.sqrt(2) * spread, 1.0 * counts, gaps**2
    else:
        before = sides[0].mean(axis=0) - sides[1].mean(axis=0)
        weights = counts / np.bincount(ends[:, 0], counts)[ends[:, 0]]
    after = np.average(gaps, 0, weights) if len(ends) else before * np.nan
    # A column that is constant on each side is measured against the gap between them.
    spread = np.where(spread > 0, spread, np.where(before != 0, np.abs(before), 1))
    return before / spread, (np.sqrt(after) if left is None else after) / spread


def _balance(before: Floats, after: Floats, columns: list[str], sided: bool, path: Any) -> Page:
    shown = np.sort(np.argsort(-np.fmax(np.abs(before), np.abs(after)))[:MOST_COLUMNS])
    page, rows = Page(path, None, 2 + 0.28 * len(shown)), np.arange(len(shown))
    ax = page.ax
    ax.axvline(0, color=INK, linewidth=0.8)
    ax.hlines(rows, before[shown], after[shown], FAINT)
    for figures, colour, face, name in (
        (before, ORANGE, "white", "before matching" if sided else "random pairs"),
        (after, BLUE, BLUE, "after matching"),
    ):
        style = {"marker": "o", "linestyle": "", "color": colour, "markerfacecolor": face}
        ax.plot(figures[shown], rows, **style)
        page.key(name, **style)
    ax.set_yticks(rows, [shortened(columns[column]) for column in shown], parse_math=False)
    ax.set_ylim(len(shown) - 0.5, -0.5)
    what = "of the means, left less right" if sided else "within a pair, root mean square"
    if len(shown) < len(columns):
        what += f"; the {len(shown)} largest of {len(columns)}"
    _label_axes(ax, f"standardised difference {what}")
    return page


def _pairs(
    values: Floats, ends: Int32s, columns: list[str], left: int | None, path: Any, labels: Any
) -> Page:
    """One column is drawn as two rows: the sides, or else the first and the second ends."""
    from matplotlib.collections import LineCollection

    count, flat = len(values), len(columns) == 1
    page, used = Page(path, None, 4 if flat else 7), np.isin(np.arange(count), ends)
    ax, first = page.ax, np.arange(count) < (count if left is None else left)
    if flat:
        upper = first if left is not None else np.isin(np.arange(count), ends[:, 0])
        values = np.column_stack([values, upper])
        ax.set_yticks([])
    size, crowded = float(np.clip(1500 / max(used.sum(), 1), 3, 30)), count > MOST_DOTS
    kinds = [(first, ORANGE, "left"), (~first, BLUE, "right")] if left else [(first, BLUE, "")]
    for matched in (False, True):
        for members, colour, name in kinds:
            if (members := members & (used == matched)).any():
                alpha = 1 if matched else 0.25
                look = {"color": colour, "alpha": alpha, "zorder": 1 + 2 * matched}
                ax.scatter(*values[members].T, size, linewidths=0, rasterized=crowded, **look)
                name = f"{name}, " * bool(name) + ("matched" if matched else "left out")
                page.key(name, marker="o", linestyle="", **look)
    width = float(np.clip(100 / max(len(ends), 1), 0.3, 1.2))
    lines = LineCollection(list(values[ends]), colors=INK, linewidths=width, rasterized=crowded)
    ax.add_collection(lines)
    for point, label in zip(values, labels if count <= MOST_LABELS else (), strict=False):
        place = {"xytext": (3, 3), "textcoords": "offset points"}
        ax.annotate(shortened(label), point, size=8, color=INK, parse_math=False, **place)
    _label_axes(ax, shortened(columns[0]))
    if not flat:
        ax.set_ylabel(shortened(columns[1]), size=9, parse_math=False)
    return page


def _label_axes(ax: Any, across: str) -> None:
    """On top, as the legend stands below."""
    ax.xaxis.set(label_position="top", ticks_position="top")
    ax.set_xlabel(across, size=9, parse_math=False)
    ax.tick_params(labelsize=9)
    ax.spines[["bottom", "right"]].set_visible(False)
