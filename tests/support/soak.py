"""Turns the differential tests into a soak.

FCORE_SOAK multiplies the number of cases, and FCORE_SOAK_START is the first seed.
"""

import os


def cases(default):
    """The seeds to try: `default` of them in an ordinary run."""
    start = int(os.environ.get("FCORE_SOAK_START", "0"))
    return range(start, start + round(default * float(os.environ.get("FCORE_SOAK", "1"))))
