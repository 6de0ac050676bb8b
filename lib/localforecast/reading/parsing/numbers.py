"""Read a column of numbers, whatever its decimal and thousands marks."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import islice
from numbers import Real
from statistics import multimode

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from localforecast.arrays import Floats
from localforecast.errors import InputError
from localforecast.reading.options import Options

Texts = NDArray[np.object_]
Place = Callable[[int], str]  # says where the cell at a position is in the file

_MISSING = re.compile(
    r"(?i)[-.*]*|[…–—:?/x]|#?n/a|n\.a\.|<na>|nan?|null|none|missing|\\n|\[[xzc]\]"
)
_DRESSING = re.compile(r"^'|[$€£¥] ?| ?[$€£¥%]$")
_DASHES, _NEGATIVE = str.maketrans("−–", "--"), re.compile(r"^\((.*)\)$|^(.*)-$")
_GROUPED = re.compile(
    r"[-+]?(?=\.?\d)(\d*|[1-9]\d{0,2}([, '’]\d{2,3})*[, '’]\d{3})(\.\d*)?"
    r"([eE][-+]?\d{1,3})?"
)
_EXCHANGE_MARKS, _DROP_GROUPS = str.maketrans(".,", ",."), str.maketrans("", "", ", '’")


class Exact(str):
    """A number from a workbook, whose decimal point is not in doubt."""


def each(rewrite: Callable[[str], str], cells: Texts) -> Texts:
    """The cells rewritten, with one call for each different text."""
    codes, distinct = pd.factorize(cells)
    return np.array(list(map(rewrite, distinct)), dtype=object)[codes]


def count_distinct(*columns: Texts) -> int:
    """How many different rows these columns have. With no columns, all rows agree."""
    frame = pd.DataFrame(dict(enumerate(columns)), dtype=object)
    return int((~frame.duplicated()).sum()) or 1


def is_missing(cell: str) -> bool:
    """Whether the cell is one of the usual marks for a missing value."""
    return bool(_MISSING.fullmatch(cell))


@lru_cache(maxsize=2**14, typed=True)
def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return bool(_GROUPED.fullmatch(cell) or _plain(cell, ".") or _plain(cell, ","))


def _with_point(cell: str, decimal: str) -> str:
    keep = decimal == "." or isinstance(cell, Exact)
    return cell if keep else cell.translate(_EXCHANGE_MARKS)


def _plain(cell: str, decimal: str = ".") -> str | None:
    """The number as Python writes it, if it is one under this decimal mark."""
    cell = _DRESSING.sub("", _with_point(cell, decimal)).translate(_DASHES)
    # Accountants write (5) or 5- for -5.
    cell = _NEGATIVE.sub(r"-\1\2", cell)
    return cell.translate(_DROP_GROUPS) if _GROUPED.fullmatch(cell) else None


def _values(cells: Iterable[str], decimal: str) -> Floats:
    """What pandas can read as it stands, and the rest once it is undressed."""
    texts = np.array([_with_point(cell, decimal) for cell in cells], dtype=object)
    dressed = ~np.isfinite(pd.to_numeric(texts, errors="coerce").astype(float))
    texts[dressed] = each(lambda cell: _plain(cell) or "nan", texts[dressed])
    return texts.astype(float)  # Unlike to_numeric, this keeps the last digit.


def read_numbers(
    cells: Texts, place: Place, neighbours: list[str], separator: str, options: Options
) -> Floats:
    """The values of `cells`. Other numbers of the table can settle the decimal mark."""
    marks = options.missing or []
    texts = [str(mark) for mark in marks if not isinstance(mark, Real)]
    if texts:
        cells = np.where(np.isin(cells, np.array(texts, dtype=object)), "", cells)
    shown = multimode(islice(_shown_marks(cells), 9))
    decimal = options.decimal or next(iter(shown), None)
    decimal = decimal or _usual_mark(cells, place, neighbours, separator, options)
    values = _values(cells, decimal)
    unread = np.flatnonzero(np.isnan(values))
    for cell in pd.unique(cells[unread]):
        if not is_missing(cell):
            raise _not_a_number(cell, place(int((cells == cell).argmax())))
    codes = [float(mark) for mark in marks if isinstance(mark, Real)]
    return np.where(np.isin(values, [*codes, *_values(texts, decimal)]), np.nan, values)


def _not_a_number(cell: str, place: str) -> InputError:
    # To call a flagged number missing would discard a real value.
    advice = (
        "Mend it, or remove any flag or unit that stands beside the number."
        if re.match(r"\W*\d", cell)
        else f"Mend it, or if it marks a missing value, give missing=[{cell!r}]."
    )
    return InputError(f"{cell!r} in {place} is not a number like the others. {advice}")


def _marked(cells: Iterable[str]) -> Iterator[str]:
    """The numbers whose value depends on the decimal mark."""
    dotted = (cell for cell in cells if "." in cell or "," in cell)
    return (cell for cell in dotted if _plain(cell, ".") != _plain(cell, ","))


def _shown_marks(cells: Iterable[str]) -> Iterator[str]:
    """The decimal mark of each cell that reads in only one way."""
    for cell in _marked(cells):
        if not (_plain(cell, ".") and _plain(cell, ",")):
            yield "." if _plain(cell, ".") else ","


def _usual_mark(
    cells: Texts, place: Place, neighbours: list[str], separator: str, options: Options
) -> str:
    """Choose where the cells read both ways, as 1.234 and 5.678 do."""
    if not any(_marked(cells)):
        return "."
    if len(beside := set(_shown_marks(neighbours))) == 1:
        return beside.pop()
    doubtful = list(_marked(cells))
    cell, alike = doubtful[0], len(doubtful) == sum(map(is_number, cells))
    # A file that is separated by commas has a decimal point, as a rule.
    if separator == "," and alike == ("." in cell):
        return "."
    where = place(int((cells == cell).argmax()))
    doubt = f"The mark in {cell!r}, in {where}, could be for decimals or for thousands."
    remedy = "Say which with decimal='.' or decimal=','."
    if not alike or separator == ";" or (separator != "," and "." not in cell):
        raise InputError(f"{doubt} {remedy}")
    options.guesses.append(f"{doubt} It was read as {_plain(cell)}. {remedy}")
    return "."
