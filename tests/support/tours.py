"""Small random tours of every kind, and their weights by a search over (vertex, edges seen)."""

import heapq
import random
from dataclasses import dataclass

from fcore import Graph, Network


@dataclass
class Case:
    n: int
    edges: list
    weights: list
    directed: bool
    start: int | None
    end: int | None
    closed: bool
    required: list | None
    capacity: list | None = None

    def graph(self):
        limits = {} if self.capacity is None else {"capacity": self.capacity}
        if self.directed:
            return Network(self.edges, cost=self.weights, vertices=self.n, **limits)
        return Graph(self.edges, self.weights, vertices=self.n, **limits)

    def options(self):
        return {name: getattr(self, name) for name in ("start", "end", "closed", "required")}

    def needed(self):
        return range(len(self.edges)) if self.required is None else self.required

    def may_run(self, first, last):
        """Whether a walk may have these ends."""
        both_given = None not in (self.start, self.end)
        fits = self.start in (None, first) and self.end in (None, last)
        return fits and (both_given or not self.closed or first == last)


def random_case(seed, capacities=False):
    """Mostly one that has a tour: the edges grow from a walk, and so do the required ones."""
    rng = random.Random(seed)
    n, directed = rng.randint(1, 7), rng.random() < 0.5
    walk = [rng.randrange(n) for _ in range(rng.randint(1, 6 if capacities else 8))]
    edges = list(zip(walk, walk[1:] + walk[: rng.random() < 0.8], strict=False))
    edges += [(rng.randrange(n), rng.choice(walk))[:: rng.choice([1, -1])] for _ in range(seed % 4)]
    unit, top = rng.choice([1, 1, 0.1, 2**0.5]), rng.choice([1, 3, 20])
    weights = [unit * rng.randint(0, top) for _ in edges]
    first, count = rng.randint(0, len(edges) // 2), rng.choice([0, 1, 1, 2, 3, 5])
    stretch = list(range(len(edges)))[first : first + count]
    required = rng.choice([None, stretch, stretch, rng.sample(range(len(edges)), len(edges) // 2)])
    start, end = (rng.choice([None, None, rng.choice(walk), rng.choice(walk), n - 1]) for _ in "se")
    capacity = [rng.choice([0, *[1, 2, 3] * 6]) for _ in edges] if capacities else None
    return Case(n, edges, weights, directed, start, end, rng.random() < 0.5, required, capacity)


def shortest_walk(case):
    """The least weight, or None. A state holds the uses of each edge, as far as they matter."""
    needed, limited = set(case.needed()), case.capacity is not None
    steps = [(u, v, edge) for edge, (u, v) in enumerate(case.edges)]
    steps += [] if case.directed else [(v, u, edge) for u, v, edge in steps]
    heap = [(0, v, v, (0,) * len(case.edges)) for v in range(case.n) if case.start in (None, v)]
    done = set()
    while heap:
        weight, first, here, seen = heapq.heappop(heap)
        if (first, here, seen) in done:
            continue
        done.add((first, here, seen))
        if case.may_run(first, here) and all(seen[edge] for edge in needed):
            return weight
        for tail, head, edge in steps:
            if tail == here and not (limited and seen[edge] == case.capacity[edge]):
                uses = seen[edge] + 1 if limited else int(edge in needed)
                after = (*seen[:edge], uses, *seen[edge + 1 :])
                heapq.heappush(heap, (weight + case.weights[edge], first, head, after))
    return None
