from typing import final

from fcore.model.arrays import Floats, Int64s
from fcore.modular.field import Field
from fcore.structures.monitor import Monitor

def short_basis(field: Field, series: Floats, degrees: Int64s, monitor: Monitor) -> Floats: ...

@final
class Builder:
    def __init__(self, field: Field, series: Floats, degrees: Int64s) -> None: ...
