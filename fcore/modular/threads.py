"""How many threads BLAS will use. Import this once BLAS is loaded, and only when it matters."""

from __future__ import annotations

from threadpoolctl import ThreadpoolController

_LIBRARIES = ThreadpoolController().select(user_api="blas")


def blas_threads() -> int:
    """1 if the library does not say."""
    return max((library["num_threads"] or 1 for library in _LIBRARIES.info()), default=1)
