"""A table that has been found, and the names of its series."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from localforecast.arrays import Flags, Integers
from localforecast.reading.parsing.numbers import Texts, is_number
from localforecast.reading.parsing.spellings import (
    GROUP_HEADING,
    ID_HEADING,
    TIME_WORD,
    parse_time,
)

_UNIT = re.compile(r"[(\[].*[)\]]|.*=.*|(in )?\(?%\)?")


@dataclass(frozen=True, eq=False)
class Table:
    """The rows of a sheet that have a time, turned so that time runs down."""

    heads: Texts  # the rows above them
    cells: Texts
    times: Texts
    lines: Integers
    series: list[int]  # the columns of numbers
    others: list[int]  # the columns of text
    time: int = 0
    title: str = ""
    across: bool = False
    separator: str = ""

    def rows(self, kept: Flags | Integers) -> "Table":
        """The table with these rows alone."""
        cells, times, lines = self.cells[kept], self.times[kept], self.lines[kept]
        return replace(self, cells=cells, times=times, lines=lines)

    def place(self, line: int) -> str:
        """Where one of `lines` is in the file."""
        return f"{'column' if self.across else 'row'} {line}"

    def headings(self, column: int) -> list[str]:
        """Everything written above a column."""
        return [cell for cell in self.heads[:, column] if cell]

    def name(self, column: int) -> str:
        """A series' name, or what is written just above another column."""
        return str(self._names.get(column, "".join(self.headings(column)[-1:])))

    @cached_property
    def labels(self) -> list[int]:
        """The columns of text, and those of numbers that label the rows."""
        return self.others + [p for p in self.series if self._is_identifier(p)]

    def _is_identifier(self, column: int) -> bool:
        """Whether numbers are like those of stores, and not like their areas."""
        name, cells = self.name(column), self.cells[:, column]
        if self.across or not GROUP_HEADING.search(name):
            return False
        recurs = 2 * len(set(cells)) <= len(cells)
        placed = recurs or column < self.time or ID_HEADING.search(name)
        return bool(placed) and all(map(str.isdecimal, cells))

    @cached_property
    def _names(self) -> dict[int, str]:
        """The row of headings that best tells the series apart."""
        rows = [(row[self.time], row[self.series]) for row in self.heads]
        # Coordinates and units describe a series, but do not name it.
        for describes in (lambda cell: not cell, is_number, _UNIT.fullmatch):
            naming = [r for r in rows if not all(map(describes, filter(None, r[1])))]
            rows = naming or rows
        # A row of units has nothing of its own under the heading of the times.
        units = len(rows) > 1 and TIME_WORD.search(rows[-2][0])
        units = units and re.fullmatch(r"(?i)|units?|\(.*\)|[ymd/.-]+", rows[-1][0])
        for _, names in rows[-2 if units else -1 :]:
            if len(set(names) - {""}) == len(names) > 0 and not parse_time(names[0]):
                return dict(zip(self.series, names, strict=True))
        texts = [names for _, names in rows]
        best = sorted(texts, key=lambda names: -len(set(names) - {""}))[:1]
        filled = (
            next(filter(None, own), "") for own in zip(*best, *texts, strict=True)
        )
        return dict(zip(self.series, filled, strict=False))
