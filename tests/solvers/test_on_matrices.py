import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from support.implicit import (
    outcome_agrees,
    price_everything_implicit,
    random_goal,
    random_requirement,
    use_the_ordinary_pipeline,
)
from support.soak import cases

from fcore import BipartiteSolver, CertificateError, Graph, InfeasibleError, at_most
from fcore.combinatorial import thresholds
from fcore.dispatch import routes
from fcore.model.matrices import matrix_entries


def random_matrix(rng, rows, columns):
    shape, style = (rows, columns), rng.integers(8)
    if style == 0:
        return np.outer(np.arange(rows), np.arange(columns))
    if style == 1:
        return cdist(rng.random((rows, 2)), rng.random((columns, 2)) + rng.choice([0, 0.5]))
    if style == 2:
        return rng.integers(0, 1000, (rows, 1)) + rng.integers(0, 1000, columns)
    if style == 3:
        return rng.normal(size=shape).round(2)
    top = [2, 10, 10**6, 2 ** int(rng.integers(55, 63))][style - 4]
    return rng.integers(-top, top, shape)


def with_forbidden(rng, matrix):
    share = rng.choice([0, 0, 0.1, 0.6, 0.9])
    return np.ma.masked_array(matrix, rng.random(matrix.shape) < share) if share else matrix


def test_any_degrees_agree_with_the_listed_graph(monkeypatch):
    price_everything_implicit(monkeypatch)
    outcomes = set()
    for seed in cases(150):
        rng = np.random.default_rng(seed)
        rows, columns = rng.integers(1, 5 if seed % 4 == 0 else 25, 2)
        columns = rows if seed % 3 == 0 else columns
        matrix = with_forbidden(rng, random_matrix(rng, rows, columns))
        degrees = [random_requirement(rng, count) for count in (rows, columns)]
        if seed % 2:
            degrees = [[1, at_most(1), at_most(1)][choice] for choice in rng.integers(0, 3, 2)]
        goal = random_goal(rng, min(rows, columns))
        shape, ends, weights = matrix_entries(matrix)
        graphs = matrix, Graph(ends, weights, vertices=shape, bipartite=True)
        outcomes.add(outcome_agrees(*(BipartiteSolver(g, *degrees, **goal) for g in graphs), goal))
    assert outcomes == {"Solution", "InfeasibleError"}


@pytest.mark.parametrize(("hurried", "tries"), [(False, 3), (True, 3), (True, 1)])
def test_assignments_agree_with_scipy(monkeypatch, hurried, tries):
    monkeypatch.setattr(thresholds, "TRIES_BEFORE_PATHS", tries)
    if tries == 1:  # so that the plain paths get their turn
        monkeypatch.setattr(thresholds, "LATER_TRIES", -1)
    use_the_ordinary_pipeline(monkeypatch)
    if hurried:  # so that even easy matrices go to auction
        monkeypatch.setattr(thresholds, "FIRST_TRY", 0)
    for seed in cases(100):
        rng = np.random.default_rng(seed)
        rows, columns = rng.integers(1, 130, 2)
        columns = rows if seed % 2 else columns
        matrix = with_forbidden(rng, random_matrix(rng, rows, columns))
        maximize = bool(rng.integers(2))
        costs = np.ma.filled(matrix.astype(float), -np.inf if maximize else np.inf)
        degrees = (1, at_most(1)) if rows <= columns else (at_most(1), 1)
        solver = BipartiteSolver(matrix, *degrees, objective="max" if maximize else "min")
        try:
            chosen = costs[linear_sum_assignment(costs, maximize)]
        except ValueError:
            with pytest.raises(InfeasibleError):
                solver.solve()
        else:
            tolerance = 1e-12 * np.abs(chosen).sum()
            assert solver.solve().weight == pytest.approx(chosen.sum(), abs=tolerance), seed


@pytest.mark.parametrize(
    ("shape", "left", "right", "size"),
    [
        ((90, 90), 1, 1, None),
        ((90, 90), at_most(1), 1, None),
        ((60, 90), 1, at_most(1), None),
        ((90, 60), at_most(1), 1, None),
        ((60, 90), at_most(1), at_most(1), None),
        ((60, 90), at_most(1), at_most(1), "largest"),
    ],
)
def test_assignments_need_no_edge_list(monkeypatch, shape, left, right, size):
    monkeypatch.delattr(routes, "pricing_pays")
    solver = BipartiteSolver(np.outer(*map(np.arange, shape)) + 1, left, right, size=size)
    rows, columns = (np.arange(count)[-min(shape) :] for count in shape)
    best = solver.solve()
    solver.verify(best)
    assert best.weight == rows @ columns + min(shape)
    assert "_ends" not in vars(solver.graph)


@pytest.mark.parametrize("filler", [1e9, 1e300, 2**63 - 1])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("case", ["avoidable", "needed", "avoidable at a price"])
def test_fillers(filler, sign, case):
    rng = np.random.default_rng(0)
    matrix = (
        rng.random((60, 60)) + 1 if isinstance(filler, float) else rng.integers(8, 16, (60, 60))
    )
    if case == "avoidable at a price":  # one filler would let all other rows take a free entry
        allowed = np.eye(60, dtype=bool) | np.eye(60, k=1, dtype=bool)
        matrix[np.eye(60, k=1, dtype=bool)] = 0
    else:
        allowed = rng.random((60, 60)) < 0.5
        allowed[7] &= case == "avoidable"
    rows = allowed.any(axis=1)
    rest = np.where(allowed, matrix, np.inf)[rows]
    matrix[~allowed] = filler
    solver = BipartiteSolver(sign * matrix, objective="min" if sign > 0 else "max")
    best = solver.solve()
    solver.verify(best)
    chosen = [matrix[pair] for pair in best.pairs if allowed[pair]]
    assert len(chosen) == rows.sum()
    assert sum(chosen) == pytest.approx(rest[linear_sum_assignment(rest)].sum(), rel=1e-12)


def test_the_check_covers_entries_that_are_not_chosen():
    matrix = np.random.default_rng(0).integers(0, 1000, (50, 50))
    best = BipartiteSolver(matrix).solve()
    duals = best.certificate.duals
    row, column = next(pair for pair in [(3, 4), (3, 5)] if pair not in best.pairs)
    matrix[row, column] = (duals.y[row] + duals.y[50 + column]) // duals.scale
    BipartiteSolver(matrix).verify(best)
    matrix[row, column] += 1
    with pytest.raises(CertificateError, match="has room left"):
        BipartiteSolver(matrix).verify(best)
    with pytest.raises(CertificateError):
        BipartiteSolver(matrix).verify(replace(best, edge_ids=best.edge_ids[::-1]))


def test_the_matrix_is_copied_and_pickled_once():
    matrix = np.asfortranarray([[1.5, np.inf, 3], [2, 4, -np.inf]], np.float32)
    solver = BipartiteSolver(matrix, 1, at_most(1))
    matrix[:] = 0
    assert solver.graph.weights.tolist() == [1.5, 3, 2, 4]
    best = pickle.loads(pickle.dumps(solver)).solve()
    assert (best.weight, best.pairs, best.edge_ids.tolist()) == (7, [(0, 2), (1, 1)], [1, 3])
