"""FCORE_QUICK=1 shrinks every benchmark, to show that it runs rather than how fast."""

import os

QUICK = os.environ.get("FCORE_QUICK") == "1"


def scale(full):
    """The scale of a standard workload."""
    return min(full, 0.02) if QUICK else full


def size(full, quick):
    return min(full, quick) if QUICK else full
