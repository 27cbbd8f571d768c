"""Checked allocation whose blocks are freed with their owner, whatever exception passes."""

cimport cython
from libc.stdint cimport SIZE_MAX
from libc.stdlib cimport free
from libc.string cimport memset

cdef extern from *:
    """
    #include <stdlib.h>
    #if defined(__linux__)
    #include <sys/mman.h>
    #endif
    /* Large blocks are read at random, so huge pages spare both page faults and TLB misses. */
    static void* fcore_allocate(void* block, size_t size) {
    #if defined(MADV_HUGEPAGE)
        const size_t huge = (size_t)2 << 20;
        if (size >= huge / 2) {
            size_t skip;
            if (size % huge >= huge / 2) size += huge - size % huge;
            if (block) block = realloc(block, size);
            else if (posix_memalign(&block, huge, size)) block = NULL;
            skip = -(size_t)block & 4095;
            if (block) madvise((char*)block + skip, size - skip, MADV_HUGEPAGE);
            return block;
        }
    #endif
        return realloc(block, size);
    }
    """
    void* allocate "fcore_allocate"(void* block, size_t size) noexcept nogil


cdef void* reallocate(void* block, size_t items, size_t item_size) except NULL nogil:
    cdef void* moved = NULL
    if item_size == 0 or items <= (SIZE_MAX >> 1) // item_size:
        moved = allocate(block, max(items * item_size, <size_t>1))
    if moved == NULL:
        with gil:
            raise MemoryError(f"cannot allocate {items} items of {item_size} bytes")
    return moved


@cython.final
cdef class Arena:
    """Owns C arrays. Meant for a few dozen blocks, used by one thread at a time."""

    def __dealloc__(self):
        cdef Py_ssize_t i
        for i in range(self.count):
            free(self.blocks[i])
        free(self.blocks)

    cdef void* take(self, size_t items, size_t item_size) except NULL nogil:
        """An uninitialised block."""
        if self.count == self.room:
            self.blocks = <void**>reallocate(self.blocks, 2 * self.room + 32, sizeof(void*))
            self.room = 2 * self.room + 32
        self.blocks[self.count] = reallocate(NULL, items, item_size)
        self.count += 1
        return self.blocks[self.count - 1]

    cdef void* zeros(self, size_t items, size_t item_size) except NULL nogil:
        return memset(self.take(items, item_size), 0, items * item_size)

    cdef void* resize(self, void* block, size_t items, size_t item_size) except NULL nogil:
        """Like realloc: keeps the contents, and takes NULL for a new block."""
        cdef Py_ssize_t i
        for i in range(self.count):
            if self.blocks[i] == block:
                self.blocks[i] = reallocate(block, items, item_size)
                return self.blocks[i]
        return self.take(items, item_size)

    cdef void release(self, void* block) noexcept nogil:
        """Frees one block early."""
        cdef Py_ssize_t i
        for i in range(self.count):
            if self.blocks[i] == block:
                free(block)
                self.count -= 1
                self.blocks[i] = self.blocks[self.count]
                return
