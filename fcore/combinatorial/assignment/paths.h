/* The inner loop of paths.pyx. */
#ifndef FCORE_ASSIGNMENT_PATHS_H
#define FCORE_ASSIGNMENT_PATHS_H

#include "fcore/structures/lanes.h"

typedef struct {
    int64_t key, column;
} fcore_nearest;

/* Swaps lanes with their partners, and keeps the lesser key or else the earlier column. */
#define KEEP_NEARER(a, b, c, d)                                                           \
    {                                                                                     \
        four_ints other = {best[a], best[b], best[c], best[d]};                           \
        four_ints there = {where[a], where[b], where[c], where[d]};                       \
        four_ints nearer = (best > other) | ((best == other) & (where > there));          \
        best = FOUR_WHERE(nearer, other, best);                                           \
        where = FOUR_WHERE(nearer, there, where);                                         \
    }

/* Lowers each key to base + toll - 2 * weight, and finds the first of the least. Without `keys`,
 * that is the least of these sums. `count` is rounded up to a multiple of four. */
FOUR_BODY void relax_body(const int64_t* weights, const int64_t* tolls, int64_t* keys, int64_t base,
                          ptrdiff_t count, fcore_nearest* found) {
    four_ints best = FOUR_OF(INT64_MAX), where = FOUR_OF(0), column = {0, 1, 2, 3};
    for (ptrdiff_t at = 0; at < count; at += 4, column += 4) {
        four_ints weight = FOUR_AT(weights + at), key = FOUR_AT(tolls + at) + base - weight - weight;
        if (keys) FOUR_AT(keys + at) = key = FOUR_MIN(key, FOUR_AT(keys + at));
        four_ints nearer = best > key;
        best = FOUR_WHERE(nearer, key, best);
        where = FOUR_WHERE(nearer, column, where);
    }
    KEEP_NEARER(2, 3, 0, 1)
    KEEP_NEARER(1, 0, 3, 2)
    found->key = best[0];
    found->column = where[0];
}
FOUR_DISPATCH(relax,
              (const int64_t* weights, const int64_t* tolls, int64_t* keys, int64_t base,
               ptrdiff_t count, fcore_nearest* found),
              (weights, tolls, keys, base, count, found))

#endif
