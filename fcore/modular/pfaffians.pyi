from typing import final

from fcore.model.arrays import Floats
from fcore.modular.field import Field
from fcore.structures.monitor import Monitor

def pfaffians(field: Field, matrices: Floats, monitor: Monitor) -> Floats: ...

@final
class Lanes:
    def __init__(self, field: Field, order: int) -> None: ...
