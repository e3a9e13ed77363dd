"""Hold a text file or a worksheet as numbered lines of cells, before any table is found in it."""

import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from viscofit.data.dataset import ReadOptions
from viscofit.errors import DataError, Notice
from viscofit.reading import limits

T = TypeVar("T")
# A line's number in its file, counted from 1, and its cells.
Line = tuple[int, list[str]]

# The signs that open a comment line.
COMMENT = re.compile(
    r"""
    \s*
    (   \# (?! [A-Z/]+[!?0A]*\b[!?]? (?:[,;\t]|$) )+    # but not a spreadsheet's error, such as #N/A or #DIV/0!
      | %+
      | //+
      | !
    )
    """,
    re.VERBOSE,
)


class NothingToReadError(DataError):
    """A table holds no viscosities, which need not stop the others in its file."""


class TextSource(NamedTuple):
    """The text file behind a page, and how it was decoded and split."""

    content: bytes
    encoding: str
    encoding_is_guessed: bool
    delimiter: str
    # The first lines as they are written, by number.
    written: Mapping[int, str]

    def offset_of_line(self, line_number: int) -> int:
        """Return the byte at which a line, counted from 1, starts; or the file's length if it has fewer lines."""
        stream = io.BytesIO(self.content)
        for _ in range(line_number - 1):
            stream.readline()
        return stream.tell()


def _unchanged_cells(line_number: int, cells: list[str], width: int) -> list[str]:
    return cells


@dataclass
class Page:
    """The lines of one text file or worksheet."""

    name: str
    # The first lines that are not blank.
    start: list[Line]
    # The lines after those. They can be read only once.
    rest: Iterator[Line]
    # How the page was read, such as its delimiter.
    layout: dict[str, str] = field(default_factory=dict)
    # Given a line's number, its cells and the table's width: the cells that it would have as a header.
    header_cells: Callable[[int, list[str], int], list[str]] = _unchanged_cells
    text: TextSource | None = None
    notices: list[Notice] = field(default_factory=list)

    @classmethod
    def of(cls, name: str, lines: Iterator[Line], **about: Any) -> "Page":
        """Make a page, and read as many of its lines as may come before a table. `about` sets its other fields."""
        page = cls(name, [], lines, **about)
        page.read_ahead(limits.PREAMBLE_LINES)
        return page

    def read_ahead(self, count: int) -> None:
        """Move up to `count` more lines from `rest` to `start`, leaving out the blank ones."""
        self.start += [(number, cells) for number, cells in islice(self.rest, count) if any(cells)]
        if any(len(cells) > limits.COLUMNS for _, cells in self.start):
            raise DataError(f"{self.name} has over {limits.COLUMNS:,} columns; keep only the columns that you need")


def within(lines: Iterable[tuple[int, T]], options: ReadOptions) -> Iterator[tuple[int, T]]:
    """Return the lines in the range that --lines gives, or all of them if it gives none."""
    if not options.lines:
        return iter(lines)
    first, last = options.lines
    return islice(lines, first - 1, last)


def fewest_cells(options: ReadOptions) -> int:
    """Return how many cells a row needs: a condition, and a viscosity unless only conditions are read."""
    if options.states_only:
        return 1
    return 2


def is_comment(cells: list[str]) -> bool:
    """Return whether a line is a comment."""
    first_cell = cells[0]
    # Looking at one character first spares most rows the regular expression.
    if first_cell[:1] not in ("#", "%", "/", "!"):
        return False
    return bool(COMMENT.match(first_cell))


def cell_at(cells: list[str], index: int) -> str:
    """Return a line's cell in a column, or "" if the line ends before it."""
    if index < len(cells):
        return cells[index]
    return ""


def count_filled(cells: list[str]) -> int:
    """Return how many of a line's cells are not empty."""
    return len(cells) - cells.count("")
