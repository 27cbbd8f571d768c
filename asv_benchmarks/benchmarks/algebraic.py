"""The algebraic engine. A `track_` ratio is a time divided by a float64 product of order 2000."""

import numpy as np

from fcore import BipartiteSolver, FFactorSolver, Graph, at_most
from fcore.algebraic import engine
from fcore.model.standard import StandardForm
from fcore.structures.monitor import Monitor

from .modular import OneThread, float_products
from .sizes import scale, size
from .workloads import dense_factor

ORDER = size(2000, 120)


def complete(vertices):
    return np.column_stack(np.triu_indices(vertices, 1))


class Unweighted(OneThread):
    """Any regular subgraph of a complete graph, with a matrix of order 2000."""

    params = (1, 2, 10, size(40, 5))
    param_names = ("degree",)

    def prepare(self, degree):
        self.edges = complete(ORDER // degree)

    def time_general(self, degree):
        FFactorSolver(Graph(self.edges), degree, objective=None).solve(method="algebraic")

    def time_bipartite(self, degree):
        matrix = np.ones((ORDER // degree,) * 2, np.int64)
        BipartiteSolver(matrix, degree, degree, objective=None).solve(method="algebraic")

    def peakmem_general(self, degree):
        self.time_general(degree)

    def track_general_ratio(self, degree):
        return float_products(lambda: self.time_general(degree), ORDER)


class DenseFactor(OneThread):
    """The standard workload, then with twice the degree sum, then with one more bit of weight."""

    params = ("standard", "twice the vertices", "twice the weights")
    param_names = ("variant",)

    def prepare(self, variant):
        job = dense_factor(scale(2 if variant == "twice the vertices" else 1))
        self.edges, self.weights = job.edges, job.weights
        if variant == "twice the weights":
            self.weights = 2 * job.weights + self.rng.integers(0, 2, len(job.weights))
        self.form = StandardForm(job.edges.astype(np.int32), self.weights, job.capacity, job.high)

    def track_weight(self, variant):
        return FFactorSolver(Graph(self.edges, self.weights), 3).solve(method="algebraic").weight

    def time_solve(self, variant):
        self.track_weight(variant)

    def time_without_reduction(self, variant):
        engine.solve(self.form, rng=np.random.default_rng(0), monitor=Monitor())

    def track_ratio(self, variant):
        return float_products(lambda: self.time_solve(variant), ORDER)

    def track_ratio_without_reduction(self, variant):
        return float_products(lambda: self.time_without_reduction(variant), ORDER)


class LargeWeights(OneThread):
    """The 2-factor bound of a tour of 100 points, with lengths of ever more bits."""

    params = (10, 20, 52)
    param_names = ("bits",)

    def prepare(self, bits):
        edges, points = complete(size(100, 10)), self.rng.random((100, 2))
        lengths = np.hypot(*(points[edges[:, 0]] - points[edges[:, 1]]).T)
        graph = Graph(edges, (lengths * 2**bits).astype(np.int64))
        self.solver = FFactorSolver(graph, 2, objective="min")

    def time_solve(self, bits):
        self.solver.solve(method="algebraic")


class Perturbations(OneThread):
    """All 402 perturbations of a matching on 201 vertices, with weights up to 10."""

    params = ("algebraic", "combinatorial")
    param_names = ("method",)

    def prepare(self, method):
        edges = complete(size(201, 21))
        self.solver = FFactorSolver(Graph(edges, self.rng.integers(0, 11, len(edges))), 1)

    def time_perturbations(self, method):
        self.solver.perturbations(method=method)


class EdgeRoles(OneThread):
    """The heaviest matchings of a random graph of average degree 10, beside one solve."""

    params = ("small with many ties", "large with few ties")
    param_names = ("shape",)

    def prepare(self, shape):
        vertices, weights = (1_000, 3) if shape.startswith("small") else (100_000, 10**6)
        vertices = size(vertices, 100)
        edges = self.rng.integers(0, vertices, (5 * vertices, 2))
        graph = Graph(edges, self.rng.integers(1, weights + 1, len(edges)))
        self.solver = FFactorSolver(graph, at_most(1))

    def time_edge_roles(self, shape):
        self.solver.edge_roles()

    def time_one_solve(self, shape):
        self.solver.solve()
