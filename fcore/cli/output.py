"""Writes answers and messages, and never leaves a file half written."""

from __future__ import annotations

import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from fcore.model.errors import InputError

FORMULA_STARTS = ("=", "+", "-", "@")
NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
# Spreadsheets in some locales split at semicolons, and our own readers take # for a comment.
NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^[#%]')


def tell(message: str) -> None:
    """A line for the user, on standard error."""
    with suppress(OSError):
        if sys.stderr is not None:
            print(message, file=sys.stderr)


def csv_text(columns: dict[str, list[Any]]) -> str:
    cells = [
        [_cell(value) if isinstance(value, str) else str(value) for value in column]
        for column in columns.values()
    ]
    return "\n".join(map(",".join, [list(columns), *zip(*cells, strict=True)])) + "\n"


def _cell(label: str) -> str:
    if label.startswith(FORMULA_STARTS) and not NUMBER.fullmatch(label):
        label = "'" + label  # or a spreadsheet would run it
    return '"' + label.replace('"', '""') + '"' if NEEDS_QUOTES.search(label) else label


def check_destination(path: str, inputs: list[str]) -> None:
    """Finds out before the work what would keep its result from being saved."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(target):
        raise InputError(f"cannot write {path!r}: it is a folder")
    if not os.path.exists(path) and not os.path.isdir(target.parent):
        raise InputError(f"cannot write {path}: there is no folder {target.parent}")
    if os.path.isfile(target) and not os.access(target, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only")
    for other in inputs:
        if os.path.isfile(other) and os.path.isfile(path) and os.path.samefile(other, path):
            raise InputError(f"cannot write {path}: it is an input")


def write_text(text: str, path: str | None) -> None:
    """Writes UTF-8 to a file, or to standard output for None."""
    if path is not None:
        with replacing(path) as temporary, open(temporary, "wb") as stream:
            stream.write(text.encode())
        return
    if sys.stdout is None:
        raise BrokenPipeError
    with _reported("standard output"):
        data = memoryview(text.encode())
        while data:  # an unbuffered stream may take only a part
            data = data[sys.stdout.buffer.write(data) :]
        sys.stdout.buffer.flush()


@contextmanager
def replacing(path: str) -> Iterator[str]:
    """A name to write to, whose file takes the place of ``path`` once it is complete."""
    with _reported(path):
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device
            yield path
            return
        target = Path(os.path.realpath(path))
        temporary = target.with_name(f".fcore-{secrets.token_hex(8)}{Path(path).suffix[:20]}")
        try:
            yield str(temporary)
            with open(temporary, "r+b") as written:  # Windows syncs only what is writable
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


@contextmanager
def _reported(name: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {name}: {error.strerror or error}") from None
