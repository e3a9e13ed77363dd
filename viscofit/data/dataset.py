"""Define the dataset, and the other records that readers take and produce."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from viscofit.codes import WarningCode
from viscofit.constants import Array
from viscofit.data.unused_columns import UnusedColumn
from viscofit.errors import DataError, Notice, counted, line_ranges, unknown
from viscofit.liquids import Liquid
from viscofit.quantities import QUANTITIES, is_variable
from viscofit.units import in_si

Kind = Literal["measured", "computed", "paper", "unstated"]
KINDS: tuple[Kind, ...] = get_args(Kind)
# A warning about dropped rows gives no more reasons than this, so that it stays readable.
_MOST_REASONS_LISTED = 8


@dataclass(frozen=True)
class Origin:
    """Whether numbers were measured, computed from a correlation or taken from a paper's table."""

    kind: Kind = "unstated"
    source: str | None = None


@dataclass(frozen=True, eq=False)
class Dataset:
    """Columns of SI values under their standard names, and where each row came from."""

    name: str
    columns: Mapping[str, Array]
    # Each row's line in the source file.
    rows: NDArray[np.int64]
    origin: Origin = Origin()
    liquid: str | None = None
    group: str | None = None
    # In the order of the fractions. The last ones may be missing, where the file does not name them.
    components: tuple[Liquid, ...] = ()
    phase: str | None = None
    notices: tuple[Notice, ...] = ()
    # The lines that the user asked to leave out.
    excluded: tuple[int, ...] = ()
    # The units that the source gave its columns in.
    units: Mapping[str, str] = field(default_factory=dict)
    # The reader set these rows apart, so it is no failure if a model does not suit them.
    incidental: bool = False
    # False where the rows are in no file of the user's, so that their numbers would mean nothing.
    has_lines: bool = True
    # For a table computed from a correlation: temperatures, and how far off it may be at each (95%, in ln η).
    doubt: tuple[list[float], list[float]] | None = None
    # The source's columns that vary and have no role, to check a fit against.
    unused: tuple[UnusedColumn, ...] = ()
    # The headers that --by would need, to set this series apart as it now is.
    split_by: tuple[str, ...] = ()
    # Whether the user says that this is an oil; None leaves it to the source and the names.
    stated_oil: bool | None = None
    # Whether the file's format, headers or labels show an oil.
    has_oil_source: bool = False
    # In K.
    pour_point: float | None = None

    @classmethod
    def from_arrays(cls, name: str = "arrays", liquid: str | None = None, **columns: ArrayLike) -> "Dataset":
        """Make a dataset from arrays.

        Args:
            name: What messages call it.
            liquid: The liquid's name.
            **columns: By standard name, such as `temperature` (K) and `viscosity` (Pa·s): SI numbers or Pint
                quantities.

        Returns:
            The dataset, with its rows numbered from 1.

        >>> len(Dataset.from_arrays(temperature=[293.15, 313.15], viscosity=[1.0e-3, 0.65e-3]))
        2
        """
        arrays = {}
        for key, given in columns.items():
            if key not in QUANTITIES and not is_variable(key):
                raise DataError(unknown("quantity", key, QUANTITIES))
            values = np.atleast_1d(np.asarray(in_si(given, key), dtype=float))
            if not (np.isfinite(values) & (values >= 0)).all():
                raise DataError(f"{key} must be finite and not negative, in SI units")
            arrays[key] = values
        shapes = list({values.shape for values in arrays.values()})
        if len(shapes) != 1 or len(shapes[0]) != 1:
            raise DataError("give one-dimensional arrays of the same length")
        (row_count,) = shapes[0]
        return cls(name, arrays, np.arange(1, row_count + 1), liquid=liquid)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def title(self) -> str:
        """Return the name that messages use, which includes the group's label if there is one."""
        if self.group is None:
            return self.name
        return f"{self.name}, {self.group}"

    def take(self, selection: NDArray[Any], **changes: Any) -> "Dataset":
        """Return a dataset of the selected rows.

        Args:
            selection: Row indices, or a mask of shape (n,).
            **changes: New values for other fields, such as `group`.
        """
        columns = {name: values[selection] for name, values in self.columns.items()}
        unused = tuple(column.take(selection) for column in self.unused)
        return replace(self, columns=columns, rows=self.rows[selection], unused=unused, **changes)

    def with_columns(self, **columns: Array) -> "Dataset":
        """Return a copy with these columns added or replaced. Each is in SI units, with shape (n,)."""
        return replace(self, columns={**self.columns, **columns})

    def noting(self, code: WarningCode, message: str) -> "Dataset":
        """Return a copy that carries one more warning or note."""
        return replace(self, notices=(*self.notices, Notice(code, message)))

    def digest(self) -> str:
        """Return a SHA-256 hash of the columns, which does not depend on the format of their file."""
        digest = hashlib.sha256()
        for name in sorted(self.columns):
            digest.update(name.encode())
            digest.update(np.ascontiguousarray(self.columns[name], "<f8").data)
        return f"sha256:{digest.hexdigest()}"


@dataclass(frozen=True)
class ReadOptions:
    """The user's instructions for reading a file, which override what would be detected."""

    # Quantity to HEADER[:UNIT]; the header may be a position from 1, or "none".
    columns: Mapping[str, str] = field(default_factory=dict)
    by: Sequence[str] = ()
    sheet: str | None = None
    lines: tuple[int, int] | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    # A table of states to predict at needs no viscosity, and may have a single column.
    states_only: bool = False
    # For a wide table, QUANTITY:UNIT of its top row and of its cells.
    across: str | None = None
    cells: str | None = None
    # Headers, or positions from 1, of columns that are known not to matter.
    ignore: tuple[str, ...] = ()

    @property
    def column_headers(self) -> set[str]:
        """Return the headers that `columns` names, without their units."""
        headers = set()
        for spec in self.columns.values():
            header, _, _ = spec.rpartition(":")
            if header:
                headers.add(header)
            else:
                headers.add(spec)
        return headers


@dataclass(frozen=True)
class ColumnUse:
    """What one column of a file was read as. Positions count from 1, and `quantity` is None for an unused column."""

    position: int
    header: str
    quantity: str | None
    unit: str | None


@dataclass(frozen=True)
class Reading:
    """Everything understood from one file."""

    name: str
    layout: Mapping[str, str]
    series: Sequence[Dataset]
    columns: Sequence[ColumnUse] = ()
    # The reason for each dropped line.
    dropped: Mapping[int, str] = field(default_factory=dict)
    # A collection (ThermoML) is expected to hold series that do not suit a given model.
    collection: bool = False


def lines_by_reason(dropped: Mapping[int, str]) -> dict[str, list[int]]:
    """Return the dropped lines for each reason, in the file's order, given the reason for each line."""
    lines: dict[str, list[int]] = {}
    for line, reason in sorted(dropped.items()):
        lines.setdefault(reason, []).append(line)
    return lines


def dropped_notice(dropped: Mapping[int, str]) -> Notice:
    """Return the warning that lists the dropped lines, given the reason for each line."""
    entries = [f"{line_ranges(lines)} ({reason})" for reason, lines in lines_by_reason(dropped).items()]
    listed = "; ".join(entries[:_MOST_REASONS_LISTED])
    message = f"{counted(len(dropped), 'row')} left out: {listed}"
    if len(entries) > _MOST_REASONS_LISTED:
        message += "; `viscofit inspect` lists the rest"
    return Notice(WarningCode.ROWS_DROPPED, message)
