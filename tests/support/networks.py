"""Random flow problems that mix all features, and their answers by integer programming."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from fcore import FlowSolver, Network, convex

# Far above any flow that a bounded case needs.
PLENTY = 500


@dataclass
class Case:
    n: int
    arcs: list
    signs: list | None
    slopes: list  # for each arc, its marginal costs
    lengths: list  # for each arc, how many units each of them covers; None for a linear cost
    capacity: list
    lower: list
    vertex_capacity: list
    vertex_lower: list
    terminals: tuple | None
    supply: list

    def solver(self, cost_factor=1):
        cost = [
            slopes[0] * cost_factor
            if lengths is None
            else convex([slope * cost_factor for slope in slopes], lengths)
            for slopes, lengths in zip(self.slopes, self.lengths, strict=True)
        ]
        network = Network(
            self.arcs,
            capacity=self.capacity,
            cost=cost,
            lower=self.lower,
            vertex_capacity=self.vertex_capacity,
            vertex_lower=self.vertex_lower,
            vertices=self.n,
            signs=self.signs,
        )
        if self.terminals:
            return FlowSolver(network, source=self.terminals[0], sink=self.terminals[1])
        return FlowSolver(network, supply=self.supply)


def random_case(seed):
    rng = np.random.default_rng(seed)

    def sometimes(share):
        """A coin for one feature, which some cases never use."""
        share *= rng.random() < 0.6
        return lambda: rng.random() < share

    def draw(low, high):
        return int(rng.integers(low, high + 1))

    n = draw(2, 6)
    arcs = rng.integers(0, n, (draw(0, 3 * n), 2)).tolist()
    signs = rng.choice([1, -1], (len(arcs), 2)).tolist() if rng.random() < 0.3 else None
    unlimited, bent, forced, limited, busy = map(sometimes, (0.4, 0.4, 0.2, 0.6, 0.2))
    cheapest, dearest = [(0, 0), (0, 5), (-1, 5), (-4, 4)][draw(0, 3)]
    slopes, lengths, capacity, lower = [], [], [], []
    for _ in arcs:
        count = draw(1, 3) if bent() else 0
        slopes.append(sorted(draw(cheapest, dearest) for _ in range(max(count, 1))))
        lengths.append([draw(0, 2) for _ in range(count)] or None)
        if count and unlimited():
            lengths[-1][-1] = math.inf
        capacity.append(math.inf if unlimited() else draw(0, 4))
        most = min(capacity[-1], sum(lengths[-1] or [math.inf]), 2)
        lower.append(draw(0, most) if forced() else 0)
    vertex_capacity = [draw(0, 5) if limited() else math.inf for _ in range(n)]
    vertex_lower = [draw(0, min(top, 2)) if busy() else 0 for top in vertex_capacity]

    question, terminals, supply = rng.random(), None, [0] * n
    if question < 0.5:
        terminals = tuple(rng.permutation(n)[:2].tolist())
    elif question < 0.85:
        # Mostly the supplies of some flow, so that many cases are feasible.
        for arc, ends in enumerate(arcs):
            amount = max(lower[arc], min(capacity[arc], draw(0, 1)))
            for end, sign in zip(ends, signs[arc] if signs else (1, -1), strict=True):
                supply[end] += sign * amount
        if rng.random() < 0.15:
            supply[draw(0, n - 1)] += draw(-2, 2)
    bounds = capacity, lower, vertex_capacity, vertex_lower
    return Case(n, arcs, signs, slopes, lengths, *bounds, terminals, supply)


def expected(case):
    """(value, cost) of an optimum, or "infeasible", or "unbounded"."""
    best, largest_flow = _optimum(case, PLENTY)
    if largest_flow > PLENTY // 4 and _optimum(case, 2 * PLENTY)[0] != best:
        return "unbounded"
    return best


def _optimum(case, plenty):
    """One program for both aims, with a variable for each piece of each cost."""
    owner, cost, length = [], [], []
    for arc, (slopes, lengths) in enumerate(zip(case.slopes, case.lengths, strict=True)):
        owner += [arc] * len(slopes)
        cost += slopes
        length += lengths or [math.inf]
    # One idle variable keeps the program from being empty.
    on_arc = np.equal.outer(np.arange(len(case.arcs)), [*owner, -1]).astype(int)
    cost, length = np.array([*cost, 0]), np.minimum([*length, 0], plenty)
    entering, leaving = np.zeros((2, case.n, len(cost)), int)
    for arc, ends in enumerate(case.arcs):
        for end, sign in zip(ends, case.signs[arc] if case.signs else (1, -1), strict=True):
            (leaving if sign > 0 else entering)[end] += on_arc[arc]
    sent, supply = leaving - entering, np.array(case.supply)
    inner = np.isin(np.arange(case.n), case.terminals or (), invert=True)
    own = np.maximum(supply, 0)
    rows = [
        (on_arc, case.lower, case.capacity),
        (sent[inner], supply[inner], supply[inner]),
        (entering[inner], (case.vertex_lower - own)[inner], (case.vertex_capacity - own)[inner]),
        (sent[~inner].sum(axis=0, keepdims=True), [0], [0]),
    ]
    gain = sent[case.terminals[0]] if case.terminals else 0 * cost
    dominant = 2 * np.abs(cost).sum() + 1
    found = milp(
        cost - dominant * gain,
        constraints=LinearConstraint(*(np.concatenate(part) for part in zip(*rows, strict=True))),
        integrality=np.ones(len(cost)),
        bounds=Bounds(0, length),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    if found.status == 2:
        return "infeasible", 0
    assert found.success, found.message
    flows = np.rint(found.x).astype(int)
    value = gain @ flows if case.terminals else own.sum()
    return (int(value), int(cost @ flows)), flows.max()
