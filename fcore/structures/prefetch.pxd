cdef extern from *:
    """
    /* Without the empty statement, GCC deletes a loop or a function that does nothing else. */
    #define fcore_prefetch(at) do { __builtin_prefetch(at); __asm__ volatile(""); } while (0)
    """
    # A hint that the address is about to be read. It may point anywhere.
    void prefetch "fcore_prefetch"(const void* address) noexcept nogil
