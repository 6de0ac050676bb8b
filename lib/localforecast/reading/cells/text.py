"""Cut text into cells, at whichever separator it uses."""

import csv
import io
import re
from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np

from localforecast.errors import InputError
from localforecast.reading import limits
from localforecast.reading.cells.grid import Grid, rectangle, tidied
from localforecast.reading.limits import require_within
from localforecast.reading.options import Options
from localforecast.reading.parsing.numbers import is_missing, is_number
from localforecast.reading.parsing.spellings import TIME_WORD, is_readable

_COMMENT = re.compile(r"^#(?![A-Z/0]+[!?]|N/A).*", re.MULTILINE)


def read_text(content: str, options: Options) -> Grid:
    """The cells of a CSV file or the like."""
    text = re.sub("\r\r*\n?", "\n", content.lstrip("\ufeff").rstrip("\x1a"))
    try:
        separator = options.separator or _separator(text[:100_000], options.decimal)
        marks = text.count("\n") + text.count(separator) * (separator != " ")
        require_within(marks, limits.MOST_CELLS, "cells")
        rows = _split(_set_comments_apart(text, separator), separator)
        grid = _text_grid(rows, separator)
        return _without_units(grid) if separator == " " else grid
    except csv.Error as error:
        raise InputError(f"The file is not valid CSV: {error}.") from None


def _split(text: str, separator: str) -> Any:
    text = text.replace("\t", " ") if separator == " " else text
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _readable(cells: Iterable[str]) -> int:
    return sum(is_readable(cell.strip()) for cell in cells)


def _separator(start: str, decimal: str | None) -> str:
    """The mark that cuts the start of a file into the most times and numbers."""
    start = _COMMENT.sub("", start).strip()
    heading, *lines = map(str.strip, start.split("\n"))
    lone = decimal == "," and not re.search("[,\t|]", heading)
    if lone and all(is_number(line) or is_missing(line) for line in lines):
        return ";"

    def score(mark: str) -> float:
        rows = islice(_split(start, mark), 300)
        count = sum(_readable(row[:300]) for row in rows if len(row) > 1)
        # Spaces also occur inside dates and numbers, so they need better evidence.
        return count / 10 if mark == " " else count

    return max("\t;,| ", key=score)


def _set_comments_apart(text: str, separator: str) -> str:
    """Make each comment one cell, unless it holds the headings of the next line."""

    def rewritten(comment: re.Match[str]) -> str:
        own = comment[0].lstrip("# ").rstrip(" ")
        below = text[comment.end() : comment.end() + 10_000].lstrip().split("\n")[0]
        names, cells = (
            next(_split(s.strip(" ") + "\n", separator)) for s in (own, below)
        )
        # Any words fit columns that are split by spaces, so there one must name a time.
        timed = separator != " " or any(map(TIME_WORD.search, names))
        fits = len(names) == len(cells) > 1 and not below.startswith("#")
        if fits and timed and _readable(cells):
            return own
        return '"{}"'.format(comment[0].replace('"', '""'))

    return _COMMENT.sub(rewritten, text) if "#" in text else text


def _text_grid(reader: Any, separator: str) -> Grid:
    texts, widths, ends = [], [], [0]
    for row in reader:
        if reader.line_num > ends[-1] + 1:
            _require_closed_quotes(row, separator, ends[-1] + 1)
        texts += row
        widths.append(len(row))
        ends.append(reader.line_num)
    cells = rectangle(np.array(list(map(tidied, texts)), dtype=object), widths)
    return Grid(cells, np.add(ends[:-1], 1), np.array(widths), separator)


def _without_units(grid: Grid) -> Grid:
    """Blank a short row under the headings, since spaces do not show where it fits."""
    cells = grid.cells
    counts = (cells[:300] != "").sum(axis=1)
    for row in range(1, len(counts) - 1):
        short = 1 < counts[row] < counts[row - 1] == counts[row + 1]
        if short and not _readable([*cells[row - 1], *cells[row]]):
            cells[row] = ""
    return grid


def _require_closed_quotes(row: list[str], separator: str, line: int) -> None:
    """Refuse a cell that has swallowed further rows."""
    inner = (part for cell in row for part in cell.split("\n")[1:])
    if any(_readable(part.split(separator)) > 1 for part in inner):
        raise csv.Error(f"a quote is still open at the end of row {line}")
