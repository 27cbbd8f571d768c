"""The one way in: a path, standard input or an open file becomes bytes that know their name."""

from __future__ import annotations

import io
import logging
import os
import re
import sys
from collections.abc import Container, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import IO, Any, TypeAlias

from fcore.io.settings import option
from fcore.io.text.encoding import to_utf8
from fcore.io.text.unpacking import check_size, read_unpacked
from fcore.model.errors import InputError, LimitError

Readable: TypeAlias = "str | os.PathLike[str] | IO[bytes] | IO[str]"

LOGGER = logging.getLogger("fcore.io")


@dataclass(frozen=True)
class Source:
    """The content of a file, and the account of how it is read, which its copies share."""

    name: str
    data: bytes
    suffix: str = ""  # in lower case, and under that of any compressor
    encoding: str | None = None  # if it is known
    # A table made from another format calls its lines "row" or "edge", and may have added some.
    unit: str = "line"
    added_lines: int = 0
    floats: Container[str] = ()  # its cells that were numbers there, so their point is no separator
    choices: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)

    def decoded(self) -> Source:
        """The same text in UTF-8."""
        text, guess = to_utf8(self.name, self.data, self.encoding)
        check_size(self.name, len(text))
        if guess:
            advice = f"if labels look wrong, give {option('encoding', 'NAME')}"
            self.note(f"not UTF-8, so read as {guess}; {advice}")
        return replace(self, data=text, encoding="utf-8")

    def line_name(self, line: int) -> str:
        return f"{self.unit} {line - self.added_lines}" if line > self.added_lines else "the header"

    def place(self, line: int | None = None) -> str:
        return self.name if line is None else f"{self.name}, {self.line_name(line)}"

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.place(line)}: {message}")

    def note(self, message: str, line: int | None = None) -> None:
        """Warns of a choice made in reading, which the user may want to overrule."""
        LOGGER.warning("%s: %s", self.place(line), message)

    def forget(self) -> None:
        """Starts a new account."""
        self.choices.clear()
        self.ignored.clear()

    def report(self, found: str) -> None:
        """Logs the one line that says what was read, and how."""
        ignored = f"; ignored: {', '.join(self.ignored)}" if self.ignored else ""
        LOGGER.info("read %s: %s%s", found, ", ".join(self.choices), ignored)


def load(path: Readable, encoding: str | None = None) -> Source:
    """Reads and unpacks ``path``, where "-" is standard input."""
    name = _name_of(path)
    try:
        with _opened(path) as stream:
            data, member = read_unpacked(name, stream)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from None
    except UnicodeError as error:
        raise InputError(f"cannot read {name}: {error}") from None
    suffix = re.sub(r"\.(gz|bz2|xz)$", "", (member or name).lower()).rpartition(".")[2]
    return Source(name, data, suffix, "utf-8" if isinstance(path, io.TextIOBase) else encoding)


@contextmanager
def within_memory(path: Readable) -> Iterator[None]:
    """Reports a file that is within the limits, yet too large for this machine."""
    try:
        yield
    except MemoryError:
        raise LimitError(f"{_name_of(path)} does not fit in the memory available") from None


def _name_of(path: Readable) -> str:
    if isinstance(path, str | os.PathLike):
        return "standard input" if path == "-" else os.fsdecode(path)
    if not hasattr(path, "read"):
        raise InputError(f"path must be a file name or an open file, not {type(path).__name__}")
    return str(getattr(path, "name", "the input"))


@contextmanager
def _opened(path: Readable) -> Iterator[IO[Any]]:
    if not isinstance(path, str | os.PathLike):
        yield path
    elif path == "-":
        if sys.stdin is None:
            raise OSError("it is closed")
        yield getattr(sys.stdin, "buffer", sys.stdin)
    elif "\0" in os.fsdecode(path):
        raise OSError("the name holds a null character")
    else:
        with open(path, "rb") as stream:
            yield stream
