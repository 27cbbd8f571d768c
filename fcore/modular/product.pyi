from fcore.model.arrays import Floats
from fcore.modular.field import Field
from fcore.structures.monitor import Monitor

def multiply(field: Field, a: Floats, b: Floats, monitor: Monitor) -> Floats: ...
