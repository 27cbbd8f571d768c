"""Reads cells as the labels of vertices."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from fcore.io.text.cells import Kind
from fcore.io.text.grid import Grid
from fcore.io.text.numbers import refuse
from fcore.model.arrays import Int32s, Int64s
from fcore.model.labels import Labels, number_ends

# A whole number as a column of floats has it: 2.0, or 2.000e+00.
POINTED = re.compile(r"-?(0|[1-9][0-9]*)\.[0-9]+(e[-+]?[0-9]{1,2})?", re.IGNORECASE)
WHOLE_LABELS = "labels such as 2.0 as 2"


def read_labels(
    grid: Grid, cells: Int32s, as_typed: bool = False, *, sort: bool = True
) -> tuple[Int32s, Labels]:
    """The vertex number of each cell. Labels are integers if all are whole numbers.

    Those are sorted, and others come in order of first appearance. ``as_typed`` keeps 2.0 as text.
    """
    refuse(grid, cells, grid.sizes(cells) == 0, "label", "is missing")
    if sort and (grid.kinds(cells[:100]) == Kind.INTEGER).all():
        kinds, wholes, _ = grid.cells.numbers(cells, ord("."))
        if (kinds == Kind.INTEGER).all():
            return _numbered(wholes)
    numbers, firsts = grid.cells.intern(cells)
    texts = grid.cells.texts(firsts)
    kinds, wholes, reals = grid.cells.numbers(firsts, ord("."))
    whole = kinds == Kind.INTEGER
    pointed = (kinds == Kind.DECIMAL) | ((kinds == Kind.THOUSANDS) & (grid.delimiter != ";"))
    pointed &= (reals == np.floor(reals)) & (np.abs(reals) < 2**53) & (not as_typed)
    for code in np.flatnonzero(pointed).tolist():
        pointed[code] = POINTED.fullmatch(texts[code]) is not None
    wholes[pointed] = reals[pointed]
    if pointed.any() and WHOLE_LABELS not in grid.source.choices:
        grid.source.choices.append(WHOLE_LABELS)
    if (whole | pointed).all():
        if sort:
            renumbered, labels = _numbered(wholes)
            return renumbered[numbers], labels
        return _merged(numbers, wholes.tolist(), wholes.tolist())
    joined = "\n".join(texts)
    if not pointed.any() and (joined.isascii() or look(joined) == joined):
        return numbers, Labels(texts)
    looks = [str(wholes[code]) if pointed[code] else look(text) for code, text in enumerate(texts)]
    return _merged(numbers, texts, looks)


def _numbered(wholes: Int64s) -> tuple[Int32s, Labels]:
    even = len(wholes) % 2 == 0
    numbers, labels = number_ends(wholes.reshape(-1, 2) if even else np.c_[wholes, wholes])
    return (numbers.ravel() if even else numbers[:, 0]), labels


def _merged(numbers: Int32s, labels: list, looks: list) -> tuple[Int32s, Labels]:
    """Makes one label of those that look alike. The first spelling stays."""
    first_of: dict[object, int] = {}
    same = [first_of.setdefault(each, code) for code, each in enumerate(looks)]
    kept, renumbered = np.unique(np.array(same, np.int64), return_inverse=True)
    return renumbered.astype(np.int32)[numbers], Labels([labels[code] for code in kept.tolist()])


def look(label: str) -> str:
    """The same text for labels that differ only in how an accent or a space is encoded."""
    return unicodedata.normalize("NFC", label).replace("\N{NO-BREAK SPACE}", " ")


def find_vertex(labels: Labels, text: str) -> int | None:
    """The number of the vertex that ``text`` names, be its label a string or an integer."""
    spellings: list[object] = [text]
    if re.fullmatch(r"0|-?[1-9][0-9]{0,18}", text):
        spellings += [int(text), text + ".0"]
    elif POINTED.fullmatch(text) and float(text).is_integer() and abs(float(text)) < 2**53:
        spellings += [int(float(text)), str(int(float(text)))]
    elif not text.isascii():  # one accent, two spellings
        spellings += [unicodedata.normalize("NFC", text), unicodedata.normalize("NFD", text)]
    return next((found for found in map(labels._find, spellings) if found is not None), None)
