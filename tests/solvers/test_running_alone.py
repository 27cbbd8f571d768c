"""What runs under each value of `presolve`, and when the algebraic engine refuses."""

import random
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import fcore
from fcore import (
    BipartiteSolver,
    FFactorSolver,
    FlowSolver,
    Graph,
    GspTreeSolver,
    InputError,
    LimitError,
    Network,
    at_most,
    min_t_join,
    optimal_transport,
    postman_tour,
    solve_many,
)
from fcore.cli.main import main

RNG = np.random.default_rng(0)
PAIRS = np.column_stack(np.triu_indices(6, 1))
GRAPH = Graph(PAIRS, RNG.integers(1, 10**4, 15))
MATRIX = RNG.integers(0, 10**6, (6, 6))
ARCS = np.r_[PAIRS[::2], np.c_[np.arange(6), np.roll(np.arange(6), 1)]]
NETWORK = Network(ARCS, capacity=3, cost=RNG.integers(1, 1000, len(ARCS)))
BIDIRECTED = Network(PAIRS, signs=np.ones((15, 2), int), capacity=1, cost=RNG.integers(1, 99, 15))
POINTS = Graph.from_points(RNG.random((6, 2)))

JOBS = {
    "assignment": lambda **o: BipartiteSolver(MATRIX, 1, 1).solve(**o).weight,
    "factor": lambda **o: FFactorSolver(GRAPH, 2).solve(**o).weight,
    "largest": lambda **o: FFactorSolver(GRAPH, at_most(1), size="largest").solve(**o).weight,
    "points": lambda **o: FFactorSolver(POINTS, 1, objective="min").solve(**o).weight,
    "long": lambda **o: (
        FFactorSolver(Graph(PAIRS, [7 ** (40 + i % 4) + i for i in range(15)]), 1).solve(**o).weight
    ),
    "transport": lambda **o: optimal_transport([1, 2, 1], [2, 1, 1], MATRIX[:3, :3], **o).weight,
    "flow": lambda **o: FlowSolver(NETWORK, supply={0: 2, 3: -2}).solve(**o).cost,
    "maximum flow": lambda **o: FlowSolver(NETWORK, source=0, sink=3).solve(**o).cost,
    "bidirected": lambda **o: FlowSolver(BIDIRECTED, supply=1).solve(**o).cost,
    "join": lambda **o: min_t_join(GRAPH, [0, 1, 2, 5], **o).weight,
    "tour": lambda **o: postman_tour(GRAPH, **o).weight,
    "directed tour": lambda **o: (
        postman_tour(Network(ARCS, cost=1 + np.arange(len(ARCS))), **o).weight
    ),
    "many": lambda **o: solve_many([FFactorSolver(GRAPH, 1)], **o)[0].weight,
}
# These have nothing to presolve.
ALWAYS_ALONE = {
    "distances": lambda **o: GspTreeSolver(GRAPH).solve(0, **o).distances.tolist(),
    "all pairs": lambda **o: GspTreeSolver(GRAPH).all_pairs(**o).tolist(),
    "perturbations": lambda **o: (
        FFactorSolver(GRAPH, [2, 1, 1, 1, 1, 1]).perturbations(**o).lower.tolist()
    ),
}


@pytest.fixture
def traced(monkeypatch):
    """Runs a job, and gives its result and the folders and modules of fcore that ran.

    A profiler sees only Python code. So each compiled function or class of the combinatorial
    engine is also replaced, wherever it was imported, by one that notes its calls.
    """
    seen, package = set(), Path(fcore.__file__).parent

    def noting(compiled):
        return lambda *a, **k: seen.add("combinatorial") or compiled(*a, **k)

    def is_compiled(thing):
        home = getattr(thing, "__module__", None) if callable(thing) else None
        inside = str(home).startswith("fcore.combinatorial")
        return inside and not sys.modules[home].__file__.endswith(".py")

    def run(job):
        job()  # the imports within functions are then done
        files = set()
        with monkeypatch.context() as patch:
            for module in [m for name, m in sys.modules.items() if name.startswith("fcore.")]:
                for name in [name for name, thing in vars(module).items() if is_compiled(thing)]:
                    patch.setattr(module, name, noting(getattr(module, name)))
            seen.clear()
            sys.setprofile(lambda frame, *_: files.add(frame.f_code.co_filename))
            try:
                result = job()
            finally:
                sys.setprofile(None)
        ours = [path.relative_to(package) for path in map(Path, files) if package in path.parents]
        return result, seen.union(*(path.with_suffix("").parts for path in ours))

    return run


@pytest.mark.parametrize("name", [*JOBS, *ALWAYS_ALONE])
def test_without_presolve_lifting_runs_and_nothing_combinatorial(traced, name):
    job = (JOBS | ALWAYS_ALONE)[name]
    result, ran = traced(lambda: job(method="algebraic", presolve=False))
    assert result == job(method="combinatorial")
    assert "lifting" in ran and "combinatorial" not in ran


@pytest.mark.parametrize("name", JOBS)
def test_with_presolve_the_flow_core_runs_first(traced, name):
    result, ran = traced(lambda: JOBS[name](method="algebraic", presolve=True))
    assert result == JOBS[name](method="combinatorial")
    assert {"combinatorial", "relaxation", "algebraic"} <= ran


def test_by_default_only_a_slow_problem_is_presolved_and_with_a_note(traced, caplog):
    assert "combinatorial" not in traced(lambda: JOBS["assignment"](method="algebraic"))[1]
    assert not caplog.records
    large = BipartiteSolver(np.random.default_rng(0).integers(0, 10**6, (400, 400)), 1, 1)
    assert large.solve(method="algebraic").weight == large.solve().weight
    assert len(caplog.records) == 1 and "presolve=False" in caplog.text


@pytest.mark.parametrize(("flag", "helped"), [("--presolve", True), ("--no-presolve", False)])
def test_the_command_line_passes_it_on(traced, flag, helped):
    words = ["match", "-", "--max", "--method", "algebraic", flag]
    result, ran = traced(lambda: CliRunner().invoke(main, words, "a,b,3\nb,c,5\nc,d,4\nd,a,1\n"))
    assert result.exit_code == 0 and ("combinatorial" in ran) == helped


@pytest.mark.parametrize("name", [*JOBS, *ALWAYS_ALONE])
def test_presolve_is_true_false_or_none(name):
    with pytest.raises(InputError, match="presolve must be True, False or None, not 'off'"):
        (JOBS | ALWAYS_ALONE)[name](presolve="off")


@pytest.mark.parametrize(("n", "bits"), [(4000, 80), (1000, 8000)])
def test_a_refusal_comes_before_any_matrix(monkeypatch, n, bits):
    def ring(count):
        ends = [(v, (v + step) % count) for v in range(count) for step in (1, 3)]
        return Graph(ends, [draw.getrandbits(bits) for _ in ends], vertices=count)

    draw = random.Random(0)
    sides = [(v, (v + step) % n) for v in range(n) for step in (0, 1, 3)]
    two_sided = Graph(sides, [draw.getrandbits(bits) for _ in sides], bipartite=True)
    calls = [
        FFactorSolver(ring(n), 1).solve,
        BipartiteSolver(two_sided, 1, 1).solve,
        partial(GspTreeSolver(ring(n)).solve, 0),
    ]
    if bits <= 90:
        calls.append(FFactorSolver(ring(n + 1), 1).perturbations)
    for module in ("unweighted", "perturbed", "bipartite", "critical"):
        monkeypatch.delattr(f"fcore.algebraic.{module}.Copies")
    for call in calls:
        with pytest.raises(LimitError, match=r"order \d+ with weights of \d+ bits .* GiB"):
            call(method="algebraic", presolve=False)
