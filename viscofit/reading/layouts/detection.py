"""Read a page, whichever way its tables are laid out."""

from collections.abc import Sequence
from dataclasses import replace

from viscofit.codes import WarningCode
from viscofit.data.dataset import Reading, ReadOptions
from viscofit.errors import DataError, Notice
from viscofit.quantities import VISCOSITIES
from viscofit.reading import limits
from viscofit.reading.layouts.long_pages import may_hold_several_tables
from viscofit.reading.layouts.named_values import with_named_values
from viscofit.reading.layouts.stacked_tables import split_tables
from viscofit.reading.layouts.table_choice import Table, choice_error
from viscofit.reading.layouts.transposed_table import find_transposed
from viscofit.reading.layouts.wide_header import find_wide
from viscofit.reading.layouts.wide_table import to_long_table
from viscofit.reading.parsing.grid import Grid, first_row, locate
from viscofit.reading.parsing.numbers import count_numbers
from viscofit.reading.parsing.page import NothingToReadError, Page
from viscofit.reading.parsing.stated_conditions import is_state
from viscofit.reading.table.to_datasets import read_table


def read_page(page: Page, options: ReadOptions) -> Reading:
    """Read the table on a page, or the several tables that lie one under another on it.

    Args:
        page: A text file or a worksheet, split into cells.
        options: What the user said about the file.

    Returns:
        The series that the page holds, in SI units, and how they were read.
    """
    if not options.states_only and may_hold_several_tables(page, options):
        page.read_ahead(limits.STACKED_LINES)
        tables = split_tables(page, options)
        if tables:
            return read_together(tables, options)
    return read_table(grid_of(page, options), options)


def grid_of(page: Page, options: ReadOptions) -> Grid:
    """Return a page's one table with a measurement in each row, rearranging it if it is wide or transposed.

    Raises:
        DataError: If --across or --cells is given for a table that is not wide.
    """
    is_declared_wide = bool(options.across or options.cells)
    has_named_viscosity = any(quantity in VISCOSITIES for quantity in options.columns)
    if options.states_only or (has_named_viscosity and not is_declared_wide):
        return locate(page, options)

    wide = None
    if not _is_ordinary(page, options):
        named = _named_values(page, options)
        if named is not None and not is_declared_wide:
            return named
        wide = find_transposed(page)
    if wide is None:
        wide = find_wide(page, options)
    grid = to_long_table(wide, options)
    if grid is not None:
        return grid

    if is_declared_wide:
        raise DataError(
            f"{page.name} has no columns that --across and --cells could describe. "
            "If it has one measurement a row, name its columns with --column"
        )
    return locate(page, options)


def _named_values(page: Page, options: ReadOptions) -> Grid | None:
    """Return the page's table if one column says which viscosity the next holds, and otherwise None."""
    try:
        grid = locate(page, options)
    except DataError:
        return None
    _, first_cells = page.start[first_row(page, options)]
    return with_named_values(grid, first_cells)


def _is_ordinary(page: Page, options: ReadOptions) -> bool:
    """Return whether the header names a condition, and a viscosity without a temperature of its own."""
    try:
        grid = locate(page, options)
    except DataError:
        return False
    meanings = [grid.meaning(index) for index in range(grid.width)]
    has_condition = any(map(is_state, meanings))
    has_viscosity = any(meaning.quantity in VISCOSITIES and not meaning.at for meaning in meanings if meaning)
    return has_condition and has_viscosity


def read_together(tables: Sequence[Table], options: ReadOptions) -> Reading:
    """Read several tables as one file. Those of another kind that cannot be read are listed in a warning.

    Args:
        tables: The tables. Each may hold further tables, one under another.
        options: What the user said about the file.

    Returns:
        The series of all the tables, in SI units, each named after its table.

    Raises:
        DataError: If no table can be read, or if the longest cannot, or if one cannot although another with its header
            can.
    """
    readings: dict[str, Reading] = {}
    failures: list[tuple[Table, DataError]] = []
    dropped: dict[int, str] = {}
    for table in tables:
        try:
            readings[table.title] = _read_one(table, options)
            dropped |= readings[table.title].dropped
        except DataError as error:
            failures.append((table, error))
            reason = "not read"
            if isinstance(error, NothingToReadError):
                reason = "no viscosities"
            dropped |= {number: f"{table.title}: {reason}" for number, _ in table.page.start}
    if not readings:
        raise _error_for_all(failures, options)

    headers_read = set()
    if failures:
        headers_read = {table.header(options) for table in tables if table.title in readings}
    notices = _left_out_notices(failures, headers_read, options)
    _require_main_table(tables, failures, readings, options)
    series = []
    for title, reading in readings.items():
        for dataset in reading.series:
            group = ", ".join(name for name in (title, dataset.group) if name)
            series.append(replace(dataset, group=group, incidental=True, notices=(*dataset.notices, *notices)))

    first = next(iter(readings.values()))
    layout = {**first.layout, "tables": str(len(tables))}
    return replace(first, layout=layout, series=series, dropped=dropped)


def _require_main_table(
    tables: Sequence[Table], failures: list[tuple[Table, DataError]], readings: dict[str, Reading], options: ReadOptions
) -> None:
    """Raise an error if a table of viscosities that cannot be read is longer than every table that can.

    The shorter ones may then be a calibration or a summary, and their fit would pass for the sample's.
    """
    tables_read = [table for table in tables if table.title in readings]
    longest_read = max(_count_rows(table) for table in tables_read)
    for table, error in failures:
        if not isinstance(error, NothingToReadError) and _count_rows(table) > longest_read:
            problem = (
                f"{error}\nThis problem is in the longest of {len(tables)} tables; add {table.option} to read only "
                "that table"
            )
            raise choice_error(problem, [table, *tables_read], options)


def _count_rows(table: Table) -> int:
    """Count the lines of a table that hold a number."""
    return sum(count_numbers(cells) > 0 for _, cells in table.page.start)


def _read_one(table: Table, options: ReadOptions) -> Reading:
    """Read one of several tables. A worksheet may hold several itself, and an error in it names the sheet."""
    if not table.is_sheet:
        return read_table(grid_of(table.page, options), options)
    try:
        return read_page(table.page, options)
    except NothingToReadError:
        raise
    except DataError as error:
        raise DataError(
            f"{error}\nThis problem is in {table.title!r}; add {table.option} to read only that table"
        ) from None


def _error_for_all(failures: list[tuple[Table, DataError]], options: ReadOptions) -> DataError:
    """Return the first table's error if its remedy serves for all, and otherwise a list of the tables."""
    with_viscosities = [(table, error) for table, error in failures if not isinstance(error, NothingToReadError)]
    if with_viscosities:
        failures = with_viscosities
    # Options that name columns are meant for the tables that have them.
    named = {header for header in options.column_headers if not header.isdecimal()} - {"none"}
    with_named = [(table, error) for table, error in failures if named <= set(table.header(options))]
    if with_named:
        failures = with_named
    tables = [table for table, _ in failures]
    first_table, first_error = failures[0]
    if len({table.header(options) for table in tables}) == 1:
        return first_error
    problem = f"{first_table.page.name} has {len(tables)} different tables, and none can be read without more options"
    return choice_error(problem, tables, options, [error for _, error in failures])


def _left_out_notices(
    failures: list[tuple[Table, DataError]], headers_read: set[tuple[str, ...]], options: ReadOptions
) -> list[Notice]:
    """Return warnings for the tables that were not read, or raise the error of one that holds the same kind of data."""
    notices = []
    empty = []
    for table, error in failures:
        if isinstance(error, NothingToReadError):
            empty.append(table.title)
        elif table.is_sheet or table.header(options) in headers_read:
            raise error
        else:
            message = f"{table.title} is left out ({error}); add {table.option} to select it"
            notices.append(Notice(WarningCode.TABLES_LEFT_OUT, message))
    if empty:
        notices.append(
            Notice(
                WarningCode.TABLES_LEFT_OUT, f"these tables hold no viscosities and are left out: {'; '.join(empty)}"
            )
        )
    return notices
