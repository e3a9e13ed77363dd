"""Read a long, regular table with NumPy's compiled reader. Anything irregular is left to the row-by-row reader."""

import codecs
import io
import re
import warnings
from collections.abc import Callable, Collection, Iterator
from functools import lru_cache, partial
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from viscofit.reading import limits
from viscofit.reading.parsing.page import TextSource

# A smaller file is read quickly enough row by row.
_FEWEST_BYTES = 200_000
# The file is decoded in pieces, so that no second copy of it is held.
_BYTES_AT_ONCE = 1 << 16

_DOS_END_OF_FILE = b"\x1a"
# These two patterns start with a fixed character, and look back from it, because that is far quicker to search for.
_TRAILING_COMMENT = re.compile(rb"#(?<=\s#)\s")
# NumPy takes such a quote for part of the cell. After a word, as in 'oil "A"', it is one.
_QUOTE_AFTER_SPACES = re.compile(rb' "(?<!\w ")')
_ALL_BUT_QUOTES_AND_LINE_ENDS = bytes(code for code in range(256) if code not in b'"\n')
_SWAP_MARKS = bytes.maketrans(b",.", b".,")


def is_worth_trying(text: TextSource) -> bool:
    """Return whether a file is long enough to gain from the fast reader, and has a delimiter and encoding that suit."""
    if len(text.content) < _FEWEST_BYTES or text.delimiter not in ",;\t":
        return False
    return not codecs.lookup(text.encoding).name.startswith(("utf-16", "utf-32"))


def compiled_columns(
    text: TextSource, first_line: int, width: int, numeric: Collection[int], mark: str
) -> list[Any] | None:
    """Read a table's columns with `numpy.loadtxt`, if every line from the first on is one full row.

    Args:
        text: The file.
        first_line: The number of the first line of data, counted from 1.
        width: The number of columns.
        numeric: The indices of the columns that hold numbers.
        mark: The decimal mark, "." or ",". A number that has the other mark in it makes the file irregular.

    Returns:
        For each column, a float array of shape (n_rows,) in the file's own unit if it is numeric, or else a list of
        strings. None if the file is irregular, and so has to be read row by row.
    """
    content = text.content
    start = text.offset_of_line(first_line)
    # Unlike `rstrip`, this finds the end of the last row without copying the file.
    end = len(content)
    while end > start and content[end - 1] in b"\r\n":
        end -= 1
    if _is_irregular(content, start, end) or _has_irregular_quotes(content, start):
        return None
    line_count = content.count(b"\n", start, end) + 1
    if line_count > limits.ROWS:
        return None

    stream = io.BytesIO(content)
    stream.seek(start)
    rows = _load_rows(stream, text, width, numeric, mark)
    if rows is None or len(rows) != line_count:
        return None

    columns: list[Any] = []
    for index in range(width):
        column = rows[str(index)]
        if index not in numeric:
            columns.append(column.tolist())
            continue
        values = np.array(column)
        if not np.isfinite(values).all():
            return None
        columns.append(values)
    return columns


def _is_irregular(content: bytes, start: int, end: int) -> bool:
    """Return whether the rows between two byte offsets hold something that NumPy would misread."""
    # The tests for ASCII and for "#" come first only because they are far quicker than the searches that they spare.
    # Files joined end to end leave their byte-order and end-of-file marks among the rows.
    if not content.isascii() and content.find(codecs.BOM_UTF8, max(start, 1)) >= 0:
        return True
    if content.find(_DOS_END_OF_FILE, start) >= 0:
        return True
    # A line that ends in a lone carriage return would be miscounted.
    if b"\r" in content and content.count(b"\r", 0, end) != content.count(b"\r\n", 0, end):
        return True
    return b"#" in content and bool(_TRAILING_COMMENT.search(content, start))


def _has_irregular_quotes(content: bytes, start: int) -> bool:
    """Return whether the rows from a byte offset on have quotes that NumPy and the row-by-row reader read otherwise."""
    if content.find(b'"', start) < 0:
        return False
    if _QUOTE_AFTER_SPACES.search(content, start):
        return True
    # Once all other characters are gone, a line with an odd number of quotes leaves one that is not in a pair.
    quotes_by_line = content[start:].translate(None, _ALL_BUT_QUOTES_AND_LINE_ENDS)
    return quotes_by_line.count(b'"') != 2 * quotes_by_line.count(b'""')


def _load_rows(
    stream: io.BytesIO, text: TextSource, width: int, numeric: Collection[int], mark: str
) -> NDArray[Any] | None:
    """Return a structured array whose fields are named "0", "1" and so on, or None if a row does not fit it."""
    pieces = _pieces_of_whole_lines(stream)
    delimiter = text.delimiter
    if mark == ",":
        # NumPy knows only the decimal point, so commas and points change places. In labels they change back.
        pieces = (piece.translate(_SWAP_MARKS) for piece in pieces)
        delimiter = _with_marks_swapped(delimiter)
    lines = chain.from_iterable(piece.decode(text.encoding).split("\n") for piece in pieces)

    fields: list[tuple[str, type]] = []
    converters: dict[int | str, Callable[[str], str]] = {}
    for index in range(width):
        if index in numeric:
            fields.append((str(index), float))
        else:
            fields.append((str(index), object))
            # Most labels repeat, so each is restored once, and all its rows share the one string.
            converters[index] = lru_cache(limits.SERIES)(partial(_restored_label, mark=mark))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return np.loadtxt(
                lines, fields, comments=None, delimiter=delimiter, converters=converters, quotechar='"', ndmin=1
            )
    except ValueError:
        return None


def _pieces_of_whole_lines(stream: io.BytesIO) -> Iterator[bytes]:
    while piece := stream.read(_BYTES_AT_ONCE):
        yield piece + stream.readline()


def _restored_label(cell: str, mark: str) -> str:
    """Return a label without surrounding spaces, and with its commas and points as they were written."""
    label = cell.strip()
    if mark == ",":
        return _with_marks_swapped(label)
    return label


def _with_marks_swapped(text: str) -> str:
    # Bytes are translated several times faster than text is.
    return text.encode().translate(_SWAP_MARKS).decode()
