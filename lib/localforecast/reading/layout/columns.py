"""Find the column, or the row, that holds the times."""

import re
from collections import Counter
from functools import cached_property
from itertools import groupby, islice, pairwise
from typing import NamedTuple

import numpy as np

from localforecast.errors import InputError
from localforecast.reading.options import Options, key, listed
from localforecast.reading.parsing.numbers import Texts, is_missing
from localforecast.reading.parsing.spellings import (
    REPORT_HEADING,
    TIME_HEADING,
    YEAR_HEADING,
    is_readable,
    parse_time,
    part_of_year,
)

SAMPLE = 300
PLAIN = re.compile(r"-?\d{1,18}(\.\d+)?", re.ASCII)
_DOTTED_MONTH = re.compile(r"(19|20)\d\d\.(0[1-9]|1[0-2])")


class NoTableError(InputError):
    """The sheet holds nothing like a series."""


class Evidence(NamedTuple):
    """How surely, from 0 to 2, and how often some cells are dates or periods."""

    sureness: int
    dates: int


class Column:
    """A column, or a row if `across`, as judged by its first few hundred cells."""

    def __init__(self, cells: Texts, across: bool = False) -> None:
        self.cells, self.across = cells, across
        self.top = _top(cells[: SAMPLE + 10])
        self.heading: str = next(filter(None, cells[: self.top][::-1]), "")
        self.is_report = bool(REPORT_HEADING.search(self.heading))
        self.sample: list[str] = list(filter(None, cells[self.top :][:SAMPLE]))

    @cached_property
    def evidence(self) -> Evidence:
        """What speaks for these cells being the times."""
        counts = Counter(self.cells[self.top :][: 100 * SAMPLE])
        readable = list(filter(is_readable, islice(counts, SAMPLE)))
        times = {cell: time for cell in readable if (time := parse_time(cell))}
        count = min(SAMPLE, sum(counts[cell] for cell in times))
        spelled = sum(not cell.isdecimal() for cell in times)
        # Each row of a table that runs down has one date.
        if spelled > max(len(readable) / 5, self.across):
            # One date all the way down is more likely the day of publication.
            count = count if len(times) > 1 else 1
            return Evidence(1 + (count > 2), count)
        # Bare digits may be values, so they need a heading or the rhythm of years.
        bare = [int(cell) if cell.isdecimal() else t.year for cell, t in times.items()]
        shuffled = self.across and sorted(bare) not in (bare, bare[::-1])
        if shuffled or len(bare) <= 0.8 * len(readable):
            return Evidence(0, 0)
        if not self.across and self._is_headed_as_years():
            return Evidence(2, count)
        # With no heading at all, recent years in order are enough.
        recent = bare == sorted(bare) and bare[0] >= 1800 and bare[-1] <= 2100
        plain = recent and not self.heading and not self.across
        likely = plain or _has_rhythm(sorted(bare), count)
        return Evidence(1, count) if likely else Evidence(0, 0)

    def _is_headed_as_years(self) -> bool:
        above = [cell for cell in self.cells[: self.top] if len(cell) < 15]
        # "Release date" among the titles says nothing of a column headed "price".
        if not TIME_HEADING.fullmatch(self.heading):
            above = [cell for cell in above if not re.match("(?i)releas|publi", cell)]
        return any(map(YEAR_HEADING.search, above))

    @cached_property
    def numbers(self) -> list[str]:
        """The cells of the sample that are numbers without any dressing."""
        return list(filter(PLAIN.fullmatch, self.sample))

    @property
    def counts_rows(self) -> bool:
        """Whether it runs 0, 1, 2 and so on, or 1, 2, 3."""
        runs = [[str(k + start) for k in range(len(self.numbers))] for start in (0, 1)]
        return len(self.numbers) > 1 and self.numbers in runs

    @property
    def is_row_index(self) -> bool:
        """Whether this is the nameless index that pandas and R write."""
        return self.counts_rows and self.top > 0 and not self.cells[self.top - 1]

    @property
    def is_numeric_time(self) -> bool:
        """Whether it holds plain numbers that are headed, or written, as times."""
        months = len(set(self.numbers)) > 2
        months = months and all(map(_DOTTED_MONTH.fullmatch, self.numbers))
        headed = len(self.numbers) > 1 and TIME_HEADING.fullmatch(self.heading)
        return months or bool(headed)


def _top(cells: Texts) -> int:
    """The first row of data. A lone date or number between texts is part of a title."""
    top = 0
    filled = (row for row, cell in enumerate(cells) if not is_missing(cell))
    for readable, run in groupby(filled, key=lambda row: is_readable(str(cells[row]))):
        rows = list(islice(run, 2))
        top = rows[0] if readable else top
        if readable and len(rows) > 1:
            break
    return top


def _has_rhythm(years: list[int], count: int) -> bool:
    """Whether the years mostly take one step, or recur, as beside their months."""
    gaps = Counter(b - a for a, b in pairwise(years))
    if count >= 2 * len(years) and set(gaps) <= {1}:
        return True
    if gaps.total() < 2 or max(gaps.values()) <= gaps.total() / 2:
        return False
    if years[-1] < 3000 and gaps.most_common(1)[0][0] > 1:
        # Years that skip are those of a census or a survey; 1200, 1250 are amounts.
        return min(gaps) <= 10 and years[0] >= 1700 and years[-1] <= 2100
    return min(gaps) <= 200


def columns_of(cells: Texts, across: bool = False) -> list[Column]:
    """The first few hundred columns."""
    return [Column(column, across) for column in cells.T[:SAMPLE]]


def locate(cells: Texts, wanted: str | int | None) -> tuple[bool, int]:
    """Whether time runs across, and its row or its column."""
    down, along = columns_of(cells), columns_of(cells.T, across=True)
    if wanted is not None:
        return _named(cells, down, along, wanted)
    if (row := _years_above_months(cells)) is not None:
        return True, row
    ranks = [(column.evidence, not column.is_report) for column in down]
    place = ranks.index(max(ranks))
    row = max(range(len(along)), key=lambda r: along[r].evidence)
    rival = Evidence(1, 1) if down[place].is_report else down[place].evidence
    best = along[row].evidence
    if best > rival and best.dates > (2 if rival.sureness else 1):
        return True, row
    if down[place].evidence.sureness and not _yields(down, place):
        return False, place
    if along[0].counts_rows and not down[0].numbers and down[0].cells[1:].any():
        return True, 0
    return False, _numeric_time(down)


def _years_above_months(cells: Texts) -> int | None:
    """Months down the side vouch for a row of years, whatever the values look like."""
    months = [row for row, cell in enumerate(cells[:SAMPLE, 0]) if part_of_year(cell)]
    above = filter(None, map(parse_time, cells[months[0] - 1, 1:] if months else []))
    years = {time.kind for time in above} == {"annual"}
    return months[0] - 1 if years and len(months) > 3 and months[0] else None


def _named(
    cells: Texts, down: list[Column], along: list[Column], wanted: str | int
) -> tuple[bool, int]:
    if isinstance(wanted, int) and 0 <= wanted < len(down):
        return False, wanted
    for (row, place), cell in np.ndenumerate(cells[:SAMPLE, :SAMPLE]):
        if key(cell) == key(wanted):
            steps = len(along[row].numbers) > 1 and not down[place].numbers
            dated = along[row].evidence.dates > 1
            across = (steps or dated) and not down[place].evidence.sureness
            return across, row if across else place
    names = listed(column.heading for column in down if column.heading)
    raise NoTableError(f"time={wanted!r} is not a heading. There are: {names}.")


def _yields(columns: list[Column], place: int) -> bool:
    """Whether what merely looks like times should give way to a column of numbers."""
    own = columns[place]
    named = own.heading != "x" and TIME_HEADING.fullmatch(own.heading)
    sureness, dates = own.evidence
    if sureness == 2 or named or (not own.numbers and dates > 1):
        return False
    others = {p: c for p, c in enumerate(columns) if p != place and c.sample}
    # An "index" or an "x" to the right of years is their series, unless it counts.
    return all(c.is_row_index for c in others.values()) or any(
        c.is_numeric_time and (p < place or c.counts_rows or not own.numbers)
        for p, c in others.items()
        if key(c.heading) not in ("month", "quarter", "index")
        or (p < place and len(set(own.sample)) == len(own.sample))
    )


def _numeric_time(columns: list[Column]) -> int:
    """The column whose plain numbers are the times."""
    filled = [place for place, column in enumerate(columns) if column.sample]
    indexed = bool(filled) and columns[filled[0]].is_row_index
    named = [place for place in filled if columns[place].is_numeric_time]
    named.sort(key=lambda place: not _is_headed(columns[place]))
    # R heads a vector "x", but the only column beside an index holds the values.
    if indexed and (len(filled) == 2 or not named):
        return filled[0]
    if not named:
        raise NoTableError(
            "No row or column holds times. Name a column of plain numbers with time=, "
            "or describe dates with date_format=. A lone column with decimal commas "
            "needs decimal=','."
        )
    column = columns[named[0]]
    if key(column.heading) == "date" and 10_000 < float(column.numbers[0]) < 80_000:
        raise InputError(
            "The dates are a spreadsheet's day numbers. Format them as dates, or give "
            "time= to keep them as numbers."
        )
    return named[0]


def date_columns(columns: list[Column]) -> list[int]:
    """The columns of varying dates, and of years whose heading says so."""
    varying = {p: c for p, c in enumerate(columns) if c.evidence.dates > 1}
    sure = (p for p, c in varying.items() if c.evidence.sureness == 2 or not c.numbers)
    return sorted({*sure, *(p for p, c in varying.items() if _is_headed(c))})


def _is_headed(column: Column) -> bool:
    return column.is_numeric_time and key(column.heading) not in ("x", "index")


def choose_among_dates(columns: list[Column], place: int, options: Options) -> int:
    """The one column of times, provided that any others only restate it."""
    own = columns[place]
    if own.evidence.dates == 1:
        rivals = _beside_a_lone_date(columns, own)
    else:
        rivals = date_columns(columns)
    if own.is_report:
        rivals += [
            p for p, c in enumerate(columns) if _is_headed(c) or c.evidence.dates > 2
        ]
    places = sorted({place, *rivals})
    if places == [place] and own.is_report and own.evidence.dates == 1:
        options.guesses.append(
            f"{own.heading!r} was taken as the time, but may be the date of "
            "publication. Settle it with time=."
        )
    if len(places) == 1:
        return place
    sizes = {p: len(set(columns[p].cells[columns[p].top :])) for p in places}
    best = max(places, key=sizes.__getitem__)
    for other in (p for p in places if p != best):
        pair = [columns[p] for p in sorted([best, other])]
        names = listed(c.heading or c.sample[0] for c in pair)
        if pair[0].sample == pair[1].sample:
            continue
        if not _restates(*pair):
            raise InputError(
                f"Columns {names} could each hold the times. Choose one with time=, by "
                "name or by place from 0. A reporting triangle is for read_table."
            )
        if sizes[other] == sizes[best]:
            options.guesses.append(
                f"Of {names}, the first was taken as the time. Choose with time=."
            )
    return best


def _beside_a_lone_date(columns: list[Column], own: Column) -> list[int]:
    """The rivals of a date that never varies, for which only its heading can vouch."""
    if own.numbers or TIME_HEADING.fullmatch(own.heading):
        return []
    level = {p: c for p, c in enumerate(columns) if c.top == own.top and c.sample}
    if own.is_report:
        return [p for p, c in level.items() if TIME_HEADING.fullmatch(c.heading)]
    return [p for p, c in level.items() if c.evidence.sureness and not c.is_report]


def _restates(left: Column, right: Column) -> bool:
    """Whether they are a start and an end, or one time at two frequencies."""
    headings = f"{left.heading}|{right.heading}"
    if left.is_report or right.is_report:
        return False
    pairs = zip(left.cells[:SAMPLE], right.cells, strict=False)
    times = [(a, b) for a, b in (map(parse_time, pair) for pair in pairs) if a and b]
    alike = sum(a.frequency != b.frequency and a.year == b.year for a, b in times)
    span = re.search(r"(?i)(start|begin|from).*\|.*(end|to\b)", headings)
    return bool(span) or alike > 0.7 * len(times)
