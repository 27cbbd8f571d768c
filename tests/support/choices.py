"""Small problems with restrictions, ranges and bottlenecks, and every choice that each allows."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fcore import BipartiteSolver, BMatchingSolver, FFactorSolver, Graph, between
from support.forms import degrees_of, random_weights
from support.numbers import wild_weights

SIGNS = {"max": 1, "maximin": 1, "min": -1, "minimax": -1, None: 0}


@dataclass
class Question:
    """What a solver is asked, in plain lists that hold `math.inf` for no limit."""

    kind: type
    rows: int  # 0 unless there are two sides
    ends: list
    weights: list
    exact: list
    capacity: list | None
    low: list
    high: list
    objective: str | None
    size: str | tuple
    forced: list
    forbidden: list

    def solver(self):
        n, rows = len(self.low), self.rows

        def labelled(pairs):
            return [(first, second - rows) for first, second in pairs]

        graph = Graph(
            labelled(self.ends),
            self.weights,
            capacity=self.capacity,
            vertices=(rows, n - rows) if rows else n,
            bipartite=bool(rows),
        )
        parts = [slice(rows), slice(rows, n)] if self.kind is BipartiteSolver else [slice(n)]
        degrees = [
            self.low[at] if self.low == self.high else between(self.low[at], self.high[at])
            for at in parts
        ]
        size = self.size if self.size == "largest" else between(*self.size)
        solver = self.kind(graph, *degrees, objective=self.objective, size=size)
        first = solver.restrict(forced=labelled(self.forced[:1]))
        return first.restrict(forced=labelled(self.forced[1:]), forbidden=labelled(self.forbidden))

    def limits(self):
        """How often each edge could be chosen by itself."""
        default = math.inf if self.kind is BMatchingSolver else 1
        most = math.inf if self.size == "largest" else self.size[1]
        struck = [sorted(pair) for pair in self.forbidden]
        return [
            0 if sorted((u, v)) in struck else min(given, self.high[u], self.high[v], most)
            for (u, v), given in zip(
                self.ends, self.capacity or [default] * len(self.ends), strict=True
            )
        ]

    def choices(self, plenty=3):
        """The counts of all feasible choices, best first; an endless edge stops at `plenty`."""
        found = [((), (0,) * len(self.low))]
        for (u, v), limit in zip(self.ends, self.limits(), strict=True):
            longer = []
            for counts, degrees in found:
                reached = list(degrees)
                for count in range(int(plenty if limit == math.inf else limit) + 1):
                    if reached[u] > self.high[u] or reached[v] > self.high[v]:
                        break
                    longer.append(((*counts, count), tuple(reached)))
                    reached[u] += 1
                    reached[v] += 1
            found = longer
        joining = [
            [edge for edge, ends in enumerate(self.ends) if sorted(ends) == sorted(pair)]
            for pair in self.forced
        ]
        feasible = [
            counts
            for counts, degrees in found
            if all(map(int.__le__, self.low, degrees))
            and all(any(counts[edge] for edge in edges) for edges in joining)
        ]
        largest = max(map(sum, feasible), default=0)
        fewest, most = (largest, largest) if self.size == "largest" else self.size
        return sorted((each for each in feasible if fewest <= sum(each) <= most), key=self.key)

    def total(self, counts):
        return sum(
            weight * count for weight, count in zip(self.exact, counts, strict=True) if count
        )

    def key(self, counts):
        """Lower is better."""
        sign, worst = SIGNS[self.objective], ()
        if self.objective in ("minimax", "maximin") and any(counts):
            worst = (max(-sign * w for w, count in zip(self.exact, counts, strict=True) if count),)
        return worst, -sign * self.total(counts)

    def counts_of(self, solution):
        counts = np.zeros(len(self.ends), int)
        counts[solution.edge_ids] = solution.counts
        return tuple(counts.tolist())


def random_question(seed, *, restricted=0.4, ranged=0.3, bottleneck=0.3, endless=False):
    """The options are how likely each feature is. A fifth have weights of other kinds."""
    rng = np.random.default_rng(seed)
    kind = [FFactorSolver, BMatchingSolver, BipartiteSolver][seed % 3]
    n, m = int(rng.integers(2, 7)), int(rng.integers(0, 10 - 3 * (kind is BMatchingSolver)))
    rows = int(rng.integers(1, n)) if kind is BipartiteSolver else 0
    ends = rng.integers([0, rows], [rows or n, n], (m, 2))
    capacity = rng.choice([0, 1, 1, 1, 2, 3], m).tolist() if m and rng.random() < 0.4 else None
    planted = (rng.random(m) < 0.45) * np.minimum(capacity or 1, 2)
    degree = degrees_of(n, ends, planted.astype(np.int64))
    low = high = degree.tolist()
    if rng.random() < 0.75:
        low = np.maximum(degree - rng.integers(0, 3, n), 0).tolist()
        open_ended = endless or kind is not BMatchingSolver
        spares = [0, 0, 1, 2, math.inf if open_ended else 1, math.inf if endless else 0]
        high = [at + spares[rng.integers(6)] for at in high]
    if m and rng.random() < 0.2:
        weights, exact = wild_weights(rng, m)
    else:
        weights = exact = random_weights(rng, m).tolist()
    objectives = (
        ["minimax", "maximin"] if rng.random() < bottleneck else ["max", "min"] * 3 + [None]
    )
    near = max(int(planted.sum() + rng.integers(-2, 3)), 0)
    sizes = [(0, math.inf)] * 3 + ["largest", (near, near)]
    if rng.random() < ranged:
        sizes = [(0, near), (near, math.inf), (near, near + 1), (near, near + 2)]
    pairs = [*ends.tolist()] * 6 + rng.integers([0, rows], [rows or n, n], (2, 2)).tolist()
    forced, forbidden = (
        [pairs[at] for at in rng.integers(len(pairs), size=rng.integers(3))] for _ in range(2)
    )
    if rng.random() >= restricted:
        forced = forbidden = []
    goal = objectives[rng.integers(len(objectives))], sizes[rng.integers(len(sizes))]
    graph = ends.tolist(), weights, exact, capacity
    return Question(kind, rows, *graph, low, high, *goal, forced, forbidden)


def assert_weighs(solution, total):
    if isinstance(solution.weight, int):
        assert solution.weight == total
    else:
        assert abs(Fraction(solution.weight) - total) <= max(
            solution.error_bound, math.ulp(solution.weight)
        )
