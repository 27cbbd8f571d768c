"""Dense and implicit graphs: solved on a few candidate edges, and priced against the rest."""

from fcore.combinatorial.pricing.entry import solve_implicit, solve_priced

__all__ = ["solve_implicit", "solve_priced"]
