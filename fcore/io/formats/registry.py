"""Recognises a format by its content, and failing that by the file's name."""

from __future__ import annotations

import re

from fcore.io.settings import Settings
from fcore.io.text.source import NPY_MAGIC, Source

HEAD_BYTES = 2**20
SIGNATURES = {
    "mtx": rb"\A\s*%%?MatrixMarket",
    "dimacs": rb"(?<![^\r\n])[ \t]*p[ \t]+(edges?|col|mat|sp|asn|min|max)[ \t]+\S+[ \t]+\d",
    "tsplib": rb"(?<![^\r\n])[ \t]*(DIMENSION[ \t]*:|(NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION)",
}
SUFFIXES = {
    **dict.fromkeys(("dimacs", "dmx", "gr", "col", "clq", "asn", "min", "max"), "dimacs"),
    **dict.fromkeys(("tsp", "atsp", "hcp", "vrp"), "tsplib"),
    "mtx": "mtx",
    "npy": "npy",
}


def format_of(source: Source, settings: Settings) -> str:
    """One of "npy", "mtx", "dimacs", "tsplib" and "table"."""
    name = _recognised(source) if settings.format is None else settings.format
    if source.data.startswith(NPY_MAGIC) and name != "npy":
        raise source.error(f"this is a .npy file, not {name}")
    if name not in ("npy", *SIGNATURES):
        return "table"
    for choice in (*settings.columns, *(settings.ends or ())):
        if choice not in (None, False, "weight", "cost"):  # which name the one set of weights
            raise source.error(f"there is no column {choice!r}, as a {name} file has none")
    return name


def _recognised(source: Source) -> str:
    head = source.data[:HEAD_BYTES]
    if head.startswith(NPY_MAGIC):
        return "npy"
    # Each signature comes before the numbers, after nothing but comments and keywords.
    preamble = re.match(rb"(?:[ \t]*(?:[A-Za-z#%][^\r\n]*)?(?:[\r\n]|\Z)){1,50000}", head)
    for name, signature in SIGNATURES.items():
        if preamble and re.search(signature, preamble[0], re.IGNORECASE):
            return name
    suffix = source.name.lower().removesuffix(".gz").rpartition(".")[2]
    if suffix == "edge" and re.search(rb"(?m)^e \d+ \d+", head):
        return "dimacs"
    return SUFFIXES.get(suffix, "table")
