"""Excel workbooks, through openpyxl."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import zip_longest
from typing import Any

from fcore.io.settings import Settings
from fcore.io.tables.dialect import Sheet, split_sheet
from fcore.io.text.source import Source
from fcore.io.text.unpacking import opened_zip
from fcore.io.text.writing import DELIMITER, as_text
from fcore.model.wording import listed

MOST_ROWS = 2**20  # as in Excel


def workbook_sheets(source: Source, settings: Settings) -> dict[str, Callable[[], Sheet]]:
    """The sheet that is asked for, or else all that are visible and not empty."""
    with opened_zip(source.name, source.data) as (archive, members):
        if "xl/workbook.xml" not in members:
            found = listed(map(repr, members[:5]), len(members)) or "nothing"
            raise source.error(
                f"this zip archive is no xlsx workbook, nor one file: it has {found}"
            )
        formulas = False
        for member in members:
            content = archive.read(member).replace(b"\0", b"")  # in case it is UTF-16
            if b"<!DOCTYPE" in content[: 2**20] or b"<!ENTITY" in content:
                raise source.error("the workbook declares XML entities, which are never expanded")
            formulas = formulas or re.search(rb"<(\w+:)?f[ >]", content) is not None
        book = _load(source, values=True)
        names = [sheet.title for sheet in book.worksheets]
        if settings.sheet is not None:
            names = [_named(source, names, settings.sheet)]
        elif len(names) > 1:
            visible = [name for name in names if book[name].sheet_state == "visible"]
            names = [name for name in visible if any(map(any, _rows(book[name])))] or names[:1]
        if not names:
            raise source.error("the workbook has no sheets")
    return {name: partial(_split, source, book, name, formulas) for name in names}


def _load(source: Source, values: bool) -> Any:
    try:
        import openpyxl
    except ImportError:
        raise source.error(
            "reading a workbook needs openpyxl: pip install 'fcore-solver[excel]'"
        ) from None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions
        return openpyxl.load_workbook(
            io.BytesIO(source.data), read_only=True, data_only=values, keep_links=False
        )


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


def _split(source: Source, book: Any, name: str, formulas: bool) -> Sheet:
    with opened_zip(source.name, source.data), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        rows: list[tuple[Any, ...]] = []
        for row in _rows(book[name]):
            if len(rows) == MOST_ROWS:
                raise source.error(f"the sheet has more than {MOST_ROWS} rows")
            filled = [column for column, value in enumerate(row) if value is not None]
            rows.append(row[: filled[-1] + 1] if filled else ())
        if formulas:
            _require_values(source, rows, _load(source, values=False)[name])
    width = max(map(len, rows), default=0)
    padded = ((*row, *[None] * (width - len(row))) for row in rows)
    source.forget()
    source.choices.append(f"sheet {name!r}")
    return split_sheet(as_text(source, padded, "row"), DELIMITER)


def _require_values(source: Source, rows: list[Any], sheet: Any) -> None:
    """A formula that was never calculated looks like an empty cell."""
    sheet.reset_dimensions()
    for values, cells in zip(rows, sheet.iter_rows(), strict=False):
        for value, cell in zip_longest(values, cells):
            if (
                value is None
                and cell is not None
                and cell.data_type == "f"
                and '""' not in str(cell.value)
            ):
                raise source.error(
                    f"the formula in {cell.coordinate} has no saved value; open the workbook in "
                    "a spreadsheet and save it"
                )
