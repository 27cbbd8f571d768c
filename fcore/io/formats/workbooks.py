"""Excel workbooks, through openpyxl."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from fcore.io.settings import Settings
from fcore.io.tables.dialect import Sheet, split_sheet
from fcore.io.text.source import Source
from fcore.io.text.unpacking import opened_zip
from fcore.io.text.writing import DELIMITER, as_text
from fcore.model.errors import InputError
from fcore.model.wording import counted, listed

MOST_ROWS = 2**20  # as in Excel


def workbook_sheets(source: Source, settings: Settings) -> dict[str, Callable[[], Sheet]]:
    """The sheet that is asked for, or else all that are visible and not empty."""
    with opened_zip(source.name, source.data) as (archive, members), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions
        if "xl/workbook.xml" not in members:
            found = listed(map(repr, members[:5]), len(members)) or "nothing"
            raise source.error(
                f"this zip archive is no xlsx workbook, nor one file: it has {found}"
            )
        for member in members:
            content = archive.read(member).replace(b"\0", b"")  # in case it is UTF-16
            if b"<!DOCTYPE" in content[: 2**20] or b"<!ENTITY" in content:
                raise source.error("the workbook declares XML entities, which are never expanded")
        stale = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
        book = _load(source)
        names = [sheet.title for sheet in book.worksheets]
        if settings.sheet is not None:
            names = [_named(source, names, settings.sheet)]
        elif len(names) > 1:
            visible = [name for name in names if book[name].sheet_state == "visible"]
            names = [name for name in visible if _is_filled(book[name])] or names[:1]
        if not names:
            raise source.error("the workbook has no sheets")
    return {name: partial(_split, source, book[name], bool(stale)) for name in names}


def _load(source: Source) -> Any:
    try:
        import openpyxl
    except ImportError:
        raise source.error(
            "reading a workbook needs openpyxl: pip install 'fcore-solver[excel]'"
        ) from None
    content = io.BytesIO(source.data)
    return openpyxl.load_workbook(content, read_only=True, data_only=True, keep_links=False)


def _named(source: Source, names: list[str], choice: str | int) -> str:
    text = str(choice).strip()
    found = [name for name in names if name.casefold() == text.casefold() and choice == str(choice)]
    if found:
        return found[0]
    if re.fullmatch(r"[0-9]{1,9}", text) and 1 <= int(text) <= len(names):
        return names[int(text) - 1]
    known = ", ".join(map(repr, names))
    raise source.error(f"there is no sheet {choice!r}; the sheets, counted from 1, are {known}")


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # which some writers get wrong
    return sheet.iter_rows(values_only=True)


def _is_filled(sheet: Any) -> bool:
    return any(value not in (None, "") for row in _rows(sheet) for value in row)


def _split(source: Source, sheet: Any, stale: bool) -> Sheet:
    with opened_zip(source.name, source.data), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        rows: list[list[Any]] = []
        for row in _rows(sheet):
            if len(rows) == MOST_ROWS:
                raise source.error(f"the sheet has more than {MOST_ROWS} rows")
            filled = [column for column, value in enumerate(row) if value is not None]
            rows.append(list(row[: filled[-1] + 1]) if filled else [])
        for cells in _inspect(source, sheet, stale):
            _unmerge(source, rows, cells)
    width = max(map(len, rows), default=0)
    padded = ((*row, *[None] * (width - len(row))) for row in rows)
    source.forget()
    source.choices.append(f"sheet {sheet.title!r}")
    return split_sheet(as_text(source, padded, "row"), DELIMITER)


def _inspect(source: Source, sheet: Any, stale: bool) -> list[str]:
    """Checks what the values of a sheet do not show, and returns its ranges of merged cells.

    A formula that was never calculated has no value. Or it has 0, as all the others do, in a
    workbook that is ``stale``: marked to be calculated when it is opened.
    """
    from xml.etree.ElementTree import iterparse

    merged, hidden, number = [], 0, 0
    first_formula, only_zeros = None, True
    with sheet._get_source() as stream:
        for _, element in iterparse(stream):
            tag = element.tag.rpartition("}")[2]
            if tag == "mergeCell":
                merged.append(element.get("ref", ""))
            elif tag == "c" and len(element) and element[0].tag.rpartition("}")[2] == "f":
                place, value = element.get("r", f"row {number + 1}"), element.findtext("{*}v")
                if not value and element.get("t") not in ("str", "inlineStr"):
                    raise _uncalculated(source, place)
                first_formula, only_zeros = first_formula or place, only_zeros and value == "0"
            elif tag == "row":
                previous, number = number, int(float(element.get("r", number + 1)))
                if number <= previous:  # openpyxl would skip it
                    raise source.error(f"the sheet is damaged: row {number} is out of order")
                hidden += element.get("hidden") in ("1", "true") and any(map(len, element))
                element.clear()
    if stale and first_formula and only_zeros:
        raise _uncalculated(source, first_formula)
    if hidden:
        source.note(f"sheet {sheet.title!r} is read with its {counted(hidden, 'hidden row')}")
    return merged


def _uncalculated(source: Source, place: str) -> InputError:
    return source.error(
        f"the formula in {place} has no saved value; open the workbook in a spreadsheet, "
        "recalculate and save it"
    )


def _unmerge(source: Source, rows: list[list[Any]], cells: str) -> None:
    """Only the first of merged cells holds their value. A label counts for each row beside it."""
    import openpyxl

    left, top, right, bottom = openpyxl.utils.range_boundaries(cells)
    if top > len(rows) or left > len(rows[top - 1]):
        return
    first = rows[top - 1]
    value, before = first[left - 1], sum(each is not None for each in first[: left - 1])
    is_title = first.count(None) == len(first) - 1
    is_label = left == right and left < len(first) and before < 2
    if type(value) in (int, float) and not (is_title or is_label):
        raise source.error(f"the merged cells {cells} hold one number; give each its own")
    for row in rows[top:bottom] if is_label else ():
        if len(row) > left and row[left - 1] is None:
            row[left - 1] = value
