"""Find the tables in a grid, whether they stand alone, side by side or stacked."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from localforecast.arrays import Flags
from localforecast.errors import InputError
from localforecast.reading.cells.grid import Grid
from localforecast.reading.layout.alignment import require_alignment
from localforecast.reading.layout.columns import (
    PLAIN,
    SAMPLE,
    Column,
    NoTableError,
    choose_among_dates,
    columns_of,
    locate,
)
from localforecast.reading.layout.joining import joined_times, respelled
from localforecast.reading.layout.table import Table
from localforecast.reading.options import Options
from localforecast.reading.parsing.numbers import Texts, is_missing, is_number
from localforecast.reading.parsing.spellings import are_times, parse_time, part_of_year

_TOTAL = re.compile(r"(?i)total|sum|average|mean|annual|insgesamt")


def find_tables(grid: Grid, options: Options) -> list[Table]:
    """The tables of a sheet."""
    cells = respelled(grid.cells, options)
    filled = np.flatnonzero((cells != "").any(axis=0))
    if not len(filled):
        raise NoTableError("The file is empty.")
    if len(filled) == 1:
        return [_lone_column(cells[:, filled[0]], grid, options)]
    across, place = locate(cells, options.time)
    cells = cells.T if across else cells
    lines = np.arange(len(cells)) + 1 if across else grid.lines
    tables = []
    for start, end, time in _side_by_side(cells, place, across, options):
        # Where time runs across, what was written above the table is now to its left.
        title = _title(cells[:, max(start - 3, 0) : start + time].T) if across else ""
        own = cells[:, start:end]
        sheet = Table(own[:0], own, own[:, time], lines, [], [], time, title, across)
        tables += _stacked(replace(sheet, separator=grid.separator))
    # A list of cases has dates alone.
    tables = [table for table in tables if table.series or options.triangle]
    if not tables:
        raise NoTableError("There are times, but no numbers beside them.")
    if grid.separator and not across and tables[0].cells.shape[1] == cells.shape[1]:
        for table in tables:
            require_alignment(table, grid, options)
    return tables


def _title(rows: Texts) -> str:
    """The last cell that has a row to itself."""
    lone = rows[(rows != "").sum(axis=1) == 1]
    return "".join(lone[-1]) if len(lone) else ""


def _lone_column(column: Texts, grid: Grid, options: Options) -> Table:
    """A column of values, whose times are 1, 2, 3 and so on."""
    rows = [row for row, cell in enumerate(column) if is_number(cell)]
    if not rows:
        raise NoTableError(
            "The file has a single column, with no numbers in it. If its cells should "
            "be split, give separator=."
        )
    if len(rows) > 1 and not any(column[: rows[0]]) and _headed(column[rows], options):
        rows = rows[1:]
    body = slice(rows[0], rows[-1] + 1)
    cells, lines = column[body, None], grid.lines[body]
    if (blank := cells == "").any():
        raise InputError(
            f"This lone column has blank rows, such as row {lines[blank.argmax()]}, "
            "which may or may not be gaps. Write NA in the gaps, or add the times."
        )
    times = _as_counts(np.arange(1, len(cells) + 1).astype(str).astype(object))
    heads = column[: rows[0], None]
    return Table(heads, cells, times, lines, [0], [], separator=grid.separator)


def _headed(numbers: Texts, options: Options) -> bool:
    """pandas heads a nameless series 0, and would write a zero among decimals 0.0."""
    if options.header is not None or numbers[0] != "0":
        return bool(options.header)
    headed = all("." in cell for cell in numbers[1:])
    options.guesses.append(
        f"The 0 at the top was read as a {'heading' if headed else 'value'}. Say "
        "whether it is a heading with header=True or header=False."
    )
    return headed


def _as_counts(times: Texts) -> Texts:
    """A sign keeps a count such as 1988 from passing for a year."""
    return np.array([f"+{t}" if t.isdecimal() else t for t in times], dtype=object)


def _side_by_side(
    cells: Texts, place: int, across: bool, options: Options
) -> list[tuple[int, int, int]]:
    """Each table's first column, its end, and the place of its time within it."""
    width, columns = cells.shape[1], columns_of(cells, across)
    own, starts = columns[place], [place]
    if options.time is not None and not across:
        return [(0, width, place)]
    for p, column in enumerate(columns[: width - 1]):
        same = own.heading and column.heading == own.heading
        same = same or (across and column.sample == own.sample)
        apart = p > place and not any(cells[:, p - 1])
        sureness, dates = column.evidence
        dated = dates > 1 and (apart or (across and sureness > 1))
        if abs(p - place) > 1 and column.sample and (same or dated):
            starts.append(p)
    if len(starts) > 1:
        return [(start, end, 0) for start, end in pairwise([*sorted(starts), width])]
    if not across and own.evidence.dates:
        place = choose_among_dates(columns, place, options)
    elif own.is_row_index and sum(bool(c.numbers) for c in columns) > 2:
        options.guesses.append("The row numbers were taken as time. Choose with time=.")
    return [(0, width, place)]


def _stacked(sheet: Table) -> list[Table]:
    """The runs of rows that have times, cut wherever text comes between them."""
    cells = sheet.cells
    times, used, timed = _times(cells, sheet.time, sheet.across)
    body = np.flatnonzero(timed)
    if not len(body):
        return []
    indexes = [p for p, column in enumerate(cells.T[:2]) if Column(column).is_row_index]
    rest = sorted(set(range(cells.shape[1])) - {*used, *indexes})
    series = [p for p in rest if _holds_values(cells[body, p])]
    others = sorted(set(rest) - set(series))[:SAMPLE]
    sheet = replace(sheet, times=times, series=series, others=others)
    tables: list[Table] = []
    top = 0
    for rows in np.split(body, np.unique(body.searchsorted(_breaks(sheet, timed)))):
        heads, top = cells[top : rows[0]], rows[-1] + 1
        title = sheet.title if sheet.across else _title(heads)
        if sheet.across and (heads[:, series] == "").all():
            heads = cells[body[-1] + 1 :][::-1]  # The names follow the numbers.
        if tables:
            heads = heads[[not any(map(is_number, row[series])) for row in heads]]
            heads = heads if (heads[:, series] != "").any() else tables[-1].heads
        present = [p for p in series if len(rows) == len(body) or any(cells[rows, p])]
        table = replace(sheet, heads=heads, title=title, series=present)
        tables.append(table.rows(rows))
    return tables


def _times(cells: Texts, place: int, across: bool) -> tuple[Texts, list[int], Flags]:
    """The times, the columns that they use, and the rows that have one."""
    column = Column(cells[:, place], across)
    all_times = across and all(map(parse_time, column.numbers))
    dated = column.evidence.sureness or all_times
    # A count may pass through the numbers that look like years.
    counted = column.is_numeric_time and {"999", "3000"} & set(column.cells)
    if not column.numbers or (dated and not counted):
        times, used = joined_times(cells, place)
        return times, used, are_times(times)
    timed = np.array([bool(PLAIN.fullmatch(cell)) for cell in column.cells])
    return _as_counts(column.cells), [place], timed


def _holds_values(cells: Texts) -> bool:
    if all(map(is_number, cells[:: len(cells) // 30 + 1])):
        return True
    sample = cells if len(cells) <= SAMPLE else pd.unique(cells)[:SAMPLE]
    present = [cell for cell in sample if not is_missing(cell)]
    numeric = sum(is_number(cell) or _is_spoiled(cell) for cell in present)
    if numeric <= len(present) / 3:
        return False
    return len(set(present)) > 1 or is_number(present[0])


def _is_spoiled(cell: str) -> bool:
    """A number with a flag or a typo is to be reported, and not passed over."""
    return bool(re.match(r"\W*\d", cell)) and not parse_time(cell)


def _breaks(sheet: Table, timed: Flags) -> list[int]:
    """The titles and headings between times. A number is never dropped unread."""
    first, last = np.flatnonzero(timed)[[0, -1]]
    breaks, headings = [], set(sheet.times[:first]) - {""}
    for row in np.flatnonzero(~timed & (sheet.cells != "").any(axis=1)):
        time, inside = sheet.times[row], first < row < last
        value = next(filter(is_number, sheet.cells[row, sheet.series]), None)
        if row > first and is_missing(time):
            value = value or next(filter(parse_time, sheet.cells[row]), None)
        labels = [time, *sheet.cells[row, : min(sheet.series, default=0)]]
        if time.startswith("#") or (value and any(map(_TOTAL.match, labels))):
            continue
        if value is None or (inside and time in headings):
            breaks += [int(row)] if inside else []
        elif inside or _is_timelike(time, row > last, row == last + 1):
            raise InputError(
                f"The value {value} in {sheet.place(sheet.lines[row])} has the time "
                f"{time!r}, which cannot be read. Mend it, delete it, or describe such "
                "times with date_format=."
            )
    return breaks


def _is_timelike(label: str, below: bool, next_row: bool) -> bool:
    """Whether a label beyond the times looks more like one of them than like a note."""
    digits, letters = (len(re.findall(kind, label)) for kind in (r"\d", r"[^\W\d]"))
    # A label as short as II or W5 continues the times.
    short = next_row and len(label) < 4
    return short or bool(part_of_year(label)) or (digits > 1 and (below or letters < 6))
