"""The algebraic engine. A `track_` ratio is a time divided by a float64 product of order 2000."""

import numpy as np

from fcore import (
    BipartiteSolver,
    BMatchingSolver,
    FFactorSolver,
    FlowSolver,
    Graph,
    GspTreeSolver,
    Network,
    at_most,
    min_t_join,
)

from .modular import OneThread, best_times, float_products
from .sizes import scale, size
from .workloads import dense_factor

ORDER = size(2000, 120)


def complete(vertices):
    return np.column_stack(np.triu_indices(vertices, 1))


def sparse(vertices, rng):
    """Five edges a vertex, with a perfect matching among them."""
    planted = rng.permutation(vertices).reshape(-1, 2)
    ends = np.r_[planted, rng.integers(0, vertices, (vertices * 9 // 2, 2))]
    return np.unique(np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1), axis=0)


def alone(job, vertices, heaviest, seed):
    """A call that solves the job from its arrays, with no presolve."""
    rng, options = np.random.default_rng(seed), {"method": "algebraic", "presolve": False}
    if job == "assignment":
        matrix = rng.integers(0, heaviest + 1, (vertices, vertices))
        return lambda: BipartiteSolver(matrix, 1, 1).solve(**options)
    edges = complete(vertices) if job == "achievable weights" else sparse(vertices, rng)
    weights = rng.integers(0, heaviest + 1, len(edges))
    if job == "achievable weights":
        return lambda: FFactorSolver(Graph(edges, weights), 1).achievable_weights()
    if job == "matching":
        return lambda: FFactorSolver(Graph(edges, weights), 1).solve(**options)
    if job == "b-matching":
        return lambda: BMatchingSolver(Graph(edges, weights), 3).solve(**options)
    if job == "flow":
        network = Network(rng.permuted(edges, axis=1), cost=weights, capacity=3, vertex_capacity=3)
        return lambda: FlowSolver(network, source=0, sink=1).solve(**options)
    # The edges of a lightest join can be negated with no cycle becoming negative.
    terminals = rng.permutation(vertices)[: vertices // 10 * 2].tolist()
    weights[min_t_join(Graph(edges, weights), terminals).edge_ids] *= -1
    return lambda: GspTreeSolver(Graph(edges, weights)).solve(0, **options)


# The vertices, or the order of the matrix, and the largest weight.
JOBS = {
    "assignment": (size(200, 12), 10**6),
    "matching": (size(400, 12), 10**6),
    "distances": (size(300, 12), 10**6),
    "achievable weights": (size(50, 8), 2000),
    "b-matching": (size(160, 12), 10**6),
    "flow": (size(100, 12), 10**6),
}


class RunningAlone(OneThread):
    """The goals for the first four ratios are 10, 20, 30 and 8."""

    params = (tuple(JOBS), (0, 1, 2)[: size(3, 1)])
    param_names = ("job", "seed")

    def prepare(self, job, seed):
        self.call = alone(job, *JOBS[job], seed)

    def time_job(self, job, seed):
        self.call()

    def peakmem_job(self, job, seed):
        self.call()

    def track_ratio(self, job, seed):
        return float_products(self.call, ORDER)


class Growth(OneThread):
    """How many times as long those jobs take as with half the vertices, or weights to 1000.

    Without weights, the job is that of `Unweighted` with degree 2.
    """

    params = (*JOBS, "bipartite factor", "factor")
    param_names = ("job",)

    def prepare(self, job):
        self.vertices, self.heaviest = JOBS.get(job, (ORDER // 2, 0))

    def call(self, job, vertices, heaviest):
        if job in JOBS:
            return alone(job, vertices, heaviest, 0)
        if job == "factor":
            solver = FFactorSolver(Graph(complete(vertices)), 2, objective=None)
        else:
            solver = BipartiteSolver(np.ones((vertices, vertices), np.int64), 2, 2, objective=None)
        return lambda: solver.solve(method="algebraic", presolve=False)

    def against(self, job, vertices, heaviest):
        calls = self.call(job, vertices, heaviest), self.call(job, self.vertices, self.heaviest)
        less, full = best_times(*calls, repeats=size(2, 1))
        return full / less

    def track_vertices(self, job):
        return self.against(job, self.vertices // 4 * 2, self.heaviest)

    def track_weights(self, job):
        return self.against(job, self.vertices, min(self.heaviest, 1000))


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

    params = (("standard", "twice the vertices", "twice the weights"), (True, False))
    param_names = ("variant", "presolve")

    def prepare(self, variant, presolve):
        job = dense_factor(scale(2 if variant == "twice the vertices" else 1))
        self.edges, self.weights = job.edges, job.weights
        if variant == "twice the weights":
            self.weights = 2 * job.weights + self.rng.integers(0, 2, len(job.weights))

    def track_weight(self, variant, presolve):
        solver = FFactorSolver(Graph(self.edges, self.weights), 3)
        return solver.solve(method="algebraic", presolve=presolve).weight

    def time_solve(self, variant, presolve):
        self.track_weight(variant, presolve)

    def track_ratio(self, variant, presolve):
        return float_products(lambda: self.time_solve(variant, presolve), ORDER)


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
