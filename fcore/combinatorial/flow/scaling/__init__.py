"""Cost scaling: turns a feasible flow into a cheapest one, in 64 or in 128 bits."""
