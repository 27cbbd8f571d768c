"""The distance between two points: the one definition that solvers and checkers both use.

Unless the fold is GLOBE, a distance depends only on the sizes of the coordinate differences and
never falls when one grows. That holds after rounding too, as every step rounds monotonically, so
the distance to the nearest or farthest corner of a box is an exact bound for the points in it.
"""

from libc.math cimport acos, cos, fabs, sqrt
from libc.stdint cimport int64_t

from fcore.structures.integers cimport int128_t


cpdef enum Fold:  # how the coordinate differences become one number
    SQUARES
    SUM
    LARGEST
    NONZERO_SHARE
    GLOBE  # TSPLIB's kilometres between (latitude, longitude) in radians

cpdef enum Finish:  # what is then done to that number
    NOTHING
    HALF
    ROOT  # only after SQUARES
    NEAREST
    ROOT_NEAREST
    ROOT_UP
    TENTH_ROOT_UP
    ARC  # kilometres along the Earth, from the squared chord between unit vectors

cdef struct Metric:
    Fold fold
    Finish finish
    Py_ssize_t dimension
    double longest  # no distance counts for more in a weight
    double reach  # points further apart have no edge
    double factor  # turns a distance into a weight: 0, or plus or minus a power of two
    int64_t offset  # is added to every weight


cdef inline Metric metric_of(points, double factor, int64_t offset) except *:
    cdef Py_ssize_t dimension = points.coordinates.shape[1]
    return Metric(
        points.fold, points.finish, dimension, points.longest, points.reach, factor, offset
    )


cdef inline double _squares(const double* a, const double* b, Py_ssize_t count) noexcept nogil:
    cdef double lanes[4]
    cdef double total = 0
    cdef Py_ssize_t i = 0, lane
    if count == 2:
        return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])
    if count >= 8:
        lanes[0] = lanes[1] = lanes[2] = lanes[3] = 0
        while i + 4 <= count:
            for lane in range(4):
                lanes[lane] += (a[i + lane] - b[i + lane]) * (a[i + lane] - b[i + lane])
            i += 4
        total = (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])
    while i < count:
        total += (a[i] - b[i]) * (a[i] - b[i])
        i += 1
    return total


cdef inline double _kilometres(const double* a, const double* b) noexcept nogil:
    cdef double across = cos(fabs(a[1] - b[1]))
    cdef double cosine = 0.5 * (
        (1 + across) * cos(fabs(a[0] - b[0])) - (1 - across) * cos(a[0] + b[0])
    )
    return <int64_t>(6378.388 * acos(max(-1.0, min(cosine, 1.0))) + 1)


cdef inline double _arc(double squared_chord) noexcept nogil:
    """Unlike the C library's arcsine, this never falls and is the same on every machine."""
    cdef double h = min(0.25 * squared_chord, 1.0), series = 1  # h: sin(angle / 2) ** 2
    cdef int k
    for _ in range(3):  # halves the angle
        h /= 2 + 2 * sqrt(1 - h)
    for k in range(11, 0, -1):
        series = 1 + series * (h * ((2.0 * k - 1) * (2 * k - 1) / (2 * k * (2 * k + 1))))
    return 16 * 6371.0088 * sqrt(h) * series  # the Earth's mean radius


cdef inline double _any(const Metric* metric, const double* a, const double* b) noexcept nogil:
    cdef double total = 0, whole
    cdef Py_ssize_t i
    if metric.fold == SQUARES:
        total = _squares(a, b, metric.dimension)
    elif metric.fold == SUM:
        for i in range(metric.dimension):
            total += fabs(a[i] - b[i])
    elif metric.fold == LARGEST:
        for i in range(metric.dimension):
            total = max(total, fabs(a[i] - b[i]))
    elif metric.fold == NONZERO_SHARE:
        for i in range(metric.dimension):
            total += a[i] != b[i]
        total /= metric.dimension
    else:
        return _kilometres(a, b)

    if metric.finish == NOTHING:
        return total
    if metric.finish == HALF:
        return 0.5 * total
    if metric.finish == ARC:
        return _arc(total)
    if metric.finish == NEAREST:
        return <int64_t>(total + 0.5)
    if metric.finish == ROOT_NEAREST:
        return <int64_t>(sqrt(total) + 0.5)
    total = sqrt(total if metric.finish == ROOT_UP else total / 10)
    whole = <int64_t>total
    return whole + (whole < total)


cdef inline double distance(const Metric* metric, const double* a, const double* b) noexcept nogil:
    return sqrt(_squares(a, b, metric.dimension)) if metric.finish == ROOT else _any(metric, a, b)


cdef struct Near:
    double apart
    Py_ssize_t index


cdef inline Py_ssize_t _within_square(
    const double* a, const double* others, Py_ssize_t count, Py_ssize_t dimension, double square,
    Near* near,
) noexcept nogil:
    cdef Py_ssize_t i, found = 0
    cdef double total
    for i in range(count):
        total = _squares(a, others + i * dimension, dimension)
        near[found] = Near(total, i)
        found += total <= square
    for i in range(found):
        near[i].apart = sqrt(near[i].apart)
    return found


cdef inline Py_ssize_t may_exceed(
    const Metric* metric, const double* a, const double* others, Py_ssize_t count, int64_t scale,
    int128_t bound, Near* near,
) noexcept nogil:
    """Of several points that lie in a row, lists all within reach of `a` whose weight, times
    `scale`, exceeds the bound, and maybe others. Returns how many."""
    cdef Py_ssize_t i, found = 0, dimension = metric.dimension
    cdef int128_t room = (metric.offset + 1) * scale - bound
    cdef double limit = metric.reach
    if metric.factor < 0 and <int64_t>room == room:
        limit = <double><int64_t>room / scale / -metric.factor * (1 + 2.0**-40) + 2.0**-500
        limit = metric.reach if limit >= metric.longest else limit
    if metric.finish != ROOT:
        for i in range(count):
            near[found] = Near(_any(metric, a, others + i * dimension), i)
            found += near[found].apart <= limit
        return found
    limit = limit * limit * (1 + 2.0**-40) + 2.0**-1000
    if dimension == 2:  # a constant dimension unrolls the loop
        return _within_square(a, others, count, 2, limit, near)
    if dimension == 3:
        return _within_square(a, others, count, 3, limit, near)
    if dimension < 8:
        return _within_square(a, others, count, dimension & 7, limit, near)
    return _within_square(a, others, count, dimension, limit, near)


cdef inline int64_t weight_at(const Metric* metric, double apart) noexcept nogil:
    """The integer that stands for a distance in the standard form, rounded towards 0."""
    return metric.offset + <int64_t>(min(apart, metric.longest) * metric.factor)


# On a line, where nothing is rounded or capped, the weight of two points is the offset plus the
# position of the higher less that of the lower. That bounds a whole box exactly, even among ties.

cdef inline bint is_line(const Metric* metric) noexcept nogil:
    return metric.dimension == 1 and 0 < fabs(metric.factor) < 2.0**400 and (
        metric.finish == ROOT
        or metric.finish == NOTHING and (metric.fold == SUM or metric.fold == LARGEST)
    )


cdef inline bint has_position(const Metric* metric, double at, int128_t* position) noexcept nogil:
    cdef double scaled = at * metric.factor
    if fabs(scaled) < 2.0**62:
        position[0] = <int64_t>scaled
        return <int64_t>scaled == scaled and (scaled != 0 or at == 0)
    position[0] = <int128_t>max(-(2.0**100), min(scaled, 2.0**100))
    return fabs(scaled) < 2.0**100


cdef inline bint is_unrounded(const Metric* metric, double apart) noexcept nogil:
    """Whether that holds for points with positions that are at most so far apart."""
    return apart <= metric.longest and apart * fabs(metric.factor) < 2.0**53


cdef inline int64_t pair_id(int64_t count, int64_t first, int64_t second) noexcept nogil:
    """The position of two different points among all pairs of `count`, as in SciPy's pdist."""
    if first > second:
        first, second = second, first
    return first * (2 * count - first - 3) // 2 + second - 1
