"""The compiled checker against the definitions, written out with sets and Python integers."""

import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from support.forms import degrees_of, form_of, random_form
from support.oracles import brute_force, milp_optimum
from support.soak import cases

from fcore import CertificateError
from fcore.certify.factor import check_obstruction, check_optimum
from fcore.model.arrays import narrowed
from fcore.model.standard import Duals, Obstruction, Optimum


def accepts(check, form, answer):
    try:
        check(form, answer)
    except CertificateError:
        return False
    return True


def blossoms_of(form, duals):
    """(z, vertex set, edge set I) of each blossom."""
    n, ends = form.vertex_count, form.ends.ravel().tolist()
    members = [{vertex} for vertex in range(n)] + [set() for _ in duals.z]
    for node, above in enumerate(duals.parent):
        if above >= 0:
            members[above] |= members[node]
    for z, inside in zip(duals.z.tolist(), members[n:], strict=True):
        flagged = duals.flagged_ends.tolist()
        yield (
            z,
            inside,
            {e // 2 for e in flagged if ends[e] in inside and ends[e ^ 1] not in inside},
        )


def covers(form, duals):
    y, blossoms = duals.y.tolist(), list(blossoms_of(form, duals))
    return [
        y[u] + y[v] + sum(z for z, inside, out in blossoms if {u, v} <= inside or edge in out)
        for edge, (u, v) in enumerate(form.ends.tolist())
    ]


def bound(form, duals):
    degree, capacity = form.degree.tolist(), form.capacity.tolist()
    total = sum(d * y for d, y in zip(degree, duals.y.tolist(), strict=True))
    for z, inside, out in blossoms_of(form, duals):
        total += z * ((sum(degree[v] for v in inside) + sum(capacity[e] for e in out)) // 2)
    for room, weight, cover in zip(
        capacity, form.weights.tolist(), covers(form, duals), strict=True
    ):
        total += room * max(0, duals.scale * weight - cover)
    return total


def nearly_valid_claim(seed):
    """Random duals, and weights at or next to the covers, so that both verdicts are common."""
    rng = np.random.default_rng(seed)
    n, m, count = rng.integers(1, 8), rng.integers(0, 9), rng.integers(0, 6)
    unit = [1, 1, 2**58, 2**80][rng.integers(4)]
    ends, capacity = rng.integers(0, n, (m, 2)), rng.integers(0, 3, m)
    counts = rng.integers(0, capacity + 1)
    form = form_of(ends, 0, degrees_of(n, ends, counts), capacity)
    parent = [rng.choice([-1, *range(max(n, node + 1), n + count)]) for node in range(n + count)]
    scale = int(rng.choice([1, 2, 4]))
    duals = Duals(
        narrowed(rng.integers(-3, 4, n).astype(object) * unit * scale),
        np.array(parent, np.int32),
        narrowed(rng.integers(0, 2, count).astype(object) * unit * scale),
        np.flatnonzero(rng.random(2 * m) < 0.3),
        scale,
    )
    nudge = rng.choice([-1, 0, 0, 0, 0, 0, 0, 1], m).tolist()
    weights = [cover // scale + by for cover, by in zip(covers(form, duals), nudge, strict=True)]
    optimum = Optimum(np.flatnonzero(counts), counts[counts > 0], duals)
    value = sum(weight * x for weight, x in zip(weights, counts.tolist(), strict=True))
    return form_of(ends, weights, form.degree, capacity), optimum, value


def test_accepts_exactly_when_the_bound_is_attained():
    verdicts = set()
    for seed in cases(600):
        form, optimum, value = nearly_valid_claim(seed)
        attained = value * optimum.duals.scale == bound(form, optimum.duals)
        assert accepts(check_optimum, form, optimum) == attained, seed
        assert not attained or brute_force(form) == value, seed
        verdicts.add(attained)
    assert verdicts == {True, False}


def tutte_shortfall(form, saturated, starved):
    degree = form.degree.tolist()
    total = sum(degree[v] for v in starved) - sum(degree[v] for v in saturated)
    rest = nx.empty_graph(set(range(len(degree))) - saturated - starved)
    for (u, v), room in zip(form.ends.tolist(), form.capacity.tolist(), strict=True):
        if room and u in rest and v in rest:
            rest.add_edge(u, v)
        for near, far in ((u, v), (v, u)):
            if near in starved and far not in saturated:
                total -= room
                degree[far] += room
    return total + sum(sum(degree[v] for v in part) % 2 for part in nx.connected_components(rest))


def test_some_pair_of_sets_is_accepted_exactly_when_infeasible():
    for seed in cases(50):
        form, proofs = random_form(seed, 4), 0
        for roles in itertools.product(range(3), repeat=form.vertex_count):
            sets = [np.flatnonzero(np.array(roles) == role) for role in (1, 2)]
            expected = tutte_shortfall(form, *map(set, sets))
            if expected > 0:
                assert check_obstruction(form, Obstruction(*sets)) == expected
                proofs += 1
            else:
                assert not accepts(check_obstruction, form, Obstruction(*sets))
        assert (proofs > 0) == (brute_force(form) is None), seed


def test_the_two_oracles_agree():
    for seed in cases(20):
        form = random_form(seed, 7, bipartite=seed % 3 == 0)
        assert brute_force(form) == milp_optimum(form), seed


def test_capacities_whose_sum_passes_64_bits():
    form = form_of([(0, 1)] * 8, 0, [5, 5], 2**61)
    assert not accepts(check_obstruction, form, Obstruction(np.arange(0), np.arange(1)))


def nested_claim(depth):
    """Blossom i holds vertices 0..2i+2, and the last vertex is matched to vertex 0."""
    n, level = 2 * depth + 2, np.arange(depth)
    matched = np.column_stack([2 * level + 1, 2 * level + 2])
    spokes = np.column_stack([np.zeros(depth, int), 2 * level + 2])
    ends = np.vstack([matched, spokes, [(0, n - 1)]])
    form = form_of(ends, np.concatenate([depth - level, depth - level, [0]]), np.ones(n))
    parent = np.concatenate([[n], n + np.repeat(level, 2), [-1], n + level[1:], [-1]])
    duals = Duals(np.zeros(n, int), parent, np.ones(depth, int), np.arange(0))
    return form, Optimum(np.append(level, 2 * depth), np.ones(depth + 1, int), duals)


def test_blossoms_nested_100000_deep():
    form, optimum = nested_claim(100_000)
    check_optimum(form, optimum)
    form.weights[150_000] += 1
    with pytest.raises(CertificateError, match="edge 150000 has room left"):
        check_optimum(form, optimum)


def spoiled(array):
    """Malformed variants of an integer array."""
    yield from (None, array.tolist(), array[:-1], array[None], array + 0.5, array.astype(str))
    yield np.append(array, 0)
    for position in range(len(array)):
        for value in (2**31 - 1, 2**32 + int(array[position]), 2**63 - 1):
            yield np.where(np.arange(len(array)) == position, value, array)
        for value in (2**125, 2**128 + int(array[position]), 0.5, "1", None):
            changed = array.astype(object)
            changed[position] = value
            yield changed


def test_malformed_arrays_are_rejected():
    form, optimum = nested_claim(3)
    for name in ("edge_ids", "counts"):
        for array in spoiled(getattr(optimum, name)):
            assert not accepts(check_optimum, form, replace(optimum, **{name: array}))
    changes = [
        {name: a} for name in ("y", "parent", "z") for a in spoiled(getattr(optimum.duals, name))
    ]
    changes += [{"flagged_ends": np.array(ends)} for ends in ([-1], [14], [3, 3], [2**62], [0.0])]
    changes += [{"scale": scale} for scale in (0, -1, 2, 3, 1.0, None, 2**70)]
    changes += [{"parent": np.append(optimum.duals.parent[:-1], top)} for top in (-2, 0, 9, 10)]
    changes += [{"z": np.array([1, 1, z])} for z in (-1, -(2**63))]
    for change in changes:
        duals = replace(optimum.duals, **change)
        assert not accepts(check_optimum, form, replace(optimum, duals=duals)), change
    for end in (-1, 8):
        form.ends[4, 1] = end
        assert not accepts(check_optimum, form, optimum)
        assert not accepts(check_obstruction, form, Obstruction(np.arange(0), np.arange(1)))


def test_malformed_vertex_sets_are_rejected():
    star, centre = form_of([(0, 1), (0, 2), (0, 3)], 1, [1, 1, 1, 1]), np.array([0])
    assert check_obstruction(star, Obstruction(centre, np.array([1, 2, 3]))) == 2
    for starved in ([1, 1, 2], [2, 1, 3], [0, 1, 2, 3], [-1, 1], [1, 2, 4], [1.0, 2.0], [[1, 2]]):
        assert not accepts(check_obstruction, star, Obstruction(centre, np.array(starved)))
