"""A long file is spared the search for further tables only if it has none."""

import pytest

from viscofit.data.dataset import ReadOptions
from viscofit.reading.formats.delimited import read_text, text_page
from viscofit.reading.layouts.long_pages import continues_with_numbers

# More rows, and more bytes, than a page reads at first and the fast reader asks for.
LONG = 12_000


def table(title, unit, count, delimiter, quote):
    lines = [[title], ["operator", "Temperature (C)", f"Viscosity ({unit})"]]
    for row in range(count):
        celsius = 10 + 70 * row / count
        lines.append(["Smith", f"{celsius:.4f}", f"{900 / celsius:.4f}"])
    return [delimiter.join(quote + cell + quote for cell in cells) for cells in lines]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("delimiter", "quote"), [(",", ""), ("\t", ""), (";", '"')])
@pytest.mark.parametrize("counts", [(LONG, 8), (8, LONG)])
def test_a_short_table_is_found_above_or_below_a_long_one(counts, delimiter, quote, line_end):
    lines = table("first", "cP", counts[0], delimiter, quote) + table("second", "Pa s", counts[1], delimiter, quote)
    first, second = read_text(line_end.join(lines).encode(), "data.csv", ReadOptions()).series
    assert (len(first), len(second)) == counts
    assert first.columns["viscosity"][0] == pytest.approx(0.09)
    assert second.columns["viscosity"][0] == pytest.approx(90)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(("delimiter", "quote"), [(",", ""), ("\t", ""), (";", '"')])
def test_one_long_table_needs_no_search(delimiter, quote, line_end):
    content = line_end.join([*table("only", "cP", LONG, delimiter, quote), "", ""]).encode()
    assert continues_with_numbers(text_page(content, "data.csv", ReadOptions()))
