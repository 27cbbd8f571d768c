"""The standard workloads. compare.py times the peers on the same ones."""

from threadpoolctl import threadpool_limits

from . import ours, workloads
from .sizes import scale


class Standard:
    params = (list(workloads.ALL),)
    param_names = ("workload",)
    size = 1
    timeout = 300

    def setup(self, name):
        threadpool_limits(1)
        self.job = ours.job(name, workloads.ALL[name](scale(self.size)))

    def time_solve(self, name):
        self.job()

    def peakmem_solve(self, name):
        self.job()

    def track_optimum(self, name):
        return self.job()


class TenTimesLarger(Standard):
    params = (["delaunay", "sparse", "two_factor", "large_degrees", "reviewers", "network"],)
    size = 10
    timeout = 900


class BatchThreads:
    params = ([1, 2],)
    param_names = ("threads",)

    def setup(self, threads):
        self.job = ours.job("batch", workloads.batch(scale(1)), threads)

    def time_solve(self, threads):
        self.job()
