"""Cost scaling with 128-bit prices and excesses."""

from fcore.structures.integers cimport int128_t

ctypedef int128_t number

include "phases.pxi"
