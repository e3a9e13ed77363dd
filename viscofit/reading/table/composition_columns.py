"""Work out which component each composition column describes, and how many components the mixture has."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from viscofit.codes import WarningCode
from viscofit.constants import Array
from viscofit.data.composition import fraction_columns
from viscofit.errors import DataError, Notice
from viscofit.quantities import BASES, COMPOSITION, FRACTIONS, MOST_COMPONENTS
from viscofit.reading.table.column_roles import Assignment
from viscofit.reading.table.conversion import Column
from viscofit.units import normalised

# The parts of a header that say how the composition is measured, rather than of what.
_MEASURE_WORDS = re.compile(
    r"""\b(
        m?mol | mole | molar\w* | molal\w* | mass | weight | wt | vol | volume | amount  # the basis
      | frac\w* | ratio | of | by | in | conc\w* | content | component | comp           # general words
      | percent\w* | pct | gew | masse | massa | masa | peso | масс | мол               # shares, in several languages
      | kg | g | l | dm3 | mm                                                           # units
      | [xwvmcφ] | phi                                                                  # symbols
    )\b
    | [%/()\[\]\#,.]                                                                    # punctuation
    | \^?-[13]\b                                                                        # a unit's exponent
    """,
    re.VERBOSE | re.IGNORECASE,
)
# The x of "x1".
_SYMBOL_BEFORE_NUMBER = re.compile(r"(?i)\b([xwφ]|phi)(?=\d)")
# Anything shorter that is left of a header is a number or a label such as "A", not a component's name.
_SHORTEST_NAME = 3

# Rounded fractions add up to 1 within this: three that are given to two decimals can be off by 0.015.
_SUM_TOLERANCE = 0.0151
# A fraction may pass 0 or 1 by floating-point error alone.
_RANGE_TOLERANCE = 1e-9


class _CompositionColumn(NamedTuple):
    """The fractions or concentrations of one component."""

    assignment: Assignment
    values: Array

    @property
    def component(self) -> str:
        """Return what is left of the header without the measure: a component's name, or its number."""
        header = normalised(self.assignment.header).replace("_", " ")
        header = _SYMBOL_BEFORE_NUMBER.sub("", header)
        words = _MEASURE_WORDS.sub(" ", header).split()
        return " ".join(words).strip(" -")

    @property
    def number(self) -> int | None:
        """Return the component's number, if the header gives that and no name."""
        if re.fullmatch("[1-9]", self.component):
            return int(self.component)
        return None


def name_columns(
    converted: Sequence[Column], file_name: str, notices: list[Notice]
) -> tuple[dict[str, Array], list[str]]:
    """Return the columns under their standard names, and the components' names as far as the headers give them.

    Composition columns that do not describe one mixture are kept as conditions, under their own headers.
    """
    columns: dict[str, Array] = {}
    by_basis: dict[str, list[_CompositionColumn]] = {}
    for column in converted:
        values = column.numbers.values
        if column.quantity in BASES:
            by_basis.setdefault(column.quantity, []).append(_CompositionColumn(column.assignment, values))
        elif column.quantity == COMPOSITION:
            columns[COMPOSITION + column.assignment.header] = values
        else:
            columns[column.quantity] = values

    component_names: list[str] = []
    for basis in sorted(by_basis, key=BASES.index):
        given = by_basis[basis]
        if basis in FRACTIONS:
            _require_fractions(given, file_name)
            given = _in_numbered_order(given)
            mixture = _mixture_fractions(basis, given, notices)
        elif len(given) == 1:
            mixture = {basis: given[0].values}
        else:
            # Two solutes have no single concentration.
            mixture = {}

        if not mixture:
            for composition in given:
                columns[COMPOSITION + composition.assignment.header] = composition.values
            continue
        columns.update(mixture)
        names = [composition.component for composition in given]
        if not component_names and all(len(name) >= _SHORTEST_NAME for name in names):
            component_names = names
    return columns, component_names


def _require_fractions(given: list[_CompositionColumn], file_name: str) -> None:
    for column in given:
        if np.nanmin(column.values) < -_RANGE_TOLERANCE or np.nanmax(column.values) > 1 + _RANGE_TOLERANCE:
            assignment = column.assignment
            raise DataError(
                f"{file_name}, column {assignment.header!r}: a fraction must lie between 0 and 1. If the values are "
                f"percentages, add {assignment.option('%')}; if the column is not a fraction, add --column "
                f"{assignment.meaning.quantity}=none"
            )


def _in_numbered_order(given: list[_CompositionColumn]) -> list[_CompositionColumn]:
    if any(column.number is None for column in given):
        return given
    return sorted(given, key=lambda column: column.number or 0)


def _mixture_fractions(basis: str, given: list[_CompositionColumn], notices: list[Notice]) -> dict[str, Array]:
    """Return the standard fraction columns, or none if the given ones cannot be fractions of one mixture."""
    fractions = np.clip([column.values for column in given], 0, 1)
    total = np.nansum(fractions, axis=0)
    if total.max() > 1 + _SUM_TOLERANCE or len(given) > MOST_COMPONENTS:
        return {}

    # Where the others make up the whole, a blank means that the component is absent.
    sums_to_one = total > 1 - _SUM_TOLERANCE
    fractions[np.isnan(fractions) & sums_to_one] = 0.0
    has_no_blank = np.isfinite(fractions).all(axis=0)
    if len(given) > 1 and sums_to_one[has_no_blank].all():
        return fraction_columns(basis, fractions)

    # One more component makes up the remainder. It comes last, unless the headers are numbered from 2.
    if len(given) == MOST_COMPONENTS:
        return {}
    remainder = np.maximum(1 - fractions.sum(axis=0, keepdims=True), 0)
    numbers = [column.number for column in given]
    if numbers == list(range(2, len(given) + 2)):
        headers = " and ".join(repr(column.assignment.header) for column in given)
        notices.append(
            Notice(WarningCode.SECOND_COMPONENT, f"the first component's fraction is calculated as 1 minus {headers}")
        )
        return fraction_columns(basis, np.vstack([remainder, fractions]))
    return fraction_columns(basis, np.vstack([fractions, remainder]))
