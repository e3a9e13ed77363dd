"""Render tables for people: for a terminal, as Markdown or as LaTeX."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import click
from rich.cells import cell_len

from viscofit.presentation import Table
from viscofit.report.rendering.columns import TextColumn, grouped, strips
from viscofit.report.rendering.escaping import printable, to_ascii, to_markdown

# The spaces between two columns.
_GAP = 2
# A label this short stays on one line, however narrow its numbers are.
_NARROWEST_HEADING = 6
# Text is wrapped no narrower than this, and never inside a word.
_NARROWEST_TEXT = 18


@dataclass(frozen=True)
class Screen:
    """What a terminal can show: its width in characters, whether only ASCII, and whether colour."""

    width: int = 80
    ascii: bool = False
    colour: bool = False

    def safe(self, text: str) -> str:
        """Return the text without control characters, in an alphabet that this screen has."""
        if self.ascii:
            return to_ascii(printable(text))
        return printable(text)

    def wrapped(self, text: str, indent: str = "") -> list[str]:
        """Return the text as safe lines that fit the screen, with `indent` before all but the first."""
        return _wrap(self.safe(text), self.width, indent)


def render(tables: Sequence[Table], form: str, screen: Screen) -> str:
    """Return the tables as text, a blank line apart. `form` is "table" (for `screen`), "markdown" or "latex"."""
    writers: dict[str, Callable[[Table], list[str]]] = {
        "table": lambda table: _terminal(table, screen),
        "markdown": _markdown,
        "latex": _latex,
    }
    texts = []
    for table in tables:
        lines = writers[form](table)
        texts.append("\n".join(lines) + "\n")
    return "\n".join(texts)


def _latex(table: Table) -> list[str]:
    # Imported here, to spare every other format the time.
    from viscofit.report.rendering.latex import latex_lines

    return latex_lines(table)


def _wrap(text: str, width: int, indent: str = "") -> list[str]:
    return textwrap.wrap(text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False) or [""]


@dataclass
class _Block:
    """A column ready for a terminal, with the width it wants and the least it can take."""

    heading: list[str]
    cells: list[str]
    numeric: bool
    optional: bool
    width: int
    least: int
    # The first column of a group holds the group's heading, and how many columns stand under it.
    group_heading: list[str] = field(default_factory=list)
    span: int = 1


def _block(strip: TextColumn, screen: Screen) -> _Block:
    cells = [screen.safe(text) for text in strip.cells]
    label = screen.safe(strip.column.label)
    unit = screen.safe(strip.column.unit)
    widest_cell = max(map(cell_len, cells), default=0)
    heading = _wrap(label, max(widest_cell, cell_len(unit), _NARROWEST_HEADING))
    if unit:
        heading.append(unit)
    heading_width = max(map(cell_len, heading))
    width = max(widest_cell, heading_width)
    least = width
    if not strip.numeric:
        words = " ".join(cells).split()
        widest_word = max(map(cell_len, words), default=0)
        least = min(width, max(_NARROWEST_TEXT, widest_word, heading_width))
    return _Block(heading, cells, strip.numeric, strip.column.optional, width, least)


def _blocks(table: Table, screen: Screen) -> list[_Block]:
    """Return the table's columns, each group of them wide enough for its heading."""
    blocks = []
    for run in grouped(strips(table)):
        members = [_block(strip, screen) for strip in run]
        if run[0].column.group:
            first = members[0]
            room = _needed(members)
            first.group_heading = _wrap(screen.safe(run[0].column.group), max(room, _NARROWEST_TEXT))
            first.span = len(members)
            shortfall = max(map(cell_len, first.group_heading)) - room
            first.least += max(shortfall, 0)
            first.width = max(first.width, first.least)
        blocks += members
    return blocks


def _needed(blocks: Sequence[_Block]) -> int:
    """Return the least width in which the columns fit side by side."""
    return sum(block.least + _GAP for block in blocks) - _GAP


def _terminal(table: Table, screen: Screen) -> list[str]:
    """Return a table's lines for a terminal.

    Too wide a table wraps its text, then drops optional columns, then continues below. No number is cut.
    """
    lines = []
    if table.title:
        lines = screen.wrapped(table.title)
    if screen.colour:
        lines = [click.style(line, bold=True) for line in lines]
    if table.equation:
        lines += screen.wrapped(table.equation.text, "    ")
    if table.rows:
        blocks = _without_excess(_blocks(table, screen), screen.width)
        for index, grid_blocks in enumerate(_split_to_fit(blocks, table.keys, screen.width)):
            if index > 0:
                lines.append("")
            lines += _grid(grid_blocks, screen)
    for note in table.notes:
        lines += screen.wrapped(note, "  ")
    return lines


def _without_excess(blocks: list[_Block], width: int) -> list[_Block]:
    """Drop optional columns, from the right, until the rest fit the width."""
    kept = list(blocks)
    for index in reversed(range(len(blocks))):
        if blocks[index].optional and _needed(kept) > width:
            del kept[index]
    return kept


def _split_to_fit(blocks: list[_Block], key_count: int, width: int) -> list[list[_Block]]:
    """Share the columns among grids that fit the width. Each grid starts with the key columns."""
    if not blocks:
        return []
    keys = blocks[:key_count]
    grids = [list(keys)]
    for run in _runs(len(keys), blocks):
        overflows = _needed([*grids[-1], *blocks[run]]) > width
        if overflows and len(grids[-1]) > len(keys):
            grids.append(list(keys))
        grids[-1] += blocks[run]
    return grids


def _runs(start: int, blocks: Sequence[_Block]) -> list[slice]:
    """Return where each group of columns, or lone column, lies in `blocks` from `start` on."""
    runs = []
    while start < len(blocks):
        runs.append(slice(start, start + blocks[start].span))
        start += blocks[start].span
    return runs


def _group_lines(blocks: Sequence[_Block], widths: Sequence[int]) -> list[str]:
    """Return the lines above the column labels, with each group's heading centred over its columns."""
    height = max(len(block.group_heading) for block in blocks)
    lines = [""] * height
    for run in _runs(0, blocks):
        room = sum(width + _GAP for width in widths[run]) - _GAP
        heading = blocks[run.start].group_heading
        for index, text in enumerate([""] * (height - len(heading)) + heading):
            spare = room - cell_len(text)
            after = spare // 2
            lines[index] += " " * (spare - after) + text + " " * (after + _GAP)
    return [line.rstrip() for line in lines]


def _column_widths(blocks: Sequence[_Block], screen: Screen) -> list[int]:
    """Return each column's width, narrowing the widest text a character at a time until the grid fits."""
    widths = [min(block.width, max(screen.width, block.least)) for block in blocks]
    excess = sum(widths) + _GAP * (len(blocks) - 1) - screen.width
    for _ in range(excess):
        shrinkable = [index for index, block in enumerate(blocks) if widths[index] > block.least]
        if not shrinkable:
            break
        widest = max(shrinkable, key=widths.__getitem__)
        widths[widest] -= 1
    return widths


def _side_by_side(
    cells: Sequence[list[str]], blocks: Sequence[_Block], widths: Sequence[int], align_bottom: bool = False
) -> list[str]:
    """Return the lines of one row, whose cells may each have several lines."""
    height = max(map(len, cells))
    columns = []
    for texts, block, width in zip(cells, blocks, widths, strict=True):
        blanks = [""] * (height - len(texts))
        if align_bottom:
            lines = blanks + texts
        else:
            lines = texts + blanks
        columns.append([_padded(line, width, block.numeric) for line in lines])
    gap = " " * _GAP
    return [gap.join(pieces).rstrip() for pieces in zip(*columns, strict=True)]


def _padded(text: str, width: int, align_right: bool) -> str:
    # Some characters take two cells of a terminal and some none, so str.rjust would misalign them.
    padding = " " * (width - cell_len(text))
    if align_right:
        return padding + text
    return text + padding


def _cell_lines(text: str, width: int) -> list[str]:
    if cell_len(text) <= width:
        return [text]
    return _wrap(text, width)


def _rule(widths: Sequence[int], screen: Screen) -> str:
    dash = "─"
    if screen.ascii:
        dash = "-"
    rule = (" " * _GAP).join(dash * width for width in widths)
    if screen.colour:
        return click.style(rule, dim=True)
    return rule


def _grid(blocks: Sequence[_Block], screen: Screen) -> list[str]:
    """Return the lines of columns that stand side by side: the headings, a rule and the rows."""
    widths = _column_widths(blocks, screen)
    lines = _group_lines(blocks, widths)
    lines += _side_by_side([block.heading for block in blocks], blocks, widths, align_bottom=True)
    lines.append(_rule(widths, screen))
    for row in zip(*(block.cells for block in blocks), strict=True):
        cells = [_cell_lines(text, width) for text, width in zip(row, widths, strict=True)]
        lines += _side_by_side(cells, blocks, widths)
    return lines


def _full_heading(strip: TextColumn) -> str:
    """Return the heading with its group's, for a format whose headings cannot span columns."""
    if strip.column.group:
        return f"{strip.column.group}, {strip.heading}"
    return strip.heading


def _markdown(table: Table) -> list[str]:
    lines = []
    if table.title:
        lines += [f"### {to_markdown(table.title)}", ""]
    if table.equation:
        lines += [to_markdown(table.equation.text), ""]
    if table.rows:
        columns = strips(table)
        lines.append(_markdown_row([to_markdown(_full_heading(strip)) for strip in columns]))
        lines.append(_markdown_row([_markdown_alignment(strip) for strip in columns]))
        for row in zip(*(strip.cells for strip in columns), strict=True):
            lines.append(_markdown_row([to_markdown(text) for text in row]))
        if table.notes:
            lines.append("")
    lines += [f"- {to_markdown(note)}" for note in table.notes]
    return lines


def _markdown_row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _markdown_alignment(strip: TextColumn) -> str:
    if strip.numeric:
        return "--:"
    return "---"
