"""The modular kernel. A `track_` ratio is a time divided by that of a float64 product."""

from time import perf_counter, sleep

import numpy as np
from threadpoolctl import threadpool_limits

from fcore.modular.elimination import determinant, inverse
from fcore.modular.field import Field
from fcore.modular.interpolation import pfaffian
from fcore.modular.lifting import generic_degrees
from fcore.modular.polynomial import product
from fcore.modular.product import multiply
from fcore.modular.sparse import PolynomialMatrix
from fcore.modular.thresholds import Thresholds
from fcore.structures.monitor import Monitor

from .sizes import QUICK, size


def best_times(*jobs, repeats=3):
    """The least time of each job. They take turns, so that all meet the same noise."""
    times = np.empty((repeats, len(jobs)))
    for repeat, job in np.ndindex(times.shape):
        start = perf_counter()
        jobs[job]()
        times[repeat, job] = perf_counter() - start
    return times.min(axis=0)


def float_products(job, order):
    """The time of a job in float64 products of this order."""
    matrix = np.random.default_rng(0).random((order, order))
    ours, plain = best_times(job, lambda: matrix @ matrix)
    return ours / plain


class OneThread:
    timeout = 300

    def setup(self, *parameters):
        self.limits = threadpool_limits(1, "blas")
        self.field, self.rng = Field(), np.random.default_rng(0)
        self.prepare(*parameters)

    def teardown(self, *parameters):
        self.limits.restore_original_limits()


class Product(OneThread):
    params = (size(500, 16), size(2000, 32), size(4000, 64))
    param_names = ("order",)

    def prepare(self, order):
        self.a, self.b = self.field.random(self.rng, (2, order, order))

    def time_product(self, order):
        multiply(self.field, self.a, self.b, Monitor())

    def time_without_winograd(self, order):
        multiply(Field(thresholds=Thresholds(winograd_order=order + 1)), self.a, self.b, Monitor())

    def peakmem_product(self, order):
        self.time_product(order)

    def track_ratio(self, order):
        return float_products(lambda: self.time_product(order), order)


class Elimination(OneThread):
    params = (size(500, 16), size(2000, 80))
    param_names = ("order",)

    def prepare(self, order):
        self.a = self.field.random(self.rng, (order, order))

    def time_inverse(self, order):
        inverse(self.field, self.a, Monitor())

    def time_determinant(self, order):
        determinant(self.field, self.a, Monitor())

    def track_inverse_ratio(self, order):
        return float_products(lambda: self.time_inverse(order), order)


class TwoThreads(OneThread):
    """How many times faster two threads are than one, at order 2000."""

    params = ("product", "inverse", "float64 product")
    param_names = ("job",)

    def prepare(self, job):
        a = self.field.random(self.rng, (size(2000, 64),) * 2)
        self.job = {
            "product": lambda: multiply(self.field, a, a, Monitor()),
            "inverse": lambda: inverse(self.field, a, Monitor()),
            "float64 product": lambda: a @ a,
        }[job]

    def track_speedup(self, job):
        alone = best_times(self.job, repeats=5)[0]
        with threadpool_limits(2, "blas"):
            sleep(size(0.5, 0))  # NumPy's and SciPy's new threads both spin for a moment
            return alone / best_times(self.job, repeats=5)[0]


class Polynomial(OneThread):
    params = ([1, 4], [100, 1000, size(100_000, 2000)])
    param_names = ("order", "length")

    def prepare(self, order, length):
        self.a, self.b = self.field.random(self.rng, (2, order, length, order))

    def time_product(self, order, length):
        product(self.field, self.a, self.b, Monitor())


class Lifting(OneThread):
    """The degrees of a solution, when each entry of the matrix is one random power of z."""

    params = ([(40, 2)] if QUICK else [(104, 256), (350, 32), (900, 2), (900, 10)], [True, False])
    param_names = ("order and degree", "skew")

    def prepare(self, shape, skew):
        order, degree = shape
        upper, lower = np.triu_indices(order, 1)
        # Most powers are 0, as they are once weights have been clamped.
        powers = self.rng.integers(0, degree + 1, len(upper)) * (self.rng.random(len(upper)) < 0.2)
        values, others = self.field.random(self.rng, (2, len(upper)))
        self.matrix = PolynomialMatrix(
            (order, order),
            np.r_[upper, lower],
            np.r_[lower, upper],
            np.r_[powers, powers],
            np.r_[values, -values if skew else others],
        )
        every = np.arange(order)
        self.outputs = PolynomialMatrix((order, order), every, every, 0 * every, np.ones(order))

    def solve(self, field, skew):
        degrees = generic_degrees(field, self.matrix, self.outputs, self.rng, Monitor(), skew=skew)
        assert degrees is not None

    def time_degrees(self, shape, skew):
        self.solve(self.field, skew)

    def time_single_column(self, shape, skew):
        self.solve(Field(thresholds=Thresholds(block_step_work=2**60)), skew)

    def time_block(self, shape, skew):
        self.solve(Field(thresholds=Thresholds(block_step_work=-(2**60))), skew)

    def peakmem_degrees(self, shape, skew):
        self.solve(self.field, skew)


def dense_skew_system(order, degree, rng):
    """A matrix with one random power of z in each entry, and the identity."""
    upper, lower = np.triu_indices(order, 1)
    powers, values = rng.integers(0, degree + 1, len(upper)), Field().random(rng, len(upper))
    terms = np.r_[upper, lower], np.r_[lower, upper], np.r_[powers, powers], np.r_[values, -values]
    every = np.arange(order)
    identity = PolynomialMatrix((order, order), every, every, 0 * every, np.ones(order))
    return PolynomialMatrix((order, order), *terms), identity


class Routes(OneThread):
    """One lifting solve by each route. With twice the degree, the goal is 2.4 times as long."""

    params = (
        [(6, 64), (10, 8)]
        if QUICK
        else [
            (10, 500),
            (10, 8000),
            (24, 500),
            (24, 4000),
            (50, 250),
            (50, 500),
            (50, 1000),
            (50, 2000),
            (100, 500),
            (200, 32),
        ],
    )
    param_names = ("order and degree",)

    def prepare(self, shape):
        self.system, self.doubled = (
            dense_skew_system(shape[0], k * shape[1], self.rng) for k in (1, 2)
        )

    def solve(self, system, **thresholds):
        field = Field(thresholds=Thresholds(**thresholds))
        assert generic_degrees(field, *system, self.rng, Monitor(), skew=True) is not None

    def time_chosen(self, shape):
        self.solve(self.system)

    def time_term_by_term(self, shape):
        self.solve(self.system, least_block=2**30)

    def time_high_order(self, shape):
        self.solve(self.system, least_block=1, carry_work=2**30)

    def time_interpolation(self, shape):
        pfaffian(self.field, self.system[0], 0, 1 + shape[0] * shape[1] // 2, Monitor())

    def track_twice_the_degree(self, shape):
        once, twice = best_times(lambda: self.solve(self.system), lambda: self.solve(self.doubled))
        return twice / once
