"""The stages in which large weights are taken, a few bits at a time, and what they will cost."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from fcore.model.arrays import Int64s, Integers, magnitude, with_room
from fcore.modular.costs import Cost

# A stage's weights span at least the first number, and up to the second while it stays this cheap.
LEAST_SPAN, MOST_SPAN = 16, 512
CHEAP_WORK = 10**8
# What a stage does beside lifting, in multiply-adds for each bit of the weights.
WORK_PER_BIT = 1000
# The first stages have too few levels to be cut into windows.
WHOLE_STAGES = 3


class Stages:
    """For ``weights`` with 0 within their range. ``cost`` gives that of one solve by its span.

    If stages are cut into windows, ``windowed_work`` is what a late one takes.
    """

    def __init__(
        self, weights: Integers, cost: Callable[[int], Cost], windowed_work: int | None = None
    ) -> None:
        self._weights = with_room(weights, 4 * magnitude(weights))
        self._cost, self._windowed_work = cost, windowed_work
        self._whole = int(weights.max(initial=0)) - int(weights.min(initial=0))
        self.span = LEAST_SPAN
        while self.span < min(self._whole, MOST_SPAN) and cost(2 * self.span).work <= CHEAP_WORK:
            self.span *= 2
        small = self._whole <= 2 * self.span
        self._shift = 0 if small else (self._whole // (self.span + 1)).bit_length()
        self._step = (self.span // 6).bit_length()

    def cost(self) -> Cost:
        if not self._shift:
            return self._cost(self._whole)
        memory, work = self._cost(self.span)
        count = 1 + -(-self._shift // self._step)
        late = min(work, self._windowed_work or work)
        early = min(count, WHOLE_STAGES) * (work - late)
        return Cost(memory, early + count * (late + WORK_PER_BIT * self._shift))

    def first(self) -> Int64s:
        """The leading bits of the weights."""
        return self._rounded(self._shift).astype(np.int64)

    def finer(self) -> Iterator[tuple[Integers, int]]:
        """Ever more of their bits, each with the factor by which they outweigh the last."""
        shift = self._shift
        while shift:
            # A stage starts at the first bit that the last one left out of some weight.
            left_out = magnitude(self._weights - (self._rounded(shift) << shift))
            finer = max(0, max(left_out - 1, 0).bit_length() + 1 - self._step)
            yield self._rounded(finer), 1 << (shift - finer)
            shift = finer

    def _rounded(self, shift: int) -> Integers:
        return (self._weights + (1 << shift >> 1)) >> shift
