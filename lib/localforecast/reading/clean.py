"""A short cut for long, clean files: the stages read both ends, and pandas the rest.

The stages work on text, and merely to hold each cell as text takes several times as
long as pandas needs to parse a file whose types it knows.
"""

import io
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from localforecast.reading.assembly import one_series
from localforecast.reading.cells.files import read_grids
from localforecast.reading.layout.finding import find_tables
from localforecast.reading.layout.table import Table
from localforecast.reading.limits import MOST_CELLS
from localforecast.reading.options import Options
from localforecast.reading.parsing.codes import require_no_codes
from localforecast.reading.parsing.numbers import Texts
from localforecast.reading.selection.choosing import choose_columns
from localforecast.reading.triangle import read_triangle
from localforecast.series.checks import LARGEST_VALUE

_LONG, _END = 200_000, 20_000  # bytes


def read_clean(content: bytes | str, options: Options) -> pd.Series | None:
    """The series, if pandas agrees with the stages on the ends and meets no trouble.

    Trouble is any text, ragged row, repeated time or code for a missing value. The
    stages then read the whole file, and name the cause.
    """
    picking = options.missing or options.by or options.group is not None
    if len(content) < _LONG or picking:
        return None
    trial = replace(options, guesses=[])
    try:
        with warnings.catch_warnings(action="error"):
            data = content.encode("utf-8") if isinstance(content, str) else content
            start = data[: data.rindex(b"\n", 0, _END)]
            series = _read_like(start + data[data.index(b"\n", -_END) :], data, trial)
            require_no_codes(series.to_numpy(), str, trial)
    except (ValueError, LookupError, TypeError, Warning):
        return None
    seen = np.flatnonzero(series.notna())
    return None if trial.guesses else series.iloc[seen[0] : seen[-1] + 1]


def _require(holds: object) -> None:
    if not holds:
        raise ValueError("The file is not clean.")


def _read_like(ends: bytes, data: bytes, options: Options) -> pd.Series:
    """The whole series, read by pandas as the stages read its two ends."""
    grids = read_grids(ends, options)
    _require(read_triangle(grids, options) is None)
    expected = one_series(grids, options)
    ((table, column),) = choose_columns(find_tables(grids[""], options), options)
    _require(not table.across and data.count(b"\n") * table.cells.shape[1] < MOST_CELLS)
    # The ends must show the decimal mark, and no blank column may hide a split number.
    _require(table.separator == "," or (expected % 1).any())
    _require((table.cells[:, table.series + table.others] != "").any(axis=0).all())
    notes = ends.rstrip().count(b"\n") + 1 - table.lines[-1]
    body = data.rstrip().rsplit(b"\n", notes)[0] if notes else data
    frame = _with_pandas(body, table, _date_format(table, expected.index), options)
    _require(frame.shape[1] <= table.cells.shape[1])
    _require(
        all(frame[p].nunique(dropna=False) == 1 for p in table.labels if p != column)
    )
    index = pd.Index(frame[table.time]).rename(None)
    if isinstance(index, pd.DatetimeIndex) and index.tz:
        index = index.tz_convert("UTC")
    _require(index.dtype == expected.index.dtype and not index.hasnans)
    series = pd.Series(frame[column].to_numpy(), index, name=expected.name)
    series = series if index.is_monotonic_increasing else series.sort_index()
    _require(series.index.is_unique and not (series.abs() > LARGEST_VALUE).any())
    _require(series.iloc[series.index.searchsorted(expected.index)].equals(expected))
    return series


def _date_format(table: Table, index: pd.Index) -> str | None:
    """The format under which pandas finds the dates that the stages found."""
    if index.dtype.kind in "if":
        return None
    _require(isinstance(index, pd.DatetimeIndex))
    for dayfirst in (False, True):
        with warnings.catch_warnings(action="ignore"):
            spelling = guess_datetime_format(table.times[0], dayfirst=dayfirst)
        dates = pd.to_datetime(
            list(table.times), format=spelling or "%Y", errors="coerce"
        )
        if spelling and index.isin(dates).all():
            return spelling
    raise ValueError("pandas does not know this spelling.")


def _with_pandas(
    body: bytes, table: Table, date_format: str | None, options: Options
) -> pd.DataFrame:
    numbers = table.cells[:, table.series].ravel()
    return pd.read_csv(
        io.BytesIO(body),
        sep=table.separator,
        encoding=options.encoding or "utf-8",
        header=None,
        skiprows=table.lines[0] - 1,
        parse_dates=[table.time] if date_format else False,
        # Left to itself, pandas reads ISO dates in the same way, and sooner.
        date_format=None if str(date_format).startswith("%Y-%m") else date_format,
        dtype=dict.fromkeys(table.series, "float")
        | dict.fromkeys(table.others, "category"),
        decimal="," if any("," in cell for cell in numbers) else ".",
        keep_default_na=False,
        na_values=["", "NA", "NaN", "nan"],
        float_precision=None if _parses_exactly(numbers) else "round_trip",
    )


def _parses_exactly(numbers: Texts) -> bool:
    """Whether pandas' quick parser serves. Older versions spoil the 16th digit."""
    long = [cell.replace(",", ".") for cell in numbers if len(cell) > 12]
    quick = pd.read_csv(io.StringIO("\n".join(["y", *long])))["y"]
    return quick.tolist() == list(map(float, long))
