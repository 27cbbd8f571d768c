"""Splits UTF-8 text into rows of cells, and reads cells as numbers or as labels."""

cimport cython
from cpython.conversion cimport PyOS_string_to_double
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy

from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.prefetch cimport prefetch

import numpy as np

# What a cell holds. The kinds from INTEGER on are numbers.
cpdef enum Kind:
    EMPTY
    TEXT
    INTEGER  # written as Python prints it, so that it can stand for a label
    PADDED  # a whole number such as 007 or +7
    HUGE  # a whole number beyond int64
    DECIMAL
    THOUSANDS  # such as 1.234: a decimal, unless the point separates thousands
    INFINITE

cdef enum:
    BATCH = 32
    LONGEST_NUMBER = 400  # characters; float64's largest value takes 309 digits
    EXACT_POWERS = 22  # 10**22 is the last power of ten that float64 holds exactly


cdef inline bint ends_line(uint8_t c) noexcept nogil:
    return c == b"\n" or c == b"\r"


cdef inline bint is_blank(uint8_t c) noexcept nogil:
    return c == b" " or c == b"\t" or c == b"\f" or c == b"\v"


cdef inline bint is_digit(uint8_t c) noexcept nogil:
    return b"0" <= c <= b"9"


cdef inline int space_size(const uint8_t* p, Py_ssize_t room) noexcept nogil:
    """Bytes in the blank at p, 0 if there is none. No-break and zero-width spaces count."""
    if p[0] < 0x80:
        return is_blank(p[0]) or ends_line(p[0])
    if room >= 2 and p[0] == 0xC2 and p[1] == 0xA0:
        return 2
    if room >= 3 and (memcmp(p, b"\xe2\x80\x8b", 3) == 0 or memcmp(p, b"\xef\xbb\xbf", 3) == 0):
        return 3
    return 0


@cython.final
cdef class Cells:
    """The rows of a text, without comments and rows that are empty.

    ``delimiter`` is one byte, or 0 for runs of blanks. A line is a comment if it starts with
    one of ``marks``. With ``tabular``, cells may be quoted, and a mark that touches a word
    starts no comment, since it may begin a label. With ``empty_rows``, a row of nothing but
    delimiters stays.
    """

    cdef readonly object row_starts  # row r has the cells row_starts[r]:row_starts[r + 1]
    cdef readonly object lines  # the line on which each row starts
    cdef readonly object marked  # whether each row starts with an unquoted mark
    cdef readonly object offsets  # cell i is content[offsets[i]:offsets[i + 1]]
    cdef readonly object content  # every cell, trimmed and unquoted, end to end
    cdef readonly int64_t unclosed_quote  # the first line with one, or 0
    cdef readonly int64_t stray_quotes  # cells that start with a quote and are not enclosed
    cdef Monitor monitor
    cdef uint8_t* out
    cdef int32_t* bounds
    cdef const uint8_t* source  # valid only while splitting
    cdef Py_ssize_t size, at, count
    cdef int32_t line
    cdef uint8_t delimiter
    cdef bint empty_rows

    def __init__(
        self, bytes text, uint8_t delimiter, bytes marks, bint tabular, bint empty_rows=False
    ):
        cdef Py_ssize_t rows = 0, cells = 0
        cdef const uint8_t* mark_list = marks
        if len(text) >= 2**31 - 1:
            raise OverflowError("offsets are 32 bits wide")
        self.monitor, self.empty_rows = Monitor(), empty_rows
        self.source, self.size, self.delimiter = text, len(text), delimiter
        with nogil:
            self.measure(&rows, &cells)
        self.content = np.empty(self.size + 1, np.uint8)
        self.offsets = np.zeros(cells + 2, np.int32)
        self.row_starts = np.zeros(rows + 1, np.int32)
        self.lines = np.zeros(rows + 1, np.int32)
        self.marked = np.zeros(rows + 1, np.uint8)
        cdef uint8_t[::1] content = self.content, marked = self.marked
        cdef int32_t[::1] offsets = self.offsets, row_starts = self.row_starts, lines = self.lines
        self.out, self.bounds = &content[0], &offsets[0]
        with nogil:
            rows = self.split(&row_starts[0], &lines[0], &marked[0], mark_list, tabular)
        self.source = NULL
        self.offsets = self.offsets[:self.count + 1]
        self.row_starts, self.lines = self.row_starts[:rows + 1], self.lines[:rows]
        self.marked = self.marked[:rows].view(bool)

    cdef int measure(self, Py_ssize_t* rows, Py_ssize_t* cells) except -1 nogil:
        """Upper bounds on the numbers of rows and cells."""
        cdef Py_ssize_t i, row_count = 0, cell_count = 0
        cdef uint8_t c, before = b"\n"
        for i in range(self.size):
            c = self.source[i]
            row_count += ends_line(before) and not ends_line(c)
            if self.delimiter:
                cell_count += c == self.delimiter
            else:
                cell_count += is_blank(before) and not is_blank(c)
            before = c
            if i & 0xFFFF == 0:
                poll(self.monitor, 0xFFFF)
        rows[0], cells[0] = row_count, row_count + cell_count
        return 0

    cdef Py_ssize_t split(
        self, int32_t* row_starts, int32_t* lines, uint8_t* marked,
        const uint8_t* marks, bint tabular,
    ) except -1 nogil:
        cdef Py_ssize_t rows = 0, began
        self.line = 1
        while self.at < self.size:
            began, lines[rows] = self.at, self.line
            self.skip_blanks()
            if not (self.at_line_end() or self.at_comment(marks, tabular)):
                marked[rows] = self.at_comment(marks, False)
                self.split_row(tabular)
                if self.empty_rows or self.bounds[self.count] > self.bounds[row_starts[rows]]:
                    rows += 1
                    row_starts[rows] = <int32_t>self.count
                self.count = row_starts[rows]
            while not self.at_line_end():
                self.at += 1
            if self.at + 1 < self.size and memcmp(self.source + self.at, b"\r\n", 2) == 0:
                self.at += 1
            self.at += 1
            self.line += 1
            poll(self.monitor, self.at - began)
        return rows

    cdef inline void split_row(self, bint tabular) noexcept nogil:
        while True:
            self.skip_blanks()
            if not self.delimiter and (self.at_line_end() or self.at_comment(b"#", True)):
                return
            if not (tabular and self.at < self.size and self.source[self.at] == b'"'
                    and self.take_quoted()):
                self.take_plain()
            if self.at_line_end():
                return
            self.at += 1

    cdef inline bint at_line_end(self) noexcept nogil:
        return self.at >= self.size or ends_line(self.source[self.at])

    cdef inline bint ends_cell(self, Py_ssize_t i) noexcept nogil:
        if i >= self.size or ends_line(self.source[i]):
            return True
        return self.source[i] == self.delimiter if self.delimiter else is_blank(self.source[i])

    cdef inline void skip_blanks(self) noexcept nogil:
        while (self.at < self.size and is_blank(self.source[self.at])
               and self.source[self.at] != self.delimiter):
            self.at += 1

    cdef inline bint at_comment(self, const uint8_t* marks, bint tabular) noexcept nogil:
        cdef uint8_t mark = self.source[self.at], after = b" "
        while marks[0] and marks[0] != mark:
            marks += 1
        if not marks[0]:
            return False
        if self.at + 1 < self.size:
            after = self.source[self.at + 1]
        if after == self.delimiter:
            return not tabular
        return not tabular or after == mark or is_blank(after) or ends_line(after)

    cdef inline void take_plain(self) noexcept nogil:
        cdef Py_ssize_t start = self.at, stop = self.at
        while not self.ends_cell(stop):
            stop += 1
        self.at = stop
        self.keep(start, stop, False)

    cdef bint take_quoted(self) noexcept nogil:
        """Takes the cell if its quotes enclose all of it."""
        cdef Py_ssize_t close = self.at + 1, after
        cdef int32_t breaks = 0
        cdef uint8_t c
        while close < self.size:
            c = self.source[close]
            if c == b'"':
                if close + 1 == self.size or self.source[close + 1] != b'"':
                    break
                close += 1
            breaks += c == b"\r" or (c == b"\n" and self.source[close - 1] != b"\r")
            close += 1
        after = close + 1
        while not self.ends_cell(after) and is_blank(self.source[after]):
            after += 1
        if close == self.size or not self.ends_cell(after):
            if (breaks or close == self.size) and not self.unclosed_quote:
                self.unclosed_quote = self.line
            self.stray_quotes += 1
            return False
        self.keep(self.at + 1, close, True)
        self.at = after
        self.line += breaks
        return True

    cdef inline void keep(self, Py_ssize_t start, Py_ssize_t stop, bint quoted) noexcept nogil:
        cdef const uint8_t* source = self.source
        cdef uint8_t* out = self.out
        cdef int32_t end = self.bounds[self.count], visible_end = end
        cdef int space
        while start < stop:
            space = 0 if 32 < source[start] < 0x80 else space_size(source + start, stop - start)
            if not space:
                out[end] = source[start]
                start += 1 + (quoted and source[start] == b'"')
                end += 1
                visible_end = end
            elif end == self.bounds[self.count]:
                start += space
            else:
                for _ in range(space):
                    out[end] = source[start]
                    start += 1
                    end += 1
        self.count += 1
        self.bounds[self.count] = visible_end

    cdef inline int require(self, int32_t cell) except -1 nogil:
        if not 0 <= cell < self.count:
            with gil:
                raise IndexError(cell)
        return poll(self.monitor, 16)

    def texts(self, const int32_t[::1] cells):
        """The cells as strings."""
        cdef Py_ssize_t i
        cdef int32_t start
        cdef list result = []
        for i in range(cells.shape[0]):
            self.require(cells[i])
            start = self.bounds[cells[i]]
            result.append(
                PyUnicode_DecodeUTF8(
                    <char*>self.out + start, self.bounds[cells[i] + 1] - start, "replace"
                )
            )
        return result

    def numbers(self, const int32_t[::1] cells, uint8_t point):
        """Each cell's kind, its value if that is whole, and its correctly rounded float."""
        cdef Py_ssize_t i, count = cells.shape[0]
        cdef int32_t start
        result = np.empty(count, np.uint8), np.zeros(count, np.int64), np.zeros(count)
        cdef uint8_t[::1] kinds = result[0]
        cdef int64_t[::1] wholes = result[1]
        cdef double[::1] reals = result[2]
        cdef bint rounded
        cdef uint8_t[::1] pending = np.zeros(count, np.uint8)
        with nogil:
            for i in range(count):
                self.require(cells[i])
                start, rounded = self.bounds[cells[i]], True
                kinds[i] = parse(
                    self.out + start, self.out + self.bounds[cells[i] + 1], point,
                    &wholes[i], &reals[i], &rounded,
                )
                pending[i] = not rounded
        # Python's conversion ignores the locale, unlike strtod, but needs the GIL.
        for i in range(count):
            if pending[i]:
                self.require(cells[i])
                start = self.bounds[cells[i]]
                reals[i] = convert(self.out + start, self.bounds[cells[i] + 1] - start, point)
        return result

    def intern(self, const int32_t[::1] cells):
        """Numbers the distinct texts by first appearance: each cell's code, each code's cell."""
        cdef Py_ssize_t i, batch, count = cells.shape[0], start = 0
        codes_array, firsts_array = np.empty(count, np.int32), np.empty(count, np.int32)
        cdef int32_t[::1] codes = codes_array, firsts = firsts_array
        cdef Dictionary seen = Dictionary()
        cdef uint32_t[BATCH] tags
        cdef int32_t cell
        with nogil:
            # A lookup misses the cache twice, so the misses of a batch are made to overlap.
            while start < count:
                batch = min(count - start, BATCH)
                for i in range(batch):
                    cell = cells[start + i]
                    self.require(cell)
                    tags[i] = digest(self.out + self.bounds[cell], self.size_of(cell))
                    prefetch(seen.slots + (tags[i] & seen.mask))
                for i in range(batch):
                    prefetch(seen.pool + <uint32_t>seen.slots[tags[i] & seen.mask])
                for i in range(batch):
                    cell = firsts[seen.count] = cells[start + i]
                    codes[start + i] = seen.code_of(
                        self.out + self.bounds[cell], self.size_of(cell), tags[i], self.monitor
                    )
                start += batch
        return codes_array, firsts_array[:seen.count].copy()

    cdef inline int32_t size_of(self, int32_t cell) noexcept nogil:
        return self.bounds[cell + 1] - self.bounds[cell]


cdef inline uint32_t digest(const uint8_t* text, int32_t size) noexcept nogil:
    """FNV-1a, mixed down to 32 bits."""
    cdef uint64_t value = 0xCBF29CE484222325ULL
    cdef int32_t i
    for i in range(size):
        value = (value ^ text[i]) * 0x100000001B3ULL
    return <uint32_t>(((value ^ value >> 29) * 0x9E3779B97F4A7C15ULL) >> 32)


@cython.final
@cython.internal
cdef class Dictionary:
    """A hash table from texts to the codes 0, 1, 2 and so on."""

    cdef Arena arena
    cdef uint64_t* slots  # a text's digest above its position in the pool, or 0 if free
    cdef int32_t* pool  # from position 1, each text as its code, its size and its padded bytes
    cdef uint64_t mask, used, room
    cdef int32_t count

    def __cinit__(self):
        self.arena = Arena()
        self.mask, self.used, self.room = 255, 1, 256
        self.slots = <uint64_t*>self.arena.zeros(self.mask + 1, sizeof(uint64_t))
        self.pool = <int32_t*>self.arena.take(self.room, sizeof(int32_t))

    cdef inline int32_t code_of(
        self, const uint8_t* text, int32_t size, uint64_t tag, Monitor monitor
    ) except -1 nogil:
        cdef uint64_t slot = tag & self.mask, words = 2 + (<uint64_t>size + 3) // 4
        cdef int32_t* entry
        while self.slots[slot]:
            entry = self.pool + <uint32_t>self.slots[slot]
            if self.slots[slot] >> 32 == tag and entry[1] == size:
                if memcmp(entry + 2, text, size) == 0:
                    return entry[0]
            slot = (slot + 1) & self.mask
            poll(monitor, 1)
        if self.used + words > self.room:
            self.room = 2 * (self.used + words)
            self.pool = <int32_t*>self.arena.resize(self.pool, self.room, sizeof(int32_t))
        entry = self.pool + self.used
        entry[0], entry[1] = self.count, size
        memcpy(entry + 2, text, size)
        # Distinct texts in under 2 GiB take fewer than 2**32 words.
        self.slots[slot] = tag << 32 | self.used
        self.used += words
        self.count += 1
        if 2 * <uint64_t>self.count > self.mask:
            self.widen()
        return self.count - 1

    cdef int widen(self) except -1 nogil:
        cdef uint64_t i, slot, mask = 2 * self.mask + 1
        cdef uint64_t* wider = <uint64_t*>self.arena.zeros(mask + 1, sizeof(uint64_t))
        for i in range(self.mask + 1):
            if self.slots[i]:
                slot = self.slots[i] >> 32 & mask
                while wider[slot]:
                    slot = (slot + 1) & mask
                wider[slot] = self.slots[i]
        self.arena.release(self.slots)
        self.slots, self.mask = wider, mask
        return 0


cdef bint spells(const uint8_t* p, const uint8_t* end, const char* word) noexcept nogil:
    while p < end and word[0] and (p[0] | 0x20) == word[0]:
        p += 1
        word += 1
    return p == end and not word[0]


cdef Kind parse(
    const uint8_t* p, const uint8_t* end, uint8_t point,
    int64_t* whole, double* real, bint* rounded,
) noexcept nogil:
    """Reads one cell. Clears `rounded` if `real` is left for `convert` to find."""
    cdef uint64_t mantissa = 0
    cdef int before = 0, after = 0, exponent = 0
    cdef bint pointed = False, scaled = False, overflow = False, shrinks
    cdef double power = 1
    if p == end:
        return EMPTY
    if end - p > LONGEST_NUMBER:
        return TEXT
    cdef bint negative = p[0] == b"-", plus = p[0] == b"+"
    p += negative or plus
    if spells(p, end, "inf") or spells(p, end, "infinity"):
        real[0] = -INFINITY if negative else INFINITY
        return INFINITE
    cdef bint leading_zero = p < end and p[0] == b"0"
    while p < end and (is_digit(p[0]) or (p[0] == point and not pointed)):
        if p[0] == point:
            pointed = True
        else:
            overflow = overflow or mantissa > <uint64_t>INT64_MAX // 10
            mantissa = mantissa * 10 + (p[0] - 48)
            before += not pointed
            after += pointed
        p += 1
    if before + after == 0:
        return TEXT
    if p < end and (p[0] | 0x20) == b"e":
        scaled = True
        p += 1
        shrinks = p < end and p[0] == b"-"
        p += shrinks or (p < end and p[0] == b"+")
        if p == end:
            return TEXT
        while p < end and is_digit(p[0]):
            exponent = min(exponent * 10 + (p[0] - 48), 99999)
            p += 1
        if shrinks:
            exponent = -exponent
    if p < end:
        return TEXT

    if not (pointed or scaled):
        if overflow or mantissa > <uint64_t>INT64_MAX + negative:
            rounded[0] = False
            return HUGE
        whole[0] = <int64_t>(0 - mantissa if negative else mantissa)
        real[0] = <double>whole[0]
        return PADDED if plus or (leading_zero and (before > 1 or negative)) else INTEGER
    exponent -= after
    if overflow or mantissa >> 53 or not -EXACT_POWERS <= exponent <= EXACT_POWERS:
        rounded[0] = False
    else:
        # Both operands are exact, so the one operation rounds correctly.
        for _ in range(max(exponent, -exponent)):
            power *= 10
        real[0] = <double>mantissa / power if exponent < 0 else <double>mantissa * power
        if negative:
            real[0] = -real[0]
    if 1 <= before <= 3 and after == 3 and not (scaled or leading_zero):
        return THOUSANDS
    return DECIMAL


cdef double convert(const uint8_t* p, int32_t size, uint8_t point) except? -1:
    cdef char copy[LONGEST_NUMBER + 1]
    cdef int32_t i
    for i in range(size):
        copy[i] = 46 if p[i] == point else p[i]
    copy[size] = 0
    return PyOS_string_to_double(copy, NULL, NULL)
