"""Read the sheets of an XLSX workbook, within the limits."""

import io
import re
import warnings
import zipfile
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np

from localforecast.errors import InputError
from localforecast.reading import limits
from localforecast.reading.cells.grid import Grid, rectangle, tidied
from localforecast.reading.limits import require_within
from localforecast.reading.parsing.numbers import Exact
from localforecast.series.checks import one_of

# A formula with no result. One whose result is empty text has the type "str".
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<]*(</f>)?(<v ?/>|<v></v>)?</c>'
)


def _as_text(cell: Any) -> str:
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return Exact(repr(cell).removesuffix(".0"))
    return "" if cell is None else tidied(str(cell))


def _inspect(archive: zipfile.ZipFile) -> None:
    """Refuse a huge workbook, and formulas that would pass for blanks."""
    parts, count = archive.infolist(), 0
    size = sum(part.file_size for part in parts)
    require_within(size, limits.MOST_UNPACKED_BYTES, "bytes when unpacked")
    for part in (part for part in parts if "worksheets/" in part.filename):
        with archive.open(part) as file:
            # The declared size bounds the read, even if it is a lie.
            xml = file.read(part.file_size)
        count += xml.count(b"<c ") + xml.count(b"<c>")
        require_within(count, limits.MOST_CELLS, "cells")
        if b"<f" in xml and (formula := _UNCALCULATED.search(xml)):
            raise InputError(
                f"The formula in {formula[1].decode('ascii')} has no saved result. "
                "Open the workbook in a spreadsheet program and save it."
            )


def _sheet_grid(sheet: Any, spent: int) -> Grid:
    """A sheet's cells, if the workbook has room for them after those `spent`."""
    # One long text may be shared by a great many cells.
    as_text = lru_cache(typed=True)(_as_text)
    texts, widths = [], []
    # Some programs record a wrong extent, which would cut off rows.
    sheet.reset_dimensions()
    for values in sheet.values:
        require_within(spent := spent + (len(values) or 1), limits.MOST_CELLS, "cells")
        row = list(map(as_text, values))
        while row and not row[-1]:
            row.pop()
        texts += row
        widths.append(len(row))
    cells = rectangle(np.array(texts, dtype=object), widths)
    return Grid(cells, np.arange(len(cells)) + 1, np.array(widths), "")


def read_workbook(content: bytes, wanted: str | None) -> dict[str, Grid]:
    """The wanted sheet, or all of them, by name."""
    from openpyxl import load_workbook

    try:
        _inspect(zipfile.ZipFile(io.BytesIO(content)))
        # Its warnings are about styles and other parts that hold no data.
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            names, grids, spent = [sheet.title for sheet in book.worksheets], {}, 0
            for name in names if wanted is None else [one_of(wanted, "sheet", names)]:
                grids[name] = _sheet_grid(book[name], spent)
                spent += grids[name].cells.size
                require_within(spent, limits.MOST_CELLS, "cells")
            return grids
    except InputError:
        raise
    except Exception as error:  # A damaged archive can fail in any of many ways.
        raise InputError(
            f"This is not a readable XLSX workbook ({error}). Save it as XLSX or CSV."
        ) from error
