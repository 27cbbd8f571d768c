"""What the content of some cells says for one reading, in the units of readings.py."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fcore.io.tables import words
from fcore.io.tables.sample import EMPTY, FRACTION, WHOLE, Sample
from fcore.model.arrays import Floats


def for_ends(sample: Sample, first: int, second: int, two_sided: bool) -> float:
    """That two columns hold the ends of edges, rather than being any two columns."""
    if not len(sample):
        return 0
    one, other = (sample.ids[:, column].tolist() for column in (first, second))
    score = sum(_against_labels(sample, column) for column in (first, second))
    score += _for_distinct_pairs(one, other)
    score -= 3 * (second > 2 and len(set(other)) == 1 < len(other))  # the same remark in each row
    runs = 1 + sum(u != v for u, v in pairwise(one))
    score += min(0.7 * (len(one) - runs), 3) * (runs == len(set(one)) > 1)  # listed by first end
    apart = [pair for pair in zip(one, other, strict=True) if pair[0] != pair[1]]
    shared = len({u for u, _ in apart} & {v for _, v in apart})
    if not two_sided:
        score += _for_no_loops(one, other)
    numeric = sample.numeric[[first, second]]
    if numeric.all():
        return score + _for_numbered_ends(sample, first, second, two_sided)
    if shared:
        return score + min(4.5 + shared, 2 if two_sided else 8)
    if numeric.any():  # and the other is text
        return score - 1.5 - scattered(sample.values[:, first if numeric[0] else second]) / 1.5
    return score


def _against_labels(sample: Sample, column: int) -> float:
    """A few empty cells do not count: they are damage, which must be reported, not read around."""
    fractions, empty = sample.share(column, FRACTION), sample.share(column, EMPTY)
    fractions *= sample.numeric[column]
    return -10 * (fractions > 0.1) - 3 * (0 < fractions <= 0.1) - 10 * (empty > 0.6)


def _surprise(found: int, expected: float, price: float) -> float:
    """For finding fewer coincidences than chance would give. Some graphs do have them."""
    return (min(expected - found, 3) if found < expected / 3 else 0) - price * (found > 0)


def _for_no_loops(one: list[int], other: list[int]) -> float:
    counts = Counter(other)
    loops = sum(u == v for u, v in zip(one, other, strict=True))
    return _surprise(loops, sum(counts[u] for u in one) / len(one), 3)


def _for_distinct_pairs(one: list[int], other: list[int]) -> float:
    def coincidences(items: Iterable[Hashable]) -> int:
        return sum(count * (count - 1) // 2 for count in Counter(items).values())

    expected = coincidences(one) * coincidences(other) / max(math.comb(len(one), 2), 1)
    return _surprise(coincidences(zip(one, other, strict=True)), expected, 2)


def scattered(values: Floats) -> float:
    """That a column holds amounts. Ids fill their range, or recur more than by chance."""
    values = values[~np.isnan(values)]
    if len(values) < 3:
        return 0
    present = set(values.tolist())
    distinct, span = len(present), max(present) - min(present) + 1
    if span < 10 * len(values) ** 2 and not (values % 10).any():  # such as 10, 20, 30
        span /= 10
    recurring = len(values) - distinct > 1 + len(values) ** 2 / span
    return 0 if recurring or distinct > 0.5 * span else min((len(values) - 2) / 3, 3)


def for_amounts_only(entries: Sample) -> float:
    """That no column holds ids, and that the first two would make edges which hardly meet."""
    each, ends = min(map(scattered, entries.values.T)), entries.values[:, :2].ravel()
    unmet = len(np.unique(ends)) > 0.85 * len(ends)  # which would leave nothing to choose
    return each and each + 1.5 * scattered(ends) * ((len(entries) > 3) + unmet)


def recurs_like_ids(sample: Sample, column: int) -> bool:
    """Whether a column repeats a few integers that are far apart, and not round as prices are."""
    if sample.share(column, WHOLE) < 1:
        return False
    values = np.unique(sample.values[:, column])
    few = 2 < len(values) <= len(sample) / 2
    return bool(few and np.median(values[1:] / 20 - values[:-1] / 20) > 1 and (values % 5).any())


def for_stranger(word: str, labels: list[str]) -> float:
    """That a word heads some labels, because it is spelt like none of them."""
    shapes = set(map(words.shape, labels))
    if not labels or words.shape(word) in shapes:
        return 0
    initials = {shape[:1] for shape in shapes}
    kinds = len(shapes) if words.shape(word)[:1] in initials else len(initials)
    return min(2.5 * math.log(1 + len(labels) / kinds), 6)


def _for_numbered_ends(sample: Sample, first: int, second: int, two_sided: bool) -> float:
    whole = (sample.kinds[:, [first, second]] == WHOLE).all(axis=1)
    whole &= two_sided | (sample.ids[:, first] != sample.ids[:, second])
    one, other = sample.values[whole, first], sample.values[whole, second]
    if not len(one):
        return 0
    both = np.concatenate([one, other])
    pointed = [all("." in text for text in sample.texts[:8, c]) for c in (first, second)]
    odd = -2.0 * (both.min() < 0) - 2.5 * (pointed[0] != pointed[1])
    apart = odd - max(scattered(one), scattered(other))
    span = float(both.max()) - float(both.min()) + 1
    overlap = float(min(one.max(), other.max())) - float(max(one.min(), other.min())) + 1
    left, right = set(one.tolist()), set(other.tolist())
    # Where hardly two edges meet, nothing shows that the columns share labels.
    lonely = len(one) == sample.total > 4 and len(left | right) > 0.8 * len(both)
    if two_sided or overlap < span / 8 or lonely:
        return apart
    # One set of labels gives both columns one range, and more in common than chance would.
    score = overlap / span * min(len(one) / 2.4, 2.5 + len(one) / 40, 4) - scattered(both)
    common, chance = len(left & right), len(left) * len(right) / span
    if common > 2 * chance:
        score += min(common * math.log(common / chance) / 2, 4)
    # Many programs write the smaller end first.
    if not (sample.is_counter(first) and (first == 0 or sample.is_counter(second))):
        for low, high in ((one, other), (other, one)):
            if (low < high).all():
                chance = float(np.mean(np.searchsorted(np.sort(low), high))) / len(low)
                score += min(-len(low) * math.log(chance), 2 + len(low) / 20, 4)
    return max(score + odd, apart)


def has_unlike_scales(entries: Sample) -> bool:
    """Whether the typical numbers of two columns are so far apart that their units must differ."""
    sizes = [np.abs(values[np.nan_to_num(values) != 0]) for values in entries.values.T]
    typical = [float(np.sort(size)[len(size) // 2]) for size in sizes if len(size) > 2]
    return len(typical) > 1 and max(typical) > 30 * min(typical)


def for_one_unit(entries: Sample) -> float:
    """That columns of numbers are alike, as a matrix's are, by Kruskal and Wallis's test."""
    present = ~np.isnan(entries.values)
    counts = present.sum(axis=0)
    fractions = (entries.kinds == FRACTION).sum(axis=0)
    if ((fractions == 0) & (counts > 2)).any() and (fractions > 0.6 * np.maximum(counts, 3)).any():
        return -8
    if has_unlike_scales(entries):
        return -8
    ordered = np.sort(entries.values[present])
    ranks = (
        ordered.searchsorted(entries.values) + ordered.searchsorted(entries.values, "right")
    ) / 2
    spread = ranks[present].var() if present.any() else 0
    if not spread:
        return 0
    offsets = np.where(present, ranks - len(ordered) / 2, 0).sum(axis=0)
    statistic = (offsets**2 / np.maximum(counts, 1)).sum() / spread
    freedom = max(entries.width - 1, 1)
    return max(-4, min(3, 3 - (statistic - freedom) / freedom**0.5)) * min(len(entries) / 6, 1)


def for_numbers_as_labels(cells: Sample, entries: Sample, ordered: bool = True) -> float:
    """That a first row or column of numbers labels the entries, and is not more of them.

    Without ``ordered``, it says nothing that they count upwards.
    """
    line = cells.values.ravel()
    count, steps = len(line), np.diff(line)
    if not count or (cells.kinds != WHOLE).any() or len(set(line.tolist())) < count:
        return -12
    score = -7.0
    if ordered and (steps == 1).all():
        score += 2.5 * (count - 1) + 2.5 * (line[0] in (0, 1))
    elif ordered and line.min() in (0, 1) and line.max() - line.min() == count - 1:
        score += 1.5 * (count - 1)
    elif ordered and (steps > 0).all():
        score += min(math.lgamma(count + 1), 6)
    numbers = entries.values[~np.isnan(entries.values)]
    if len(numbers) > 2 * count:
        pointed = [any(mark in text for mark in ".,") for text in entries.texts[:8].flat if text]
        score += 3 * count * (np.mean(pointed) > 0.7 and "." not in "".join(cells.texts.flat))
        low, high = float(numbers.min()), float(numbers.max())
        gaps = [max(low - value, value - high) / (high - low + 1) for value in line.tolist()]
        outside = [gap for gap in gaps if gap > 0]
        if len(outside) == count or len(outside) > max(2, count / 2):
            score += sum(1.5 + min(math.log1p(gap), 2) for gap in outside)
    return min(score, 12)


def holds_ids(entries: Sample, column: int) -> bool:
    """Whether a column fills a range, repeating itself, and any third has another range."""
    values = set(entries.values[:, column].tolist())
    if entries.share(column, WHOLE) < 1 or not len(entries) > len(values) > 1:
        return False
    low, high, third = min(values), max(values), entries.values[:, 2:]
    alike = (
        third.size
        and abs(float(third.min()) - low) + abs(float(third.max()) - high) < len(values) / 3
    )
    return high - low < len(values) and not alike


class Mirror(NamedTuple):
    """How the halves of a square relate."""

    mirrored: bool = False  # they are equal, or one holds nothing but zeros and blanks
    hollow: bool = False  # the diagonal is zero or blank
    score: float = 0


def for_one_set(entries: Sample) -> Mirror:
    """That a square matrix holds the distances, or the like, within one set of vertices."""
    size = min(entries.width, int((entries.rows == np.arange(len(entries))).sum()))
    values = entries.values[:size, :size]
    upper, lower = (half[np.triu_indices(size, 1)] for half in (values, values.T))
    vacant = [not np.nan_to_num(half).any() for half in (upper, lower)]
    with np.errstate(over="ignore"):
        symmetric = np.allclose(upper, lower, rtol=1e-6, atol=0, equal_nan=True)
    hollow = not np.nan_to_num(values.diagonal()).any()
    if not (symmetric or any(vacant)) or all(vacant):
        return Mirror(symmetric, hollow)
    level = hollow or (symmetric and np.ptp(values.diagonal()) == 0 and np.ptp(upper) != 0)
    # Three edges such as 1 2 3, 2 3 4 and 3 4 5 are symmetric by accident.
    score = min(2 * len(upper), 20) * (level or size > 3) + min(1.5 * size, 6) * level
    return Mirror(True, hollow, score * (size > 2))
