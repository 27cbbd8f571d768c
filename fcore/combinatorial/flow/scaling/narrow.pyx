"""Cost scaling with 64-bit prices and excesses."""

from libc.stdint cimport int64_t

ctypedef int64_t number

include "phases.pxi"
