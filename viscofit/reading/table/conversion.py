"""Convert a table's columns of text to numbers in SI units."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from viscofit.codes import WarningCode
from viscofit.constants import Array
from viscofit.errors import DataError, Notice
from viscofit.quantities import COMPOSITION, VISCOSITIES, quantity
from viscofit.reading.parsing.header_annotations import plain, words_of
from viscofit.reading.parsing.headers import UNITS, Meaning, as_logarithm, families, with_unit
from viscofit.reading.parsing.numbers import Numbers, decimal_mark, decimal_mark_evidence, is_missing, parse_numbers
from viscofit.reading.parsing.page import cell_at
from viscofit.reading.table.column_roles import OPTIONAL, Assignment
from viscofit.reading.table.rows import CellColumns
from viscofit.reading.table.same_curve import Indices
from viscofit.units import UnitError, conversion

# Numbers that data files conventionally write for a missing value.
_MISSING_NUMBERS = (-999, -9999, -999.25, -99999)
# A cell that starts with one of these is a bound or a spreadsheet's error, and not a mistyped number.
_BOUND_OR_ERROR_SIGNS = "<>≤≥#"

# Whether a column holds units is decided from a sample, to keep long files quick.
_CELLS_CHECKED_FOR_UNITS = 500
_MOST_UNITS_TRIED = 8

# A few negative viscosities, however often each comes, mark missing values or noise. More distinct ones than both of
# these limits suggest a column of logarithms.
_MOST_NEGATIVE_VALUES = 2
_MOST_NEGATIVE_FRACTION = 0.02


class Column(NamedTuple):
    """A numeric column: what it holds, and its numbers."""

    assignment: Assignment
    numbers: Numbers

    @property
    def meaning(self) -> Meaning:
        """Return the quantity and the unit that the file gives the column."""
        return self.assignment.meaning

    @property
    def quantity(self) -> str:
        """Return the standard name of the column's quantity."""
        return self.assignment.meaning.quantity


class _RowsInUnit(NamedTuple):
    """The rows of a column that share a unit."""

    meaning: Meaning
    rows: Indices


def si_columns(table: CellColumns, stated_mark: str | None) -> list[Column]:
    """Return the table's numeric columns in SI units, with NaN for blanks.

    Args:
        table: The cells, and the role of each column.
        stated_mark: The decimal mark, "." or ",", if the user gave one.

    Raises:
        DataError: If a needed column has no unit, or holds a cell that cannot be right.
    """
    converted = []
    problems = []
    for assignment, numbers in _parse_columns(table, stated_mark):
        meaning = assignment.meaning
        name = meaning.quantity
        is_essential = name in ("temperature", *VISCOSITIES)
        has_no_numbers = np.isnan(numbers.values).all()
        if has_no_numbers and not is_essential:
            continue
        # An instrument without a probe still writes the column. Text in it may be temperatures that were misread.
        if has_no_numbers and name == "temperature" and not numbers.unreadable:
            message = f"column {assignment.header!r} is empty, so it is not used"
            table.plan.notices.append(Notice(WarningCode.COLUMN_IGNORED, message))
            continue
        numbers.values[np.isin(numbers.values, _MISSING_NUMBERS)] = np.nan
        numbers.units = _units_from_other_column(table, assignment, numbers) | numbers.units
        if meaning.unit is None and numbers.units:
            assignment = _with_unit_from_cells(assignment, numbers)
        if name == "shear_rate" and not numbers.units:
            assignment = _with_usual_shear_rate_unit(table, assignment)

        if assignment.meaning.unit is not None:
            converted += _convert_to_si(table, assignment, numbers)
        elif is_essential:
            problems.append(_missing_unit_advice(assignment))
        elif name in OPTIONAL or meaning.weak:
            message = f"not used: {_missing_unit_advice(assignment)}"
            table.plan.notices.append(Notice(WarningCode.COLUMN_IGNORED, message))
        else:
            problems.append(f"{_missing_unit_advice(assignment)}, or --column {name}=none to ignore it")
    if problems:
        raise DataError("\n".join(f"{table.name}, {problem}" for problem in problems))
    return converted


def _with_usual_shear_rate_unit(table: CellColumns, assignment: Assignment) -> Assignment:
    """Give 1/s to a shear rate that has no unit at all. Unlike a viscosity, it has no other unit in common use."""
    meaning = assignment.meaning
    if meaning.unit is not None or meaning.doubt:
        return assignment
    in_usual_unit = _meaning_in_unit(meaning, "1/s")
    if in_usual_unit is None:
        return assignment
    message = f"column {assignment.header!r} has no unit, and is taken to be in 1/s"
    table.plan.notices.append(Notice(WarningCode.UNIT_ASSUMED, message))
    return replace(assignment, meaning=in_usual_unit)


def _missing_unit_advice(assignment: Assignment) -> str:
    meaning = assignment.meaning
    examples = quantity(meaning.quantity).examples
    if meaning.quantity == "viscosity" and not meaning.logarithm:
        examples = "mPa s, cP, cSt or, for logarithms, log10 Pa s"
    reason = meaning.doubt or "it has no unit"
    return f"column {assignment.header!r}: {reason}. Add {assignment.option('UNIT')} with UNIT such as {examples}"


def _parse_columns(table: CellColumns, stated_mark: str | None) -> Iterator[Column]:
    """Yield each numeric column in the file's own unit. One column can settle another's decimal mark."""
    marks_by_column = {}
    marks_in_file: set[str] = set()
    for assignment in table.plan.numbers:
        if stated_mark or assignment.index in table.parsed:
            continue
        marks = decimal_mark_evidence(table.cells[assignment.index])
        marks_by_column[assignment.index] = marks
        marks_in_file.update(mark for mark in marks if mark in (".", ","))

    for assignment in table.plan.numbers:
        index = assignment.index
        if index in table.parsed:
            yield Column(assignment, Numbers(table.parsed[index]))
            continue
        cells = table.cells[index]
        if stated_mark:
            mark = stated_mark
        else:
            mark = decimal_mark(cells, marks_by_column[index], marks_in_file, table.place(assignment))
        yield Column(assignment, parse_numbers(cells, mark))


def _unit_column_subjects(table: CellColumns) -> dict[int, list[str]]:
    """Return the other words in the header of each column of units, such as "viscosity" in "unit of viscosity"."""
    grid = table.grid
    subjects = {}
    for index in table.cells:
        if index >= grid.width:
            continue
        meaning = grid.meaning(index)
        if meaning and meaning.quantity == UNITS:
            words = words_of(cell_at(grid.header or [], index)).split()
            subjects[index] = [word for word in words if not word.startswith(("unit", "of"))]
    return subjects


def _likeliest_unit_column(assignment: Assignment, subjects: dict[int, list[str]]) -> int:
    """Return the index of the column of units that names this column, or else of the next column."""
    header_words = words_of(assignment.header).split()
    next_index = assignment.index + 1
    for index, subject in subjects.items():
        if not subject:
            continue
        starts_header = subject == header_words[: len(subject)]
        if subject == header_words or (starts_header and index == next_index):
            return index
    return next_index


def _units_from_other_column(table: CellColumns, assignment: Assignment, numbers: Numbers) -> dict[int, str]:
    """Return each row's unit, from a column of units that names this column or stands next to it."""
    meaning = assignment.meaning
    subjects = _unit_column_subjects(table)
    index = _likeliest_unit_column(assignment, subjects)
    if index not in table.cells or meaning.quantity == COMPOSITION:
        return {}
    cells = table.cells[index]

    is_headed_as_units = index in subjects
    if not is_headed_as_units and meaning.unit is not None:
        return {}
    is_certain = is_headed_as_units and (bool(subjects[index]) or index in table.grid.declared)
    if not is_certain and not _holds_units_for(meaning, cells):
        return {}

    table.plan.accounted_for.add(index)
    rows_with_number = np.flatnonzero(np.isfinite(numbers.values)).tolist()
    return {row: cells[row] for row in rows_with_number if not is_missing(cells[row])}


def _holds_units_for(meaning: Meaning, cells: list[str]) -> bool:
    """Return whether one of the first few distinct cells, in the file's order, is a unit of the quantity."""
    distinct = dict.fromkeys(cell for cell in cells[:_CELLS_CHECKED_FOR_UNITS] if not is_missing(cell))
    return any(_meaning_in_unit(meaning, unit) for unit in list(distinct)[:_MOST_UNITS_TRIED])


def _meaning_in_unit(meaning: Meaning, unit: str) -> Meaning | None:
    """Return the header's meaning in one row's own unit, or None if that unit does not suit the quantity."""
    family = meaning.quantity
    if family == "molar_density":
        family = "density"
    if family not in families():
        return None
    try:
        row_meaning = with_unit(family, plain(unit))
    except UnitError:
        return None
    if meaning.unit is not None and row_meaning.unit_of != meaning.unit_of:
        return None
    row_meaning = replace(row_meaning, multiple=meaning.multiple, at=meaning.at, subject=meaning.subject)
    if meaning.logarithm:
        return as_logarithm(row_meaning, meaning.logarithm)
    return row_meaning


def _with_unit_from_cells(assignment: Assignment, numbers: Numbers) -> Assignment:
    """Give a header that lacks a unit the first suitable one in its cells, provided that every number has a unit."""
    if len(numbers.units) != np.isfinite(numbers.values).sum():
        return assignment
    meanings = [_meaning_in_unit(assignment.meaning, unit) for unit in dict.fromkeys(numbers.units.values())]
    suitable = [meaning for meaning in meanings if meaning is not None]
    # A column of both kinds of viscosity must not become a kinematic one, which would refuse the dynamic rows.
    suitable.sort(key=lambda meaning: meaning.quantity != assignment.meaning.quantity)
    if not suitable:
        return assignment
    return replace(assignment, meaning=suitable[0])


def _group_by_unit(table: CellColumns, assignment: Assignment, numbers: Numbers) -> list[_RowsInUnit]:
    """Return the rows that are in the header's unit, and then those in each unit that a row states."""
    rows_by_unit: dict[str, list[int]] = {}
    for row, unit in numbers.units.items():
        rows_by_unit.setdefault(unit, []).append(row)
    has_header_unit = np.ones(len(numbers.values), dtype=bool)
    has_header_unit[list(numbers.units)] = False

    groups = [_RowsInUnit(assignment.meaning, np.flatnonzero(has_header_unit))]
    for unit, rows in rows_by_unit.items():
        meaning = _meaning_in_unit(assignment.meaning, unit)
        if meaning is not None:
            groups.append(_RowsInUnit(meaning, np.array(rows)))
        elif assignment.meaning.quantity not in OPTIONAL:
            raise _unknown_unit_error(table, assignment, rows[0], unit)
    return groups


def _unknown_unit_error(table: CellColumns, assignment: Assignment, row: int, unit: str) -> DataError:
    cell = ""
    if assignment.index in table.cells:
        cell = table.cells[assignment.index][row]
    if unit in cell:
        problem = f"{cell!r} is not a number"
    else:
        problem = f"{unit!r} is not a unit of this quantity"
    place = table.place(assignment)
    return DataError(f"{place(row)}: {problem}. Correct it, or clear the number to leave the row out")


def _convert_to_si(table: CellColumns, assignment: Assignment, numbers: Numbers) -> list[Column]:
    """Convert one column. It becomes two if some of its rows are dynamic viscosities and some kinematic."""
    is_required = assignment.meaning.quantity not in OPTIONAL
    if is_required:
        _reject_mistyped_numbers(table, assignment, numbers)
    if assignment.meaning.quantity == COMPOSITION:
        return [Column(assignment, numbers)]

    columns: dict[str, Column] = {}
    for meaning, rows in _group_by_unit(table, assignment, numbers):
        assignment_in_unit = replace(assignment, meaning=meaning)
        if meaning.quantity not in columns:
            columns[meaning.quantity] = Column(assignment_in_unit, _blank_like(numbers))
        result = columns[meaning.quantity].numbers

        to_si = conversion(meaning.unit or "", meaning.unit_of or meaning.quantity)
        given = numbers.values[rows]
        result.values[rows] = to_si(given) / meaning.multiple
        if result.errors is not None:
            result.errors[rows] *= to_si.slope(given) / meaning.multiple
        if to_si.note:
            table.plan.notices.append(Notice(WarningCode.UNIT_ASSUMED, f"column {assignment.header!r}: {to_si.note}"))

        if is_required:
            _require_plausible(table, assignment_in_unit, rows, given, result.values[rows])
        else:
            result.values[result.values <= 0] = np.nan
    return list(columns.values())


def _blank_like(numbers: Numbers) -> Numbers:
    """Return a column of NaN, with a copy of the uncertainties that are still to be converted."""
    blank = Numbers(np.full(len(numbers.values), np.nan), unreadable=numbers.unreadable)
    if numbers.errors is not None:
        blank.errors = numbers.errors.copy()
    return blank


def _reject_mistyped_numbers(table: CellColumns, assignment: Assignment, numbers: Numbers) -> None:
    """Raise an error for a cell that has digits but is no number. Other text only leaves its row out."""
    place = table.place(assignment)
    for row, cell in numbers.unreadable.items():
        if re.search(r"\d", cell) and cell[0] not in _BOUND_OR_ERROR_SIGNS:
            raise DataError(
                f"{place(row)}: {cell!r} is not a number. Correct it, or clear the cell to leave the row out"
            )


def _require_plausible(table: CellColumns, assignment: Assignment, rows: Indices, given: Array, si: Array) -> None:
    """Check the values of `rows`, which are `given` in the file's unit and `si` after conversion."""
    meaning = assignment.meaning
    place = table.place(assignment)

    is_out_of_range = np.isfinite(given) & ~np.isfinite(si)
    if is_out_of_range.any():
        first = np.flatnonzero(is_out_of_range)[0]
        value = f"{given[first]:g} {meaning.unit}"
        raise DataError(
            f"{place(rows[first])}: {value} is beyond the range of that unit. Correct it, or clear the cell"
        )

    if meaning.quantity == "temperature" and (si <= 0).any():
        first = np.flatnonzero(si <= 0)[0]
        raise DataError(
            f"{place(rows[first])}: {given[first]:g} {meaning.unit} is not above absolute zero. "
            f"If the unit is wrong, add {assignment.option('C')}"
        )

    if meaning.quantity in VISCOSITIES:
        distinct_negatives = len(set(si[si < 0].tolist()))
        if distinct_negatives > max(_MOST_NEGATIVE_VALUES, _MOST_NEGATIVE_FRACTION * len(si)):
            option = assignment.option(f"log10 {meaning.unit}")
            message = f"column {assignment.header!r} has many negative values; if they are logarithms, add {option}"
            table.plan.notices.append(Notice(WarningCode.MAY_BE_LOGARITHMS, message))
