"""What the algebraic engine refuses, judged before anything large is allocated."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from fcore.model.errors import LimitError
from fcore.model.standard import StandardForm
from fcore.modular.costs import Cost, Shape, lifting_cost
from fcore.modular.field import Field

MAX_BYTES = 4 * 2**30
MAX_WORK = 2**40  # multiply-adds: a few minutes on one core
# Estimates are for the default prime and thresholds.
_FIELD = Field()


def elimination_cost(order: int) -> Cost:
    """The cost of inverting a matrix and choosing edges from its inverse."""
    return Cost(32 * order**2, order**3)


def matrix_cost(form: StandardForm, *, by_side: bool = False) -> Cost:
    """The cost of drawing and inverting the matrix of an unweighted form."""
    order = int(form.degree.sum()) // (2 if by_side else 1)
    memory, work = elimination_cost(order)
    widest = int(form.degree.max(initial=0))
    if form.edge_count * widest**2 > order**2:  # otherwise the edges cost less than the matrix
        first, second = form.degree.astype(np.float64)[form.ends].T
        copies = np.minimum(form.capacity, np.minimum(first, second) + 1)
        memory += int(8 * (copies * (first + second)).sum())
        work += int((copies * first * second).sum())
    return Cost(memory, work)


def weighted_cost(form: StandardForm, span: int) -> Cost:
    """The cost of one lifting solve, when the weights lie within ``span`` of each other."""
    first, second = form.degree.astype(np.float64)[form.ends].T
    entries, rows = int((first * second).sum()), int(form.degree.sum())
    by_side = form.side is not None
    if by_side:
        lifting = lifting_cost(
            _FIELD, Shape(rows // 2, span, entries + form.vertex_count), form.vertex_count
        )
    else:
        terms = 2 * entries + int((first + second).sum()) + form.vertex_count
        lifting = lifting_cost(_FIELD, Shape(rows, span, terms), 2 * form.vertex_count, skew=True)
    drawing = matrix_cost(form, by_side=by_side)
    return Cost(lifting.bytes + drawing.bytes, lifting.work + drawing.work)


def joint_cost(forms: list[StandardForm]) -> Callable[[int], Cost]:
    """The cost of one lifting solve of each form, by the span of the weights."""

    def cost(span: int) -> Cost:
        costs = [weighted_cost(form, span) for form in forms]
        return Cost(max((c.bytes for c in costs), default=0), sum(c.work for c in costs))

    return cost


def excess(cost: Cost) -> str:
    """What is needed beside what is allowed, or nothing if that is enough."""
    if cost.bytes <= MAX_BYTES and cost.work <= MAX_WORK:
        return ""
    memory, work = (min(amount, 10**300) for amount in cost)  # within the range of a float
    return (
        f"about {memory / 2**30:.3g} GiB of memory and {work:.3g} multiply-adds, and the limits "
        f"are {MAX_BYTES / 2**30:.3g} GiB and {MAX_WORK:.3g}"
    )


def require(cost: Cost, order: int, heaviest: int = 0) -> None:
    """Raises LimitError unless the work on a matrix of this order is within the limits."""
    if needs := excess(cost):
        weights = f" with weights of {heaviest.bit_length()} bits" if heaviest > 1 else ""
        raise LimitError(
            f"too large for the algebraic engine: a matrix of order {order}{weights} needs "
            f"{needs}; the order grows with the sum of the degrees. solve(method='combinatorial') "
            "has no such limit"
        )
