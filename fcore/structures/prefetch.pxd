cdef extern from *:
    # A hint that the address is about to be read. It may point anywhere.
    void prefetch "__builtin_prefetch"(const void* address) noexcept nogil
