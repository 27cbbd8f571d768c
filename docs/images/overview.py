"""Draws overview.png, the picture in the README."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from fcore import FFactorSolver, Graph, GspTreeSolver, max_weight_matching, read_graph

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parents[1] / "examples"

figure = Figure(figsize=(12, 3.3), layout="constrained")
axes = figure.subplots(1, 3)

max_weight_matching(read_graph(EXAMPLES / "players.csv")).plot(ax=axes[0])
points = Graph.from_points(np.random.default_rng(3).random((200, 2)) * [1.15, 1])
FFactorSolver(points, 3, objective="min").solve().plot(ax=axes[1])
GspTreeSolver(read_graph(EXAMPLES / "tolls.csv")).solve("depot").plot(ax=axes[2])

titles = "The best pairs", "Exactly three neighbours each", "Shortest paths with negative edges"
for ax, title in zip(axes, titles, strict=True):
    ax.set_title(title)
    ax.get_legend().remove()
figure.savefig(HERE / "overview.png", dpi=130)
