"""Refuse a text file whose cells have slipped from under their headings."""

import re

import numpy as np

from localforecast.arrays import Flags, Integers
from localforecast.errors import InputError
from localforecast.reading.cells.grid import Grid
from localforecast.reading.layout.columns import PLAIN
from localforecast.reading.layout.table import Table
from localforecast.reading.options import Options
from localforecast.reading.parsing.numbers import Texts, is_number

_FEWER = (
    "fewer cells in {} than in others, and spaces do not show which is blank. Write NA "
    "in the blank cells."
)
_MORE = (
    "more cells in {} than in the heading. If a comma has split a number, quote the "
    "numbers. Otherwise give every column a heading, R's row names too."
)
_SPLIT = (
    "more cells in {} than there should be, if a comma has split a number such as "
    "1,025. Quote such numbers, or if all is well give separator=','."
)


def require_alignment(table: Table, grid: Grid, options: Options) -> None:
    """Raise an error if a row has gained or lost a cell."""

    def refuse(faulty: Flags, fault: str) -> None:
        if faulty.any():
            place = table.place(table.lines[faulty.argmax()])
            raise InputError(f"There are {fault.format(place)}")

    rows, lengths = grid.lines.searchsorted(table.lines), _lengths(table.cells)
    if grid.separator == " " and table.series:
        refuse((lengths > table.series[0]) & (lengths <= table.series[-1]), _FEWER)
    above = _lengths(table.heads)
    # A space inside a time or a heading does no harm to the only series.
    if (above > 1).any() and (grid.separator != " " or len(table.series) > 1):
        heading = np.flatnonzero(_lengths(grid.cells[: rows[0]]) > 1)[-1]
        width = min(grid.widths[heading], max(above.max(), table.time + 1))
        refuse(lengths > width, _MORE)
    else:
        width = 0
    if grid.separator == "," and options.separator is None:
        # A blank last cell hides the overflow, except from the count of commas.
        longer = grid.widths[rows] > max(width, grid.widths[rows].min())
        for column in (p for p in table.series if p + 1 < table.cells.shape[1]):
            refuse(_split_numbers(table, column, longer), _SPLIT)


def _lengths(cells: Texts) -> Integers:
    """The cells of each row, up to the last that is filled."""
    places = np.arange(1, cells.shape[1] + 1)
    lengths: Integers = ((cells != "") * places).max(axis=1)
    return lengths


def _split_numbers(table: Table, column: int, longer: Flags) -> Flags:
    """The rows where the end of a number seems to have spilt into the next column."""
    left, right = table.cells[:, column], table.cells[:, column + 1]
    end, start = re.compile(r"\d{3}(\.\d+)?"), re.compile(r"\W?[1-9]\d{0,2}")

    def is_split(row: int) -> bool:
        return bool(start.fullmatch(left[row]) and end.fullmatch(right[row]))

    # Where no row is longer, a column of spilt ends would hold no other number.
    numbers = (row for row, cell in enumerate(right) if cell and is_number(cell))
    if not longer.any() and not all(map(is_split, numbers)):
        return longer
    split: Flags = np.array(list(map(is_split, range(len(left)))))
    if longer.any() or not split.any():
        return split & longer
    # With nothing else to go by: 987 is much nearer to 1,025 than to 1.
    whole = [abs(float(cell)) for cell in left[~split] if PLAIN.fullmatch(cell)]
    thousands = np.median([float(re.sub(r"\D", "", cell)) for cell in left[split]])
    dwarfed = whole and np.median(whole) > 30 * thousands
    notes = re.search("(?i)note|comment|remark|flag", table.name(column + 1))
    return split & bool(notes or dwarfed or any(c[0] == "0" for c in right[split]))
