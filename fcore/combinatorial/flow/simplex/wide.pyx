"""The network simplex with 128-bit prices."""

from fcore.structures.integers cimport int128_t

ctypedef int128_t number

include "interface.pxi"
