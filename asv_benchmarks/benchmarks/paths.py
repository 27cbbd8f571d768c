"""Shortest paths beside SciPy's Dijkstra, all pairs, and postman tours."""

import numpy as np
from scipy.sparse import csgraph, csr_array
from scipy.spatial import Delaunay

from fcore import Graph, GspTreeSolver, postman_tour

from . import sizes
from .workloads import signed_grid


def roads(edge_count, seed=0):
    """A connected planar graph of mean degree 2.8, with lengths in whole units.

    It is a spanning tree of a triangulation of random points, and some more of its short edges.
    """
    n, rng = int(edge_count / 1.4), np.random.default_rng(seed)
    points = rng.random((n, 2))
    triangles = Delaunay(points).simplices.astype(np.int64)
    sides = np.sort(np.vstack([triangles[:, :2], triangles[:, 1:], triangles[:, ::2]]), axis=1)
    edges = np.column_stack(np.divmod(np.unique(sides[:, 0] * n + sides[:, 1]), n))
    lengths = np.ceil(1e6 * np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1))
    priority = lengths * rng.uniform(1, 3, len(edges))
    tree = csgraph.minimum_spanning_tree(csr_array((priority, edges.T), shape=(n, n)))
    priority[np.isin(priority, tree.data)] = 0
    kept = np.sort(np.argsort(priority)[:edge_count])
    return edges[kept], lengths[kept].astype(np.int64)


class SingleSource:
    """All distances and the checked tree, starting from arrays."""

    params = ([1, 10], ["signed", "absolute", "floats"])
    param_names = ("scale", "weights")

    def setup(self, scale, weights):
        grid = signed_grid(sizes.scale(scale))
        self.edges = grid.edges
        self.weights = {
            "signed": grid.weights,
            "absolute": abs(grid.weights),
            "floats": grid.weights * np.pi,
        }[weights]
        self.matrix = csr_array((abs(self.weights) * 1.0, grid.edges.T), shape=(grid.n, grid.n))

    def solve(self):
        return GspTreeSolver(Graph(self.edges, self.weights)).solve(0)

    def time_tree(self, scale, weights):
        self.solve()

    def time_scipy_dijkstra_on_absolute_weights(self, scale, weights):
        csgraph.dijkstra(self.matrix, directed=False, indices=0)

    def peakmem_tree(self, scale, weights):
        self.solve()

    def track_last_distance(self, scale, weights):
        return self.solve().distances[-1].item()


class ReadingPaths:
    def setup(self):
        grid = signed_grid(sizes.scale(1))
        self.tree = GspTreeSolver(Graph(grid.edges, grid.weights)).solve(0)
        self.targets = range(0, grid.n, grid.n // 1000)

    def time_thousand_paths(self):
        for target in self.targets:
            self.tree.path_edges(target)


class AllPairs:
    params = (1, 2)
    param_names = ("threads",)

    def setup(self, threads):
        grid = signed_grid(sizes.size(0.04, 0.001))
        self.graph = Graph(grid.edges, grid.weights)

    def time_all_pairs(self, threads):
        GspTreeSolver(self.graph).all_pairs(threads=threads)


class AlgebraicDistances:
    params = (0.0003, 0.001)
    param_names = ("scale",)

    def setup(self, scale):
        grid = signed_grid(sizes.size(scale, 0.0002))
        self.graph = Graph(grid.edges, grid.weights)

    def time_tree(self, scale):
        GspTreeSolver(self.graph).solve(0, method="algebraic")


class Postman:
    params = (50_000, 500_000)
    param_names = ("edges",)
    timeout = 180

    def setup(self, edges):
        self.edges, self.lengths = roads(sizes.size(edges, 2000))

    def time_tour(self, edges):
        postman_tour(Graph(self.edges, self.lengths))

    def peakmem_tour(self, edges):
        postman_tour(Graph(self.edges, self.lengths))

    def track_weight(self, edges):
        return postman_tour(Graph(self.edges, self.lengths)).weight
