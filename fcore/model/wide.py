"""Integers too long for the kernels, which are solved a few bits at a time."""

from __future__ import annotations

import math

import numpy as np

from fcore.model.arrays import Int64s, Integers, magnitude
from fcore.model.errors import LimitError
from fcore.model.standard import MAX_WEIGHT, StandardForm

# The limit on an integer weight. Exact floats need a quarter of it, and Python's json and int()
# still read the totals.
MAX_WEIGHT_BITS = 8192
LEADING_BITS = 52


def is_wide(values: Integers) -> bool:
    if values.dtype != object or not len(values):
        return False
    return abs(values[0]) > MAX_WEIGHT or magnitude(values) > MAX_WEIGHT


def require_fitting(form: StandardForm, question: str) -> None:
    """For questions that need one set of duals, which stages do not give."""
    if is_wide(form.weights):
        raise LimitError(f"{question} takes weights of up to 90 bits; only solve takes longer ones")


def leading_part(values: Integers) -> tuple[Int64s, int]:
    """Small integers and a shift, such that each wide value is within 1 of its integer in the
    unit 2**shift. Stored certificates depend on exactly this rounding.
    """
    try:
        rough, dropped = values.astype(np.float64), 0
    except OverflowError:
        dropped = magnitude(values).bit_length() - 2 * LEADING_BITS
        rough = (values >> dropped).astype(np.float64)
    shift = math.frexp(max(rough.max(), -rough.min()))[1] - LEADING_BITS
    return np.rint(rough * math.ldexp(1, -shift)).astype(np.int64), dropped + shift
