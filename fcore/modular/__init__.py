"""Arithmetic modulo a word-size prime. Knows no graphs."""
