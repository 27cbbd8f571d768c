"""The standard workloads. compare.py times the peers on the same ones."""

import re
from pathlib import Path
from statistics import median
from timeit import repeat, timeit

from threadpoolctl import threadpool_limits

from . import ours, workloads
from .sizes import scale


class Standard:
    params = (list(workloads.ALL),)
    param_names = ("workload",)
    timeout = 300

    def setup(self, name):
        threadpool_limits(1)
        self.job = ours.job(name, workloads.ALL[name](scale(1)))

    def time_solve(self, name):
        self.job()

    def peakmem_solve(self, name):
        self.job()

    def track_optimum(self, name):
        return self.job()


class Growth:
    """The sparse workloads at ten times the size."""

    params = (
        "delaunay",
        "sparse",
        "two_factor",
        "regular_knn",
        "large_degrees",
        "reviewers",
        "network",
        "signed_grid",
    )
    param_names = ("workload",)
    timeout = 900

    def setup(self, name):
        threadpool_limits(1)
        self.large = workloads.ALL[name](scale(10))
        self.job = ours.job(name, self.large)

    def track_times_slower(self, name):
        usual = median(repeat(ours.job(name, workloads.ALL[name](scale(1))), number=1, repeat=3))
        return timeit(self.job, number=1) / usual

    def track_bytes_per_edge(self, name):
        """The rise of the peak resident size, the Graph included. Needs Linux."""
        try:
            Path("/proc/self/clear_refs").write_text("5")
        except OSError:
            return float("nan")
        before = _resident("VmRSS")
        self.job()
        return (_resident("VmHWM") - before) / len(self.large.edges)


def _resident(field):
    return 1024 * int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


class BatchThreads:
    params = ([1, 2],)
    param_names = ("threads",)

    def setup(self, threads):
        self.job = ours.job("batch", workloads.batch(scale(1)), threads)

    def time_solve(self, threads):
        self.job()
