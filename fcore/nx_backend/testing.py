"""What networkx's own test suite may not expect of this backend."""

from __future__ import annotations

from typing import Any

_OTHER_FACTOR = (
    "the graph has several k-factors of equal weight, and the harness demands networkx's own"
)
_OTHER_FLOW = "several flows cost 150, as 3-5 costs what 3-4-5 does; the test demands one"
_OTHER_PAIRING = "any two disjoint edges make K4 Eulerian, and the harness demands networkx's own"
_FACTOR_TESTS = [
    *(f"test_k_factor_grid[{k}]" for k in (1, 2)),
    *(f"test_k_factor_complete[{k}]" for k in (1, 2, 3, 4)),
    *(f"test_k_factor{number}" for number in (2, 5)),  # the names in networkx 3.4
]
EXPECTED_FAILURES = {
    ("test_mincost", "test_digraph1"): _OTHER_FLOW,
    ("test_networksimplex", "test_digraph1"): _OTHER_FLOW,
    ("test_euler", "test_on_complete_graph"): _OTHER_PAIRING,
    **{("test_regular", name): _OTHER_FACTOR for name in _FACTOR_TESTS},
}


def on_start_tests(items: list[Any]) -> None:
    import pytest

    for item in items:
        if reason := EXPECTED_FAILURES.get((item.path.stem, item.name)):
            item.add_marker(pytest.mark.xfail(reason=reason, raises=AssertionError))
