/* The loops of the number-theoretic transform, and of work on many points at once. */
#ifndef FCORE_MODULAR_TRANSFORM_KERNELS_H
#define FCORE_MODULAR_TRANSFORM_KERNELS_H

#include <stdint.h>

#include "fcore/modular/kernels.h"

#define FCORE_AHEAD 12 /* rows that are asked of memory before they are needed */

/* Block k, a polynomial modulo t**2h - w[k]**2, becomes its remainders by t**h -+ w[k]. Sums are
 * left unreduced: each level adds one residue, and a factor may be 128 residues large. */
FCORE_BODY void split_blocks_body(fcore_modulus m, double* x, const double* w, ptrdiff_t blocks,
                                  ptrdiff_t half) {
    for (ptrdiff_t k = 0; k < blocks; k++, x += 2 * half) {
        double *restrict low = x, *restrict high = x + half;
        const double root = w[k];
        for (ptrdiff_t i = 0; i < half; i++) {
            const double a = low[i], b = fcore_reduce_small(m, root * high[i]);
            low[i] = a + b;
            high[i] = a - b;
        }
    }
}
FCORE_DISPATCH(split_blocks,
               (fcore_modulus m, double* x, const double* w, ptrdiff_t blocks, ptrdiff_t half),
               (m, x, w, blocks, half))

/* The way back, given the inverses of w. It leaves a factor of 2. */
FCORE_BODY void join_blocks_body(fcore_modulus m, double* x, const double* w, ptrdiff_t blocks,
                                 ptrdiff_t half) {
    for (ptrdiff_t k = 0; k < blocks; k++, x += 2 * half) {
        double *restrict low = x, *restrict high = x + half;
        const double root = w[k];
        for (ptrdiff_t i = 0; i < half; i++) {
            const double a = low[i], b = high[i];
            low[i] = fcore_reduce_small(m, a + b);
            high[i] = fcore_reduce_small(m, root * (a - b));
        }
    }
}
FCORE_DISPATCH(join_blocks,
               (fcore_modulus m, double* x, const double* w, ptrdiff_t blocks, ptrdiff_t half),
               (m, x, w, blocks, half))

/* Copies the first `width` entries of each row into a strip with no gaps. */
FCORE_BODY void load_rows_body(fcore_modulus m, double* restrict strip, const float* restrict x,
                               ptrdiff_t stride, ptrdiff_t rows, ptrdiff_t width) {
    (void)m;
    if (width == stride) width *= rows, rows = 1;
    for (ptrdiff_t row = 0; row < rows; row++, strip += width, x += stride) {
        if (row + FCORE_AHEAD < rows) {
            __builtin_prefetch(x + FCORE_AHEAD * stride);
            __builtin_prefetch(x + FCORE_AHEAD * stride + width / 2);
            __builtin_prefetch(x + FCORE_AHEAD * stride + width - 1);
        }
        for (ptrdiff_t i = 0; i < width; i++) strip[i] = x[i];
    }
}
FCORE_DISPATCH(load_rows,
               (fcore_modulus m, double* strip, const float* x, ptrdiff_t stride, ptrdiff_t rows,
                ptrdiff_t width),
               (m, strip, x, stride, rows, width))

/* The way back, times a factor and reduced. */
FCORE_BODY void store_rows_body(fcore_modulus m, float* restrict out, ptrdiff_t stride,
                                const double* restrict strip, double factor, ptrdiff_t rows,
                                ptrdiff_t width) {
    if (width == stride) width *= rows, rows = 1;
    for (ptrdiff_t row = 0; row < rows; row++, out += stride, strip += width) {
        if (row + FCORE_AHEAD < rows) {
            __builtin_prefetch(out + FCORE_AHEAD * stride, 1);
            __builtin_prefetch(out + FCORE_AHEAD * stride + width / 2, 1);
            __builtin_prefetch(out + FCORE_AHEAD * stride + width - 1, 1);
        }
        for (ptrdiff_t i = 0; i < width; i++)
            out[i] = (float)fcore_reduce_small(m, factor * strip[i]);
    }
}
FCORE_DISPATCH(store_rows,
               (fcore_modulus m, float* out, ptrdiff_t stride, const double* strip, double factor,
                ptrdiff_t rows, ptrdiff_t width),
               (m, out, stride, strip, factor, rows, width))

/* out = a @ b at each of `points`, for matrices too thin for BLAS. `inner` is within the depth. */
FCORE_BODY void thin_products_body(fcore_modulus m, double* restrict out, const double* restrict a,
                                   const float* restrict b, ptrdiff_t points, ptrdiff_t rows,
                                   ptrdiff_t inner, ptrdiff_t columns) {
    double* const start = out;
    memset(out, 0, (size_t)(points * rows * columns) * sizeof(double));
    for (ptrdiff_t point = 0; point < points; point++, b += inner * columns)
        for (ptrdiff_t row = 0; row < rows; row++, a += inner, out += columns) {
            const float* r = b;
            ptrdiff_t k = 0;
            for (; k + 4 <= inner; k += 4, r += 4 * columns) {
                /* Four short rows at once look like no stream to the processor. */
                for (ptrdiff_t i = 0; i < 4 * columns; i += 16)
                    __builtin_prefetch((const void*)((uintptr_t)(r + i) + 4096));
                for (ptrdiff_t i = 0; i < columns; i++)
                    out[i] += (a[k] * r[i] + a[k + 1] * r[columns + i]) +
                              (a[k + 2] * r[2 * columns + i] + a[k + 3] * r[3 * columns + i]);
            }
            for (; k < inner; k++, r += columns)
                for (ptrdiff_t i = 0; i < columns; i++) out[i] += a[k] * r[i];
        }
    reduce_run_body(m, start, out - start);
}
FCORE_DISPATCH(thin_products,
               (fcore_modulus m, double* out, const double* a, const float* b, ptrdiff_t points,
                ptrdiff_t rows, ptrdiff_t inner, ptrdiff_t columns),
               (m, out, a, b, points, rows, inner, columns))

/* out = a * b, entry by entry. It may be either of them. */
FCORE_BODY void multiply_run_body(fcore_modulus m, double* out, const double* a, const double* b,
                                  ptrdiff_t count) {
    for (ptrdiff_t i = 0; i < count; i++) out[i] = fcore_reduce_small(m, a[i] * b[i]);
}
FCORE_DISPATCH(multiply_run,
               (fcore_modulus m, double* out, const double* a, const double* b, ptrdiff_t count),
               (m, out, a, b, count))

/* row[j] += b * u[j] - a * v[j], unreduced. Each entry is FCORE_LANES points side by side. */
FCORE_BODY void add_wedge_body(fcore_modulus m, double* restrict row, const double* restrict a,
                               const double* restrict b, const double* restrict u,
                               const double* restrict v, ptrdiff_t count) {
    (void)m;
    for (; count > 0; count--, row += FCORE_LANES, u += FCORE_LANES, v += FCORE_LANES)
        for (int lane = 0; lane < FCORE_LANES; lane++)
            row[lane] += b[lane] * u[lane] - a[lane] * v[lane];
}
FCORE_DISPATCH(add_wedge,
               (fcore_modulus m, double* row, const double* a, const double* b, const double* u,
                const double* v, ptrdiff_t count),
               (m, row, a, b, u, v, count))

#endif
