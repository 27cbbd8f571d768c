"""The field workloads: shapes that people bring, each raced against what they would use instead.

Each module here enters its races with `race.race`. field.py, one folder up, prints them.
"""

import math

import numpy as np
from threadpoolctl import threadpool_limits

from . import again, assignment, flows, matching, points, small  # noqa: F401
from .race import ALL, run


class Field:
    params = (list(ALL),)
    param_names = ("workload",)
    timeout = 300

    def setup(self, name):
        threadpool_limits(1)
        self.race = ALL[name](np.random.default_rng(0))

    def time_solve(self, name):
        self.race.ours()

    def track_times_faster(self, name):
        """Than the best rival; NaN if none is installed."""
        outcome = run(self.race)
        assert not outcome.fault, outcome.fault
        return outcome.times_faster if outcome.rival_seconds < math.inf else math.nan
