"""A factor of exactly a given weight, by taking and discarding edges in blocks.

A block stays taken, or discarded, if the spectrum of what is left still has the weight. Blocks
double after a success and halve after a failure. A single edge that cannot be taken is discarded,
and one that cannot be discarded is taken. Only one lifting solve is ever in memory.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fcore.algebraic.draws import MOST_DRAWS, Draw
from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.pieces import degrees_of
from fcore.algebraic.spectrum import Optimiser, Spectrum, weight_of
from fcore.model.arrays import Int64s
from fcore.model.errors import CertificateError


def exact_factor(spectrum: Spectrum, weight: int, optimise: Optimiser, draw: Draw) -> Int64s:
    """The copies of each edge in a factor of this weight, which ``spectrum`` has found."""
    for _ in range(MOST_DRAWS):
        try:
            return _Search(spectrum, weight, optimise, draw).run()
        except UnluckyDraw:
            continue
    raise CertificateError(f"{MOST_DRAWS} random searches for the exact weight failed in a row")


class _Search:
    """``taken`` and a factor of weight ``wanted`` from ``spectrum`` make up the answer."""

    def __init__(self, spectrum: Spectrum, weight: int, optimise: Optimiser, draw: Draw) -> None:
        self.spectrum, self.wanted, self.optimise, self.draw = spectrum, weight, optimise, draw
        self.taken = np.zeros_like(spectrum.settled)

    def run(self) -> Int64s:
        sizes = {True: len(self.taken), False: len(self.taken)}
        taking = True
        while self.wanted not in (self.spectrum.lowest, self.spectrum.highest):
            candidates = self.guide() if taking else np.flatnonzero(self.spectrum.rest.capacity)
            size = max(1, min(sizes[taking], len(candidates) // 2))
            block = self.draw.rng.choice(candidates, size, replace=False)
            if self.attempt(block, taking, checked=True):
                sizes[taking] = 2 * size
                continue
            if size == 1 and not self.attempt(block, not taking, checked=False):
                raise UnluckyDraw("an earlier draw missed the weight")
            sizes[taking], taking = size // 2, not taking
        return self.taken + self.nearer_extreme()

    def nearer_extreme(self) -> Int64s:
        spectrum = self.spectrum
        heavy = spectrum.highest - self.wanted <= self.wanted - spectrum.lowest
        return spectrum.heaviest if heavy else spectrum.lightest

    def guide(self) -> Int64s:
        """Edges to take, one entry a copy. They fit together, and pull the far extreme inwards."""
        counts = self.nearer_extreme() - self.spectrum.settled
        return np.repeat(np.arange(len(counts)), counts)

    def attempt(self, block: Int64s, taking: bool, *, checked: bool) -> bool:
        """Takes or discards the block, unless that loses the weight."""
        rest, settled = self.spectrum.rest, self.spectrum.settled
        listed = np.bincount(block, minlength=rest.edge_count).astype(np.int64)
        if taking:
            capacity, degree = rest.capacity - listed, rest.degree - degrees_of(rest, listed)
            settled = settled + listed
        else:
            capacity, degree = np.where(listed, 0, rest.capacity), rest.degree
        if (degree < 0).any():
            return False
        left = Spectrum(replace(rest, capacity=capacity, degree=degree), self.optimise, self.draw)
        wanted = self.wanted - weight_of(rest, settled)
        if not (left.feasible and left.lowest <= wanted <= left.highest):
            return False
        if checked and not left.reaches(wanted):
            return False
        self.spectrum, self.wanted, self.taken = left, wanted, self.taken + settled
        return True
