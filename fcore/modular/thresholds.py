"""Every cutoff of the modular code. Each names the benchmark in modular.py that it was set by."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Thresholds:
    """Cutoffs change the time taken, never the answer. Tests shrink them to reach every path."""

    # Product: a Strassen-Winograd step is taken when all three dimensions reach this.
    winograd_order: int = 900
    # Multiply-adds in one BLAS call, a fraction of a second, so that interrupts are seen.
    blas_call_work: int = 2**32
    # Elimination: columns pivoted one at a time, below the recursion.
    pivot_columns: int = 64
    # Elimination: columns cleared before the rest is updated, when no inverse is wanted.
    panel_columns: int = 256


MEASURED = Thresholds()
