"""Counts and lists in messages."""

from __future__ import annotations

from collections.abc import Iterable


def plural(noun: str) -> str:
    return noun.replace("vertex", "vertice") + "s"


def counted(count: int, noun: str) -> str:
    """As in "1 edge" or "3 vertices"."""
    return f"{count} {noun if count == 1 else plural(noun)}"


def listed(first_names: Iterable[str], count: int) -> str:
    """The first few of ``count`` names, as in "a, b and 5 more"."""
    shown = list(first_names)
    return ", ".join(shown) + (f" and {count - len(shown)} more" if count > len(shown) else "")
