"""The network simplex with 64-bit prices."""

from libc.stdint cimport int64_t

ctypedef int64_t number

include "interface.pxi"
