/* Vectorised loops over balanced residues held in doubles.
 *
 * Each loop is written once and compiled twice, for the baseline CPU and for AVX2.
 * Modulus.avx2 chooses between the two at run time, and both give the same answers.
 */
#ifndef FCORE_MODULAR_KERNELS_H
#define FCORE_MODULAR_KERNELS_H

#include <stddef.h>
#include <string.h>

typedef struct {
    double prime, inverse;
    int avx2;
} fcore_modulus;

#define FCORE_BODY static inline __attribute__((always_inline))

#if defined(__x86_64__)
#define FCORE_AVX2 __attribute__((target("avx2")))
static inline int fcore_has_avx2(void) { return __builtin_cpu_supports("avx2") != 0; }
#else
#define FCORE_AVX2
static inline int fcore_has_avx2(void) { return 0; }
#endif

/* Defines fcore_NAME from NAME_body, whose first parameter is the modulus m. */
#define FCORE_DISPATCH(name, parameters, arguments)                            \
    FCORE_AVX2 static inline void name##_avx2 parameters { name##_body arguments; } \
    static inline void fcore_##name parameters {                               \
        if (m.avx2) name##_avx2 arguments; else name##_body arguments;         \
    }

/* The balanced residue of a whole |x| < 2**50. Adding 1.5 * 2**52 rounds the quotient to a whole
 * number, and its error is below 1 / (2 * prime), the least distance to a tie. */
FCORE_BODY double fcore_reduce_small(fcore_modulus m, double x) {
    return x - ((x * m.inverse + 0x1.8p52) - 0x1.8p52) * m.prime;
}

/* The same for |x| <= 2**53. The first quotient is even, so its multiple of the prime is exact. */
FCORE_BODY double fcore_reduce(fcore_modulus m, double x) {
    return fcore_reduce_small(m, x - ((x * m.inverse + 0x1.8p53) - 0x1.8p53) * m.prime);
}

FCORE_BODY void reduce_run_body(fcore_modulus m, double* x, ptrdiff_t count) {
    for (ptrdiff_t i = 0; i < count; i++) x[i] = fcore_reduce(m, x[i]);
}
FCORE_DISPATCH(reduce_run, (fcore_modulus m, double* x, ptrdiff_t count), (m, x, count))

FCORE_BODY void scale_run_body(fcore_modulus m, double* x, double factor, ptrdiff_t count) {
    for (ptrdiff_t i = 0; i < count; i++) x[i] = fcore_reduce_small(m, x[i] * factor);
}
FCORE_DISPATCH(scale_run, (fcore_modulus m, double* x, double factor, ptrdiff_t count),
               (m, x, factor, count))

FCORE_BODY void add_multiple_body(fcore_modulus m, double* y, const double* x, double factor,
                                  ptrdiff_t count) {
    for (ptrdiff_t i = 0; i < count; i++) y[i] = fcore_reduce_small(m, y[i] + factor * x[i]);
}
FCORE_DISPATCH(add_multiple,
               (fcore_modulus m, double* y, const double* x, double factor, ptrdiff_t count),
               (m, y, x, factor, count))

/* Independent sums kept side by side, which is what lets a compiler vectorise them. */
#define FCORE_LANES 16

/* *total += x . y, unreduced. */
FCORE_BODY void add_dot_body(fcore_modulus m, double* total, const double* x, const double* y,
                             ptrdiff_t count) {
    double sums[FCORE_LANES] = {0}, sum = *total;
    ptrdiff_t i = 0;
    (void)m;
    for (; i + FCORE_LANES <= count; i += FCORE_LANES)
        for (int lane = 0; lane < FCORE_LANES; lane++) sums[lane] += x[i + lane] * y[i + lane];
    for (; i < count; i++) sum += x[i] * y[i];
    for (int lane = 0; lane < FCORE_LANES; lane++) sum += sums[lane];
    *total = sum;
}
FCORE_DISPATCH(add_dot,
               (fcore_modulus m, double* total, const double* x, const double* y, ptrdiff_t count),
               (m, total, x, y, count))

/* y += the sum of factors[j] * rows[j], reduced once. At most Field.depth terms. */
FCORE_BODY void add_combination_body(fcore_modulus m, double* restrict y, double* const* rows,
                                     const double* factors, ptrdiff_t terms, ptrdiff_t count) {
    ptrdiff_t j = 0;
    for (; j + 4 <= terms; j += 4) {
        const double *a = rows[j], *b = rows[j + 1], *c = rows[j + 2], *d = rows[j + 3];
        const double fa = factors[j], fb = factors[j + 1], fc = factors[j + 2], fd = factors[j + 3];
        for (ptrdiff_t i = 0; i < count; i++)
            y[i] += (fa * a[i] + fb * b[i]) + (fc * c[i] + fd * d[i]);
    }
    for (; j < terms; j++) {
        const double *row = rows[j], factor = factors[j];
        for (ptrdiff_t i = 0; i < count; i++) y[i] += factor * row[i];
    }
    reduce_run_body(m, y, count);
}
FCORE_DISPATCH(add_combination,
               (fcore_modulus m, double* y, double* const* rows, const double* factors,
                ptrdiff_t terms, ptrdiff_t count),
               (m, y, rows, factors, terms, count))

/* One row of Winograd's sums: s1 = b + sign * c, s2 = s1 - a, s3 = a - b, s4 = d - sign * s2.
 * Both operands of the product take this shape, with their quadrants in different roles. */
FCORE_BODY void winograd_sums_body(fcore_modulus m, const double* a, const double* b,
                                   const double* c, const double* d, double sign,
                                   double* restrict s1, double* restrict s2, double* restrict s3,
                                   double* restrict s4, ptrdiff_t count) {
    for (ptrdiff_t i = 0; i < count; i++) {
        const double first = b[i] + sign * c[i], second = first - a[i];
        s1[i] = fcore_reduce_small(m, first);
        s2[i] = fcore_reduce_small(m, second);
        s3[i] = fcore_reduce_small(m, a[i] - b[i]);
        s4[i] = fcore_reduce_small(m, d[i] - sign * second);
    }
}
FCORE_DISPATCH(winograd_sums,
               (fcore_modulus m, const double* a, const double* b, const double* c,
                const double* d, double sign, double* s1, double* s2, double* s3, double* s4,
                ptrdiff_t count),
               (m, a, b, c, d, sign, s1, s2, s3, s4, count))

/* Adds one row of the four shared products to the quadrants of the result. All but c22 may come
 * unreduced; c22 is read only if `accumulate`. */
FCORE_BODY void winograd_merge_body(fcore_modulus m, double* restrict c11, double* restrict c12,
                                    double* restrict c21, double* restrict c22, const double* p1,
                                    const double* p5, const double* p6, const double* p7,
                                    int accumulate, ptrdiff_t count) {
    if (!accumulate) memset(c22, 0, (size_t)count * sizeof(double));
    for (ptrdiff_t i = 0; i < count; i++) {
        const double first = fcore_reduce(m, p1[i]), fifth = fcore_reduce(m, p5[i]);
        const double shared = first + fcore_reduce(m, p6[i]);
        const double lower = shared + fcore_reduce(m, p7[i]);
        c11[i] = fcore_reduce(m, c11[i] + first);
        c12[i] = fcore_reduce(m, c12[i] + (shared + fifth));
        c21[i] = fcore_reduce(m, c21[i] + lower);
        c22[i] = fcore_reduce_small(m, c22[i] + lower + fifth);
    }
}
FCORE_DISPATCH(winograd_merge,
               (fcore_modulus m, double* c11, double* c12, double* c21, double* c22,
                const double* p1, const double* p5, const double* p6, const double* p7,
                int accumulate, ptrdiff_t count),
               (m, c11, c12, c21, c22, p1, p5, p6, p7, accumulate, count))

#endif
