"""Shortest augmenting paths on a dense matrix, from nothing or from any prices and pairs.

Each row gets its own column, at the greatest total weight. A search scans whole rows, four entries
at a time, and keeps no heap. It takes O(rows * columns) time, and each free row needs one.

A cold solve is `reset`, `add_columns`, filling `weights`, and `finish`. For a warm one, also write
`price` and `column_of` and call `resume` before `finish`. In a solved square matrix, weights may be
lowered in place: `release` each row whose own entry fell, and `augment` it.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.string cimport memcpy

from fcore.model.grid_matrix cimport FORBIDDEN, LARGEST_WEIGHT
from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

MAX_WEIGHT, MAX_PRICE, NO_ENTRY = LARGEST_WEIGHT, HIGHEST_PRICE, FORBIDDEN

cdef enum:
    CROWDING = 2  # rows for each favoured column; it is 1.6 by chance (dense.Matrices)


@cython.final
cdef class PathSearch:
    """Workspace for one thread, which may serve one matrix after another."""

    def __init__(self, Monitor monitor not None):
        self.arena, self.monitor = Arena(), monitor

    def solve(self, const int64_t[:, ::1] weights, prices=None, column_of=None):
        """The Ending, each row's column and the prices, for no more rows than columns.

        Starts from `prices` and from the pairs of `column_of` that suit them; -1 is no column.
        """
        cdef Py_ssize_t row, column, rows = weights.shape[0], columns = weights.shape[1]
        cdef int ending
        given = np.asarray(weights)
        if not 0 < rows <= columns:
            raise ValueError("there must be some rows, and at least as many columns")
        if (((given < -MAX_WEIGHT) & (given != NO_ENTRY)) | (given > MAX_WEIGHT)).any():
            raise OverflowError("a weight needs more than 56 bits")
        self.reset(rows, columns)
        self.add_columns(columns)
        for row in range(rows):
            memcpy(self.weights + row * self.stride, &weights[row, 0], columns * sizeof(int64_t))
            if column_of is not None:
                self.column_of[row] = column_of[row]
        for column in range(0 if prices is None else columns):
            self.price[column] = prices[column]
        with nogil:
            self.resume()
            ending = self.finish()
        return (
            Ending(ending),
            np.array(<int32_t[:rows]>self.column_of),
            np.array(<int64_t[:columns]>self.price),
        )

    cdef int reset(self, Py_ssize_t rows, Py_ssize_t most_columns) except -1 nogil:
        """Starts on a matrix that has no columns yet."""
        cdef Py_ssize_t i, stride = (most_columns + 3) & -4
        cdef size_t words = (rows + 4) * stride + rows * (1 + sizeof(Step) // 8)
        if words > self.room:
            self.arena.release(self.block)
            self.block, self.room = NULL, 0
            self.block = self.arena.take(words + 4, 8)
            self.room = words
        self.rows, self.columns, self.stride = rows, 0, stride
        self.budget, self.before_scan = INT64_MAX, NULL
        self.weights = <int64_t*>((<size_t>self.block + 31) & ~<size_t>31)
        self.price = self.weights + rows * stride
        self.tolls, self.keys = self.price + stride, self.price + 2 * stride
        self.steps = <Step*>(self.keys + stride)
        self.owner = <int32_t*>(self.steps + rows)
        self.column_of = self.owner + stride
        for i in range(stride):
            self.tolls[i], self.keys[i], self.owner[i] = CLOSED, INT64_MAX, -1
        for i in range(rows):
            self.column_of[i] = -1
        return 0

    cdef void add_columns(self, int32_t count) noexcept nogil:
        """They are free and cost 0. The caller then writes their weights."""
        cdef Py_ssize_t row, column, first = self.columns, stop = first + count
        for column in range(first, stop):
            self.price[column] = self.tolls[column] = 0
        if stop & 3 and stop & -4 >= first:  # a scan reads on to the next multiple of 4
            for row in range(self.rows):
                for column in range(4):
                    self.weights[row * self.stride + (stop & -4) + column] = 0
        self.columns = stop

    cdef void set_price(self, int32_t column, int64_t price) noexcept nogil:
        self.price[column], self.tolls[column] = price, 2 * price + (self.owner[column] >= 0)

    cdef void reduce_columns(self) noexcept nogil:
        """First prices for a square matrix: each column's best weight, less its row's best.

        That keeps a few huge weights from pricing free columns out of reach. But if all rows
        favour the same columns, whose best entries lie in many rows, the plain weights do better.
        """
        cdef Py_ssize_t row, columns = self.columns, favoured = 0, leading = 0
        cdef int64_t shift
        cdef Nearest best
        for row in range(self.rows):
            relax(self.weights + row * self.stride, self.tolls, NULL, 0, columns, &best)
            self.steps[row].base = max(-(best.key >> 1), -LARGEST_WEIGHT)
            favoured += self.price[best.column] == 0
            self.price[best.column] = 1
        if CROWDING * favoured < columns:
            shift = price_columns(self, 0)
            for row in range(self.rows):
                relax(self.weights + row * self.stride, self.tolls, NULL, 0, columns, &best)
                leading += best.key == 2 * shift
            if leading > CROWDING * favoured:
                return
        price_columns(self, -1)

    cdef int resume(self) except -1 nogil:
        """Takes whatever stands in `price` and `column_of`, and keeps the pairs that are sound.

        With more columns than rows the free ones must cost 0, which may unsettle further rows.
        """
        cdef int32_t row, column
        cdef Nearest best
        for column in range(self.columns):
            self.owner[column] = -1
        for row in range(self.rows):
            column = self.column_of[row]
            if 0 <= column < self.columns and self.owner[column] < 0:
                self.owner[column] = row
            else:
                self.column_of[row] = -1
        for column in range(self.columns):
            self.set_price(column, min(max(self.price[column], 0), HIGHEST_PRICE))
        for row in range(self.rows):
            if self.column_of[row] >= 0:
                relax(self.weights + row * self.stride, self.tolls, NULL, 0, self.columns, &best)
                if self.value(row) < max(-(best.key >> 1), -LARGEST_WEIGHT - HIGHEST_PRICE):
                    self.release(row)
                poll(self.monitor, self.columns)
        cdef bint unsettled = self.rows < self.columns
        while unsettled:
            unsettled = False
            for column in range(self.columns):
                if self.owner[column] >= 0 or not self.price[column]:
                    continue
                self.set_price(column, 0)
                for row in range(self.rows):
                    if (
                        self.column_of[row] >= 0
                        and self.value(row) < self.weights[row * self.stride + column]
                    ):
                        self.release(row)
                        unsettled = True
                poll(self.monitor, self.rows)
        return 0

    cdef void release(self, int32_t row) noexcept nogil:
        """Frees an assigned row and its column, which keeps its price."""
        cdef int32_t column = self.column_of[row]
        self.owner[column] = self.column_of[row] = -1
        self.set_price(column, self.price[column])

    cdef int64_t value(self, int32_t row) noexcept nogil:
        """The dual of an assigned row."""
        cdef int32_t column = self.column_of[row]
        return self.weights[row * self.stride + column] - self.price[column]

    cdef int finish(self) except -1 nogil:
        """Augments each free row, and returns an Ending."""
        cdef int32_t row
        cdef int ending
        for row in range(self.rows):
            if self.column_of[row] < 0:
                ending = self.augment(row) if self.budget >= 0 else GAVE_UP
                if ending != ASSIGNED:
                    return ending
            self.monitor.done = row + 1
        return ASSIGNED

    cdef int augment(self, int32_t root) except -1 nogil:
        """Dijkstra's search from a free row to the nearest free column; returns an Ending.

        Unless that is ASSIGNED, prices and pairs stay as they were.
        """
        cdef Step* steps = self.steps
        cdef int64_t base = 0, distance = 0
        cdef int32_t i, column, row = root, count = 0
        cdef int ending = GAVE_UP
        cdef Nearest nearest
        while count < self.rows:
            if self.before_scan != NULL:
                self.before_scan(self.context, row)
            relax(
                self.weights + row * self.stride, self.tolls, self.keys, 2 * base, self.columns,
                &nearest,
            )
            distance, column = nearest.key >> 1, nearest.column
            if distance > LARGEST_WEIGHT + HIGHEST_PRICE:
                if distance > 3 * LARGEST_WEIGHT + 2 * HIGHEST_PRICE:
                    ending = NO_PATH
                break
            steps[count] = Step(base, distance, row, column)
            count += 1
            row = self.owner[column]
            if row < 0:
                ending = ASSIGNED
                break
            self.tolls[column], self.keys[column] = CLOSED, INT64_MAX
            base = distance + self.weights[row * self.stride + column] - self.price[column]

        for i in range(count):
            if self.price[steps[i].column] + distance - steps[i].distance > HIGHEST_PRICE:
                ending = GAVE_UP if ending == ASSIGNED else ending
        if ending == ASSIGNED:
            exchange(self, count)
        for i in range(count):
            column = steps[i].column
            base = distance - steps[i].distance if ending == ASSIGNED else 0
            self.set_price(column, self.price[column] + base)
        cdef int64_t* keys = self.keys
        for i in range((self.columns + 3) & -4):
            keys[i] = INT64_MAX
        self.budget -= <int64_t>count * self.columns
        poll(self.monitor, <int64_t>count * (self.columns // 4 + 4))
        return ending


cdef int64_t price_columns(PathSearch search, int64_t mask) noexcept nogil:
    """By their best weights, each less `steps[row].base & mask`. Returns what is then added to all
    so that the least is 0."""
    cdef int64_t* price = search.price
    cdef const int64_t* weights
    cdef Py_ssize_t row, column, columns = search.columns
    cdef int64_t base, lowest = INT64_MAX
    for column in range(columns):
        price[column] = -LARGEST_WEIGHT - (LARGEST_WEIGHT & mask)
    for row in range(search.rows):
        weights, base = search.weights + row * search.stride, search.steps[row].base & mask
        for column in range(columns):
            price[column] = max(price[column], weights[column] - base)
    for column in range(columns):
        lowest = min(lowest, price[column])
    for column in range(columns):
        search.set_price(column, price[column] - lowest)
    return -lowest


cdef void exchange(PathSearch search, int32_t count) noexcept nogil:
    """Walks back through the steps, giving each column to a row that accounts for its distance."""
    cdef const Step* wanted = search.steps + count - 1
    cdef const Step* step
    cdef int32_t i, column
    for i in range(count - 1, -1, -1):
        step, column = search.steps + i, wanted.column
        if (
            step.base + search.price[column] - search.weights[step.row * search.stride + column]
            == wanted.distance
        ):
            search.owner[column], search.column_of[step.row] = step.row, column
            wanted = step - (i > 0)
