"""KONECT's edge lists, whose first comment says what the columns are."""

from __future__ import annotations

import re
from dataclasses import replace

from fcore.io.settings import Settings
from fcore.io.tables.contest import table_graph
from fcore.io.tables.dialect import split_sheet
from fcore.io.text.source import Source
from fcore.model.graph import Graph

SIGNATURE = (
    rb"%[ \t]*(sym|asym|bip)[ \t]+(unweighted|positive|(?:multi)?(?:pos)?weighted|(?:multi)?signed"
    rb"|dynamic)\s"
)


def konect_graph(source: Source, settings: Settings) -> Graph:
    """The columns are two ends, a weight or multiplicity, and a time."""
    header = re.match(SIGNATURE, source.data)
    assert header is not None
    if header[2] == b"dynamic" and settings.weight is None:
        raise source.error("this KONECT file lists edges that are added and removed over time")
    sheet = split_sheet(source, settings.delimiter)
    weighted = settings.weight is None and sheet.rows.filled_widths[0] > 2
    source.choices.append("KONECT's two sides" if header[1] == b"bip" else "KONECT")
    settings = replace(
        settings,
        format="edges",
        header=False,
        ends=settings.ends or (1, 2),
        weight=3 if weighted else settings.weight,
        bipartite=settings.bipartite or header[1] == b"bip",
    )
    return table_graph(sheet, settings)
