"""Gives each row of a dense matrix its own column, at the greatest total weight.

A column's value to a row is their weight minus the column's price. Prices only rise, so a row can
keep a short list of its best columns, with a bound on the value of the others, and read the matrix
again only when the list has fallen to that bound. Two searches share these lists: an auction,
which quickly finds prices that are nearly right, and shortest augmenting paths, which are exact.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor, poll

import numpy as np


cpdef enum Outcome:
    DONE
    OUT_OF_BUDGET
    STUCK  # no assignment exists, or a price would overflow

cdef enum:
    LANES = 8  # a new list holds at least this many columns, and about three times as many
    LIST_ROOM = 40
    FEW_LEFT = 3  # a search renews a list with fewer columns above its bound
    LARGEST_BID = 256  # in steps, so that a row with no second choice does not inflate prices
    HEAP_WORK = 16  # a heap operation, in matrix entries read

# Weights in parts are at most 2**60 in size, so no sum of these overflows.
cdef int64_t HIGHEST_PRICE = (<int64_t>1) << 61
cdef int64_t FORBIDDEN = -((<int64_t>1) << 62)
cdef int64_t WORTHLESS = -3 * ((<int64_t>1) << 60)  # below every value, save a forbidden entry's


cdef struct Favourites:
    int64_t bound  # no column outside the list has a greater value
    int32_t size
    int32_t columns[LIST_ROOM]
    int64_t weights[LIST_ROOM]

cdef struct Choice:
    int64_t best, second  # values; `second` may be an upper bound
    int32_t column


@cython.final
cdef class AssignmentSearch:
    """The weights are `sign * entries`, in no more rows than columns.

    A weight of -2**62 is forbidden or, with `optional`, counts as 0, as all negative weights do.
    Values and prices are in parts of a weight, of which there are `unit`, a power of two.
    """

    cdef Arena arena
    cdef Monitor monitor
    cdef const int64_t[:, ::1] entries
    cdef int64_t sign, unit, lowest  # an entry is worth max(sign * entry, lowest) * unit
    cdef int32_t rows, columns
    # Until the first auction, free columns cost 0 and only the real rows bid. From then on, idle
    # rows that weigh 0 everywhere take the spare columns. They share the last list.
    cdef int32_t bidders
    cdef int64_t* idle_row
    cdef readonly int64_t work  # matrix entries read, or the equivalent
    cdef Favourites* favourites
    cdef int64_t* price  # per column
    cdef int32_t* owner  # per column, -1 if free
    cdef int32_t* column_of  # per bidder, -1 if none
    cdef int32_t* waiting  # bidders without a column
    cdef int64_t* values  # per column, scratch

    # The path search. An item is a column, or `columns + row` for the unlisted part of a row.
    cdef int64_t* distance  # per item, INT64_MAX until reached
    cdef int32_t* reached_from  # per column, a bidder
    cdef int32_t* reached  # the items with a distance
    cdef int32_t* heap
    cdef int32_t* heap_place  # per item
    cdef int64_t* base  # per bidder: its distance plus its best value
    cdef int32_t reached_count, heap_size, goal
    cdef int64_t goal_distance  # of the nearest free column so far

    def __init__(
        self, entries, int64_t sign, int64_t unit, bint optional, Monitor monitor not None
    ):
        cdef Arena arena = Arena()
        cdef Py_ssize_t i, rows = entries.shape[0], columns = entries.shape[1]
        self.arena, self.monitor, self.entries, self.sign = arena, monitor, entries, sign
        self.unit, self.lowest = unit, 0 if optional else FORBIDDEN // unit
        self.rows, self.columns, self.bidders = rows, columns, rows
        self.idle_row = <int64_t*>arena.zeros(columns, sizeof(int64_t))
        self.favourites = <Favourites*>arena.take(rows + 1, sizeof(Favourites))
        self.price = <int64_t*>arena.zeros(columns, sizeof(int64_t))
        self.owner = <int32_t*>arena.take(columns, sizeof(int32_t))
        self.column_of = <int32_t*>arena.take(columns, sizeof(int32_t))
        self.waiting = <int32_t*>arena.take(columns, sizeof(int32_t))
        self.values = <int64_t*>arena.take(columns, sizeof(int64_t))
        self.distance = <int64_t*>arena.take(2 * columns, sizeof(int64_t))
        self.reached_from = <int32_t*>arena.take(columns, sizeof(int32_t))
        self.reached = <int32_t*>arena.take(2 * columns, sizeof(int32_t))
        self.heap = <int32_t*>arena.take(2 * columns, sizeof(int32_t))
        self.heap_place = <int32_t*>arena.take(2 * columns, sizeof(int32_t))
        self.base = <int64_t*>arena.take(columns, sizeof(int64_t))
        for i in range(rows + 1):
            self.favourites[i].bound, self.favourites[i].size = INT64_MAX, 0
        for i in range(columns):
            self.owner[i] = self.column_of[i] = -1
            self.distance[i] = self.distance[columns + i] = INT64_MAX

    def prices(self):
        """In parts of a weight."""
        return np.array(<int64_t[:self.columns]>self.price)

    def assignment(self):
        """The column of each row."""
        return np.array(<int32_t[:self.rows]>self.column_of)

    cdef inline const int64_t* row_of(self, int32_t bidder) noexcept nogil:
        return &self.entries[bidder, 0] if bidder < self.rows else self.idle_row

    cdef inline int64_t value(self, int32_t bidder, int32_t column) noexcept nogil:
        cdef int64_t weight = self.sign * self.row_of(bidder)[column]
        return max(weight, self.lowest) * self.unit - self.price[column]

    cdef int renew(self, int32_t bidder, Favourites* listed) except -1 nogil:
        """Lists the columns that are as good as the worst of the best in each lane."""
        cdef const int64_t* row = self.row_of(bidder)
        cdef const int64_t* price = self.price
        cdef int64_t* values = self.values
        cdef int64_t sign = self.sign, unit = self.unit, lowest = self.lowest
        cdef int64_t bar = INT64_MAX, value
        cdef Py_ssize_t block, lane, column, columns = self.columns
        cdef int64_t best[LANES]
        for lane in range(LANES):
            best[lane] = WORTHLESS
        for block in range(columns // LANES):
            for lane in range(LANES):
                column = block * LANES + lane
                values[column] = value = max(sign * row[column], lowest) * unit - price[column]
                best[lane] = max(best[lane], value)
        for column in range(columns - columns % LANES, columns):
            values[column] = self.value(bidder, column)
        for lane in range(LANES):
            bar = min(bar, best[lane])
        listed.size, listed.bound = 0, bar if columns > LIST_ROOM else WORTHLESS
        # Each bidder starts elsewhere, so that equal rows list different columns.
        self.collect(listed, bidder, columns)
        self.collect(listed, 0, bidder)
        for lane in range(listed.size):
            listed.weights[lane] = values[listed.columns[lane]] + price[listed.columns[lane]]
        self.work += columns
        return poll(self.monitor, columns)

    cdef void collect(self, Favourites* listed, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef const int64_t* values = self.values
        cdef int64_t bar = listed.bound + (listed.size == LIST_ROOM)
        cdef Py_ssize_t column, i, worst
        for column in range(start, stop):
            if values[column] < bar:
                continue
            if listed.size < LIST_ROOM:
                listed.columns[listed.size] = column
                listed.size += 1
            else:
                worst = 0
                for i in range(LIST_ROOM):
                    if values[listed.columns[i]] < values[listed.columns[worst]]:
                        worst = i
                listed.bound = min(values[listed.columns[worst]], values[column])
                if values[column] > listed.bound:
                    listed.columns[worst] = column
            bar = listed.bound + (listed.size == LIST_ROOM)

    cdef inline int choose(self, int32_t bidder, Choice* choice) except -1 nogil:
        """The bidder's best column, -1 if all are forbidden."""
        cdef Favourites* listed = self.favourites + min(bidder, self.rows)
        cdef int64_t best, second, value
        cdef int32_t i, column
        while True:
            best, second, column = WORTHLESS, WORTHLESS, -1
            for i in range(listed.size):
                value = listed.weights[i] - self.price[listed.columns[i]]
                second = max(second, min(best, value))
                column = listed.columns[i] if value > best else column
                best = max(best, value)
            if best >= listed.bound:
                break
            self.renew(bidder, listed)
        choice.best, choice.second, choice.column = best, max(second, listed.bound), column
        self.work += 2 * listed.size
        return poll(self.monitor, listed.size + 1)

    def auction(self, int64_t step, int64_t budget):
        """Assigns all bidders afresh, each to a column within `step` of its best value."""
        cdef int32_t bidder, column, count = self.columns
        cdef int64_t lead, deadline = self.work + budget
        cdef Choice choice
        self.bidders = count
        with nogil:
            self.deflate()
            for column in range(count):
                self.owner[column] = self.column_of[column] = -1
                self.waiting[column] = column
            while count and self.work < deadline:
                bidder = self.waiting[count - 1]
                self.choose(bidder, &choice)
                column = choice.column
                if column < 0:
                    break
                lead = choice.best - choice.second
                if lead // LARGEST_BID > step:
                    lead = LARGEST_BID * step
                self.price[column] += lead + step
                if self.price[column] > HIGHEST_PRICE - self.unit:
                    break
                if self.owner[column] < 0:
                    count -= 1
                else:
                    self.waiting[count - 1] = self.owner[column]
                    self.column_of[self.owner[column]] = -1
                self.owner[column], self.column_of[bidder] = bidder, column
            if count and self.work < deadline:
                count = -1
        return DONE if count == 0 else STUCK if count < 0 else OUT_OF_BUDGET

    cdef void deflate(self) noexcept nogil:
        """Takes the lowest price off all prices, which changes no preference."""
        cdef int64_t lowest = HIGHEST_PRICE
        cdef int32_t i
        for i in range(self.columns):
            lowest = min(lowest, self.price[i])
        for i in range(self.columns):
            self.price[i] -= lowest
        for i in range(self.rows + 1):
            if WORTHLESS < self.favourites[i].bound < INT64_MAX:
                self.favourites[i].bound += lowest

    def finish(self, int64_t budget):
        """Gives every bidder a column of its best value, at prices that are whole weights."""
        cdef int64_t deadline = self.work + budget
        cdef int32_t i, count
        cdef Outcome outcome = DONE
        with nogil:
            count = self.release_slack()
            for i in range(count):
                if self.work > deadline:
                    outcome = OUT_OF_BUDGET
                elif not self.augment(self.waiting[i]):
                    outcome = STUCK
                if outcome != DONE:
                    break
                self.monitor.done = self.rows - min(count - 1 - i, self.rows)
        return outcome

    cdef int32_t release_slack(self) except -1 nogil:
        """Rounds the prices up, and returns how many bidders then wait for a best column."""
        cdef int32_t bidder, column, count = 0
        cdef int64_t idle_price = 0
        cdef Choice choice
        for column in range(self.columns):
            if self.owner[column] >= self.rows:
                idle_price = max(idle_price, self.price[column])
        for column in range(self.columns):
            self.price[column] = (max(self.price[column], idle_price) + self.unit - 1) & -self.unit
        for bidder in range(self.bidders):
            column = self.column_of[bidder]
            if column >= 0:
                self.choose(bidder, &choice)
                if self.value(bidder, column) == choice.best:
                    continue
                self.owner[column] = self.column_of[bidder] = -1
            self.waiting[count] = bidder
            count += 1
        return count

    cdef int augment(self, int32_t root) except -1 nogil:
        """Dijkstra's search from a bidder to the nearest free column. False if stuck."""
        cdef int32_t i, item, bidder, column
        cdef bint idle_seen = False, affordable = True
        cdef Choice choice
        self.choose(root, &choice)
        self.reached_count = self.heap_size = 0
        self.goal, self.goal_distance = -1, HIGHEST_PRICE
        self.base[root] = choice.best
        if choice.column >= 0:
            self.scan_listed(root)
        while self.heap_size and self.distance[self.heap[0]] < self.goal_distance:
            item = self.pop()
            if item >= self.columns:
                self.scan_all(item - self.columns)
                continue
            bidder = self.owner[item]
            if bidder < self.rows or not idle_seen:  # one idle row reaches all that any does
                idle_seen = idle_seen or bidder >= self.rows
                self.base[bidder] = self.distance[item] + self.value(bidder, item)
                self.scan_listed(bidder)
        for i in range(self.reached_count):
            item = self.reached[i]
            if item < self.columns and self.distance[item] < self.goal_distance:
                self.price[item] += self.goal_distance - self.distance[item]
                affordable = affordable and self.price[item] <= HIGHEST_PRICE - self.unit
            self.distance[item] = INT64_MAX
        column = self.goal
        while column >= 0:
            bidder = self.owner[column] = self.reached_from[column]
            self.column_of[bidder], column = column, self.column_of[bidder]
        return self.goal >= 0 and affordable

    cdef int scan_listed(self, int32_t bidder) except -1 nogil:
        cdef Favourites* listed = self.favourites + min(bidder, self.rows)
        cdef int64_t value, base = self.base[bidder]
        cdef int32_t i, above_bound = 0
        for i in range(listed.size):
            above_bound += listed.weights[i] - self.price[listed.columns[i]] >= listed.bound
        if above_bound < FEW_LEFT and listed.bound > WORTHLESS:
            self.renew(bidder, listed)
        for i in range(listed.size):
            value = listed.weights[i] - self.price[listed.columns[i]]
            if base - value < min(self.goal_distance, self.distance[listed.columns[i]]):
                self.reach(listed.columns[i], bidder, base - value)
        if listed.bound > WORTHLESS and base - listed.bound < self.goal_distance:
            self.lower(self.columns + bidder, base - listed.bound)
        self.work += 3 * listed.size
        return poll(self.monitor, 3 * listed.size + 1)

    cdef int scan_all(self, int32_t bidder) except -1 nogil:
        cdef const int64_t* row = self.row_of(bidder)
        cdef const int64_t* price = self.price
        cdef const int64_t* distance = self.distance
        cdef int64_t value, base = self.base[bidder], bar = base - self.goal_distance
        cdef int64_t sign = self.sign, unit = self.unit, lowest = self.lowest
        cdef Py_ssize_t column
        bar = max(bar, WORTHLESS)
        for column in range(self.columns):
            value = max(sign * row[column], lowest) * unit - price[column]
            if value > bar and base - value < distance[column]:
                self.reach(column, bidder, base - value)
                bar = max(base - self.goal_distance, WORTHLESS)
        self.work += self.columns
        return poll(self.monitor, self.columns)

    cdef inline void reach(self, int32_t column, int32_t bidder, int64_t distance) noexcept nogil:
        self.reached_from[column] = bidder
        if self.owner[column] < 0:
            self.goal, self.goal_distance = column, distance
        else:
            self.lower(column, distance)

    cdef void lower(self, int32_t item, int64_t distance) noexcept nogil:
        """Puts an item on the heap, or moves it up."""
        cdef int32_t place
        if self.distance[item] == INT64_MAX:
            self.reached[self.reached_count] = item
            self.reached_count += 1
            self.heap_place[item] = self.heap_size
            self.heap_size += 1
        self.distance[item], place = distance, self.heap_place[item]
        while place and self.distance[self.heap[(place - 1) >> 1]] > distance:
            self.heap[place] = self.heap[(place - 1) >> 1]
            self.heap_place[self.heap[place]] = place
            place = (place - 1) >> 1
        self.heap[place], self.heap_place[item] = item, place
        self.work += HEAP_WORK

    cdef int32_t pop(self) noexcept nogil:
        cdef int32_t top = self.heap[0], last = self.heap[self.heap_size - 1], place = 0, child = 1
        self.heap_size -= 1
        while child < self.heap_size:
            if child + 1 < self.heap_size:
                child += self.distance[self.heap[child + 1]] < self.distance[self.heap[child]]
            if self.distance[self.heap[child]] >= self.distance[last]:
                break
            self.heap[place] = self.heap[child]
            self.heap_place[self.heap[place]] = place
            place, child = child, 2 * child + 1
        self.heap[place], self.heap_place[last] = last, place
        self.work += 4 * HEAP_WORK
        return top
