from typing import final

from fcore.combinatorial.pricing.cover import Cover
from fcore.combinatorial.pricing.shortlists import Shortlists
from fcore.model.arrays import Int32s
from fcore.model.implicit import PointPairs
from fcore.structures.monitor import Monitor

@final
class KdTree:
    def __init__(self, pairs: PointPairs, monitor: Monitor) -> None: ...
    @property
    def order(self) -> Int32s: ...
    def search(
        self, held: Int32s, cover: Cover, shortlists: Shortlists, monitor: Monitor
    ) -> None: ...
