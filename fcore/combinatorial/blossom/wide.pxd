from fcore.structures.integers cimport int128_t

ctypedef int128_t weight_t

include "state.pxi"
