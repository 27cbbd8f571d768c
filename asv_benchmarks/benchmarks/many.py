"""solve_many on the `batch` workload, with each problem as a solver object of its own."""

from importlib.util import find_spec
from time import perf_counter

from fcore import FFactorSolver, Graph, solve_many

from . import peers, workloads
from .sizes import scale


class SeparateSolvers:
    params = (1, 2)
    param_names = ("threads",)

    def setup(self, threads):
        self.problems = workloads.batch(scale(1))

    def total(self, threads):
        solvers = [
            FFactorSolver(Graph(problem.edges, problem.weights), 1, objective="min")
            for problem in self.problems
        ]
        return sum(solution.weight for solution in solve_many(solvers, threads=threads))

    def time_build_and_solve(self, threads):
        self.total(threads)

    def track_speedup_over_rustworkx(self, threads):
        """Their time is the solver's alone. Ours includes building the graphs and solvers."""
        if find_spec("rustworkx") is None:
            return float("nan")
        values, seconds = zip(*map(peers.rustworkx, self.problems), strict=True)
        start = perf_counter()
        total = self.total(threads)
        ours = perf_counter() - start
        assert total == sum(values)
        return sum(seconds) / ours
