/* The loop of sizes.pxd. */
#ifndef FCORE_MODEL_SIZES_H
#define FCORE_MODEL_SIZES_H

#include "fcore/structures/lanes.h"

typedef struct {
    double largest, smallest, finest;
} fcore_sizes;

/* Sizes are ordered as their bits are, with NaN last. Taking 1 off puts 0 after that. */
FOUR_BODY void sizes_of_body(const double* values, ptrdiff_t count, double* copy,
                             fcore_sizes* found) {
    four_ints largest = FOUR_OF(0), smallest = FOUR_OF(INT64_MAX), finest = FOUR_OF(INT64_MAX);
    FOUR_AT_A_TIME(values, count, {
        if (copy) FOUR_AT(copy + at) = lanes;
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
FOUR_DISPATCH(sizes_of, (const double* values, ptrdiff_t count, double* copy, fcore_sizes* found),
              (values, count, copy, found))

#endif
