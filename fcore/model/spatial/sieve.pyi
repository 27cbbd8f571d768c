from typing import Any

from typing_extensions import disjoint_base

from fcore.model.arrays import Int32s
from fcore.model.spatial.products import Products
from fcore.structures.monitor import Monitor

@disjoint_base
class Sieve:
    def run(self, pairs: Any, products: Products, parent: Int32s, monitor: Monitor) -> None: ...
    def run_round(self, blocks: list[tuple[range, range]], monitor: Monitor) -> None: ...
    def sift_block(self, rows: range, columns: range, monitor: Monitor) -> None: ...

def rounds(starts: list[int], two_sets: bool) -> list[list[tuple[range, range]]]: ...
