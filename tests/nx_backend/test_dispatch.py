"""networkx reads entry points when it is imported, so these tests run in new processes."""

import json
import os
import re
import subprocess
import sys
from importlib.metadata import entry_points, version
from pathlib import Path

import pytest

import fcore
from _fcore_info import get_info

TESTS = Path(__file__).parents[1]
NETWORKX_TESTS = [
    "networkx.algorithms.tests.test_matching",
    "networkx.algorithms.tests.test_regular",
    "networkx.algorithms.flow.tests.test_mincost",
    "networkx.algorithms.flow.tests.test_networksimplex",
    "networkx.algorithms.flow.tests.test_maxflow",
    "networkx.algorithms.bipartite.tests.test_matching",
    "networkx.algorithms.tests.test_euler",
]


@pytest.fixture
def run(tmp_path):
    """Runs Python with the backend registered, by pyproject.toml's entry points if need be."""
    paths = [Path(fcore.__file__).parents[1], TESTS]
    if not entry_points(group="networkx.backends", name="fcore"):
        project = (TESTS.parent / "pyproject.toml").read_text()
        groups = re.findall(r'\[project\.entry-points\."(.+)"\]\n(\w+) = "(.+)"', project)
        folder = tmp_path / "fcore_solver-0.dist-info"
        folder.mkdir()
        (folder / "METADATA").write_text("Name: fcore-solver\nVersion: 0\n")
        lines = (f"[{group}]\n{name} = {target}\n" for group, name, target in groups)
        (folder / "entry_points.txt").write_text("".join(lines))
        paths.append(tmp_path)

    def python(*arguments, **variables):
        variables["PYTHONPATH"] = os.pathsep.join(map(str, paths))
        done = subprocess.run(
            [sys.executable, *arguments],
            env=os.environ | variables,
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return python


def test_networkx_own_tests_pass_with_fcore_answering(run, tmp_path):
    counts = tmp_path / "counts.json"
    run(
        *("-m", "pytest", "-q", "-p", "no:cacheprovider", "-p", "support.count_backend_calls"),
        *("--pyargs", *NETWORKX_TESTS),
        NETWORKX_TEST_BACKEND="fcore",
        NETWORKX_FALLBACK_TO_NX="True",
        FCORE_CALL_COUNTS=str(counts),
        PYTEST_DISABLE_PLUGIN_AUTOLOAD="1",
    )
    calls = json.loads(counts.read_text())
    print(calls)
    assert calls.keys() - {"declined"} == get_info()["functions"].keys()
    answered = sum(calls.values()) - calls["declined"]  # declined: with a cutoff, or the like
    assert answered >= (290 if version("networkx").startswith("3.4") else 300)  # fewer tests


DISPATCH = """
import pickle, sys, warnings
import networkx as nx
assert "fcore" in nx.max_weight_matching.backends
assert not {"fcore", "numpy"} & sys.modules.keys(), "importing networkx must not load fcore"

warnings.simplefilter("error")
path = nx.path_graph(3)
for heavy in [(0, 1), (1, 2)]:
    path.edges[heavy]["weight"] = 2 + heavy[0]  # an edit that networkx's cache does not see
    assert nx.max_weight_matching(path, backend="fcore") == {heavy}
assert b"fcore" not in pickle.dumps(path)
assert type(nx.k_factor(nx.complete_graph(5), 2, backend="fcore")) is nx.Graph

huge = nx.DiGraph([(0, 1, {"capacity": 2**70, "weight": -2}), (1, 0, {})])
try:
    nx.min_cost_flow_cost(huge, backend="fcore")
except NotImplementedError:
    nx.config.backend_priority.algos = ["fcore"]
    print(nx.min_cost_flow_cost(huge))
"""


def test_dispatch_is_lazy_never_stale_and_falls_back(run):
    assert float(run("-c", DISPATCH)) == -(2**71)


AUTOMATIC = """
import networkx as nx
from fcore import nx_backend

answered = []
ours = nx_backend.maximum_flow_value
def counted(flowG, *more, **rest):
    answered.append(len(flowG))
    return ours(flowG, *more, **rest)
nx_backend.maximum_flow_value = counted
for count in (3, 300):
    path = nx.DiGraph((node, node + 1, {"capacity": 2}) for node in range(count - 1))
    assert nx.maximum_flow_value(path, 0, count - 1) == 2
print(answered)
"""


def test_automatic_dispatch_takes_only_what_it_does_faster(run):
    assert run("-c", AUTOMATIC, NETWORKX_BACKEND_PRIORITY="fcore").strip() == "[300]"
