"""What a release pickled opens whole, and its certificates verify. The files never change."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from support.stored import samples

import fcore
from fcore import Flow, GspTree, InfeasibleError, Solution, verify_t_join, verify_tour

RELEASES = sorted(Path(__file__).with_name("pickles").glob("*.pickle"))


@pytest.fixture(scope="module")
def fresh():
    return samples()


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def stored(request):
    pytest.importorskip("numpy._core.multiarray", reason="the samples hold arrays of NumPy 2")
    return pickle.loads(request.param.read_bytes())


def test_results_verify_with_their_own_solver_and_with_a_new_one(stored, fresh):
    for (solver, result), (new_solver, _) in zip(stored["proved"], fresh["proved"], strict=True):
        solver.verify(result)
        new_solver.verify(result)
        pickle.loads(pickle.dumps(solver)).verify(pickle.loads(pickle.dumps(result)))
    verify_tour(stored["trails"], stored["tour"])
    verify_t_join(stored["trails"], [1, 3], stored["join"])


def test_solvers_still_solve_and_results_still_answer(stored, fresh):
    for (solver, result), (new_solver, new) in zip(stored["proved"], fresh["proved"], strict=True):
        assert repr(solver) == repr(new_solver)
        if isinstance(result, Solution):
            assert solver.solve() == new_solver.solve()
            assert result.pairs == [solver.graph.edges[edge] for edge in result.edge_ids]
            assert abs(result.weight - new.weight) <= result.error_bound + new.error_bound
            assert result.to_sparse().sum() >= result.counts.sum()
            assert np.array_equal(solver.graph.weights, new_solver.graph.weights)
        elif isinstance(result, Flow):
            assert solver.solve() == new
            assert solver.network.arcs == new_solver.network.arcs
        elif isinstance(result, GspTree):
            assert solver.solve(0).path(2) == result.path(2)
        else:
            assert isinstance(result, InfeasibleError)
            assert (result.vertices, result.shortfall) == (new.vertices, new.shortfall)


def test_the_other_objects_are_whole(stored, fresh):
    assert all(thing is getattr(fcore, name) for name, thing in stored["names"].items())
    assert list(stored["batch"]) == list(fresh["batch"])
    assert list(stored["perturbations"].forest) == list(fresh["perturbations"].forest)
    assert stored["perturbations"].lower.tolist() == [2, 4, 1]
    assert stored["tour"].weight == fresh["tour"].weight
    for name in ("blossom", "roles", "node", "cut", "progress", "interval", "convex"):
        assert repr(stored[name]) == repr(fresh[name])
    assert list(map(type, stored["errors"])) == list(map(type, fresh["errors"]))
    assert stored["errors"][0].cycle == [0]
