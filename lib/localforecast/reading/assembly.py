"""Run the stages, and put the series that they give in order."""

import numpy as np
import pandas as pd

from localforecast.arrays import Floats
from localforecast.errors import InputError
from localforecast.reading.cells.grid import Grid
from localforecast.reading.layout.table import Table
from localforecast.reading.options import Options, listed
from localforecast.reading.parsing.codes import may_be_codes, require_no_codes
from localforecast.reading.parsing.numbers import is_number, read_numbers
from localforecast.reading.parsing.times import read_times
from localforecast.reading.selection.choosing import choose_columns, tables_of_one_sheet
from localforecast.reading.selection.melting import SERIES, long_cells, places
from localforecast.series.checks import as_numbers


def one_series(grids: dict[str, Grid], options: Options) -> pd.Series:
    """The only series that the options leave."""
    choices = choose_columns(tables_of_one_sheet(grids, options), options)
    table, names = choices[0][0], [t.name(p) for t, p in choices]
    if len(set(names)) > 1 or len({t for t, _ in choices}) < len(choices):
        raise InputError(
            f"{len(names)} {'row' if table.across else 'column'}s could be the series. "
            f"Choose one with column=, by name or by place from 0: {listed(names)}. "
            "read_table reads them all."
        )
    cells = long_cells(choices, options)
    if len(groups := cells["group"].unique()) > 1:
        apart = listed(cells.attrs.get("by", [])) or "their titles"
        raise InputError(
            f"The file holds {len(groups)} series, told apart by {apart}. Choose one "
            f"with group=: {listed(groups)}. read_table reads them all, and by=[] "
            "reads them as one."
        )
    frame = _read_cells(cells, table, options)
    index = pd.Index(frame["ds"]).rename(None)
    return pd.Series(frame["y"].to_numpy(), index, name=str(names[0]) or None)


def all_series(grids: dict[str, Grid], options: Options) -> pd.DataFrame:
    """Every series, named by its group, by its column, or by both if need be."""
    choices = choose_columns(tables_of_one_sheet(grids, options), options)
    frame = _read_cells(long_cells(choices, options), choices[0][0], options)
    if not frame["group"].any():
        ids = frame["name"].replace("", "y")
    elif frame["name"].nunique() == 1:
        ids = frame["group"]
    else:
        ids = frame["group"] + " / " + frame["name"]
    return frame.assign(unique_id=list(ids))[["unique_id", "ds", "y"]]


def read_values(frame: pd.DataFrame, table: Table, options: Options) -> Floats:
    """The numbers in the cells. Each column of the file has its own decimal mark."""
    neighbours = list(filter(is_number, table.cells[:200, table.series[:50]].ravel()))
    values = np.empty(len(frame))
    columns = frame.groupby(np.zeros(len(frame)) if table.across else "name")
    cells = frame["cell"].to_numpy()
    for rows in columns.indices.values():
        place = places(frame, table, rows)
        values[rows] = read_numbers(
            cells[rows], place, neighbours, table.separator, options
        )
    coded = may_be_codes(values)
    for rows in frame.groupby(SERIES).indices.values() if coded.any() else []:
        if coded[rows].any():
            require_no_codes(values[rows], places(frame, table, rows), options)
    return as_numbers(values, "The series", missing=True)


def _read_cells(frame: pd.DataFrame, table: Table, options: Options) -> pd.DataFrame:
    """Each series in `ds` and `y`, in time order from its first value to its last."""
    times, valued = frame["time"].to_numpy(), frame["cell"].to_numpy() != ""
    kept, index = read_times(times, valued, places(frame, table), options)
    frame = frame[kept].assign(ds=index).reset_index(drop=True)
    frame["y"] = read_values(frame, table, options)
    frame["series"] = frame.groupby(SERIES, sort=False).ngroup()
    if (again := frame.duplicated(["series", "ds"])).any():
        row = int(again.argmax())
        raise InputError(
            f"The time {frame['time'][row].lstrip('+')!r} occurs again in "
            f"{places(frame, table)(row)}. Keep one value for each time. If the file "
            "has several series, name the column that tells them apart with by=, or "
            "choose a table with group=, by place from 0."
        )
    frame = frame.sort_values(["series", "ds"])
    values = frame.groupby("series")["y"]
    frame = frame[values.ffill().notna() & values.bfill().notna()]
    if frame.empty:
        raise InputError("Every value of this series is missing.")
    return frame
