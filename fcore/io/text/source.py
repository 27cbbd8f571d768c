"""The one way in: a path, standard input or an open file becomes bytes within the limits."""

from __future__ import annotations

import gzip
import io
import logging
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Any, TypeAlias

from fcore.io.settings import option
from fcore.io.text import limits
from fcore.io.text.encoding import to_utf8
from fcore.model.errors import InputError, LimitError

Readable: TypeAlias = "str | os.PathLike[str] | IO[bytes] | IO[str]"

NPY_MAGIC = b"\x93NUMPY"
GZIP_MAGIC = b"\x1f\x8b"
CHUNK_BYTES = 2**20
FOREIGN_MAGIC = {
    b"PK\x03\x04": "a zip archive, .npz or workbook; save one table as CSV or .npy",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save the sheet as CSV",
    b"\xfd7zXZ\x00": "compressed with xz; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
    b"%PDF-": "a PDF document",
}


@dataclass
class Source:
    """The content of a file: UTF-8 text, unless it is a .npy array."""

    name: str
    data: bytes

    def place(self, line: int | None = None) -> str:
        return self.name if line is None else f"{self.name}, line {line}"

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.place(line)}: {message}")

    def note(self, message: str, line: int | None = None) -> None:
        """Reports a choice made in reading, which the user may want to overrule."""
        logging.getLogger(__name__).warning("%s: %s", self.place(line), message)


def load(path: Readable, encoding: str | None = None, *, any_lines: bool = False) -> Source:
    """Reads ``path``, where "-" is standard input, unpacking gzip and decoding text."""
    name = _name_of(path)
    try:
        with _opened(path) as stream:
            data = _gather(name, _chunks(name, stream), any_lines)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{name}: the gzip data is damaged or cut short ({error})") from None
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from None
    except UnicodeError as error:
        raise InputError(f"cannot read {name}: {error}") from None
    if data.startswith(NPY_MAGIC):
        return Source(name, data)
    for magic, description in FOREIGN_MAGIC.items():
        if data.startswith(magic):
            raise InputError(f"{name} is {description}")
    text, guess = to_utf8(name, data, "utf-8" if isinstance(path, io.TextIOBase) else encoding)
    _check_size(name, len(text))
    source = Source(name, text)
    if guess:
        advice = f"if labels look wrong, give {option('encoding', 'NAME')}"
        source.note(f"not UTF-8, so read as {guess}; {advice}")
    return source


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


class _Counted(io.RawIOBase):
    """A stream's bytes, counted, with the first few kept for a look ahead."""

    def __init__(self, stream: IO[Any]) -> None:
        self.stream = stream
        self.consumed = 0
        self.ahead = b""
        while len(self.ahead) < len(NPY_MAGIC) and (more := self._fetch(len(NPY_MAGIC))):
            self.ahead += more

    def _fetch(self, size: int) -> bytes:
        chunk = self.stream.read(size)
        return chunk.encode() if isinstance(chunk, str) else chunk

    def read(self, size: int = CHUNK_BYTES) -> bytes:
        chunk = self.ahead[:size] or self._fetch(size)
        self.ahead = self.ahead[size:]
        self.consumed += len(chunk)
        return chunk


def _chunks(name: str, stream: IO[Any]) -> Iterator[bytes]:
    raw = _Counted(stream)
    # An array takes the same room in memory as on disk, so only its expansion is limited.
    unlimited = raw.ahead.startswith(NPY_MAGIC)
    plain = gzip.GzipFile(fileobj=raw) if raw.ahead.startswith(GZIP_MAGIC) else raw
    size = 0
    while chunk := plain.read(CHUNK_BYTES):
        size += len(chunk)
        if size > max(limits.FREE_EXPANSION_BYTES, limits.MAX_EXPANSION * raw.consumed):
            raise LimitError(
                f"{name} expands more than {limits.MAX_EXPANSION} times, which is the limit for "
                "gzip; unpack it first if you trust it"
            )
        if not unlimited:
            _check_size(name, size)
        yield chunk


def _gather(name: str, chunks: Iterator[bytes], any_lines: bool) -> bytes:
    content = io.BytesIO()
    line_start = 0
    for chunk in chunks:
        start = content.tell()
        any_lines = any_lines or (start == 0 and chunk.startswith(NPY_MAGIC))
        content.write(chunk)
        if any_lines:
            continue
        # A chunk is shorter than the limit, so only a line that spans chunks can pass it.
        first = min(at if at >= 0 else len(chunk) for at in map(chunk.find, b"\n\r"))
        if start + first - line_start > limits.MAX_LINE_BYTES:
            line = content.getvalue().count(b"\n", 0, line_start) + 1
            raise LimitError(
                f"{name}, line {line}: longer than the limit of {limits.MAX_LINE_BYTES >> 20} MiB"
            )
        if first < len(chunk):
            line_start = start + max(map(chunk.rfind, b"\n\r")) + 1
    return content.getvalue()


def _check_size(name: str, size: int) -> None:
    if size > limits.MAX_TEXT_BYTES:
        raise LimitError(f"{name} passes the limit of {limits.MAX_TEXT_BYTES >> 20} MiB")
