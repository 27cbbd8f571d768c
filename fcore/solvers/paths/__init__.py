"""Shortest simple paths, by either engine."""
