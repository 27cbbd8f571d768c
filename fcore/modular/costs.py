"""What each route will cost, from the sizes alone, and the cheapest.

Work is counted in multiply-adds of a matrix product, and everything else by the time it takes
beside one. The figures are in `Thresholds`.
"""

from __future__ import annotations

from typing import NamedTuple

from fcore.modular.approximant import SETTLED_LEAD
from fcore.modular.field import Field
from fcore.modular.series import BLOCK_COLUMNS

# Fewer entries side by side than this take as long as this many.
NARROWEST = 32


class Cost(NamedTuple):
    bytes: int
    work: int  # multiply-adds


class Shape(NamedTuple):
    """The sizes of a polynomial matrix."""

    order: int
    degree: int
    terms: int


class Schedule(NamedTuple):
    """For high-order lifting. Each batch has ``segments`` of 2**squarings digits.

    They are halved ``halvings`` times, fewer than ``squarings``, before they step together.
    """

    block: int
    squarings: int
    segments: int
    halvings: int


def step_limit(order: int, degree: int, skew: bool) -> int:
    """Terms that suffice for one column. A Pfaffian has half the degree of its determinant."""
    return degree * order * (1 if skew else 2) + degree + SETTLED_LEAD + 1


def lifting_cost(field: Field, shape: Shape, outputs: int, *, skew: bool = False) -> Cost:
    """An estimate for one column and ``outputs`` rows, whose terms count in the shape."""
    order, degree, terms = shape
    steps = step_limit(order, degree, skew)
    series = 8 * order * (steps + degree) + 8 * (2 * order + outputs) * (steps // 2)
    memory = 28 * order**2 + 40 * terms + series + 200 * steps
    # Constant terms cost nothing, and a block shares the others: one multiply-add each is usual.
    varying = terms // field.thresholds.gather_work
    route = cheapest_route(field, Shape(order, degree, varying), 1, steps)[0]
    # Products that are longer than the longest transform are made of several.
    reconstruction = field.thresholds.reconstruction_work * (1 + steps // field.longest_transform)
    return Cost(memory + route.bytes, order**3 + route.work + steps * reconstruction)


def cheapest_route(
    field: Field, shape: Shape, columns: int, steps: int
) -> tuple[Cost, Schedule | None]:
    """How to lift up to ``steps`` terms: by a schedule, or term by term if that is None.

    Only terms of positive exponent count in the shape.
    """
    tuning, (order, degree, terms) = field.thresholds, shape
    lanes = columns if 2 * columns < BLOCK_COLUMNS else -(-columns // BLOCK_COLUMNS) * BLOCK_COLUMNS
    carries = tuning.carry_work * max(order * lanes, NARROWEST) * degree
    gathers = terms * (tuning.gather_work if lanes == columns else tuning.block_gather_work)
    best: tuple[Cost, Schedule | None] = (
        Cost(0, steps * (lanes * (order**2 + gathers) + carries)),
        None,
    )
    block = 1 << max(0, degree - 1).bit_length()
    if not order or 2 * block > field.longest_transform or block < tuning.least_block:
        return best
    digits = -(-steps // block)
    for squarings in range(digits.bit_length()):
        schedule = _schedule(field, block, squarings, digits, order, columns)
        cost = _high_order_cost(field, schedule, digits, order, columns)
        if cost.work < best[0].work and cost.bytes <= tuning.high_order_bytes:
            best = cost, schedule
    return best


def _schedule(
    field: Field, block: int, squarings: int, digits: int, order: int, columns: int
) -> Schedule:
    """Batches that allow an early stop, with rows enough to make their products nearly square."""
    tuning, halvings = field.thresholds, 0
    segments = -(-digits // (tuning.batches << squarings)) if squarings else 1
    while halvings + 1 < squarings and (segments * columns << halvings) < max(
        tuning.least_rows, order // tuning.order_per_row
    ):
        halvings += 1
    return Schedule(block, squarings, segments, halvings)


def _high_order_cost(
    field: Field, schedule: Schedule, digits: int, order: int, columns: int
) -> Cost:
    tuning, (block, squarings, segments, halvings) = field.thresholds, schedule

    width = max(order, NARROWEST)

    def product(rows: int) -> int:
        """At ``block`` points, with a transform before and after."""
        each = order**2 * (rows + tuning.stream_work) + 2 * rows * width * tuning.transform_work
        return block * each + tuning.transform_call_work

    # A step is three such products, a jump five, and Newton's iteration about four.
    setup = (4 + (5 * squarings - 3 if squarings else 0)) * product(order)
    batch = 5 * (segments - 1) * product(columns)
    batch += sum(5 * product(segments * columns << level) for level in range(halvings))
    batch += (3 << squarings - halvings) * product(segments * columns << halvings)
    length = segments << squarings
    memory = 4 * block * order * (order * (12 + 2 * squarings) + 6 * length * columns)
    return Cost(memory, setup + batch * -(-digits // length))


def interpolation_cost(field: Field, shape: Shape, count: int) -> Cost | None:
    """For ``count`` coefficients of a Pfaffian. None if the prime has too few points."""
    order, degree, terms = shape
    if count >= field.prime or order > field.depth:
        return None
    tuning = field.thresholds
    evaluation = order**2 + terms + min(terms, degree) * (1 + (degree // (1 + terms)).bit_length())
    point = order**3 // tuning.pfaffian_divisor + tuning.evaluation_work * (evaluation + 16 * order)
    return Cost(1200 * order**2 + 40 * terms + 64 * count, count * point)
