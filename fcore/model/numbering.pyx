"""The passes that turn an array of integer labels into vertex numbers."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

ctypedef fused label_t:
    int32_t
    int64_t


def copy_small_labels(
    labels, int32_t[:, ::1] ends, uint8_t[::1] first_seen, uint8_t[::1] second_seen
):
    """Copies int32 or int64 `labels` to `ends`, and marks those of each column in its table.

    Returns the largest label plus one, or -1 at the first label that is outside the tables.
    """
    # Cython's own choice between fused types costs more than a tiny graph.
    if labels.itemsize == 4:
        return copy_and_mark[int32_t](labels, ends, first_seen, second_seen)
    return copy_and_mark[int64_t](labels, ends, first_seen, second_seen)


cdef int64_t copy_and_mark(
    const label_t[:, :] labels, int32_t[:, ::1] ends, uint8_t[::1] first_seen,
    uint8_t[::1] second_seen
) except -2:
    cdef uint64_t first, second, top = 0, size = first_seen.shape[0]
    cdef Py_ssize_t edge
    cdef bint fits = True
    with nogil:
        for edge in range(labels.shape[0]):
            first, second = <uint64_t>labels[edge, 0], <uint64_t>labels[edge, 1]
            if first >= size or second >= size:
                fits = False
                break
            ends[edge, 0], ends[edge, 1] = <int32_t>first, <int32_t>second
            # Looking first is quicker than a store whose address has to wait for a load.
            if not (first_seen[first] & second_seen[second]):
                first_seen[first] = second_seen[second] = 1
            top = max(top, max(first, second) + 1)
    return <int64_t>top if fits else -1


def renumber(int32_t[:, ::1] ends, const int32_t[::1] first, const int32_t[::1] second):
    """Replaces each end by its entry in the table of its column."""
    cdef Py_ssize_t edge
    with nogil:
        for edge in range(ends.shape[0]):
            ends[edge, 0] = first[ends[edge, 0]]
            ends[edge, 1] = second[ends[edge, 1]]
