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
FCORE_AVX2 static inline void four_dots_avx2(uint64_t* sums, const uint32_t* rows,
                                             const uint32_t* x, ptrdiff_t length) {
    __m256i total[4] = {0};
    for (ptrdiff_t i = 0; i < length; i += 8) {
        const __m256i even = FCORE_LOAD(x + i), odd = _mm256_srli_epi64(even, 32);
        for (int row = 0; row < 4; row++) {
            const __m256i entries = FCORE_LOAD(rows + row * length + i);
            total[row] += _mm256_mul_epu32(entries, even) +
                          _mm256_mul_epu32(_mm256_srli_epi64(entries, 32), odd);
        }
    }
    for (int row = 0; row < 4; row++)
        sums[row] = (uint64_t)total[row][0] + (uint64_t)total[row][1] + (uint64_t)total[row][2] +
                    (uint64_t)total[row][3];
}

FCORE_AVX2 static inline void gather_block_avx2(uint64_t* sums, const uint32_t* values,
                                                const uint32_t* places, const uint32_t* carries,
                                                ptrdiff_t count) {
    __m256i even[2] = {0}, odd[2] = {0};
    for (ptrdiff_t i = 0; i < count; i++) {
        const __m256i value = _mm256_set1_epi32((int)values[i]);
        for (int half = 0; half < 2; half++) {
            const __m256i entries = FCORE_LOAD(carries + places[i] + 8 * half);
            even[half] += _mm256_mul_epu32(entries, value);
            odd[half] += _mm256_mul_epu32(_mm256_srli_epi64(entries, 32), value);
        }
    }
    for (int pair = 0; pair < 8; pair++) {
        sums[2 * pair] += (uint64_t)even[pair / 4][pair % 4];
        sums[2 * pair + 1] += (uint64_t)odd[pair / 4][pair % 4];
    }
}
#endif

/* Four consecutive rows times x, unreduced. The length is a multiple of 8, below 2**18. */
static inline void fcore_four_dots(fcore_modulus m, uint64_t* sums, const uint32_t* rows,
                                   const uint32_t* x, ptrdiff_t length) {
#if defined(__x86_64__)
    if (m.avx2) {
        four_dots_avx2(sums, rows, x, length);
        return;
    }
#endif
    (void)m;
    for (int row = 0; row < 4; row++, rows += length) {
        uint64_t sum = 0;
        for (ptrdiff_t i = 0; i < length; i++) sum += (uint64_t)rows[i] * x[i];
        sums[row] = sum;
    }
}

/* sums[lane] += the sum of values[i] * carries[places[i] + lane], for 1 or FCORE_BLOCK lanes. */
static inline void fcore_gather(fcore_modulus m, uint64_t* restrict sums, const uint32_t* values,
                                const uint32_t* places, const uint32_t* carries, ptrdiff_t count,
                                ptrdiff_t lanes) {
    (void)m;
    if (lanes == 1) {
        for (ptrdiff_t i = 0; i < count; i++) sums[0] += (uint64_t)values[i] * carries[places[i]];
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
