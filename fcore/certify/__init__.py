"""Checkers for every kind of answer. They share only model/ and structures/ with the engines."""
