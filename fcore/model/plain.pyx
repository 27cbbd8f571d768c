"""Copies arrays that are already in our own form, testing them in the same pass.

That is the usual input, and on a tiny problem each step through NumPy costs as much as the search.
Each `plain` function gives a copy, or None if the array needs converting or an error.
"""

from libc.math cimport isfinite
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from fcore.model.sizes cimport Sizes, find_sizes
from fcore.structures.arena cimport Arena
from fcore.structures.arrays cimport (
    FLOAT64,
    INT32,
    INT64,
    axes_of,
    freeze,
    import_numpy,
    is_dense,
    item_type,
    new_array,
    shape_of,
    start_of,
)

from fcore.model import standard

import_numpy()

cdef int64_t MAX_AMOUNT = standard.MAX_TOTAL_DEGREE
cdef Py_ssize_t MAX_VERTICES = standard.MAX_VERTICES, MAX_EDGES = standard.MAX_EDGES
cdef Py_ssize_t CACHED_ENTRIES = 2**14  # a pass over fewer takes microseconds
cdef uint64_t EXPONENT = 0x7FF0000000000000


def frozen(values):
    """The same array, now read-only."""
    if item_type(values) < 0:
        values.setflags(write=False)
    else:
        freeze(values)
    return values


cdef bint is_vector(given, Py_ssize_t count):
    return axes_of(given) == 1 and shape_of(given)[0] == count and is_dense(given)


cdef bint copy_words(
    const uint64_t* source, uint64_t* target, Py_ssize_t size, bint floating
) noexcept nogil:
    """Returns whether all are finite."""
    cdef uint64_t bits, signs = 0, exponent = EXPONENT if floating else 0
    cdef Py_ssize_t i
    for i in range(size):
        target[i] = bits = source[i]
        signs |= (bits & exponent) + (<uint64_t>1 << 52)  # only a full exponent carries to the sign
    return not signs >> 63


cdef object finite_copy(given, Py_ssize_t size):
    cdef int kind = item_type(given)
    copy = new_array(axes_of(given), shape_of(given), kind)
    cdef const uint64_t* source = <const uint64_t*>start_of(given)
    cdef uint64_t* target = <uint64_t*>start_of(copy)
    cdef bint finite
    if size < CACHED_ENTRIES:
        finite = copy_words(source, target, size, kind == FLOAT64)
    else:
        with nogil:
            finite = copy_words(source, target, size, kind == FLOAT64)
    freeze(copy)
    return copy if finite else None


def plain_numbers(given, Py_ssize_t count):
    """For `count` numbers, int64 or finite float64. Like the next two, it is read-only."""
    if item_type(given) in (INT64, FLOAT64) and is_vector(given, count):
        return finite_copy(given, count)


def plain_matrix(given):
    """For a matrix of such numbers; gives the copy, and for many floats their `Sizes`."""
    if item_type(given) not in (INT64, FLOAT64) or axes_of(given) != 2 or not is_dense(given):
        return None
    cdef Py_ssize_t rows = shape_of(given)[0], columns = shape_of(given)[1]
    cdef Sizes sizes
    if rows + columns > MAX_VERTICES:
        return None
    if item_type(given) == INT64 or rows * columns < CACHED_ENTRIES:
        copy = finite_copy(given, rows * columns)
        return None if copy is None else (copy, None)
    copy = new_array(2, shape_of(given), FLOAT64)
    cdef const double* source = <const double*>start_of(given)
    cdef double* target = <double*>start_of(copy)
    with nogil:
        find_sizes(source, rows * columns, target, &sizes)
    freeze(copy)
    return (copy, sizes) if isfinite(sizes.largest) else None


def plain_amounts(given, Py_ssize_t count, bint signed=False):
    """For `count` int64 within MAX_TOTAL_DEGREE, which unless `signed` are not negative."""
    if item_type(given) != INT64 or not is_vector(given, count):
        return None
    copy = finite_copy(given, count)
    cdef const int64_t* amounts = <const int64_t*>start_of(copy)
    cdef int64_t least = -MAX_AMOUNT if signed else 0
    cdef Py_ssize_t i
    for i in range(count):
        if not least <= amounts[i] <= MAX_AMOUNT:
            return None
    return copy


def plain_ends(given, vertices):
    """For int64 pairs that are their own vertex numbers; gives the int32 copy and the vertex count.

    `vertices` is that count, or None if each vertex must occur.
    """
    if item_type(given) != INT64 or axes_of(given) != 2 or not is_dense(given):
        return None
    cdef Py_ssize_t i, size = 2 * shape_of(given)[0]
    if shape_of(given)[1] != 2 or not 0 < size <= 2 * MAX_EDGES:
        return None
    if not (vertices is None or (type(vertices) is int and 0 < vertices <= MAX_VERTICES)):
        return None
    cdef uint64_t label, top = 0, limit = min(size, MAX_VERTICES) if vertices is None else vertices
    ends = new_array(2, shape_of(given), INT32)
    cdef const uint64_t* labels = <const uint64_t*>start_of(given)
    cdef int32_t* numbers = <int32_t*>start_of(ends)
    for i in range(size):
        label = labels[i]
        numbers[i], top = <int32_t>label, max(top, label)
    if top >= limit or (vertices is None and not all_occur(numbers, size, top + 1)):
        return None
    return ends, vertices or top + 1


cdef int all_occur(const int32_t* numbers, Py_ssize_t size, Py_ssize_t count) except -1:
    cdef Arena arena = Arena()
    cdef uint8_t* seen = <uint8_t*>arena.zeros(count, 1)
    cdef Py_ssize_t i
    for i in range(size):
        if not seen[numbers[i]]:
            seen[numbers[i]] = True
            count -= 1
            if not count:
                return True
    return False
