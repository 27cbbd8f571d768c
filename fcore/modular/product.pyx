"""Matrix products modulo a prime: BLAS, under Strassen-Winograd steps for large orders.

dgemm is exact on balanced residues for inner dimensions up to `Field.depth`, in whatever order
and on however many threads it adds.
"""

from libc.limits cimport INT_MAX
from libc.stdint cimport int64_t
from libc.string cimport memset
from scipy.linalg.cython_blas cimport dgemm

from fcore.modular.field cimport Field, Modulus
from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

from fcore.model.errors import InputError, LimitError

cdef extern from "fcore/modular/kernels.h" nogil:
    void fcore_winograd_sums(
        Modulus, const double*, const double*, const double*, const double*, double,
        double*, double*, double*, double*, Py_ssize_t,
    )
    void fcore_winograd_merge(
        Modulus, double*, double*, double*, double*,
        const double*, const double*, const double*, const double*, int, Py_ssize_t,
    )


def multiply(Field field not None, a, b, Monitor monitor not None):
    """The product of two matrices of residues."""
    if a.ndim != 2 or b.ndim != 2 or a.shape[1] != b.shape[0]:
        raise InputError(f"cannot multiply matrices of shapes {a.shape} and {b.shape}")
    a, b = contiguous(a), contiguous(b)
    result = np.empty((a.shape[0], b.shape[1]))
    cdef Block out = block_of(result), left = operand(a), right = operand(b)
    with nogil:
        product(field, out, left, right, 1, False, monitor)
    return result


cdef object contiguous(matrix):
    return np.require(matrix, np.float64, "FA" if matrix.flags.f_contiguous else "CA")


cdef Block operand(matrix) except *:
    return block_of(matrix) if matrix.flags.c_contiguous else transposed(block_of(matrix.T))


cdef Block block_of(const double[:, ::1] matrix) noexcept nogil:
    """The whole of an array, which the caller keeps alive."""
    cdef Py_ssize_t rows = matrix.shape[0], columns = matrix.shape[1]
    return block(<double*>&matrix[0, 0] if rows and columns else NULL, rows, columns, columns)


cdef int product(
    Field field, Block out, Block a, Block b, int sign, bint accumulate, Monitor monitor
) except -1 nogil:
    """Sets `out` to sign * a @ b, or adds that to it. It is row-major and overlaps neither."""
    if min(a.rows, a.columns, b.columns) >= field.winograd_order:
        with gil:
            return winograd_product(field, out, a, b, sign, accumulate, monitor)
    return classical(field, out, a, b, sign, accumulate, True, monitor)


cdef int classical(
    Field field, Block out, Block a, Block b, int sign, bint accumulate, bint reduce_last,
    Monitor monitor,
) except -1 nogil:
    """The product in BLAS calls that are shallow enough to be exact and short enough to stop."""
    cdef Py_ssize_t inner = a.columns, first = 0, done, row, depth, height
    cdef Block strip
    if out.rows == 0 or out.columns == 0:
        return 0
    if inner == 0:
        for row in range(0 if accumulate else out.rows):
            memset(line(out, row), 0, out.columns * sizeof(double))
        return 0
    depth = even_share(inner, field.depth)
    height = even_share(out.rows, max(1, field.blas_call_work // (depth * out.columns)))
    while first < out.rows:
        strip = window(out, first, 0, min(height, out.rows - first), out.columns)
        done = 0
        while done < inner:
            call_blas(
                strip,
                window(a, first, done, strip.rows, min(depth, inner - done)),
                window(b, done, 0, min(depth, inner - done), out.columns),
                sign,
                accumulate or done > 0,
            )
            done += depth
            if reduce_last or done < inner:
                reduce_block(field, strip, depth)
            poll(monitor, <int64_t>strip.rows * strip.columns * (1 + depth // 32))
        first += height
    return 0


cdef inline Py_ssize_t even_share(Py_ssize_t total, Py_ssize_t largest) noexcept nogil:
    """The size of the fewest near-equal parts, of at most `largest`, that cover `total`."""
    cdef Py_ssize_t parts = (total + largest - 1) // largest
    return (total + parts - 1) // parts


cdef void reduce_block(Field field, Block matrix, Py_ssize_t terms) noexcept nogil:
    cdef Py_ssize_t row
    if matrix.stride == matrix.columns:
        matrix = block(matrix.data, 1, matrix.rows * matrix.columns, 0)
    for row in range(matrix.rows):
        if 8 * (terms + 1) <= field.depth:  # below 2**50, where one rounding is enough
            field.scale_run(line(matrix, row), 1, matrix.columns)
        else:
            field.reduce_run(line(matrix, row), matrix.columns)


cdef int call_blas(Block out, Block a, Block b, double sign, double keep) except -1 nogil:
    if max(out.rows, out.stride, a.stride, b.stride) > INT_MAX:
        with gil:
            raise LimitError(f"BLAS takes matrices of at most {INT_MAX} rows and columns")
    cdef int rows = out.rows, columns = out.columns, inner = a.columns
    cdef int out_stride = out.stride, a_stride = a.stride, b_stride = b.stride
    cdef char a_form = c"T" if a.by_columns else c"N", b_form = c"T" if b.by_columns else c"N"
    # BLAS is column-major, so it is asked for the transpose.
    dgemm(
        &b_form, &a_form, &columns, &rows, &inner, &sign, b.data, &b_stride, a.data, &a_stride,
        &keep, out.data, &out_stride,
    )
    return 0


cdef int winograd_product(
    Field field, Block out, Block a, Block b, int sign, bint accumulate, Monitor monitor
) except -1:
    from fcore.modular.threads import blas_threads

    cdef Py_ssize_t rows = a.rows, inner = a.columns, columns = b.columns, room = 0
    # BLAS shares out the products but the sums stay on one thread, so threads favour BLAS.
    cdef Py_ssize_t cutoff = field.winograd_order * (2 * blas_threads() - 1)
    cdef int levels = 0
    if min(rows, inner, columns) < cutoff:
        with nogil:
            return classical(field, out, a, b, sign, accumulate, True, monitor)
    while min(rows, inner, columns) >= cutoff:
        levels += 1
        rows, inner, columns = rows // 2, inner // 2, columns // 2
        room += 4 * max(inner, columns) * rows + 4 * max(inner, rows) * columns
    cdef Arena arena = Arena()
    cdef double* spare = <double*>arena.take(room, sizeof(double))
    with nogil:
        winograd(field, out, a, b, sign, accumulate, levels, spare, monitor)
    return 0


cdef int winograd(
    Field field, Block out, Block a, Block b, int sign, bint accumulate, int levels, double* spare,
    Monitor monitor,
) except -1 nogil:
    """Seven half-size products in place of eight. Small products are left unreduced."""
    cdef Py_ssize_t rows = a.rows // 2, inner = a.columns // 2, columns = b.columns // 2, i
    cdef Block s[4]
    cdef Block t[4]
    if levels == 0:
        return classical(field, out, a, b, sign, accumulate, False, monitor)
    levels -= 1

    cdef Block a11 = quadrant(a, 0, 0), a12 = quadrant(a, 0, 1), a22 = quadrant(a, 1, 1)
    cdef Block b11 = quadrant(b, 0, 0), b21 = quadrant(b, 1, 0), b22 = quadrant(b, 1, 1)
    # Each buffer has room for the product that takes it over once its sum has been used.
    for i in range(4):
        s[i] = shaped_like(a11, spare)
        spare += max(inner, columns) * rows
        t[i] = shaped_like(b11, spare)
        spare += max(inner, rows) * columns
    # In the usual names, s holds S1, S2, S3, S4 and t holds T1, -T2, T3, -T4.
    form_sums(field, s, a11, quadrant(a, 1, 0), a22, a12, 1, monitor)
    form_sums(field, t, b22, quadrant(b, 0, 1), b11, b21, -1, monitor)

    cdef Block p5 = block(s[3].data, rows, columns, columns)
    cdef Block p6 = block(t[3].data, rows, columns, columns)
    cdef Block p7 = block(s[0].data, rows, columns, columns)
    cdef Block p1 = block(t[0].data, rows, columns, columns)
    winograd(field, quadrant(out, 0, 0), a12, b21, sign, accumulate, levels, spare, monitor)
    winograd(field, quadrant(out, 0, 1), s[3], b22, sign, accumulate, levels, spare, monitor)
    winograd(field, quadrant(out, 1, 0), a22, t[3], sign, accumulate, levels, spare, monitor)
    winograd(field, p5, s[0], t[0], sign, False, levels, spare, monitor)
    winograd(field, p6, s[1], t[1], -sign, False, levels, spare, monitor)
    winograd(field, p7, s[2], t[2], sign, False, levels, spare, monitor)
    winograd(field, p1, a11, b11, sign, False, levels, spare, monitor)

    cdef double* upper
    cdef double* lower
    for i in range(rows):
        upper, lower = line(out, i), line(out, rows + i)
        fcore_winograd_merge(
            field.modulus, upper, upper + columns, lower, lower + columns,
            line(p1, i), line(p5, i), line(p6, i), line(p7, i), accumulate, columns,
        )
        poll(monitor, columns)
    return add_odd_borders(field, out, a, b, sign, accumulate, monitor)


cdef int form_sums(
    Field field, Block* sums, Block a, Block b, Block c, Block d, double sign, Monitor monitor
) except -1 nogil:
    cdef Py_ssize_t i, length = sums[0].stride
    for i in range(a.columns if a.by_columns else a.rows):
        fcore_winograd_sums(
            field.modulus, line(a, i), line(b, i), line(c, i), line(d, i), sign,
            line(sums[0], i), line(sums[1], i), line(sums[2], i), line(sums[3], i), length,
        )
        poll(monitor, length)
    return 0


cdef int add_odd_borders(
    Field field, Block out, Block a, Block b, int sign, bint accumulate, Monitor monitor
) except -1 nogil:
    """Completes a product whose dimensions were rounded down to even numbers."""
    cdef Py_ssize_t rows = a.rows & ~1, inner = a.columns & ~1, columns = b.columns & ~1
    classical(
        field, window(out, 0, 0, rows, columns), window(a, 0, inner, rows, a.columns - inner),
        window(b, inner, 0, b.rows - inner, columns), sign, True, True, monitor,
    )
    classical(
        field, window(out, 0, columns, rows, b.columns - columns), window(a, 0, 0, rows, a.columns),
        window(b, 0, columns, b.rows, b.columns - columns), sign, accumulate, True, monitor,
    )
    return classical(
        field, window(out, rows, 0, a.rows - rows, b.columns),
        window(a, rows, 0, a.rows - rows, a.columns), b, sign, accumulate, True, monitor,
    )


cdef inline Block quadrant(Block matrix, int down, int across) noexcept nogil:
    cdef Py_ssize_t rows = matrix.rows // 2, columns = matrix.columns // 2
    return window(matrix, down * rows, across * columns, rows, columns)


cdef inline Block shaped_like(Block model, double* data) noexcept nogil:
    model.data = data
    model.stride = model.rows if model.by_columns else model.columns
    return model
