from fcore.algebraic.copies import Copies
from fcore.model.arrays import Floats, Int64s

def select_copies(copies: Copies, inverse: Floats) -> Int64s: ...
