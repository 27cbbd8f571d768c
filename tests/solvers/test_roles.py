import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from support.algebraic import clustered_form
from support.forms import form_of, weight_of
from support.problems import INFEASIBLE, UNBOUNDED, random_problem
from support.soak import cases

from fcore import (
    BipartiteSolver,
    BMatchingSolver,
    FFactorSolver,
    Graph,
    InfeasibleError,
    LimitError,
    TimeLimitError,
    UnboundedError,
    at_least,
    at_most,
)
from fcore.algebraic.draws import new_draw
from fcore.algebraic.optimal_roles import optimal_roles
from fcore.certify.factor import check_optimum
from fcore.dispatch.engines import solve_standard
from fcore.model.standard import Duals, Optimum
from fcore.structures.monitor import Monitor


def enumerated_roles(problem):
    """Walks through every choice, merging those that reach the same degrees, size and weight."""
    sign = {"max": 1, "min": -1, None: 0}[problem.objective]
    plenty = max(*problem.low, problem.size if isinstance(problem.size, int) else 0, 1) + 1
    states = {((0,) * len(problem.low), 0): (0, 0, 0)}  # gain, edges in some, edges in all
    for edge, (u, v) in enumerate(problem.ends.tolist()):
        most = min(problem.capacity[edge], problem.high[u], problem.high[v])
        following = {}
        for (degrees, size), (gain, some, every) in states.items():
            for count in range((plenty if most == math.inf else most) + 1):
                reached = list(degrees)
                for end in (u, v):
                    reached[end] += count
                    if problem.high[end] == math.inf:
                        reached[end] = min(reached[end], problem.low[end])
                if reached[u] > problem.high[u] or reached[v] > problem.high[v]:
                    break
                key = tuple(reached), 0 if problem.size is None else size + count
                bit = (count > 0) << edge
                found = gain + sign * count * int(problem.weights[edge]), some | bit, every | bit
                following[key] = merged(following.get(key), found)
        states = following
    feasible = [key for key in states if (np.array(key[0]) >= problem.low).all()]
    size = max(size for _, size in feasible) if problem.size == "largest" else problem.size or 0
    best = None
    for key in feasible:
        best = merged(best, states[key]) if key[1] == size else best
    return [[bool(bits >> edge & 1) for edge in range(len(problem.ends))] for bits in best[1:]]


def merged(old, new):
    if old is None or new[0] > old[0]:
        return new
    return old if new[0] < old[0] else (old[0], old[1] | new[1], old[2] & new[2])


def test_roles_agree_with_enumeration():
    for seed in cases(250):
        problem = random_problem(seed, lambda rng, m: rng.integers(-1, rng.integers(1, 4), m))
        answer = problem.answer()
        if answer in (INFEASIBLE, UNBOUNDED):
            with pytest.raises(InfeasibleError if answer == INFEASIBLE else UnboundedError):
                problem.solver.edge_roles()
            continue
        roles = problem.solver.edge_roles(rng=seed)
        found = [roles.possible.tolist(), roles.required.tolist()]
        assert found == enumerated_roles(problem), seed


def roles_by_solving(form, best):
    """Two solves for each edge: with one copy taken beforehand, and without the edge."""

    def weight(changed):
        answer = solve_standard(changed, method="combinatorial", rng=0, monitor=Monitor())
        return weight_of(changed, answer) if isinstance(answer, Optimum) else -math.inf

    possible, required = [], []
    for edge, ends in enumerate(form.ends):
        capacity, degree = form.capacity.copy(), form.degree.copy()
        capacity[edge] -= 1
        degree[ends] -= 1
        taken = weight(replace(form, capacity=capacity, degree=degree)) + form.weights[edge]
        capacity[edge] = 0
        possible.append(taken == best)
        required.append(weight(replace(form, capacity=capacity)) < best)
    return possible, required


@pytest.mark.parametrize("method", ["algebraic", "combinatorial"])
def test_nested_blossoms_stay_tight(method):
    for seed in cases(12):
        form = clustered_form(seed, 6)
        form = replace(form, weights=form.weights // 3)
        best = solve_standard(form, method=method, rng=seed, monitor=Monitor())
        if isinstance(best, Optimum):
            draw = new_draw(np.random.default_rng(seed), Monitor())
            roles = optimal_roles(form, best, form.edge_count, draw)
            expected = roles_by_solving(form, weight_of(form, best))
            assert (roles.possible.tolist(), roles.required.tolist()) == expected, seed


def test_three_tight_edges_between_two_triangles_are_not_used_together():
    edges = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5), (0, 3), (1, 4), (2, 5)]
    # Only the triangle edge opposite the one crossing edge is used, so none is required.
    roles = FFactorSolver(Graph(edges, [5] * 6 + [0] * 3), 1).edge_roles()
    assert roles.possible.all()
    assert not roles.required.any()
    roles = FFactorSolver(Graph(edges, [5] * 6 + [1, 0, 0]), 1).edge_roles()
    assert np.flatnonzero(roles.possible).tolist() == [1, 4, 6]
    assert np.flatnonzero(roles.required).tolist() == [1, 4, 6]


@pytest.mark.parametrize(
    ("y", "z", "flagged_ends"),
    [([0, 0, 0, 0], 0, []), ([-2, -2, 0, 0], 2, [])],
    ids=["idle", "even"],
)
def test_any_valid_certificate_gives_the_same_roles(y, z, flagged_ends):
    """A blossom with z = 0 constrains nothing, and an even one closes its cut."""
    weights = [-2, 0, -2, -2] if z else [0] * 4
    form = form_of([(0, 1), (2, 3), (0, 2), (1, 3)], weights, [1] * 4)
    parent = np.array([4, 4, -1, -1, -1], np.int32)
    duals = Duals(np.array(y), parent, np.array([z]), np.array(flagged_ends, np.int64))
    best = Optimum(np.array([0, 1]), np.array([1, 1]), duals)
    check_optimum(form, best)
    roles = optimal_roles(form, best, 4, new_draw(np.random.default_rng(0), Monitor()))
    assert roles.possible.tolist() == [True, True, not z, not z]
    assert roles.required.tolist() == [bool(z), bool(z), False, False]


def test_an_edge_is_required_if_its_count_varies_but_never_reaches_zero():
    square = Graph([(0, 1), (1, 2), (2, 3), (3, 0)], capacity=[9, 3, 9, 9])
    roles = BMatchingSolver(square, 5, objective=None).edge_roles()
    assert roles.possible.all()
    assert roles.required.tolist() == [True, False, True, False]


def test_a_unique_optimum_far_beyond_the_size_of_a_matrix():
    rng = np.random.default_rng(0)
    graph = Graph(rng.integers(0, 15_000, (30_000, 2)), rng.integers(1, 2**40, 30_000))
    solver = FFactorSolver(graph, at_most(1))
    roles = solver.edge_roles()
    assert np.array_equal(np.flatnonzero(roles.required), solver.solve().edge_ids)
    assert np.array_equal(roles.possible, roles.required)


def test_generous_upper_bounds_cost_few_rows():
    edges = np.vstack([np.column_stack(np.triu_indices(110, 1)), [(0, 110)]])
    roles = FFactorSolver(Graph(edges), at_least(1), objective="min").edge_roles()
    assert roles.possible.all()
    assert np.flatnonzero(roles.required).tolist() == [len(edges) - 1]
    roles = FFactorSolver(Graph(edges, 0), at_least(1), size=56).edge_roles()
    assert roles.possible.all()


def test_an_assignment_with_ties():
    roles = BipartiteSolver([[1, 1, 0], [1, 1, 0], [0, 0, 1]]).edge_roles()
    roles = pickle.loads(pickle.dumps(roles))
    assert np.flatnonzero(roles.possible).tolist() == [0, 1, 3, 4, 8]
    assert np.flatnonzero(roles.required).tolist() == [8]
    assert repr(roles) == "EdgeRoles(edges=9, possible=5, required=1)"


def test_limits():
    clique = Graph([(u, v) for u in range(4) for v in range(u)])
    with pytest.raises(LimitError, match="GiB"):
        BMatchingSolver(clique, 10**6).edge_roles()
    with pytest.raises(TimeLimitError):
        BMatchingSolver(clique, 2).edge_roles(time_limit=0)
