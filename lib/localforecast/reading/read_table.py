"""`read_table`: many series, or a reporting triangle, as a long table."""

from dataclasses import fields
from typing import Any

import pandas as pd

from localforecast.errors import InputError
from localforecast.reading.assembly import all_series
from localforecast.reading.cells.files import read_content, read_grids
from localforecast.reading.clean import read_clean
from localforecast.reading.options import Options
from localforecast.reading.triangle import read_triangle


def read_table(
    path: Any,
    column: str | int | None = None,
    *,
    triangle: bool | None = None,
    report: str | None = None,
    cumulative: bool | None = None,
    delay_unit: str | None = None,
    **reading: Any,
) -> pd.DataFrame:
    """Read many series for `forecast_many`, or a reporting triangle for `nowcast`.

    Series may be long, with columns of labels, or wide in either direction. A triangle
    may be long, a list with a row for each case, or wide with delays or report dates
    across. Files, limits, warnings and refusals are as in `read_series`.

    Parameters
    ----------
    path : path or open file
        The file, which is only read.
    column : str or int, optional
        The column of values or counts. By default every column of numbers is a series.
    triangle : bool, optional
        Whether the file is a reporting triangle. By default its shape decides.
    report : str, optional
        The heading of a triangle's report dates or delays. `time` names its events.
    cumulative : bool, optional
        Whether a triangle holds running totals, and not what each report added.
    delay_unit : {"days", "weeks", "months", "quarters", "years"}, optional
        What a triangle's delays count. By default, the periods of its events. A delay
        of 0 is a report in the event's own period.
    **reading
        Any keyword of `read_series`, such as `by`, `time`, `sheet` or `missing`.

    Returns
    -------
    pandas.DataFrame
        For series, `unique_id`, `ds` and `y`; an id joins its labels with " / ". For a
        triangle, `reference_date`, `report_date` and the `count` that each report
        added, summed over any labels unless `group` chooses one.

    Examples
    --------
    >>> from io import StringIO
    >>> read_table(StringIO("year,north,south\\n2023,5,7\\n2024,6,9"))
      unique_id    ds    y
    0     north  2023  5.0
    1     north  2024  6.0
    2     south  2023  7.0
    3     south  2024  9.0
    >>> read_table(StringIO("day,delay 0,delay 1\\n2024-03-01,5,2\\n2024-03-02,4,"))
      reference_date report_date  count
    0     2024-03-01  2024-03-01    5.0
    1     2024-03-01  2024-03-02    2.0
    2     2024-03-02  2024-03-02    4.0
    """
    if unknown := set(reading) - {f.name for f in fields(Options)[:-1]}:
        raise InputError(f"read_table has no argument {min(unknown)!r}.")
    reading |= {"report": report, "cumulative": cumulative, "delay_unit": delay_unit}
    options = Options(column, triangle=triangle, **reading)
    content = read_content(path)
    if (series := read_clean(content, options)) is not None:
        columns = {"ds": series.index, "y": series.to_numpy()}
        return pd.DataFrame({"unique_id": series.name or "y", **columns})
    grids = read_grids(content, options)
    result = read_triangle(grids, options)
    if result is None:
        result = all_series(grids, options)
    options.warn()
    return result.reset_index(drop=True)
