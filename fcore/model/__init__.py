"""Graphs, networks, the standard form, results and errors."""
