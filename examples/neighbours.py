"""Builds the shortest graph in which every point has exactly three neighbours.

Joining each point to its three nearest instead gives some points many more than three.
"""

import numpy as np
from scipy.spatial import KDTree

from fcore import FFactorSolver, Graph

points = np.random.default_rng(1).normal(size=(300, 2))

nearest = KDTree(points).query(points, k=4)[1][:, 1:]
pairs = {tuple(sorted((point, other))) for point, row in enumerate(nearest) for other in row}
degrees = np.bincount(np.ravel(list(pairs)))
print(f"nearest neighbours: degrees {degrees.min()} to {degrees.max()}")

regular = FFactorSolver(Graph.from_points(points), 3, objective="min").solve()
degrees = regular.to_sparse().sum(axis=1)
print(f"3-factor: degrees {degrees.min()} to {degrees.max()}, length {regular.weight:.2f}")
