"""Arithmetic modulo a prime below 2**23, on balanced residues held in float64.

A balanced residue is a whole number of size at most prime // 2. Sums of their products are exact
while they stay below 2**53, so reduction can wait for `Field.depth` terms.
"""

cimport cython

from math import isqrt
from operator import index

import numpy as np

from fcore.model.errors import InputError
from fcore.modular.thresholds import MEASURED

cdef extern from "fcore/modular/kernels.h" nogil:
    bint fcore_has_avx2()
    void fcore_reduce_run(Modulus, double*, Py_ssize_t)
    void fcore_scale_run(Modulus, double*, double, Py_ssize_t)
    void fcore_add_multiple(Modulus, double*, const double*, double, Py_ssize_t)
    void fcore_add_dot(Modulus, double*, const double*, const double*, Py_ssize_t)
    void fcore_add_combination(Modulus, double*, double**, const double*, Py_ssize_t, Py_ssize_t)

LARGEST_PRIME = 8388593
# It has long transforms, and a depth above the order at which Winograd's steps begin.
DEFAULT_PRIME = 11 * 2**19 + 1

# A combination is built this many entries at a time, so that they stay in the first cache.
cdef Py_ssize_t STRIP = 1024


@cython.final
cdef class Field:
    """The integers modulo `prime`. `portable` turns off the code for particular CPUs."""

    def __init__(self, prime=DEFAULT_PRIME, *, portable=False, thresholds=MEASURED):
        prime = index(prime)
        if not (3 <= prime <= LARGEST_PRIME and (prime % np.arange(2, isqrt(prime) + 1)).all()):
            raise InputError(f"the modulus must be a prime from 3 to {LARGEST_PRIME}, not {prime}")
        self.prime = prime
        self.modulus = Modulus(prime, 1 / prime, not portable and fcore_has_avx2())
        # Room is left for the few residues that a Winograd step adds before it reduces.
        self.depth = min((2**53 - 4 * prime) // (prime // 2) ** 2, 2**30)
        self.generator, self.longest_transform = generator(prime), (prime - 1) & (1 - prime)
        level = (<object>self.longest_transform).bit_length() - 1
        self.roots[0][level] = reduced(self, pow(<object>self.generator, prime >> level, prime))
        self.roots[1][level] = reciprocal(self, self.roots[0][level])
        for k in reversed(range(level)):
            for side in range(2):
                self.roots[side][k] = times(self, self.roots[side][k + 1], self.roots[side][k + 1])
        self.thresholds = thresholds
        self.winograd_order = max(2, thresholds.winograd_order)
        self.blas_call_work = thresholds.blas_call_work

    def __repr__(self):
        return f"Field({self.prime})"

    def random(self, rng, shape, nonzero=False):
        """Independent uniform residues."""
        return self.reduce(rng.integers(int(nonzero), self.prime, shape).astype(np.float64))

    def reduce(self, values):
        """A new array of residues, from integers or from whole floats of size at most 2**53."""
        values = np.asarray(values)
        if values.dtype.kind in "iuO" and values.dtype.itemsize > 4:
            values = values % values.dtype.type(self.prime)
        residues = np.array(values, dtype=np.float64, order="C")
        cdef double[::1] flat = residues.reshape(-1)
        if flat.shape[0]:
            with nogil:
                self.reduce_run(&flat[0], flat.shape[0])
        return residues

    def invert(self, double x):
        x = reduced(self, x)
        if x == 0:
            raise ZeroDivisionError(f"0 has no inverse modulo {self.prime}")
        return reciprocal(self, x)

    def powers(self, double x, Py_ssize_t count):
        """1, x, x**2 and so on, `count` in all."""
        result = np.ones(count)
        cdef double[::1] power = result
        cdef Py_ssize_t i
        x = reduced(self, x)
        for i in range(1, count):
            power[i] = times(self, power[i - 1], x)
        return result

    cdef void reduce_run(self, double* x, Py_ssize_t count) noexcept nogil:
        fcore_reduce_run(self.modulus, x, count)

    cdef void scale_run(self, double* x, double factor, Py_ssize_t count) noexcept nogil:
        fcore_scale_run(self.modulus, x, factor, count)

    cdef void add_multiple(
        self, double* y, const double* x, double factor, Py_ssize_t count
    ) noexcept nogil:
        fcore_add_multiple(self.modulus, y, x, factor, count)

    cdef void add_combination(
        self, double* y, double** rows, const double* factors, Py_ssize_t terms, Py_ssize_t count
    ) noexcept nogil:
        """Adds factors[j] * rows[j] to y for each j. No row overlaps y."""
        cdef double* strips[64]
        cdef Py_ssize_t start = 0, first, taken, j
        while start < count:
            first = 0
            while first < terms:
                taken = min(64, terms - first)
                for j in range(taken):
                    strips[j] = rows[first + j] + start
                fcore_add_combination(
                    self.modulus, y + start, strips, factors + first, taken,
                    min(STRIP, count - start),
                )
                first += taken
            start += STRIP

    cdef double dot(self, const double* x, const double* y, Py_ssize_t count) noexcept nogil:
        cdef double total = 0
        cdef Py_ssize_t done = 0
        while done < count:
            fcore_add_dot(self.modulus, &total, x + done, y + done, min(self.depth, count - done))
            total = reduced(self, total)
            done += self.depth
        return total


cdef object generator(prime):
    """The least residue that has no power 1 below prime - 1."""
    cdef int64_t rest = prime - 1, divisor = 2
    exponents, candidate = [], 2
    while rest > 1:
        if divisor * divisor > rest:
            divisor = rest
        if rest % divisor == 0:
            exponents.append((prime - 1) // divisor)
            while rest % divisor == 0:
                rest //= divisor
        divisor += 1
    while 1 in [pow(candidate, exponent, prime) for exponent in exponents]:
        candidate += 1
    return candidate
