"""Checkers for every kind of answer. They share no code with the engines."""
