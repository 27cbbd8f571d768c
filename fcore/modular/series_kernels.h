/* The loops of one lifting step. They are limited by memory, so residues are 32-bit integers. */
#ifndef FCORE_MODULAR_SERIES_KERNELS_H
#define FCORE_MODULAR_SERIES_KERNELS_H

#include <stdint.h>

#include "fcore/modular/kernels.h"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

#define FCORE_TILE 32  /* entries whose carries are stored together; vectors are padded to it */
#define FCORE_BLOCK 16 /* right-hand sides lifted at once, if more than one */
#define FCORE_BAND 4   /* rows of a dense matrix that are interleaved, eight entries at a time */

/* Where an entry lies in its band. A product then reads the matrix as one stream. */
FCORE_BODY ptrdiff_t fcore_band_place(ptrdiff_t row, ptrdiff_t column) {
    return (column & ~7) * FCORE_BAND + row * 8 + (column & 7);
}

FCORE_BODY uint32_t add_residues(uint32_t a, uint32_t b, uint32_t prime) {
    const uint32_t sum = a + b, less = sum - prime;
    return less < sum ? less : sum;
}

/* Pascal's rule: carry[j] becomes the sum over i < j of term + carry[i], with carry[0] = 0. */
FCORE_BODY void advance_carries_body(fcore_modulus m, uint32_t* restrict carries,
                                     const uint32_t* restrict term, ptrdiff_t tiles,
                                     ptrdiff_t degree) {
    const uint32_t prime = (uint32_t)m.prime;
    for (ptrdiff_t tile = 0; tile < tiles; tile++, term += FCORE_TILE) {
        uint32_t sum[FCORE_TILE];
        memcpy(sum, term, sizeof sum);
        for (ptrdiff_t j = 0; j < degree; j++, carries += FCORE_TILE)
            for (int lane = 0; lane < FCORE_TILE; lane++) {
                const uint32_t whole = add_residues(carries[lane], term[lane], prime);
                carries[lane] = sum[lane];
                sum[lane] = add_residues(sum[lane], whole, prime);
            }
    }
}
FCORE_DISPATCH(advance_carries,
               (fcore_modulus m, uint32_t* carries, const uint32_t* term, ptrdiff_t tiles,
                ptrdiff_t degree),
               (m, carries, term, tiles, degree))

#if defined(__x86_64__)
#define FCORE_LOAD(address) _mm256_loadu_si256((const __m256i*)(address))

/* The multiplier takes the even 32-bit lanes, so the odd ones are shifted down to it. */
#define FCORE_ODD(vector) _mm256_srli_epi64(vector, 32)

FCORE_AVX2 static inline void band_times_vector_avx2(uint64_t* sums, const uint32_t* band,
                                                     const uint32_t* x, ptrdiff_t length) {
    __m256i total[FCORE_BAND] = {0};
    for (ptrdiff_t i = 0; i < length; i += 8, band += 8 * FCORE_BAND) {
        const __m256i even = FCORE_LOAD(x + i), odd = FCORE_ODD(even);
        for (int row = 0; row < FCORE_BAND; row++) {
            const __m256i entries = FCORE_LOAD(band + 8 * row);
            total[row] += _mm256_mul_epu32(entries, even);
            total[row] += _mm256_mul_epu32(FCORE_ODD(entries), odd);
        }
    }
    for (int row = 0; row < FCORE_BAND; row++)
        sums[row] = (uint64_t)(total[row][0] + total[row][1] + total[row][2] + total[row][3]);
}

/* Adds value * entries to sixteen sums, held as the even and odd lanes of two halves. */
FCORE_AVX2 static inline void add_block_multiple(__m256i* total, uint32_t value,
                                                 const uint32_t* entries) {
    const __m256i factor = _mm256_set1_epi32((int)value);
    for (int half = 0; half < 2; half++) {
        const __m256i lanes = FCORE_LOAD(entries + 8 * half);
        total[2 * half] += _mm256_mul_epu32(lanes, factor);
        total[2 * half + 1] += _mm256_mul_epu32(FCORE_ODD(lanes), factor);
    }
}

FCORE_AVX2 static inline void add_block_sums(uint64_t* sums, const __m256i* total) {
    uint64_t held[4][4];
    for (int i = 0; i < 4; i++) _mm256_storeu_si256((__m256i*)held[i], total[i]);
    for (int lane = 0; lane < FCORE_BLOCK; lane++)
        sums[lane] += held[lane / 8 * 2 + lane % 2][lane % 8 / 2];
}

FCORE_AVX2 static inline void band_times_block_avx2(uint64_t* sums, const uint32_t* band,
                                                    const uint32_t* x, ptrdiff_t length) {
    for (int row = 0; row < FCORE_BAND; row += 2) {
        __m256i upper[4] = {0}, lower[4] = {0};
        for (ptrdiff_t i = 0; i < length; i += 8) {
            const uint32_t* entries = band + fcore_band_place(row, i);
            for (int j = 0; j < 8; j++) {
                add_block_multiple(upper, entries[j], x + (i + j) * FCORE_BLOCK);
                add_block_multiple(lower, entries[8 + j], x + (i + j) * FCORE_BLOCK);
                /* Stops the compiler from regrouping the sums, which spills registers. */
                for (int k = 0; k < 4; k++) __asm__("" : "+x"(upper[k]), "+x"(lower[k]));
            }
        }
        add_block_sums(sums + row * FCORE_BLOCK, upper);
        add_block_sums(sums + (row + 1) * FCORE_BLOCK, lower);
    }
}

FCORE_AVX2 static inline void gather_block_avx2(uint64_t* sums, const uint32_t* values,
                                                const uint32_t* places, const uint32_t* carries,
                                                ptrdiff_t count) {
    __m256i total[4] = {0};
    for (ptrdiff_t i = 0; i < count; i++) add_block_multiple(total, values[i], carries + places[i]);
    add_block_sums(sums, total);
}
#endif

/* The rows of a band times 1 or FCORE_BLOCK columns, unreduced, by row and lane. The length is a
 * multiple of 8 and at most 2**17. */
static inline void fcore_band_product(fcore_modulus m, uint64_t* restrict sums,
                                      const uint32_t* band, const uint32_t* x, ptrdiff_t length,
                                      ptrdiff_t lanes) {
    memset(sums, 0, FCORE_BAND * (size_t)lanes * sizeof *sums);
#if defined(__x86_64__)
    if (m.avx2) {
        (lanes == 1 ? band_times_vector_avx2 : band_times_block_avx2)(sums, band, x, length);
        return;
    }
#endif
    (void)m;
    for (int row = 0; row < FCORE_BAND; row++, sums += lanes)
        for (ptrdiff_t i = 0; i < length; i += 8) {
            const uint32_t* entries = band + fcore_band_place(row, i);
            if (lanes == 1)
                for (int j = 0; j < 8; j++) sums[0] += (uint64_t)entries[j] * x[i + j];
            else
                for (int j = 0; j < 8; j++)
                    for (int lane = 0; lane < FCORE_BLOCK; lane++)
                        sums[lane] += (uint64_t)entries[j] * x[(i + j) * FCORE_BLOCK + lane];
        }
}

/* sums[lane] += the sum of values[i] * carries[places[i] + lane], for 1 or FCORE_BLOCK lanes. */
static inline void fcore_gather(fcore_modulus m, uint64_t* restrict sums, const uint32_t* values,
                                const uint32_t* places, const uint32_t* carries, ptrdiff_t count,
                                ptrdiff_t lanes) {
    (void)m;
    if (lanes == 1) {
        uint64_t total = sums[0];
#pragma GCC unroll 4
        for (ptrdiff_t i = 0; i < count; i++) {
            total += (uint64_t)values[i] * carries[places[i]];
            __asm__("" : "+r"(total)); /* stays scalar, which beats gathering into vectors */
        }
        sums[0] = total;
        return;
    }
#if defined(__x86_64__)
    if (m.avx2) {
        gather_block_avx2(sums, values, places, carries, count);
        return;
    }
#endif
    for (ptrdiff_t i = 0; i < count; i++)
        for (int lane = 0; lane < FCORE_BLOCK; lane++)
            sums[lane] += (uint64_t)values[i] * (carries + places[i])[lane];
}

#endif
