"""KONECT's edge lists, whose first comment says what the columns are."""

from __future__ import annotations

import re
from dataclasses import replace

from fcore.io.settings import Settings
from fcore.io.tables.contest import table_graph, table_network
from fcore.io.tables.dialect import Sheet, split_sheet
from fcore.io.text.source import Source
from fcore.model.graph import Graph
from fcore.model.network import Network

SIGNATURE = (
    rb"%[ \t]*(sym|asym|bip)[ \t]+(unweighted|positive|(?:multi)?(?:pos)?weighted|(?:multi)?signed"
    rb"|dynamic)\s"
)


def konect_graph(source: Source, settings: Settings) -> Graph:
    """The columns are two ends, a weight or multiplicity, and a time."""
    sheet, settings = _table(source, settings)
    if settings.weight is None and sheet.rows.filled_widths[0] > 2:
        settings = replace(settings, weight=3)
    return table_graph(sheet, settings)


def konect_network(source: Source, settings: Settings) -> Network:
    sheet, settings = _table(source, settings)
    if settings.bipartite:
        raise source.error("this KONECT file numbers each of two sides from 1, unlike a network")
    return table_network(sheet, settings)


def _table(source: Source, settings: Settings) -> tuple[Sheet, Settings]:
    header = re.match(SIGNATURE + rb"\s*(?:%[ \t]*(\d{1,18})\s)?", source.data)
    assert header is not None
    if header[2] == b"dynamic" and settings.weight is None:
        raise source.error("this KONECT file lists edges that are added and removed over time")
    sheet = split_sheet(source, settings.delimiter)
    if header[3] and int(header[3]) > len(sheet.rows):
        source.note(f"the header counts {int(header[3])} edges, but {len(sheet.rows)} are listed")
    source.choices.append("KONECT's two sides" if header[1] == b"bip" else "KONECT")
    return sheet, replace(
        settings,
        format="edges",
        header=False,
        ends=settings.ends or (1, 2),
        bipartite=settings.bipartite or header[1] == b"bip",
    )
