"""Each way of asking again, against a list of all choices. FCORE_SOAK=25 gives 10,000 of each."""

import math
import pickle
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from support.choices import assert_weighs, random_question
from support.soak import cases

from fcore import CertificateError, InfeasibleError, LimitError

FEATURES = {
    "restricted": {"restricted": 1, "ranged": 0.2, "bottleneck": 0},
    "ranged": {"restricted": 0.2, "ranged": 1, "bottleneck": 0},
    "bottleneck": {"bottleneck": 1},
}


def solved(question, solver, **options):
    """Asserts that the answer is one of the best, or rightly refused, and that it verifies."""
    choices = question.choices()
    try:
        found = solver.solve(**options)
    except InfeasibleError as error:
        assert not choices
        solver.verify(error)
        return None
    counts = question.counts_of(found)
    assert counts in choices
    (worst, total), (least_worst, least_total) = question.key(counts), question.key(choices[0])
    assert worst == least_worst
    assert total - least_total <= found.error_bound
    assert_weighs(found, question.total(counts))
    solver.verify(found)
    return found


@pytest.mark.parametrize("feature", FEATURES)
def test_the_best_choice(feature):
    for seed in cases(400):
        question = random_question(seed, **FEATURES[feature])
        solved(question, question.solver())


def test_the_algebraic_engine_and_pickles():
    for seed in cases(40):
        question = random_question(seed, restricted=0.6, ranged=0.5)
        solver = pickle.loads(pickle.dumps(question.solver()))
        if found := solved(question, solver, method="algebraic"):
            assert found.method == "algebraic"
            solver.verify(pickle.loads(pickle.dumps(found)))


def test_no_proof_passes_for_a_worse_answer():
    """The answer to an easier or a harder question is accepted only if it is right for this one."""
    for seed in cases(200):
        question = random_question(seed, restricted=0.7, ranged=0.6)
        solver, choices = question.solver(), question.choices()
        plain = {"minimax": "min", "maximin": "max"}.get(question.objective, "minimax")
        for other in (
            replace(question, forced=[], forbidden=[]),
            replace(question, forbidden=question.forbidden + question.ends[:1]),
            replace(question, size=(0, math.inf)),
            replace(question, size=(2, 3)),
            replace(question, objective=plain),
        ):
            try:
                claim = other.solver().solve()
            except InfeasibleError as error:
                claim = error
            try:
                solver.verify(claim)
            except CertificateError:
                continue
            if isinstance(claim, InfeasibleError):
                assert not choices
            elif not claim.error_bound:
                assert question.key(question.counts_of(claim)) == question.key(choices[0])


def test_the_other_questions_respect_restrictions_ranges_and_bottlenecks():
    for seed in cases(120):
        question = random_question(seed, restricted=0.7, ranged=0.5)
        if question.weights is not question.exact or not (choices := question.choices()):
            continue
        solver = question.solver()
        best = [each for each in choices if question.key(each) == question.key(choices[0])]
        row = solver.solve_batch([question.weights])[0]
        assert question.counts_of(row) in best
        try:
            roles, totals = solver.edge_roles(), solver.achievable_weights()
        except LimitError as error:
            assert "parallel edges" in str(error)
            continue
        assert roles.possible.tolist() == list(map(any, zip(*best, strict=True)))
        assert roles.required.tolist() == list(map(all, zip(*best, strict=True)))
        assert totals == sorted(set(map(question.total, choices)))
        exact = solver.solve_exact(totals[0])
        assert question.counts_of(exact) in choices
        solver.verify(exact)


def test_ranking():
    for seed in cases(400):
        question = random_question(seed)
        solver, choices = question.solver(), question.choices()
        ranked = list(islice(solver.ranked(), 25 if seed % 20 else None))
        found = list(map(question.counts_of, ranked))
        assert (
            len(set(found)) == len(found) == (min(len(choices), 25) if seed % 20 else len(choices))
        )
        assert set(found) <= set(choices)
        assert list(map(question.key, found)) == list(map(question.key, choices[: len(found)]))
        for solution, counts in zip(ranked, found, strict=True):
            assert_weighs(solution, question.total(counts))
        for solution in ranked[:1] + ranked[-1:]:
            solver.verify(solution)


def test_ranking_of_infinitely_many_choices():
    """Every edge is a cost, so the first few choices have few copies."""
    for seed in cases(40):
        question = random_question(3 * seed + 1, bottleneck=0, endless=True)
        costs = [2 + edge % 2 for edge in range(min(len(question.ends), 4))]
        question = replace(
            question, ends=question.ends[:4], weights=costs, exact=costs, capacity=None
        )
        size = (0, math.inf) if question.size == "largest" else question.size
        question = replace(question, objective="min", size=size)
        cheap = [each for each in question.choices(plenty=7) if question.total(each) < 16][:20]
        found = list(map(question.counts_of, islice(question.solver().ranked(), len(cheap))))
        assert len(set(found)) == len(cheap)
        assert list(map(question.total, found)) == list(map(question.total, cheap))


def test_a_start_never_changes_the_weight():
    for seed in cases(400):
        question, other = random_question(seed, bottleneck=0.05), random_question(seed + 3)
        rng = np.random.default_rng(seed)
        weights = [
            weight + int(rng.integers(-2, 3) * (rng.random() < 0.3)) for weight in question.exact
        ]
        weights = [int(weight) if weight.denominator == 1 else weight for weight in weights]
        earlier = [
            replace(question, forced=[], forbidden=[]),
            replace(question, forbidden=question.ends[:1], forced=question.ends[-1:]),
            replace(question, weights=weights),
            replace(question, low=[0] * len(question.low), high=[2] * len(question.low)),
            replace(question, size=other.size, objective=other.objective),
            other,
        ][rng.integers(6)]
        with suppress(InfeasibleError):
            start = earlier.solver().solve()
            if start.edge_ids.max(initial=-1) < len(question.ends):
                solved(question, question.solver(), start=start)
