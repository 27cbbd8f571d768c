"""Reads a stream into memory within the limits, unpacking gzip, bzip2, xz and zip."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import IO, Any

from fcore.io.text import limits
from fcore.model.errors import FcoreError, InputError, LimitError

NPY_MAGIC = b"\x93NUMPY"
ZIP_MAGIC = b"PK\x03\x04"
# The signature of each compressor. A Python may be built without the modules for some of them.
COMPRESSORS = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\x00",
}
SIGNATURE_BYTES = 10
CHUNK_BYTES = 2**20


def read_unpacked(name: str, stream: IO[Any]) -> tuple[bytes, str | None]:
    """The content, and its own name if it was the only file of a zip archive."""
    raw = _Counted(stream)
    for kind, signature in COMPRESSORS.items():
        if re.match(signature, raw.ahead):
            with _undamaged(name, kind):
                return _gather(name, _unpacked(kind, raw), raw), None
    # An array takes the same room in memory as on disk, so its size is not limited.
    data = _gather(name, _chunks(raw), raw, limited=not raw.ahead.startswith(NPY_MAGIC))
    if data.startswith(ZIP_MAGIC):
        with opened_zip(name, data) as (archive, members):
            if len(members) == 1:
                return _gather(name, _chunks(archive.open(members[0])), raw), members[0]
    return data, None


@contextmanager
def opened_zip(name: str, data: bytes) -> Iterator[tuple[Any, list[str]]]:
    """An archive that is within the limits, and its files. None grows past its declared size."""
    import zipfile

    with _undamaged(name, "zip or workbook"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        _check_expansion(name, size, len(data))
        check_size(name, size)
        clutter = re.compile(r"/$|^__MACOSX/|(^|/)\.DS_Store$")
        yield archive, [member for member in archive.namelist() if not clutter.search(member)]


@contextmanager
def _undamaged(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (FcoreError, MemoryError):
        raise
    except ImportError as error:
        raise InputError(f"{name}: this Python cannot unpack {kind} ({error})") from None
    except Exception as error:  # each module has errors of its own
        raise InputError(f"{name}: the {kind} data is damaged or cut short ({error})") from None


class _Counted(io.RawIOBase):
    """A stream's bytes, counted, with the first few kept for a look ahead."""

    def __init__(self, stream: IO[Any]) -> None:
        self.stream = stream
        self.consumed = 0
        self.ahead = b""
        while len(self.ahead) < SIGNATURE_BYTES and (more := self._fetch(SIGNATURE_BYTES)):
            self.ahead += more

    def _fetch(self, size: int) -> bytes:
        chunk = self.stream.read(size)
        return chunk.encode() if isinstance(chunk, str) else chunk

    def read(self, size: int = CHUNK_BYTES) -> bytes:
        chunk = self.ahead[:size] or self._fetch(size)
        self.ahead = self.ahead[size:]
        self.consumed += len(chunk)
        return chunk


def _chunks(stream: Any) -> Iterator[bytes]:
    while chunk := stream.read(CHUNK_BYTES):
        yield chunk


def _unpacked(kind: str, raw: _Counted) -> Iterator[bytes]:
    """Several streams may follow each other. bz2.open and lzma.open skip a later one if damaged."""
    if kind == "gzip":
        yield from _chunks(import_module("gzip").open(raw))
        return
    start = (
        import_module("bz2").BZ2Decompressor
        if kind == "bzip2"
        else import_module("lzma").LZMADecompressor
    )
    stream = start()
    for packed in _chunks(raw):
        while packed or not (stream.eof or stream.needs_input):
            if stream.eof:
                if not (packed := packed.lstrip(b"\0")):  # padding
                    break
                stream = start()
            if chunk := stream.decompress(packed, CHUNK_BYTES):
                yield chunk
            packed = stream.unused_data
    if not stream.eof:
        raise EOFError("its end is missing")


def _gather(name: str, chunks: Iterator[bytes], raw: _Counted, limited: bool = True) -> bytes:
    content = io.BytesIO()
    line_start, has_lines = 0, True
    for chunk in chunks:
        start = content.tell()
        _check_expansion(name, start + len(chunk), raw.consumed)
        if limited:
            check_size(name, start + len(chunk))
        if start == 0:  # programs write JSON on one line
            has_lines = not chunk.startswith((NPY_MAGIC, ZIP_MAGIC, b"{", b"["))
        content.write(chunk)
        if not has_lines:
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


def _check_expansion(name: str, size: int, packed: int) -> None:
    if size > max(limits.FREE_EXPANSION_BYTES, limits.MAX_EXPANSION * packed):
        raise LimitError(
            f"{name} expands more than {limits.MAX_EXPANSION} times, which is the limit for "
            "packed files; unpack it first if you trust it"
        )


def check_size(name: str, size: int) -> None:
    if size > limits.MAX_TEXT_BYTES:
        raise LimitError(f"{name} passes the limit of {limits.MAX_TEXT_BYTES >> 20} MiB")
