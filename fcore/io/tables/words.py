"""What the text of a single cell suggests about its place in a table."""

from __future__ import annotations

import re
from itertools import dropwhile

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
PLAIN_AMOUNTS = {"weight", "score", "cost"}  # no label is ever called so
ROW_NUMBERS = {"", "id", "index", "idx", "no", "nr", "edge", "edgeid", "arc", "arcid", "unnamed0"}
# Columns that often come before the two ends, and are neither.
OCCASIONS = {"date", "day", "week", "year", "season", "round", "game", "match", "board", "event"}
PAIRS = [("white", "black"), ("home", "away"), ("player", "opponent"), ("winner", "loser")]
MISSING = {"", "-", "--", "?", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "nil"}
FLAGS = {"false": 0, "true": 1}

_GENERIC = re.compile(r"(?:v|x|var|col|column|field)[ _]?[0-9]+", re.IGNORECASE)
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


def is_number(text: str) -> bool:
    """Whether the cell is meant as a number, though it may not be one that we can read."""
    return len(text) < 400 and bool(_NUMBER.fullmatch(text)) and not _DATE.match(text)


def starts_as_number(text: str) -> bool:
    """As a number does, and one with a unit such as "5 km", but not a date."""
    return is_number(text) or bool(re.fullmatch(r"-?[0-9][0-9.,]* ?[^\W\d]{1,7}", text[:100]))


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
        vague = keys[first[0]] in ("start", "row", "first", "left", "i")
        if abs(first[0] - second[0]) == 1 or not vague:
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


def is_series(names: list[str]) -> bool:
    """Whether the names are one word with different numbers, as "job1, job2" are, or letters."""
    stems = {name.rstrip("0123456789") for name in names}
    letters = len({name[:-1] for name in names}) == 1
    return (len(stems) == 1 or letters) and len(set(names)) == len(names) > 1


def are_twins(one: str, other: str) -> bool:
    """Whether two names differ only at the very end, as "gene1" and "gene2" or "A" and "B" do."""
    return one != other and one[:-1] == other[:-1] and bool(one) and bool(other)


def are_positions(names: list[str]) -> bool:
    """Whether these are 0, 1, 2 and so on, which pandas calls columns without names."""
    named = list(dropwhile(lambda name: not name, names))
    return len(names) > 1 and bool(named) and named == list(map(str, range(len(named))))


def are_generic(names: list[str]) -> bool:
    """Whether a program made the names up, as R does V1, V2, V3."""
    names = [name for name in names if name]
    return bool(names) and (
        are_positions(names) or (is_series(names) and all(map(_GENERIC.fullmatch, names)))
    )


def loosely(label: str) -> str:
    """A label without what typing and R change: letter case, punctuation, an X before digits."""
    return re.sub(r"^x(?=\d)|[\W_]+", "", label.casefold()) or label


def shape(label: str) -> str:
    """The classes of a label's characters, as in "Aa 9"."""
    classes = (
        "A" if c.isupper() else "a" if c.isalpha() else "9" if c.isdigit() else c
        for c in label[:50]
    )
    return re.sub(r"(.)\1+", r"\1", "".join(classes)) + "1" * (len(label) == 1)


def parts(name: str) -> list[str]:
    """The words of a name such as "MinShifts" or "max_load", without a unit in brackets."""
    bare = re.split(r"[(\[]", name[:200])[0]
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", bare)]
