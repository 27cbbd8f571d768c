"""The ways in which a graph can hold its edges: one file for each kind."""
