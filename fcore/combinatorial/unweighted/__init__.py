"""Matchings in which every edge weighs the same."""
