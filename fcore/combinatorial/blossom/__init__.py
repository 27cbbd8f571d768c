"""Primal-dual blossom search on capacitated edges, compiled for 64-bit and 128-bit duals."""
