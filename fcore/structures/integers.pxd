"""Fixed-width integers. int128_t converts to and from Python ints like any C integer."""

cdef extern from *:
    """
    __extension__ typedef __int128 fcore_int128;
    __extension__ typedef unsigned __int128 fcore_uint128;
    """
    ctypedef long long int128_t "fcore_int128"
    ctypedef unsigned long long uint128_t "fcore_uint128"
