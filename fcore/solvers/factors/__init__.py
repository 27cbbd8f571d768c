"""Matchings, b-matchings, f-factors and assignments, and the other questions about them."""
