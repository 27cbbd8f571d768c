import _thread
import multiprocessing
import pickle
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from support.mixed import Spinner, mixed_problems, summary
from support.soak import cases
from threadpoolctl import threadpool_info, threadpool_limits

import fcore
from fcore import FcoreError, InputError, TimeLimitError, solve_many


@pytest.fixture(scope="module")
def problems():
    return mixed_problems(40)


def solve_alone(problem):
    solver, *source = problem if isinstance(problem, tuple) else [problem]
    try:
        return solver.solve(*source)
    except FcoreError as error:
        return error


@pytest.fixture(scope="module")
def answers(problems):
    return [summary(solve_alone(problem)) for problem in problems]


def summaries(results):
    return [summary(result) for result in results]


@pytest.mark.parametrize("threads", [None, 1, 2, 5])
def test_results_are_those_of_separate_solves(problems, answers, threads):
    # Small problems alone would all stay on the calling thread.
    large = fcore.BipartiteSolver(np.random.default_rng(0).integers(0, 9, (60, 60)))
    results = solve_many(iter([*problems, large]), threads=threads)
    assert summaries(results) == [*answers, summary(large.solve())]


def similar_solvers(seed):
    """Solvers that share their edges, and mostly the rest, but not their weights or labels."""
    rng = np.random.default_rng(seed)
    edges = rng.integers(0, 7, (14, 2))
    kind = [fcore.FFactorSolver, fcore.BMatchingSolver][seed % 2]
    degree = [2, fcore.at_most(1), fcore.between(1, 3), fcore.at_least(1)][rng.integers(4)]
    capacity = [None, None, rng.integers(0, 4, 14)][rng.integers(3)]
    goal = {
        "objective": ["max", "min", "min", None][rng.integers(4)],
        "size": [None, None, "largest", 3][rng.integers(4)],
    }
    for index in range(16):
        weights = rng.integers(-1, 3, 14) * (index != 3)
        weights = [weights, weights / 10, weights / 3, weights * 2**61][rng.integers(1 + seed % 4)]
        labels = range(index, index + 7)
        graph = fcore.Graph(edges + index, weights, capacity=capacity, vertices=labels)
        yield kind(graph, degree, **({} if index == 5 else goal))


def test_running_jobs_together_changes_no_result():
    for seed in cases(20):
        solvers = list(similar_solvers(seed))
        results = solve_many(solvers, threads=1)
        assert summaries(results) == summaries(map(solve_alone, solvers)), seed
        for solver, result in zip(solvers, results, strict=True):
            if not isinstance(result, FcoreError):
                solver.verify(result)


def test_a_thread_pool_is_left_running(problems, answers):
    with ThreadPoolExecutor(3) as pool:
        assert summaries(solve_many(problems, executor=pool)) == answers
        assert pool.submit(int).result() == 0


def test_a_process_pool_loses_only_what_cannot_be_sent(problems, answers):
    unsendable = Spinner()
    unsendable.lock = threading.Lock()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        results = solve_many([unsendable, *problems], executor=pool)
    assert isinstance(results[0], TypeError)
    assert summaries(results[1:]) == answers


def test_eight_python_threads_share_the_solvers(problems, answers):
    start = threading.Barrier(8)

    def solve_all(_):
        start.wait()
        return summaries(map(solve_alone, problems))

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(solve_all, range(8))) == [answers] * 8


def test_solvers_results_and_errors_survive_pickling(problems, answers):
    copies = pickle.loads(pickle.dumps(problems))
    results = pickle.loads(pickle.dumps([solve_alone(copy) for copy in copies]))
    assert summaries(results) == answers
    for problem, result in zip(problems, results, strict=True):
        if not isinstance(result, FcoreError):
            (problem[0] if isinstance(problem, tuple) else problem).verify(result)


def test_every_error_class_survives_pickling():
    kinds = [getattr(fcore, name) for name in fcore.__all__ if name.endswith("Error")]
    for kind in kinds:
        copy = pickle.loads(pickle.dumps(kind("why")))
        assert (type(copy), str(copy)) == (kind, "why")
        assert all(getattr(copy, name) == value for name, value in vars(kind("why")).items())


def test_pickles_are_compact_even_after_use():
    edges = np.random.default_rng(0).integers(0, 200, (4000, 2))
    graph, network = fcore.Graph(edges, np.arange(4000)), fcore.Network(edges, capacity=edges[:, 0])
    assert len(graph.edges) == len(network.arcs)
    for problem in [
        fcore.FFactorSolver(graph, fcore.at_most(2)),
        fcore.FlowSolver(network, source=1, sink=2),
        (fcore.GspTreeSolver(graph), 0),
    ]:
        result = solve_alone(problem)
        assert len(pickle.dumps(problem)) < 20 * len(edges)
        assert len(pickle.dumps(result)) < 30 * len(edges)


def test_paths_without_a_source_are_all_pairs():
    solver = fcore.GspTreeSolver(fcore.Graph([(0, 1), (1, 2)], [2, -1]))
    assert np.array_equal(solve_many([solver])[0], solver.all_pairs())


def test_options_reach_each_problem(problems):
    assert solve_many(problems[:1], method="algebraic")[0].method == "algebraic"
    results = solve_many([Spinner(), Spinner()], time_limit=0.01)
    assert all(isinstance(result, TimeLimitError) for result in results)


def test_bad_arguments(problems):
    assert solve_many([]) == []
    assert isinstance(solve_many([3, problems[0]])[0], InputError)
    for options in ({"threads": 0}, {"executor": 2}, {"method": "x"}, {"progress": "yes"}):
        with pytest.raises(InputError, match=next(iter(options))):
            solve_many(problems, **options)
    with pytest.raises(InputError, match="sequence"):
        solve_many(problems[0])


@pytest.mark.parametrize("threads", [1, 2])
def test_progress_ends_at_the_total(problems, threads, capsys):
    reports = []
    nine = [*problems[:8], "not a solver"]
    solve_many(nine, threads=threads, progress=reports.append)
    assert (reports[-1].done, reports[-1].total) == (9, 9)
    solve_many(nine, threads=threads, progress=True)
    assert "9/9" in capsys.readouterr().err


@pytest.mark.parametrize("threads", [1, 3])
def test_ctrl_c_stops_the_workers(threads):
    spinners = [Spinner() for _ in range(50)]

    def interrupt():
        while not spinners[0].started:
            time.sleep(0.01)
        _thread.interrupt_main()

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        solve_many(spinners, threads=threads)
    assert sum(spinner.started for spinner in spinners) <= threads
    workers = [thread for thread in threading.enumerate() if thread.name.startswith("fcore")]
    for worker in workers:  # a pool does not wait for the thread that Ctrl-C found it starting
        worker.join(10)
    assert not any(worker.is_alive() for worker in workers)


def test_blas_has_one_thread_meanwhile():
    def blas_threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    class Probe:
        def solve(self, **_):
            return blas_threads()

    solve_many([Probe()] * 2, threads=2)  # loads the libraries
    with threadpool_limits(2):
        before = blas_threads()
        assert all(seen <= {1} for seen in solve_many([Probe()] * 4, threads=2))
        assert blas_threads() == before
