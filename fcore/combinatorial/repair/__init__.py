"""Solves again from an earlier optimum, with work in proportion to what has changed."""
