/* The pass of grids.pyx that finds the range of sizes. */
#ifndef FCORE_WEIGHTS_GRIDS_H
#define FCORE_WEIGHTS_GRIDS_H

#include "fcore/structures/lanes.h"

/* Writes the largest size, and among values other than 0 the smallest size and the least worth of a
 * last set bit. Sizes are ordered as their bits are, with NaN last; taking 1 off puts 0 last. */
FOUR_BODY void sizes_body(const double* values, ptrdiff_t count, double* found) {
    four_ints largest = FOUR_OF(0), smallest = FOUR_OF(INT64_MAX), finest = FOUR_OF(INT64_MAX);
    FOUR_AT_A_TIME(values, count, {
        four_ints size = lanes & INT64_MAX, below = (size - 1) & INT64_MAX;
        four_ints rest = size & below & ~((size & 0xFFFFFFFFFFFFF) == 0);
        four_ints last_bit = (four_ints)((four_floats)size - (four_floats)rest) & INT64_MAX;
        last_bit = (last_bit - 1) & INT64_MAX;
        largest = FOUR_MAX(largest, size);
        smallest = FOUR_MIN(smallest, below);
        finest = FOUR_MIN(finest, last_bit);
    });
    int64_t top = 0, low = INT64_MAX - 1, fine = INT64_MAX - 1;
    for (int lane = 0; lane < 4; lane++) {
        if (largest[lane] > top) top = largest[lane];
        if (smallest[lane] < low) low = smallest[lane];
        if (finest[lane] < fine) fine = finest[lane];
    }
    const int64_t bits[3] = {top, low + 1, fine + 1};
    memcpy(found, bits, sizeof(bits));
}
FOUR_DISPATCH(sizes, (const double* values, ptrdiff_t count, double* found), (values, count, found))

#endif
