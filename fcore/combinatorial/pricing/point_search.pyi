from typing import final

from fcore.combinatorial.pricing.cover import Cover
from fcore.combinatorial.pricing.shortlists import Shortlists
from fcore.model.arrays import Int32s, Int64s
from fcore.model.implicit import PointPairs
from fcore.model.spatial.boxes import BoxTree
from fcore.model.spatial.sieve import Sieve
from fcore.structures.monitor import Monitor

@final
class TreeSearch:
    def __init__(
        self, pairs: PointPairs, tree: BoxTree, held: Int32s, cover: Cover, shortlists: Shortlists
    ) -> None: ...
    def costs_more(self, budget: float, monitor: Monitor) -> bool: ...
    def run(self, monitor: Monitor) -> None: ...

@final
class SieveSearch(Sieve):
    def __init__(self, held: Int64s, cover: Cover, shortlists: Shortlists) -> None: ...
