/* The loops of grid_matrix.pxd. */
#ifndef FCORE_MODEL_GRID_MATRIX_H
#define FCORE_MODEL_GRID_MATRIX_H

#include "fcore/structures/lanes.h"

typedef struct {
    const int64_t* entries;
    ptrdiff_t rows, columns;
    int floating;
    double factor;
    int64_t lowest, mark, absent;
} fcore_grid_matrix;

/* Adding 1.5 * 2**84 rounds to a multiple of 2**32, and adding 1.5 * 2**52 rounds the rest to a
 * whole number. Both then stand in the low bits of the sums. */
FOUR_BODY void round_lanes(four_ints* lanes) {
    four_floats value = (four_floats)*lanes, high = value + 0x1.8p84;
    four_floats low = (value - (high - 0x1.8p84)) + 0x1.8p52;
    *lanes = (four_ints)(((four_words)high << 32) + (four_words)low - 0x4338000000000000u);
}

FOUR_BODY void weigh_body(const fcore_grid_matrix* matrix, const int64_t* entries, ptrdiff_t count,
                          int64_t* weights) {
    const four_ints mark = FOUR_OF(matrix->mark), absent = FOUR_OF(matrix->absent);
    if (matrix->floating) {
        const double factor = matrix->factor;
        const four_floats lowest = FOUR_OF((double)matrix->lowest);
        FOUR_AT_A_TIME(entries, count, {
            four_floats scaled = (four_floats)lanes * factor;
            four_ints weight = FOUR_WHERE(scaled > lowest, (four_ints)scaled, (four_ints)lowest);
            round_lanes(&weight);
            FOUR_AT(weights + at) = FOUR_WHERE(lanes == mark, absent, weight);
        });
    } else {
        const four_words negated = FOUR_OF(matrix->factor < 0 ? UINT64_MAX : 0);
        const four_ints lowest = FOUR_OF(matrix->lowest);
        FOUR_AT_A_TIME(entries, count, {
            four_ints weight = (four_ints)(((four_words)lanes ^ negated) - negated);
            FOUR_AT(weights + at) = FOUR_WHERE(lanes == mark, absent, FOUR_MAX(weight, lowest));
        });
    }
}
FOUR_DISPATCH(weigh,
              (const fcore_grid_matrix* matrix, const int64_t* entries, ptrdiff_t count,
               int64_t* weights),
              (matrix, entries, count, weights))

typedef struct {
    int64_t least, greatest;
    int marked;
} fcore_extremes;

/* With the other bits of the negative ones inverted, floats are in the order of integers. */
FOUR_BODY void extremes_of_body(const fcore_grid_matrix* matrix, fcore_extremes* found) {
    const int64_t inverted = matrix->floating ? INT64_MAX : 0;
    const ptrdiff_t count = matrix->rows * matrix->columns;
    const four_ints mark = FOUR_OF(matrix->mark);
    four_ints least = FOUR_OF(0), greatest = FOUR_OF(0), marked = FOUR_OF(0);
    FOUR_AT_A_TIME(matrix->entries, count, {
        four_ints skipped = lanes == mark, key = (lanes ^ ((lanes < 0) & inverted)) & ~skipped;
        marked |= skipped;
        least = FOUR_MIN(least, key);
        greatest = FOUR_MAX(greatest, key);
    });
    found->least = found->greatest = found->marked = 0;
    for (int lane = 0; lane < 4; lane++) {
        if (least[lane] < found->least) found->least = least[lane];
        if (greatest[lane] > found->greatest) found->greatest = greatest[lane];
        found->marked |= marked[lane] != 0;
    }
    if (found->least < 0) found->least ^= inverted;
}
FOUR_DISPATCH(extremes_of, (const fcore_grid_matrix* matrix, fcore_extremes* found),
              (matrix, found))

#endif
