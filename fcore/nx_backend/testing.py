"""What networkx's own test suite may not expect of this backend."""

from __future__ import annotations

from typing import Any

_OTHER_FACTOR = (
    "the graph has several k-factors of equal weight, and the harness demands networkx's own"
)
EXPECTED_FAILURES = {
    "test_digraph1": "several flows cost 150, as 3-5 costs what 3-4-5 does; the test demands one",
    **{f"test_k_factor_grid[{k}]": _OTHER_FACTOR for k in (1, 2)},
    **{f"test_k_factor_complete[{k}]": _OTHER_FACTOR for k in (1, 2, 3, 4)},
    **{f"test_k_factor{number}": _OTHER_FACTOR for number in (2, 5)},  # the names in networkx 3.4
}


def on_start_tests(items: list[Any]) -> None:
    import pytest

    for item in items:
        if item.name in EXPECTED_FAILURES:
            reason = EXPECTED_FAILURES[item.name]
            item.add_marker(pytest.mark.xfail(reason=reason, raises=AssertionError))
