"""The reading of a table as points, one a row, which is no graph until a metric is chosen."""

from __future__ import annotations

import shlex
from typing import Any, NoReturn

import numpy as np

from fcore.io.tables import words
from fcore.io.tables.evidence import has_unlike_scales
from fcore.io.tables.readings import CLEAR_LEAD, PLAINLY_A_MATRIX, Reading
from fcore.io.tables.sample import FRACTION, Sample
from fcore.io.tables.table import Table

# The names of coordinates, and what each set says. A small matrix may have columns x and y.
AXES = {
    ("lat", "lon"): 14, ("lat", "lng"): 14, ("lat", "long"): 14, ("latitude", "longitude"): 14,
    ("easting", "northing"): 14, ("x", "y", "z"): 2, ("x", "y"): 3, ("posx", "posy"): 8,
    ("xcoord", "ycoord"): 14,
}  # fmt: skip


def point_readings(table: Table, as_matrix: float, two_sided: bool) -> list[Reading[Any]]:
    """``as_matrix`` is the score of the best matrix, which bare points are hard to tell from."""
    sample, count = table.sample, len(table.rows)
    numeric = [column for column in table.columns if sample.numeric[column]]
    has_ids = bool(count and sample.is_distinct(0) and not sample.share(0, FRACTION))
    columns = numeric[has_ids and numeric[:1] == [0] and len(numeric) > 2 :]
    keys = set(map(table.key, numeric))
    axes = next((axes for axes in AXES if keys.issuperset(axes)), None)
    if as_matrix > PLAINLY_A_MATRIX:
        return []
    tall = count >= max(8, 2 * len(columns) + 1)
    if axes and (AXES[axes] > 8 or count > len(axes) + 1) and (tall or not two_sided):
        columns = [table.keys.index(axis) for axis in axes]
        score: float = AXES[axes]
        if 0 not in columns:
            score += 3 if has_ids else -4
        if words.AMOUNTS & keys and not has_ids:
            score -= 8
        if (
            0 in columns
            and AXES[axes] < 8
            and not any(sample.share(c, FRACTION) for c in columns[:2])
        ):
            score -= 6  # x and y are names for ends too
        else:
            score = max(score, as_matrix + CLEAR_LEAD * (count > 2 * len(columns)))
    elif not columns or set(table.columns[has_ids:]) - set(numeric):
        return []
    elif len(columns) == 1:  # as in "name, rating"
        score = -3 if has_ids and count > 2 and table.key(columns[0]) in words.AMOUNTS else -30
    elif not tall:
        return []
    elif has_unlike_scales(sample.only(columns)):
        score = max(as_matrix + 1, -6 if has_ids and table.keys else -np.inf)
    elif two_sided:
        return []
    elif table.keys:
        values = sample.only(columns).values
        apart = np.fmin.reduce(values).max() > np.fmax.reduce(values).min()
        score = max(
            as_matrix - (1 if apart else 2.5), -2.5 if has_ids and not sample.numeric[0] else -30
        )
    elif _may_be_coordinates(sample, columns):
        score = max(as_matrix - 1, -3.5)
    else:
        return []
    titles = shlex.quote(",".join(table.title(column) for column in columns[:12]))
    advice = f"give --points {titles} (Graph.from_points in Python)"

    def refuse() -> NoReturn:
        raise table.source.error(
            f"this is a table of points, not of edges; {advice}, or else --format edges or matrix"
        )

    return [Reading(score, "a table of points", advice, refuse)]


def _may_be_coordinates(sample: Sample, columns: list[int]) -> bool:
    """Two or three columns with nothing but numbers; three of integers are more often edges."""
    bare = sample.kinds[0, 0] >= FRACTION
    return bare and (
        len(columns) == 2 or (len(columns) == 3 and sample.share(columns[1], FRACTION) > 0)
    )
