"""Keeps BLAS to one thread while problems are solved side by side."""

from __future__ import annotations

import threading
from typing import Any


class SingleThreadedBlas:
    """A context that threads may enter and leave in any order.

    The limit belongs to the process, so the first to enter sets it and the last to leave lifts it.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limits: Any = None

    def __enter__(self) -> None:
        # A library is limited only if it is already loaded.
        import scipy.linalg.cython_blas  # noqa: F401
        from threadpoolctl import threadpool_limits

        with self._lock:
            if not self._users:
                self._limits = threadpool_limits(1, user_api="blas")
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limits.restore_original_limits()


single_threaded_blas = SingleThreadedBlas()
