"""Typed entries of a record that anyone may have edited. A wrong type is a CertificateError."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Integers, narrowed
from fcore.model.errors import CertificateError


def entry(record: Any, name: str, *kinds: type) -> Any:
    if not isinstance(record, dict) or name not in record:
        raise CertificateError(f"the result has no entry {name!r}")
    if type(record[name]) not in kinds:
        raise CertificateError(f"the entry {name!r} must be of type {kinds[0].__name__}")
    return record[name]


def integers_in(record: Any, name: str) -> Integers:
    values = entry(record, name, list)
    if not set(map(type, values)) <= {int}:
        raise CertificateError(f"the entry {name!r} must be a list of integers")
    return narrowed(np.array(values, object))


def amounts_in(record: Any, name: str) -> NDArray[Any]:
    """Integers, or all floats."""
    values = entry(record, name, list)
    if set(map(type, values)) != {float}:
        return integers_in(record, name)
    return np.array(values)
