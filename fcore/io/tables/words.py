"""What the text of a single cell suggests about its place in a table."""

from __future__ import annotations

import re
import unicodedata

FIRST_ENDS = {"source", "src", "from", "tail", "origin", "start", "left", "first", "row", "u", "i"}
SECOND_ENDS = {
    *("target", "tgt", "dst", "dest", "destination", "to", "head", "sink", "end", "right"),
    *("second", "col", "column", "v", "j"),
}
# Nouns that head a column of labels, perhaps followed by "id", "name", a digit or a letter.
ROLES = {
    *("node", "vertex", "player", "team", "person", "people", "name", "city", "station", "user"),
    *("opponent", "partner", "friend", "home", "away", "white", "black", "parent", "child"),
    *("worker", "employee", "agent", "job", "task", "machine", "shift", "slot", "room", "item"),
    *("reviewer", "paper", "submission", "student", "project", "course", "school", "mentor"),
    *("mentee", "donor", "patient", "recipient", "buyer", "seller", "driver", "rider", "label"),
}
AMOUNTS = {
    *("weight", "weights", "cost", "costs", "score", "distance", "dist", "length", "value"),
    *("price", "rating", "affinity", "similarity", "profit", "benefit", "preference", "amount"),
    *("time", "duration", "minutes", "hours", "km", "miles", "capacity", "cap", "w", "wt"),
}
ROW_NUMBERS = {"", "id", "index", "idx", "no", "nr", "edge", "edgeid", "arc", "arcid", "unnamed0"}
# Columns that often come before the two ends, and are neither.
OCCASIONS = {"date", "day", "week", "year", "season", "round", "game", "match", "board", "event"}
PAIRS = [("white", "black"), ("home", "away"), ("player", "opponent"), ("winner", "loser")]
MISSING = {"", "-", "--", "?", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "nil"}

_ID_SUFFIX = r"(?:node|vertex|city|station)?(?:id|name|label)?"
_ROLE = re.compile(rf"(?:{'|'.join(sorted(ROLES))})(?:id|name)?[12abuv]?")
_SIDES = [
    re.compile(rf"(?:node|vertex)?(?:{'|'.join(sorted(names))}){_ID_SUFFIX}")
    for names in (FIRST_ENDS, SECOND_ENDS)
]
_NUMBER = re.compile(
    r"[-+\N{MINUS SIGN}\N{EN DASH}($€£¥₹ ]{0,3}(?:inf(?:inity)?|\N{INFINITY}|"
    r"[.,]?[0-9](?:[0-9.,'\N{RIGHT SINGLE QUOTATION MARK}\s]*[0-9.])?(?:e[-+]?[0-9]+)?)"
    r"\s?[%$€£¥₹)]?",
    re.IGNORECASE,
)
_DATE = re.compile(r"[0-9]{1,4}\.[0-9]{1,2}\.[0-9]")


def key(name: str) -> str:
    """A column's name without case, punctuation, or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.split(r"[(\[]", name[:200].casefold())[0])


def look(label: str) -> str:
    """The same text for labels that are printed alike."""
    return unicodedata.normalize("NFC", label).replace("\N{NO-BREAK SPACE}", " ")


def is_number(text: str) -> bool:
    """Whether the cell is meant as a number, though it may not be one that we can read."""
    return len(text) < 400 and bool(_NUMBER.fullmatch(text)) and not _DATE.match(text)


def is_measure(text: str) -> bool:
    """Whether the cell is a number with a unit, such as "5 km"."""
    return re.fullmatch(r"-?[0-9][0-9.,]* ?[^\W\d]{1,7}", text[:100]) is not None


def is_missing(text: str) -> bool:
    return text.casefold() in MISSING or (text.startswith("#") and text.endswith(("!", "?")))


def is_role(name: str) -> bool:
    return _ROLE.fullmatch(key(name)) is not None


def is_amount(name: str) -> bool:
    return key(name) in AMOUNTS


def end_columns(names: list[str]) -> tuple[int, int] | None:
    """The columns whose names say that they hold the two ends of an edge."""
    keys = [key(name) for name in names]
    first, second = (
        [column for column, name in enumerate(keys) if side.fullmatch(name)] for side in _SIDES
    )
    if first and second:
        # Of "start, end, from, to" the first two are more likely times.
        first.sort(key=lambda column: keys[column] in ("start", "row", "first"))
        second.sort(key=lambda column: keys[column] in ("end", "column", "second"))
        if abs(first[0] - second[0]) == 1 or keys[first[0]] in ("source", "from"):
            return first[0], second[0]
    for one, other in PAIRS:
        if one in keys and other in keys:
            return keys.index(one), keys.index(other)
    for column in range(len(keys) - 1):
        this, following = keys[column : column + 2]
        paired = this[:-1] == following[:-1] != "" and this[-1] + following[-1] in ("12", "ab")
        series = sum(name[:-1] == this[:-1] for name in keys) > 2
        if paired and is_role(this) and not series:
            return column, column + 1
    return None


def share_stem(names: list[str]) -> bool:
    """Whether the names are one word with different numbers, as "job1, job2" are."""
    stems = {name.rstrip("0123456789") for name in names}
    return len(stems) == 1 and len(set(names)) == len(names) > 1
