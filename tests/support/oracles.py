"""Independent answers: an exhaustive search in exact arithmetic, and an integer program.

Each maximises over counts with low <= degree <= high and, if `size` is given, that many edges.
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix


def best_by_size(ends, weights, capacity, low, high):
    """{number of edges: best weight} over all feasible choices. Exact for ints and Fractions.

    Tries every count of every edge, merging choices that have reached the same degrees.
    """
    ends = np.asarray(ends).reshape(-1, 2).tolist()
    weights, capacity, low, high = (_listed(x) for x in (weights, capacity, low, high))
    order = sorted(range(len(ends)), key=lambda edge: sorted(ends[edge]))
    last = {vertex: edge for edge in order for vertex in ends[edge]}
    if any(low[vertex] > 0 for vertex in range(len(low)) if vertex not in last):
        return {}
    states = {(0, (0,) * len(low)): 0}
    for edge in order:
        first, second = ends[edge]
        finished = [vertex for vertex in {first, second} if last[vertex] == edge]
        following = {}
        for (size, degrees), weight in states.items():
            for count in range(min(capacity[edge], high[first], high[second]) + 1):
                reached = list(degrees)
                reached[first] += count
                reached[second] += count
                if reached[first] > high[first] or reached[second] > high[second]:
                    break
                if any(reached[vertex] < low[vertex] for vertex in finished):
                    continue
                for vertex in finished:
                    reached[vertex] = 0
                key, total = (size + count, tuple(reached)), weight + count * weights[edge]
                if key not in following or total > following[key]:
                    following[key] = total
        states = following
    return {size: weight for (size, _), weight in states.items()}


def integer_program(ends, weights, capacity, low, high, size=None):
    """The best weight, or None if infeasible. For integer weights of moderate size."""
    ends = np.asarray(ends).reshape(-1, 2)
    n, m = len(low), len(ends)
    if m == 0:
        return None if size or np.any(np.asarray(low) > 0) else 0
    incidence = coo_matrix((np.ones(2 * m), (ends.ravel(), np.repeat(np.arange(m), 2))), (n, m))
    rules = [LinearConstraint(incidence.tocsr(), low, high)]
    if size is not None:
        rules.append(LinearConstraint(np.ones((1, m)), size, size))
    # The presolve of SciPy 1.11 calls some feasible problems infeasible.
    for presolve in (True, False):
        found = milp(
            -np.asarray(weights, float),
            constraints=rules,
            integrality=np.ones(m),
            bounds=Bounds(0, np.asarray(capacity, float)),
            options={"mip_rel_gap": 0, "presolve": presolve},
        )
        if found.status != 2:
            break
    assert found.status in (0, 2), found.message
    if found.status == 2:
        return None
    return sum(round(x) * weight for x, weight in zip(found.x, _listed(weights), strict=True))


def brute_force(form):
    """The optimum of a small standard form, or None if it is infeasible."""
    found = best_by_size(form.ends, form.weights, form.capacity, form.degree, form.degree)
    return max(found.values(), default=None)


def milp_optimum(form):
    """The optimum of a standard form, or None if it is infeasible."""
    return integer_program(form.ends, form.weights, form.capacity, form.degree, form.degree)


def _listed(values):
    return values.tolist() if isinstance(values, np.ndarray) else list(values)
