"""Describe the columns that hold no known quantity, from their headers and their contents."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from viscofit.constants import Array
from viscofit.data.unused_columns import UnusedColumn
from viscofit.reading.parsing.header_annotations import words_of
from viscofit.reading.parsing.numbers import is_missing, is_number
from viscofit.reading.table.same_curve import Indices

_BOOKKEEPING = re.compile(
    r"""\b(
        doi | url | refs? | references? | sources? | citation | authors? | publi\w* | paper  # where it was published
      | year | date | day | time | timestamp                                                # when it was measured
      | operator | analyst | lab | method | instrument | viscometer | astm                  # by whom, and how
      | run | trial | rep | replicate | repeat | index | point | no | line | row            # counters
      | notes? | remarks? | comments? | status | spec\w* | min | max                        # remarks and limits
    )\b""",
    re.VERBOSE,
)
_IDENTITY = re.compile(
    r"""(name[ ]of[ ])?
    (
        components? | compounds? | solutes? | solvents? | salts? | systems? | liquids | fluids | substances?
      | smiles | inchi([ ]?key)? | cas([ ]no|[ ]rn|[ ]number)?  # chemical identifiers
      | cation | anion | ionic[ ]liquid | il                    # ionic liquids
      | hba | hbd                                               # hydrogen-bond acceptor and donor
    )
    ([ ][ab])?                                                  # as in "component B"
    ([ ]name)?""",
    re.VERBOSE,
)
# What an instrument reads off the sample follows from the viscosity, and is no condition.
_RESPONSE = re.compile(r"\b(torque|couple|moment|\w*force|\w*kraft|stress|contrainte|strain|deformation|modul\w*)\b")
_CITATION_OR_DATE = re.compile(
    r"""10\.\d{4}                # a DOI
      | https?:                  # a web address
      | \d+[-/.:]\d+[-/.:]\d+    # a date, or a time with seconds
      | \d:\d\d                  # a time
      | \b(19|20)\d\d\b          # a year
    """,
    re.VERBOSE,
)
# The part of a data set that a row was given to, for machine learning.
_SUBSET = re.compile(r"(?i)(train(ing)?|test(ing)?|val(id(ation)?)?|dev|hold-?out|calibration)([ _-]?(set|data))?")
# A unit of time in brackets or after a slash marks a clock, in any language.
_UNIT_OF_TIME = re.compile(r"(?i)[^\d(\[/]*([(\[]\s*(m?s|sec|min|h|hr)\s*[)\]]|\s/\s*(m?s|sec|min|h|hr))")
# In a speed or a rate, "min" is a unit and no limit.
_PER_MINUTE = re.compile(r"(?i)/\s*min\b|\bmin\^?[-⁻−][1¹]")

# A column is classified from a sample of its cells, to keep long files quick.
_MOST_CELLS_SAMPLED = 2000
_MOST_VALUES_SAMPLED = 100


def is_bookkeeping(header: str) -> bool:
    """Return whether the header says where, when or how a row was measured, rather than what was measured."""
    return bool(_BOOKKEEPING.search(words_of(_PER_MINUTE.sub("", header))))


def filled_down(cells: Sequence[str]) -> list[str] | None:
    """Fill each blank with the value above it, if the column gives each value once, at the top of its block.

    Args:
        cells: The column's text, one cell for each row.

    Returns:
        The filled column, or None if it has no blanks or its blanks look like missing values.
    """
    if not cells or not cells[0] or "" not in cells:
        return None
    given = [cell for cell in cells if cell]
    is_mostly_filled = 2 * len(given) > len(cells)
    if is_mostly_filled:
        return None
    if any(above == below for above, below in pairwise(given)):
        return None
    filled = [cells[0]]
    for cell in cells[1:]:
        if cell:
            filled.append(cell)
        else:
            filled.append(filled[-1])
    return filled


def group_rows(codes: Indices) -> list[Indices]:
    """Return the indices of the rows that share each code, in rising order of code."""
    order = np.argsort(codes, kind="stable")
    group_starts = np.flatnonzero(np.diff(codes[order])) + 1
    return np.split(order, group_starts)


@dataclass(eq=False)
class ExtraColumn:
    """A column, kept as text, whose values may tell series apart."""

    # As --by would name it; empty for blocks that only blank lines mark.
    header: str
    cells: Sequence[str]

    @cached_property
    def _distinct_cells(self) -> list[str]:
        return list(dict.fromkeys(self.cells))

    @cached_property
    def codes(self) -> Indices:
        """Return each row's value as an integer, numbered from 0 in order of first appearance."""
        code_of = {cell: code for code, cell in enumerate(self._distinct_cells)}
        return np.fromiter(map(code_of.__getitem__, self.cells), np.intp, len(self.cells))

    @cached_property
    def _sampled_values(self) -> list[str]:
        stride = len(self.cells) // _MOST_CELLS_SAMPLED + 1
        distinct = dict.fromkeys(self.cells[::stride])
        present = [cell for cell in distinct if not is_missing(cell)]
        return present[:_MOST_VALUES_SAMPLED]

    @cached_property
    def is_source(self) -> bool:
        """Return whether the column says where a row came from, by its header or by holding citations or dates."""
        if is_bookkeeping(self.header) or _UNIT_OF_TIME.fullmatch(self.header):
            return True
        if self._sampled_values and all(map(_SUBSET.fullmatch, self._sampled_values)):
            return True
        citations = [cell for cell in self._sampled_values if not is_number(cell) and _CITATION_OR_DATE.search(cell)]
        return 2 * len(citations) > len(self._sampled_values)

    @cached_property
    def is_text(self) -> bool:
        """Return whether fewer than half of the distinct values are numbers."""
        numbers = [cell for cell in self._sampled_values if is_number(cell)]
        return 2 * len(numbers) < len(self._sampled_values)

    @property
    def is_response(self) -> bool:
        """Return whether the column is an instrument's reading, such as a torque."""
        return bool(_RESPONSE.search(words_of(self.header))) and not self.is_text

    @property
    def is_name(self) -> bool:
        """Return whether the column holds text that could name a sample."""
        return self.is_text and not self.is_source

    @property
    def is_numeric_descriptor(self) -> bool:
        """Return whether the column holds numbers that could describe a sample, such as an element's content."""
        return not self.is_source and not self.is_text

    @property
    def is_identity(self) -> bool:
        """Return whether the header alone shows that the column's text names a substance."""
        return self.is_text and bool(_IDENTITY.fullmatch(words_of(self.header)))

    def as_unused(self, spans_series: bool) -> UnusedColumn:
        """Return the record of this column that a dataset keeps. `spans_series` says whether the table is split."""
        if self.is_text:
            return UnusedColumn(self.header, self.codes, None, self.is_source)
        distinct_numbers = np.array([number_in(cell) for cell in self._distinct_cells])
        numbers = distinct_numbers[self.codes]
        # A ramp of shear rates may also run 1, 2, 3, but it has a header, and it starts again in each series.
        is_nameless = self.header.isdecimal() or self.header.startswith("Unnamed")
        is_row_number = (is_nameless or spans_series) and _counts_up(numbers)
        return UnusedColumn(self.header, self.codes, numbers, self.is_source or is_row_number)


def _counts_up(numbers: Array) -> bool:
    """Return whether the numbers rise all the way, mostly by one. Some rows may have been deleted."""
    steps = np.diff(numbers)
    return bool((steps >= 1).all() and np.median(steps) == 1)


def number_in(cell: str) -> float:
    """Return a cell's number, or NaN. In a cell without a point, a comma is taken as the decimal mark."""
    if "." in cell:
        cell = cell.replace(",", "")
    try:
        return float(cell.replace(",", ".").replace("−", "-").removesuffix("%"))
    except ValueError:
        return np.nan


def split_groups(groups: Sequence[Indices], columns: Sequence[ExtraColumn | UnusedColumn]) -> list[Indices]:
    """Split each group of row indices by the values in `columns`, and return the groups in the file's order."""
    for column in columns:
        smaller_groups = []
        for rows in groups:
            for positions in group_rows(column.codes[rows]):
                smaller_groups.append(rows[positions])
        groups = smaller_groups
    return sorted(groups, key=lambda rows: int(rows[0]))
