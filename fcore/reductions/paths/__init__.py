"""The reductions of shortest paths and T-joins."""
