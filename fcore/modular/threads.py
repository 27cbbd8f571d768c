"""How many threads BLAS will use."""

from __future__ import annotations

from functools import cache
from typing import Any


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def blas_threads() -> int:
    """1 if the library does not say."""
    return max((library["num_threads"] or 1 for library in _libraries().info()), default=1)
