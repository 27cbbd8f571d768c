"""Oracles and instance generators shared by the tests."""
