/* Four 64-bit numbers at a time. A loop is written once, and compiled for the baseline CPU and for
 * AVX2, which give the same answers. FCORE_PORTABLE leaves only the first. */
#ifndef FCORE_STRUCTURES_LANES_H
#define FCORE_STRUCTURES_LANES_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef int64_t four_ints __attribute__((vector_size(32), aligned(8), may_alias));
typedef uint64_t four_words __attribute__((vector_size(32), aligned(8), may_alias));
typedef double four_floats __attribute__((vector_size(32), aligned(8), may_alias));

#define FOUR_OF(value) {value, value, value, value}
#define FOUR_AT(pointer) (*(four_ints*)(pointer))
/* A comparison gives a mask with all bits of a lane set, or none. */
#define FOUR_WHERE(mask, yes, no) (((mask) & (yes)) | (~(mask) & (no)))
#define FOUR_MIN(a, b) FOUR_WHERE((a) > (b), b, a)
#define FOUR_MAX(a, b) FOUR_WHERE((a) > (b), a, b)

/* Runs the statement with `lanes` holding the values from position `at` on. The last step may overlap the
 * one before it, and fewer than four values are followed by zeros. */
#define FOUR_AT_A_TIME(values, count, ...)                                   \
    do {                                                                     \
        four_ints lanes = FOUR_OF(0);                                        \
        ptrdiff_t at = 0;                                                    \
        for (; at + 4 < (count); at += 4) {                                  \
            __builtin_prefetch((void*)((size_t)(values) + 8 * at + 4096));   \
            lanes = FOUR_AT((const int64_t*)(values) + at);                  \
            __VA_ARGS__;                                                     \
        }                                                                    \
        if ((count) >= 4) {                                                  \
            at = (count) - 4;                                                \
            lanes = FOUR_AT((const int64_t*)(values) + at);                  \
        } else {                                                             \
            int64_t few[4] = FOUR_OF(0);                                     \
            if ((count) > 0) memcpy(few, values, 8 * (size_t)(count));       \
            lanes = FOUR_AT(few);                                            \
        }                                                                    \
        __VA_ARGS__;                                                         \
    } while (0)

#define FOUR_BODY static inline __attribute__((always_inline))

/* Defines fcore_NAME from NAME_body. */
#if defined(__x86_64__) && !defined(FCORE_PORTABLE)
#define FOUR_DISPATCH(name, parameters, arguments)                                          \
    __attribute__((target("avx2"), unused)) static void name##_avx2 parameters {            \
        name##_body arguments;                                                              \
    }                                                                                       \
    __attribute__((noinline, unused)) static void name##_baseline parameters {              \
        name##_body arguments;                                                              \
    }                                                                                       \
    static inline void fcore_##name parameters {                                            \
        if (__builtin_cpu_supports("avx2")) name##_avx2 arguments;                          \
        else name##_baseline arguments;                                                     \
    }
#else
#define FOUR_DISPATCH(name, parameters, arguments) \
    static inline void fcore_##name parameters { name##_body arguments; }
#endif

#endif
