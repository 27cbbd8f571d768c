from typing import final

from fcore.certify.slackness import Checker
from fcore.model.arrays import Int64s, Integers
from fcore.model.implicit import MatrixPairs, PointPairs
from fcore.model.spatial.sieve import Sieve
from fcore.model.standard import Duals
from fcore.structures.monitor import Monitor

NO_EDGE: int

@final
class Groups:
    def __init__(
        self, pairs: PointPairs, listed: Int64s, duals_y: Integers, scale: int, checker: Checker
    ) -> None: ...
    def check_span(self, start: int, stop: int, monitor: Monitor) -> int: ...

@final
class SieveCheck(Sieve):
    def __init__(self, groups: Groups) -> None: ...

def uncovered_entry(
    pairs: MatrixPairs, listed: Int64s, duals_y: Integers, scale: int, checker: Checker
) -> tuple[int, int] | None: ...
def uncovered_pair(
    pairs: PointPairs, listed: Int64s, duals: Duals, checker: Checker
) -> tuple[int, int] | None: ...
