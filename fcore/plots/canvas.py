"""Draws vertices, edges and their labels with matplotlib, at sizes that suit their number."""

from __future__ import annotations

import math
import os
import textwrap
import warnings
from collections.abc import Iterable, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from fcore.model.arrays import Floats, Int32s
from fcore.model.errors import InputError
from fcore.model.frames import rows_by_label

# A palette that stays distinct under the common kinds of colour blindness.
INK, FAINT, BLUE, RED, ORANGE = "#24292f", "#cfd4da", "#0b6fb8", "#d1401f", "#eda013"
MOST_LABELS = 60
MOST_IN_COLUMNS = 90  # labels, if the vertices stand in two columns
LONGEST_LABEL = 22
CROWDED = 0.035  # of the picture; a vertex this close to two others gets no label
CURVE_POINTS = 17
DOTS_PER_INCH = 150
IMAGE_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg", "webp", "eps", "ps", "tif", "tiff")


def image_format(path: str | os.PathLike[str]) -> str:
    _require_matplotlib()
    suffix = Path(path).suffix[1:].lower()
    if suffix not in IMAGE_FORMATS:
        raise InputError(f"cannot draw {path}: the name must end in .png, .svg, .pdf or .jpg")
    return suffix


def _require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise ImportError("pictures need matplotlib: pip install matplotlib")


def given_positions(positions: Any, labels: Sequence[Any]) -> Floats:
    positions = rows_by_label(positions, labels)
    if isinstance(positions, Mapping):
        for label in labels:
            if label not in positions:
                raise InputError(f"positions has no entry for vertex {label!r}")
        positions = [positions[label] for label in labels] or np.zeros((0, 2))
    try:
        array = np.array(positions, np.float64)
    except (TypeError, ValueError):
        raise InputError("positions must be pairs of numbers") from None
    if array.shape != (len(labels), 2) or not np.isfinite(array).all():
        raise InputError(f"positions must be {len(labels)} pairs of finite numbers")
    return array


def number(value: int | float) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def shortened(label: Any) -> str:
    text = "".join(c if c.isprintable() else " " for c in str(label))
    return text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…"


class Page:
    """The given Axes or new ones, ``height`` inches high, with a title, a legend and a file."""

    def __init__(self, path: Any, ax: Any, height: float) -> None:
        _require_matplotlib()
        self.path, self.format = path, None if path is None else image_format(path)
        if ax is None:
            if path is None:
                from matplotlib.pyplot import figure
            else:
                from matplotlib.figure import Figure as figure  # type: ignore[no-redef]
            ax = figure(figsize=(8, height), layout="constrained").add_subplot()
        self.ax = ax
        self.keys: list[Any] = []

    def key(self, name: str, **style: Any) -> None:
        from matplotlib.lines import Line2D

        if name:
            self.keys.append(Line2D([], [], label=name, **style))

    def colour_bar(self, drawn: Any, name: str, **style: Any) -> None:
        bar = self.ax.figure.colorbar(drawn, ax=self.ax, shrink=0.6, aspect=30, pad=0.02, **style)
        bar.set_label(name, size=9)
        bar.ax.tick_params(labelsize=8)
        bar.outline.set_visible(False)

    def finish(self, title: str) -> Any:
        ax = self.ax
        lines = textwrap.wrap(title, 88, max_lines=4, placeholder=" …")
        ax.set_title("\n".join(lines), size=11, color=INK, parse_math=False)
        if self.keys:
            brief = sum(len(key.get_label()) for key in self.keys) < 60
            place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "frameon": False}
            ax.legend(handles=self.keys, ncols=5 if brief else 3, fontsize=9, **place)
        if self.path is not None:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing")
                ax.figure.savefig(self.path, format=self.format, dpi=DOTS_PER_INCH)
        return ax


class Canvas(Page):
    """A picture of a graph whose edges are ``ends``; methods name edges by their position there.

    With ``columns``, the vertices stand in two columns and their labels go to the sides.
    """

    def __init__(self, positions: Floats, ends: Int32s, path: Any, ax: Any, columns: bool) -> None:
        self.positions, self.ends, self.columns = positions, ends, columns
        count = len(positions)
        self.labelled = count <= (MOST_IN_COLUMNS if columns else MOST_LABELS)
        self.scale = float(np.clip(math.sqrt(40 / max(count, 1)), 0.08, 1))
        extent = np.ptp(positions, axis=0) if count else np.ones(2)
        self.span = float(extent.max()) or 1.0
        height = np.clip(8 * extent[1] / (extent[0] or self.span), 3, 8)
        super().__init__(path, ax, (np.clip(count * 0.12, 3.5, 10) if columns else height) + 1)
        self.ax.set_axis_off()
        self.ax.set_aspect("auto" if columns else "equal", adjustable="datalim")
        self.curves = self._curves()
        self.layer = 0

    def _curves(self) -> list[Floats]:
        """A line for each edge. Parallel edges bow apart, and loops are rings."""
        curves = list(self.positions[self.ends])
        pairs = np.sort(self.ends, axis=1)
        keys = pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1]
        _, group, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        ranks = np.zeros_like(sizes)
        steps = np.linspace(0, 1, CURVE_POINTS)
        for edge in np.flatnonzero((sizes[group] > 1) | (pairs[:, 0] == pairs[:, 1])):
            rank, size = ranks[group[edge]], sizes[group[edge]]
            ranks[group[edge]] += 1
            start, stop = curves[edge] @ [1, 1j]
            if pairs[edge, 0] == pairs[edge, 1]:
                radius = 0.03 * self.span * self.scale * (1 + rank / size)
                line = start - 1j * radius * (1 - np.exp(2j * math.pi * steps))
            else:
                turn = 1j if self.ends[edge, 0] < self.ends[edge, 1] else -1j
                bow = turn * (rank - (size - 1) / 2) * min(0.7, 2 / size) * steps * (1 - steps)
                line = start + (stop - start) * (steps + bow)
            curves[edge] = np.column_stack([line.real, line.imag])
        return curves

    def above(self) -> int:
        self.layer += 1
        return self.layer

    def edges(self, which: Any, colour: str, width: Any, name: str = "") -> None:
        from matplotlib.collections import LineCollection

        lines = [self.curves[edge] for edge in which]
        if lines:
            widths = np.multiply(width, max(self.scale, 0.35))
            style = {"capstyle": "round", "joinstyle": "round", "zorder": self.above()}
            self.ax.add_collection(LineCollection(lines, colors=colour, linewidths=widths, **style))
            self.key(name, color=colour, linewidth=min(float(np.median(width)), 8))

    def _along(self, edge: int, share: float) -> Floats:
        curve = self.curves[edge]
        steps = np.linspace(0, 1, len(curve))
        return np.array([np.interp(share, steps, axis) for axis in curve.T])

    def arrows(self, which: Any, colour: str) -> None:
        """Marks the direction of edges, if there are few enough to see it."""
        if self.labelled and len(which) <= 4 * MOST_LABELS:
            for edge in which:
                head = {"arrowstyle": "-|>", "color": colour, "mutation_scale": 26}
                head |= {"shrinkA": 0, "shrinkB": 0, "linewidth": 0}
                tip, back = self._along(edge, 0.78), self._along(edge, 0.77)
                self.ax.annotate("", tip, back, arrowprops=head, zorder=self.layer)

    def edge_texts(self, which: Any, texts: Iterable[str], colour: str = INK) -> None:
        if self.labelled and len(which) <= MOST_LABELS:
            # Straight edges between two columns tend to cross in the middle.
            shares = (0.15, 0.27, 0.39) if self.columns else (0.45,) * 3
            self.texts([self._along(edge, shares[edge % 3]) for edge in which], texts, colour)

    def texts(self, places: Any, texts: Iterable[str], colour: str = INK) -> None:
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none"}
        style = {"ha": "center", "va": "center", "size": 8, "zorder": self.above()}
        for (x, y), text in zip(places, texts, strict=True):
            self.ax.text(x, y, text, color=colour, bbox=box, **style)

    def vertices(
        self, which: Any, colour: str, name: str = "", *, size: float = 8, marker: str = "o"
    ) -> None:
        points = self.positions[which]
        if len(points):
            rim = INK if colour == "white" else "white"
            style = {"color": colour, "markeredgecolor": rim, "marker": marker, "linestyle": ""}
            scale = self.scale if size <= 8 else max(self.scale, 0.45)
            self.ax.plot(
                *points.T, markersize=size * scale, markeredgewidth=self.scale**2, **style,
                zorder=self.above(),
            )  # fmt: skip
            self.key(name, markersize=min(size, 9), **style)

    def vertex_texts(self, labels: Sequence[Any], remarks: Sequence[str] | None = None) -> None:
        """Writes each label on the side of its vertex that is farthest from its edges."""
        from matplotlib.patheffects import withStroke

        if not self.labelled:
            return
        halo, layer = [withStroke(linewidth=2.5, foreground="white")], self.above()
        points = self.positions @ [1, 1j]
        crowded = (np.abs(points[:, None] - points) < CROWDED * self.span).sum(axis=1) > 2
        for vertex, label in enumerate(labels):
            if crowded[vertex] and not self.columns:
                continue
            angle = self._free_angle(vertex)
            x, y = math.cos(angle), math.sin(angle)
            self.ax.annotate(
                shortened(label) + (remarks[vertex] if remarks else ""),
                self.positions[vertex],
                (9 * x, 9 * y),
                textcoords="offset points",
                ha="left" if x > 0.4 else "right" if x < -0.4 else "center",
                va="bottom" if y > 0.4 else "top" if y < -0.4 else "center",
                size=9,
                color=INK,
                path_effects=halo,
                zorder=layer,
                parse_math=False,
            )

    def _free_angle(self, vertex: int) -> float:
        if self.columns:
            return 0 if self.positions[vertex, 0] else math.pi
        nearby = [self.curves[e][(1, -2)[side]] for e, side in np.argwhere(self.ends == vertex)]
        if not nearby:
            return math.pi / 2
        angles = np.sort(np.angle((nearby - self.positions[vertex]) @ [1, 1j]))
        gaps = np.diff(angles, append=angles[0] + 2 * math.pi)
        return float(angles[gaps.argmax()] + gaps.max() / 2)

    def finish(self, title: str) -> Any:
        self.ax.margins(0.25 if self.columns else 0.08, 0.03 if self.columns else 0.08)
        self.ax.autoscale_view()
        return super().finish(title)
