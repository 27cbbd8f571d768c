"""Finds the encoding of a text and turns it into UTF-8."""

from __future__ import annotations

import codecs
import re
from itertools import islice

from fcore.io.settings import option
from fcore.io.text.code_pages import likeliest
from fcore.model.errors import InputError

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
SAMPLE_LINES = 2000
END_OF_FILE = b"\x1a"  # which DOS programs still append


def to_utf8(name: str, data: bytes, encoding: str | None) -> tuple[bytes, str | None]:
    """The text in UTF-8, and the encoding that it had if that was a guess."""
    guess = None
    marked = next((codec for mark, codec in MARKS if data.startswith(mark)), None)
    declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", data)
    encoding = marked or encoding or (declared[1].decode() if declared else _unmarked_utf16(data))
    if encoding is None and not _is_utf8(data):
        _refuse_binary(name, data)
        encoding = guess = _code_page(name, data)
    if encoding is not None:
        data = _transcode(name, data, encoding)
    _refuse_binary(name, data)
    return data.removeprefix(codecs.BOM_UTF8).removesuffix(END_OF_FILE), guess


def _line_at(data: bytes, position: int) -> int:
    return max(data.count(b"\n", 0, position), data.count(b"\r", 0, position)) + 1


def _refuse_binary(name: str, data: bytes) -> None:
    if (position := data.find(b"\0")) >= 0:
        raise InputError(f"{name}, line {_line_at(data, position)}: a null byte; this is not text")


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and delimiters have a zero high byte, and text has no other zero bytes to speak of."""
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if 8 * max(even, odd) < min(len(data), 4096) or 4 * min(even, odd) >= max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _transcode(name: str, data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeDecodeError as error:
        raise InputError(
            f"{name}, line {_line_at(data, error.start)}: not valid {encoding}; save the file as "
            f"UTF-8 or give {option('encoding', 'NAME')}"
        ) from None
    except (LookupError, ValueError, TypeError):
        raise InputError(f"cannot read {name} with the encoding {encoding!r}") from None


def _code_page(name: str, data: bytes) -> str:
    lines = list(
        islice(
            re.finditer(rb"(?<![^\r\n])[^\r\n\x80-\xff]*[\x80-\xff][^\r\n]*", data), SAMPLE_LINES
        )
    )
    # Cut at a byte that is no part of a double-byte character.
    sample = b"\n".join(re.sub(rb"(?s)(?<=.{200})[\x00-\x3f].*", b"", line[0]) for line in lines)
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    # Latin text has an accent here and there; other scripts have whole words of high bytes.
    latin = 2 * sum(run for run in runs if run > 2) <= sum(runs)
    accented = latin and re.search(rb"[\xc3-\xc5][\x80-\xbf]", sample)
    if accented or 2 * sum(_is_utf8(line[0]) for line in lines) >= len(lines):
        # Read in a code page, the UTF-8 spelling of a label would be a second label.
        _transcode(name, data, "utf-8")
    return likeliest(sample)
