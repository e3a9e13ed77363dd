"""Tell, without splitting its lines into cells, whether a long page can hold more than one table."""

import re

from viscofit.data.dataset import ReadOptions
from viscofit.reading.layouts.stacked_tables import split_tables
from viscofit.reading.parsing.fast_reader import is_worth_trying
from viscofit.reading.parsing.numbers import is_bare_number
from viscofit.reading.parsing.page import Page

# Further tables are looked for in this much of a file. One that starts later is an error in the row-by-row reader.
_BYTES_SEARCHED_FOR_TABLES = 4_000_000


def may_hold_several_tables(page: Page, options: ReadOptions) -> bool:
    """Return False for a long page that plainly holds one table, which spares splitting all its lines into cells."""
    if not continues_with_numbers(page):
        return True
    # The lines that were read already may hold a short table above the long one.
    return bool(split_tables(page, options))


def continues_with_numbers(page: Page) -> bool:
    """Return whether the lines that a long page has not yet read are rows of numbers, so that none can be a header.

    They are if each has a plain number where the last line that was read has its first one.
    """
    if page.text is None or not is_worth_trying(page.text) or not page.start:
        return False
    line_number, cells = page.start[-1]
    numeric_columns = [index for index, cell in enumerate(cells) if is_bare_number(cell)]
    if not numeric_columns:
        return False
    content = page.text.content
    start = page.text.offset_of_line(line_number)
    # Lone carriage returns as line ends would leave no lines to search.
    if start >= len(content):
        return False
    end = content.rfind(b"\n", 0, _BYTES_SEARCHED_FOR_TABLES)
    other_line = _line_without_number(page.text.delimiter, numeric_columns[0])
    return other_line.search(content, start, end) is None


def _line_without_number(delimiter: str, column: int) -> re.Pattern[bytes]:
    """Compile the pattern of a line that is not blank, and has no plain number in a column that is counted from 0."""
    any_cell = rf'(?:"[^"\n]*"|[^{delimiter}"\n]*){delimiter}'
    number = r' *"?[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?"? *'
    line_end = r"\r?$"
    row = f"(?:{any_cell}){{{column}}}{number}(?:{delimiter}|{line_end})"
    return re.compile(rf"\n(?!{row}|{line_end})".encode(), re.MULTILINE)
