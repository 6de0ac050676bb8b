"""Find the times in a sheet, and the series that stand beside them."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from localforecast.errors import InputError
from localforecast.series.reading.numbers import is_missing, is_number
from localforecast.series.reading.times import MONTHS, parse_time

_SAMPLE = 300
_TIME_NAMES = re.compile(
    r"t|ds|x|time|step|period|index|day|week|month|quarter|year|jahr|date"
)
# How the number under such a heading joins its year.
_PART_NAMES = {"month": "M", "monat": "M", "quarter": "Q", "quartal": "Q", "week": "W"}


class NoTableError(InputError):
    """The sheet holds nothing like a series."""


@dataclass(frozen=True)
class Table:
    """A sheet turned so that time runs down its columns.

    `times` has the time of each row as text, and `body` the rows where it is one.
    `counted` says that the times are plain numbers.
    """

    columns: list[list[str]]
    times: list[str]
    body: list[int]
    series: list[int]
    across: bool
    counted: bool

    def place(self, row: int) -> str:
        """Where a row of the table is in the file."""
        return f"{'column' if self.across else 'row'} {row + 1}"

    def headings(self, column: int) -> list[str]:
        """Everything written above a column."""
        return self.columns[column][: self.body[0]]

    def names(self) -> list[str]:
        """A name for each series, from the heading that best tells them apart."""
        rows = list(zip(*map(self.headings, self.series), strict=True))
        rows = [row for row in rows if any(row)]
        if not rows:
            return [""] * len(self.series)
        nearest = rows[-1]
        if len(set(nearest) - {""}) == len(nearest) and not parse_time(nearest[0]):
            return list(nearest)
        best = max(rows, key=lambda row: len(set(row) - {""}))
        return [next(filter(None, own), "") for own in zip(best, *rows, strict=True)]


def find_table(rows: list[list[str]]) -> Table:
    """Locate the times, down a column or across a row."""
    columns = [list(column) for column in zip_longest(*rows, fillvalue="")]
    down = [_time_evidence(column) for column in columns[:_SAMPLE]]
    along = [_time_evidence(row, ordered=True) for row in rows[:_SAMPLE]]
    if not columns:
        raise NoTableError("The file is empty.")
    across = max(along) > max(down) and max(along)[1] > 2
    if across:
        columns = [list(row) for row in zip(*columns, strict=True)]
    found = max(along if across else down)
    used: list[int] = []
    if found[1]:
        used = [(along if across else down).index(found)]
        times = _joined_times(columns, used)
        body = [row for row, cell in enumerate(times) if parse_time(cell)]
    else:
        times = _counted_times(columns, used)
        body = [row for row, cell in enumerate(times) if _is_plain(cell)]
    series = [
        place
        for place, column in enumerate(columns)
        if place not in used and _holds_values([column[row] for row in body])
    ]
    if len(series) > 1:
        series = [
            p for p in series if not _numbers_the_rows(columns[p], body)
        ] or series
    if not series:
        raise NoTableError("There are times, but no numbers beside them.")
    return Table(columns, times, body, series, across, counted=not found[1])


def _time_evidence(cells: list[str], ordered: bool = False) -> tuple[int, int]:
    """How surely, and how often, these cells are times. Bare digits may be values."""
    filled = [cell for cell in cells if cell][:_SAMPLE]
    times = [cell for cell in filled if parse_time(cell)]
    if sum(not cell.isdecimal() for cell in times) > 1:
        return 1 + (len(times) > 2), len(times)
    bare = [int(cell) for cell in times if cell.isdecimal()]
    gaps = Counter(b - a for a, b in pairwise(sorted(set(bare))))
    named = any(
        re.search("year|jahr|date", cell.lower()) and len(cell) < 15
        for cell in filled[:20]
    )
    steady = (
        gaps.total() > 1 and max(gaps.values()) > gaps.total() / 2 and min(gaps) <= 200
    )
    in_order = not ordered or bare in (sorted(bare), sorted(bare, reverse=True))
    # A year is repeated beside each of its months.
    repeated = not ordered and len(bare) >= 2 * len(set(bare)) and set(gaps) <= {1}
    if len(bare) > 0.8 * sum(map(is_number, filled)) and in_order:
        if named and not ordered:
            return 2, len(bare)
        if steady or repeated:
            return 1, len(bare)
    return 0, 0


def _joined_times(columns: list[list[str]], used: list[int]) -> list[str]:
    """The times as text. A year takes in the columns that hold its month or day."""
    times = columns[used[0]]
    rows = [row for row, cell in enumerate(times) if parse_time(cell)]
    if not rows or not all(
        len(times[row]) == 4 and times[row].isdecimal() for row in rows
    ):
        return times
    parts: dict[str, list[str]] = {}
    for place, column in enumerate(columns):
        heading = next((c.lower() for c in reversed(column[: rows[0]]) if c), "")
        cells = [column[row].lower() for row in rows[:_SAMPLE] if column[row]]
        if cells and all(map(names_part_of_year, cells)):
            parts[" "] = column
        elif heading in _PART_NAMES and all(len(cell) < 3 for cell in cells):
            parts[_PART_NAMES[heading]] = column
        elif heading in ("day", "tag"):
            parts["day"] = column
        else:
            continue
        used.append(place)
    days = parts.pop("day", None)
    if not parts:
        return times
    link = next(mark for mark in "WM Q" if mark in parts)
    joined, year = [], ""
    for row, (cell, part) in enumerate(zip(times, parts[link], strict=True)):
        # A merged cell gives the year once.
        year = cell or year
        if row < rows[0] or not part:
            joined.append(cell)
        elif days is None:
            joined.append(f"{year}{link}{part}")
        else:
            joined.append(f"{year}-{part}-{days[row]}")
    return joined


def names_part_of_year(cell: str) -> bool:
    """Whether the cell is a month or a quarter without its year."""
    text = cell.lower().rstrip(".")
    return text in MONTHS or bool(re.fullmatch(r"q[1-4]|m\d\d?", text))


def _is_plain(cell: str) -> bool:
    return bool(re.fullmatch(r"-?\d+(\.\d+)?", cell))


def _counted_times(columns: list[list[str]], used: list[int]) -> list[str]:
    """Times that are plain numbers, or the rows' own numbers beside a lone column."""
    filled = [place for place, column in enumerate(columns) if any(column)]
    rows = [row for row, cell in enumerate(columns[filled[0]]) if is_number(cell)]
    if len(filled) == 1 and rows:
        if not all(columns[filled[0]][rows[0] : rows[-1]]):
            raise InputError(
                "This lone column has blank rows, which may or may not be gaps. Write "
                "NA in the gaps, or add a column of times."
            )
        return [
            str(row - rows[0] + 1) * (rows[0] <= row <= rows[-1])
            for row in range(len(columns[0]))
        ]
    for place in filled:
        column = columns[place]
        rows = [row for row, cell in enumerate(column) if _is_plain(cell)]
        heading = column[rows[0] - 1].lower() if rows and rows[0] else ""
        if len(rows) > 1 and _TIME_NAMES.fullmatch(heading):
            if heading == "date" and 10_000 < float(column[rows[0]]) < 80_000:
                raise InputError(
                    "The dates are a spreadsheet's day numbers. Format them as dates."
                )
            used.append(place)
            return column
    raise NoTableError(
        "No row or column holds times. Write them as in 1988-03-31, 1988-03, 1988Q1 or "
        "1988, or as plain numbers under the heading 'time'."
    )


def _holds_values(cells: list[str]) -> bool:
    present = [cell for cell in cells if not is_missing(cell)][:_SAMPLE]
    # Spoiled numbers count, so that they are reported and not passed over.
    numeric = [
        c
        for c in present
        if is_number(c) or (re.match(r"\W*\d", c) and not parse_time(c))
    ]
    return len(numeric) > len(present) / 3 and (
        len(set(present)) > 1 or is_number(present[0])
    )


def _numbers_the_rows(column: list[str], body: list[int]) -> bool:
    """Whether this is the nameless index that pandas and R write."""
    cells = [column[row] for row in body]
    counts = [[str(n + start) for n in range(len(body))] for start in (0, 1)]
    return body[0] > 0 and not column[body[0] - 1] and cells in counts
