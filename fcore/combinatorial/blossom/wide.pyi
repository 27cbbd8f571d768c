from fcore.combinatorial.blossom.narrow import Search as Search

MAX_WEIGHT: int
