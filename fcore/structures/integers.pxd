"""Fixed-width integers. int128_t converts to and from Python ints like any C integer."""

cdef extern from *:
    """
    __extension__ typedef __int128 fcore_int128;
    """
    ctypedef long long int128_t "fcore_int128"
    # Neither takes 0.
    int leading_zeros "__builtin_clzll"(unsigned long long word) noexcept nogil
    int trailing_zeros "__builtin_ctzll"(unsigned long long word) noexcept nogil
