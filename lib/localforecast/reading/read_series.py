"""`read_series`: one series from a file, or what stands in the way."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from localforecast.reading.assembly import one_series
from localforecast.reading.cells.files import read_content, read_grids
from localforecast.reading.clean import read_clean
from localforecast.reading.options import Options


def read_series(
    path: Any,
    column: str | int | None = None,
    *,
    group: Any = None,
    by: str | Iterable[str] | None = None,
    time: str | int | None = None,
    sheet: str | None = None,
    frequency: str | None = None,
    dayfirst: bool | None = None,
    date_format: str | None = None,
    century: int | None = None,
    weeks: str | None = None,
    decimal: str | None = None,
    missing: Iterable[object] | None = None,
    header: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """Read one series from a CSV, TSV or XLSX file.

    Time may run down or across, between titles and notes, in one column or in several,
    or as a grid of months by years. A guess that could change a number or a date
    warns, and a real doubt is refused. Both name the argument that settles it.

    The limits are 50 MB, 10 million cells, and 200 MB for a workbook when unpacked.
    The table must start within the first 300 rows and columns.

    Parameters
    ----------
    path : path or open file
        The file, which is only read.
    column : str or int, optional
        Which series, if there are several: a heading, or its place among them
        counted from 0. Where time runs across, this names a row.
    group : str, int, list or dict, optional
        Which rows of a long table: a label such as "Canada", several labels, or
        {heading: label}. Or which of several tables: its title, or its place from 0.
    by : str or list of str, optional
        The headings of the columns that tell series apart. [] says that none does.
    time : str or int, optional
        The column of times: its heading, or its place in the file counted from 0.
    sheet : str, optional
        Which sheet, if several hold a table.
    frequency : {"annual", "quarterly", "monthly", "weekly", "daily"}, optional
        Which times, if several kinds are stacked. It also says what 2020-1 means.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February.
    date_format : str, optional
        The spelling of unusual dates, as for `strptime`: "%y-%m-%d", for example.
    century : int, optional
        The first of the hundred years in which two-digit years lie, such as 1950.
    weeks : {"iso", "cdc"}, optional
        The calendar of numbered weeks: ISO's, from Monday, or the US CDC's (MMWR),
        from Sunday.
    decimal : {".", ","}, optional
        The decimal mark.
    missing : list, optional
        Marks or codes for a missing value, such as -999, beside the usual NA, dashes
        and dots. [] says that every number is real.
    header : bool, optional
        Whether the number at the top of a lone column is its heading.
    separator : str, optional
        The character between the cells of a text file.
    encoding : str, optional
        The encoding of a text file, if names come out wrong.

    Returns
    -------
    pandas.Series
        In time order, from the first value to the last, with NaN where one is missing.
        Dates give a DatetimeIndex; years, quarters, months and weeks a PeriodIndex.

    See Also
    --------
    read_table : Many series, or a reporting triangle.

    Examples
    --------
    >>> from io import StringIO
    >>> text = "Sales\\n\\nmonth;tonnes\\nMar 1988;1.204,5\\nApr 1988;987"
    >>> read_series(StringIO(text))
    1988-03    1204.5
    1988-04     987.0
    Freq: M, Name: tonnes, dtype: float64
    """
    arguments = {name: value for name, value in locals().items() if name != "path"}
    options = Options(**arguments, triangle=False)
    content = read_content(path)
    series = read_clean(content, options)
    if series is None:
        series = one_series(read_grids(content, options), options)
    options.warn()
    return series
