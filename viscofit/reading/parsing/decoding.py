"""Read bytes from a file or from standard input, and detect the encoding of those that are text."""

import codecs
import io
import re
import sys
from functools import cache
from pathlib import Path
from typing import BinaryIO

from viscofit.errors import DataError
from viscofit.reading import limits

STANDARD_INPUT = "-"
BYTE_ORDER_MARK = "\ufeff"

# Reading and decoding go a megabyte at a time, to keep memory use low.
_BYTES_AT_ONCE = 1 << 20
# How much of a file's start is searched for zero bytes, which mark UTF-16 or a binary file.
_BYTES_SEARCHED_FOR_ZEROS = 4096
# In UTF-16 every second byte of Latin text is zero. Asking for only one in four leaves room for other scripts.
_BYTES_PER_ZERO = 4
# How much of a file's start is searched for units and names, which are mostly in the header.
_BYTES_SEARCHED_FOR_UNITS = 65536

_ZERO_WIDTH_SPACE = re.compile("[\u180e\u200b\u2060\ufeff]")
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The encodings tried for text that is not UTF-8. The earlier one wins a tie.
_CODE_PAGES = ("cp1252", "mac_roman", "cp850", "cp1251", "shift_jis", "gb18030", "cp949")
# What a header with units looks like once it is decoded with the right code page.
_WELL_DECODED = re.compile(
    r"""
      [°º][ ]?[CFKС] | ℃              # degrees; the last С is Cyrillic
    | [A-Za-z]·[a-z]                  # Pa·s
    | [µμ]Pa
    | m[²³]
    | \d[ ]?±[ ]?\d
    | (?i:вязкость|температура)       # viscosity and temperature in Russian
    | 温度 | 粘度                      # temperature and viscosity in Chinese and Japanese
    """,
    re.VERBOSE,
)


def looks_like_a_path(text: str) -> bool:
    """Return whether a text has a folder or a suffix, and so is not worth looking up as a liquid's name."""
    return bool(re.search(r"[/\\]|\.\w{1,5}$", text))


def display_name(source: str | Path) -> str:
    """Return what messages call a source: its path, or "standard input"."""
    if str(source) == STANDARD_INPUT:
        return "standard input"
    return str(source)


def with_plain_spaces(label: str) -> str:
    """Return a label with no-break and other Unicode spaces as ordinary ones, and without those of no width."""
    if label.isascii():
        return label
    return " ".join(_ZERO_WIDTH_SPACE.sub("", label).split())


def guessed_encoding_message(encoding: str, remedy: str) -> str:
    """Return the warning for text whose code page had to be guessed."""
    return f"the file is not UTF-8 and was read as {encoding}; if names look wrong, {remedy}"


def _read_past(stream: BinaryIO, limit: int) -> bytes:
    """Read to the end, or to just past `limit` bytes. A single read would reserve memory for the whole limit."""
    content = io.BytesIO()
    while content.tell() <= limit:
        piece = stream.read(_BYTES_AT_ONCE)
        if not piece:
            break
        content.write(piece)
    return content.getvalue()


@cache
def _standard_input() -> bytes:
    """Read standard input once and keep it, because telling a config from data means looking at it first."""
    if not sys.stdin:
        return b""
    return _read_past(sys.stdin.buffer, limits.FILE_BYTES)


def read_bytes(source: str | Path, limit: int = limits.FILE_BYTES) -> bytes:
    """Return the whole content of a file or of standard input.

    Args:
        source: A path, or "-" for standard input.
        limit: The largest size allowed, in bytes.

    Raises:
        DataError: If the source cannot be read, is too large or is empty.
    """
    name = display_name(source)
    too_large = limits.exceeded(name, f"{limit // limits.MEGABYTE} MB")
    try:
        if str(source) == STANDARD_INPUT:
            content = _standard_input()
        elif Path(source).stat().st_size > limit:
            raise too_large
        else:
            with open(source, "rb") as file:
                content = _read_past(file, limit)
    except OSError as error:
        raise DataError(f"cannot read {name}: {error.strerror or error}; check the path") from None
    if len(content) > limit:
        raise too_large
    if not content or content.isspace():
        raise DataError(f"{name} is empty")
    return content


def encoding_of(content: bytes, name: str, stated: str | None = None) -> str:
    """Return the encoding that the user stated, that the file marks, or that makes sense of its units.

    Args:
        content: The whole file.
        name: What error messages call the file.
        stated: The encoding that the user gave, if any.

    Returns:
        The name of a Python codec that decodes all of the content.

    Raises:
        DataError: If the content is not text, or is not in the stated or marked encoding.
    """
    encoding = stated or _evident_unicode_encoding(content)
    if encoding:
        if not _decodes(content, encoding):
            raise DataError(f"{name} is not text in {encoding}; name its encoding with --encoding")
        return encoding
    if 0 in content[:_BYTES_SEARCHED_FOR_ZEROS]:
        raise DataError(f"{name} is not a text table, a workbook, JSON or ThermoML; save it as one of them")
    if content.isascii() or _decodes(content, "utf-8"):
        return "utf-8"
    return _likeliest_code_page(content)


def _evident_unicode_encoding(content: bytes) -> str | None:
    """Return the encoding that a byte-order mark shows, or that the zero bytes of UTF-16 do."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding

    start = content[:_BYTES_SEARCHED_FOR_ZEROS]
    if start.count(0) <= len(start) // _BYTES_PER_ZERO:
        return None
    zeros_at_even_offsets = start[::2].count(0)
    zeros_at_odd_offsets = start[1::2].count(0)
    if zeros_at_odd_offsets > zeros_at_even_offsets:
        return "utf-16-le"
    return "utf-16-be"


def _likeliest_code_page(content: bytes) -> str:
    """Return the code page that gives the most recognisable units and names.

    Code pages agree on digits, so a wrong choice can spoil a label or a unit but never a number.
    """

    def _count_recognised(code_page: str) -> int:
        start = content[:_BYTES_SEARCHED_FOR_UNITS].decode(code_page, "ignore")
        return len(_WELL_DECODED.findall(start))

    possible = [code_page for code_page in _CODE_PAGES if _decodes(content, code_page)]
    return max(possible, key=_count_recognised)


def read_text(source: str | Path, limit: int = limits.FILE_BYTES) -> str:
    """Return a file or standard input as text, in its detected encoding. The arguments are those of `read_bytes`."""
    content = read_bytes(source, limit)
    encoding = encoding_of(content, display_name(source))
    return content.decode(encoding)


def _decodes(content: bytes, encoding: str) -> bool:
    """Return whether the bytes are text in this encoding, without holding all of that text at once."""
    try:
        stream = io.TextIOWrapper(io.BytesIO(content), encoding=encoding, newline="")
        while stream.read(_BYTES_AT_ONCE):
            pass
    except (UnicodeError, LookupError):
        return False
    return True
