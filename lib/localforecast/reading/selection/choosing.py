"""Choose the sheet, the tables and the columns that were asked for."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from localforecast.errors import InputError
from localforecast.reading.cells.grid import Grid
from localforecast.reading.layout.columns import NoTableError
from localforecast.reading.layout.finding import find_tables
from localforecast.reading.layout.table import Table
from localforecast.reading.options import Options, as_list, key, listed
from localforecast.reading.parsing.spellings import parse_time, part_named, part_of_year

Choice = tuple[Table, int]  # a table, and one of its columns
_COORDINATE = re.compile(r"(?i)year|lat(itude)?|lon(g(itude)?)?")


def tables_of_one_sheet(grids: dict[str, Grid], options: Options) -> list[Table]:
    """The tables of the only sheet that has any."""
    if len(grids) == 1:
        return find_tables(next(iter(grids.values())), options)
    found = {}
    for name, grid in grids.items():
        try:
            found[name] = find_tables(grid, options)
        except NoTableError:
            continue
        except InputError as error:
            raise InputError(f"In sheet={name!r} of {listed(grids)}: {error}") from None
    if len(found) != 1:
        raise InputError(
            f"{len(found)} sheets hold a table of times and numbers. Choose one with "
            f"sheet=: {listed(found or grids)}."
        )
    return found.popitem()[1]


def choose_columns(tables: list[Table], options: Options) -> list[Choice]:
    """The columns that `column=` leaves, in the tables that `group=` leaves."""
    tables = [_unfolded(table, options) for table in _choose_tables(tables, options)]
    choices = [(table, p) for table in tables for p in table.series]
    if options.column is None:
        return [c for c in choices if not _describes_rows(*c, options)] or choices
    if found := _matching(choices, options.column):
        return found
    raise InputError(
        f"No {'row' if tables[0].across else 'column'} of numbers is named "
        f"{options.column!r}. There are: {listed(t.name(p) for t, p in choices)}."
    )


def _choose_tables(tables: list[Table], options: Options) -> list[Table]:
    starts = {table: parse_time(table.times[0]) for table in tables}
    alike = [t for t, s in starts.items() if s and s.frequency == options.frequency]
    tables, group = alike or tables, options.group
    titled = [t for t in tables if key(t.title) in map(key, as_list(group))]
    if not titled and isinstance(group, int) and max(group, 1) < len(tables):
        return [replace(tables[max(group, 0)], title=str(group))]
    return titled or tables


def _describes_rows(table: Table, column: int, options: Options) -> bool:
    """Whether numbers say where or when a row is, and so are not a series."""
    group, name = options.group, table.name(column)
    labels = [*as_list(options.by), *(group if isinstance(group, Mapping) else [])]
    placing = not table.across and (part_named(name) or _COORDINATE.fullmatch(name))
    return bool(placing) or key(name) in map(key, labels) or column in table.labels


def _matching(choices: list[Choice], wanted: object) -> list[Choice]:
    """Those of this name, or else with this heading, or else at this place."""
    name = key(wanted)
    found = [(t, p) for t, p in choices if key(t.name(p)) == name]
    found = found or [(t, p) for t, p in choices if name in map(key, t.headings(p))]
    if not found and isinstance(wanted, int) and 0 <= wanted < len(choices):
        return [choices[wanted]]
    return found


def _unfolded(table: Table, options: Options) -> Table:
    """A grid of months or quarters by years as one column. Others stay as they are."""
    head, parts = _parts_across(table)
    columns = [(table, p) for p in table.series]
    if not parts or (options.column is not None and _matching(columns, options.column)):
        return table
    _require_calendar_order([int(p[1:]) for p in parts.values() if p[0] == "M"])
    places, count = list(parts), len(parts)
    labels = [p for p in table.labels if p not in parts]
    # Where months run down, whatever else stands beside them labels their cells.
    beside = np.delete(table.heads, head, axis=0)[: None if table.across else 0]
    names = [table.title, *map(table.name, labels), *beside[:, table.time]]
    cells = [
        table.cells[:, places].ravel(),
        np.repeat(table.cells[:, labels], count, axis=0),
        np.tile(beside[:, places].T, (len(table.cells), 1)),
    ]
    times = [year[:4] + part for year in table.times for part in parts.values()]
    return replace(
        table,
        heads=np.array([names], dtype=object),
        cells=np.column_stack(cells),
        times=np.array(times, dtype=object),
        lines=np.repeat(table.lines, count),
        series=[0],
        others=list(range(1, len(names))),
        time=0,
    )


def _parts_across(table: Table) -> tuple[int, dict[int, str]]:
    """The row of headings that names months or quarters of years, and their columns."""
    first, months = parse_time(table.times[0]), [str(k) for k in range(1, 13)]
    for head, row in enumerate(table.heads if first and first.kind == "annual" else []):
        numbered = [cell.lstrip("0") for cell in row if cell.isdecimal()] == months
        named = (part_of_year("M" * (numbered and c.isdecimal()) + c) for c in row)
        parts = {p: part for p, part in enumerate(named) if part not in ("", "M13")}
        if len(set(parts.values())) > 2:
            return head, parts
    return 0, {}


def _require_calendar_order(months: list[int]) -> None:
    once = list(dict.fromkeys(months))
    if once[:1] != [1] and sorted(once) not in (once, once[::-1]):
        raise InputError(
            "The months of this grid do not run from January, so their years are in "
            "doubt. Give each month a row, with its own year."
        )
