"""Every cutoff of the modular code. Each names the benchmark in modular.py that it was set by."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Thresholds:
    """Cutoffs change the time taken, never the answer. Tests shrink them to reach every path."""

    # Product: a Strassen-Winograd step is taken when all three dimensions reach this,
    # times 2 * threads - 1.
    winograd_order: int = 900
    # Multiply-adds in one BLAS call, a fraction of a second, so that interrupts are seen.
    blas_call_work: int = 2**32
    # Elimination: columns pivoted one at a time, below the recursion.
    pivot_columns: int = 64
    # Elimination: columns cleared before the rest is updated, when no inverse is wanted.
    panel_columns: int = 256

    # Polynomial: the costs, in multiply-adds, by which a Toeplitz product or a transform is chosen.
    toeplitz_copy_work: int = 24  # per entry of the Toeplitz matrix
    transform_call_work: int = 2**18
    transform_work: int = 70  # per polynomial and point
    # A sparse matrix of this degree multiplies a vector point by point.
    transformed_degree: int = 128
    # Entries of a temporary array, so that memory stays small and interrupts are seen.
    slab_entries: int = 2**19

    # Lifting: approximant bases up to this order are built one order at a time.
    short_basis_order: int = 512
    # More projections of a single column save terms, and make each dearer to reconstruct.
    most_projections: int = 8
    projection_order: int = 25  # k more are taken from k**2 times this order
    block_projections: int = 24
    # Between attempts to stop, this many vectors are lifted, or this share of those before.
    chunk_columns: int = 256
    chunk_growth: float = 0.125
    # Numerators are first read this much deeper than the degrees of the matrices suggest.
    window_margin: int = 32
    # The costs by which a single column or a block is chosen, in entries of the inverse read.
    cached_order: int = 2200  # beyond it, a single column waits for main memory
    uncached_penalty: int = 3
    gather_work: int = 6  # per term of positive exponent
    block_gather_work: int = 2
    block_step_work: int = 2**18
    block_degree_work: int = 200  # per order * degree
    reconstruction_work: int = 50_000  # per term lifted

    # Routes: the costs, in multiply-adds, by which terms are lifted one at a time or in blocks.
    carry_work: int = 2  # per row and power of the matrix
    stream_work: int = 2  # per entry of a transformed matrix that is read from main memory
    least_block: int = 32
    high_order_bytes: int = 2**31
    # The most digits that can be needed come in this many batches, each of this many rows or more.
    batches: int = 3
    least_rows: int = 4
    order_per_row: int = 16  # and rows in proportion to the order, so that products stay fast

    # Routes: the costs of one point of an interpolation.
    pfaffian_divisor: int = 2  # of the cube of the order
    evaluation_work: int = 10  # per entry and term


MEASURED = Thresholds()
