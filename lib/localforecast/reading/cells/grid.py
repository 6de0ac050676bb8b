"""A sheet as a rectangle of trimmed text."""

import unicodedata
from dataclasses import dataclass

import numpy as np

from localforecast.arrays import Integers
from localforecast.reading import limits
from localforecast.reading.limits import require_within
from localforecast.reading.parsing.numbers import Texts


@dataclass(frozen=True)
class Grid:
    """Cells, with the line and the count of cells that each row had in the file."""

    cells: Texts
    lines: Integers
    widths: Integers
    separator: str  # empty for a workbook


def tidied(cell: str) -> str:
    """Text with single spaces, and with accents that look alike written alike."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).replace("\u200b", "")
    return " ".join(cell.split())


def rectangle(texts: Texts, widths: list[int]) -> Texts:
    """The texts in rows of these widths, padded with blanks."""
    widest = max([1, *widths])
    require_within(widest * len(widths), limits.MOST_CELLS, "cells")
    cells = np.full((len(widths), widest), "", dtype=object)
    cells[np.arange(widest) < np.c_[widths]] = texts
    return cells
