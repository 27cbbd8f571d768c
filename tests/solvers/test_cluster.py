"""solve_many on a real dask cluster of two worker processes, on loopback."""

import os
import signal
import sys

import pytest
from support.mixed import Spinner, mixed_problems, summary

from fcore import solve_many

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address=None,
            worker_dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=50,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_an_interrupt_frees_the_workers(client):
    def interrupt(_):
        if all(client.processing().values()):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_many([Spinner()] * 4, executor=client, progress=interrupt)
    for worker in client.nthreads():
        assert client.submit(abs, -1, workers=[worker], pure=False).result(timeout=300) == 1


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_worker_loses_no_result(client, tmp_path):
    mark = tmp_path / "killed"

    class Assassin:
        """Ends the worker of this cluster that first runs it, in the middle of a chunk."""

        def solve(self, **_):
            if not mark.exists():
                mark.write_text(str(os.getpid()))
                os.kill(os.getpid(), signal.SIGKILL)
            return "second try"

    problems, workers = mixed_problems(70), client.run(os.getpid).values()
    results = solve_many([*problems[:32], Assassin(), *problems[32:]], executor=client)
    assert int(mark.read_text()) in workers
    assert results.pop(32) == "second try"
    assert list(map(summary, results)) == list(map(summary, solve_many(problems, threads=1)))
