"""Degree-constrained problems to the standard form, for each kind of graph."""
