"""Read a reporting triangle: long, a list of cases, or wide.

Each form is first laid out as a long frame, with the text of a `report` for each cell.
"""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from localforecast.arrays import Flags
from localforecast.errors import InputError
from localforecast.reading.assembly import read_values
from localforecast.reading.cells.grid import Grid
from localforecast.reading.layout.columns import SAMPLE, columns_of, date_columns
from localforecast.reading.layout.joining import respelled
from localforecast.reading.layout.table import Table
from localforecast.reading.options import DELAY_UNITS, Options, key, listed
from localforecast.reading.parsing.numbers import Texts, count_distinct, is_missing
from localforecast.reading.parsing.spellings import REPORT_HEADING, parse_time
from localforecast.reading.parsing.times import read_times
from localforecast.reading.selection.choosing import choose_columns, tables_of_one_sheet
from localforecast.reading.selection.groups import in_group
from localforecast.reading.selection.melting import long_cells, places

_DELAY = re.compile(
    r"(?i)(?:d|delay|lag|dev|day|week|month)?[ _.+]*(\d{1,3})\+?"
    r"(?: ?(?:day|week|month)s?)?"
)
_DELAY_HEADING = re.compile(r"(?i)(report\w*[ _])?(delay|lag)([ _(]+(in )?\w+\)?)?")
_COUNT_HEADING = re.compile(
    r"(?i)(^|[\W_])(n|y|counts?|cases|deaths|value|confirm(ed)?)$"
)
_DATES = ["reference_date", "report_date"]


def read_triangle(grids: dict[str, Grid], options: Options) -> pd.DataFrame | None:
    """What was added on each pair of dates, or None for another kind of table."""
    if options.triangle is False:
        return None
    if any(set(_DATES) <= set(grid.cells[:SAMPLE].ravel()) for grid in grids.values()):
        time, report = options.time or _DATES[0], options.report or _DATES[1]
        options = replace(options, time=time, report=report)
    table = _table_of_events(grids, options)
    form = None if table is None else _wide(table, options) or _long(table, options)
    if table is None or form is None:
        if options.triangle or options.report is not None:
            raise InputError(
                "No reporting triangle was found. It has two columns of dates, which "
                "time= and report= can name, or delays or report dates as headings."
            )
        return None
    frame, delays = form
    frame["count"] = read_values(frame, table, options) if "cell" in frame else 1.0
    frame = _dated(frame.dropna().reset_index(drop=True), delays, table, options)
    totals = frame.groupby(["group", *_DATES], as_index=False)[["count"]].sum()
    if "cell" in frame:
        totals["count"] = _additions(totals, options)
    return totals.groupby(_DATES, as_index=False)[["count"]].sum()


def _table_of_events(grids: dict[str, Grid], options: Options) -> Table | None:
    """The table, with its first column of dates that are not reports as the time."""
    found = []
    for name, grid in grids.items():
        columns = columns_of(respelled(grid.cells, options))
        names = {p: columns[p].heading for p in date_columns(columns)}
        events = [p for p in names if key(names[p]) != key(options.report)]
        events.sort(key=lambda p: columns[p].is_report)
        if events or (len(grids) == 1 and (options.triangle or options.report)):
            found.append(({name: grid}, next(iter(events), None)))
    if len(found) != 1:
        return None
    sheet, first = found[0]
    time = first if options.time is None else options.time
    tables = tables_of_one_sheet(sheet, replace(options, time=time, triangle=True))
    return in_group(tables[0], options.group) if len(tables) == 1 else None


def _wide(table: Table, options: Options) -> tuple[pd.DataFrame, str] | None:
    """Cells with delays or report dates above them, and the delays' headings if so."""
    heads = {p: "".join(table.headings(p)[-1:]) for p in table.series}
    dates = {p: head for p, head in heads.items() if parse_time(head)}
    delays = {p: m[1] for p, head in heads.items() if (m := _DELAY.fullmatch(head))}
    reports = max(dates, delays, key=len)
    if options.report is not None or len(reports) < max(2, len(heads) - 2):
        return None
    named = all(re.match("(?i)delay|lag", heads[p]) for p in reports)
    plain = table.time == 0 if reports is dates else named
    if not (options.triangle or plain or _has_stairs(table.cells[:, list(reports)])):
        return None
    frame = long_cells([(table, p) for p in reports], replace(options, group=None))
    frame["report"] = np.repeat(list(reports.values()), len(table.times))
    return frame, "" if reports is dates else " ".join(heads.values())


def _has_stairs(cells: Texts) -> bool:
    """Whether the rows shorten toward one end, with blanks or zeros for the future."""
    places = np.arange(cells.shape[1])
    future = np.add.outer(np.arange(len(cells)), places) >= len(cells)
    for rows in (cells, cells[::-1]):
        blank = np.vectorize(is_missing)(rows)
        empty, lengths = blank | (rows == "0"), (~blank).sum(axis=1)
        solid = (blank == (places >= lengths[:, None])).all()
        if solid and len(set(lengths)) > 2 and (np.diff(lengths) <= 0).all():
            return True
        if future.sum() > 2 and empty[future].all() and empty[~future].mean() < 0.7:
            return True
    return False


def _long(table: Table, options: Options) -> tuple[pd.DataFrame, str] | None:
    """Cells with a column of reports beside them, and its heading if it has delays."""
    report = _report_column(table, options)
    if report is None:
        return None
    reports, name = table.cells[:, report], table.name(report)
    counts = _count_column(table, report, options)
    # Labels are what tells apart the rows of one pair of dates. Cases have none.
    others = [p for p in table.others if p != report and counts is not None]
    paired = replace(table, times=table.times + "|" + reports, others=others)
    column = report if counts is None else counts
    frame = long_cells([(paired, column)], replace(options, group=None))
    frame = frame.assign(time=table.times, report=reports)
    numbered = report in table.series and not parse_time(reports[0])
    delays = _DELAY_HEADING.fullmatch(name) or (numbered and parse_time(table.times[0]))
    return frame.drop(columns=["cell"] * (counts is None)), name if delays else ""


def _report_column(table: Table, options: Options) -> int | None:
    names = {p: table.name(p) for p in sorted(table.others + table.series)}
    if options.report is not None:
        return next((p for p in names if key(names[p]) == key(options.report)), None)
    headed = [p for p in names if REPORT_HEADING.search(names[p])]
    dated = [
        p
        for p in sorted({*table.others, *headed})
        if len(set(table.cells[:, p])) > 1
        and np.mean([bool(parse_time(c)) for c in table.cells[:SAMPLE, p]]) > 0.5
    ]
    delays = [p for p in table.series if _DELAY_HEADING.fullmatch(names[p])]
    found = [p for p in dated if p in headed] or dated or delays
    if not found or not (options.triangle or _is_revised(table, found, options)):
        return None
    if len(found) > 1:
        raise InputError(
            f"Columns {listed(names[p] for p in found)} could each date the reports. "
            "Choose one with report=, and the column of events with time=."
        )
    return found[0]


def _is_revised(table: Table, reports: list[int], options: Options) -> bool:
    """Whether a time has several reports, as it has not in a table of series."""
    name = table.name(reports[0])
    plain = re.search("(?i)report|notif|melde|delay|lag", name) or not table.series
    labels = [] if plain else [p for p in table.others if p not in reports]
    events = [table.times, *table.cells[:, labels].T]
    pairs = count_distinct(*events, *table.cells[:, reports].T)
    several = pairs > count_distinct(*events)
    if several and not plain and options.time is None:
        options.guesses.append(
            f"The file was read as a reporting triangle, with reports in {name!r}. "
            "Settle it with report=, or with triangle=False."
        )
        return True
    return bool(plain) and (several or not table.series)


def _count_column(table: Table, report: int, options: Options) -> int | None:
    """The column of counts, or None if each row is one case."""
    names = {p: table.name(p) for p in table.series if p != report}
    if options.column is not None:
        return choose_columns([replace(table, series=list(names))], options)[0][1]
    counts = [p for p in names if _COUNT_HEADING.search(names[p])]
    pairs = count_distinct(table.times, table.cells[:, report])
    if not counts and pairs == len(table.times):
        counts = [p for p in names if not re.search(r"(?i)(\b|_)(id|age)\b", names[p])]
    if len(counts) > 1:
        raise InputError(
            f"Columns {listed(names[p] for p in counts)} could each hold the counts. "
            "Choose one with column=."
        )
    if names and not counts:
        options.guesses.append(
            f"Each row was read as one case. If one of {listed(names.values())} holds "
            "counts, name it with column=."
        )
    return next(iter(counts), None)


def _times(
    frame: pd.DataFrame, columns: list[str], table: Table, options: Options
) -> Any:
    """Columns read as one, so that one order of day and month holds for them all."""
    cells = frame[columns].to_numpy(object).T.ravel()
    place = places(pd.concat([frame] * len(columns)), table)
    if not parse_time(frame["time"][0]):
        cells = np.array([f"+{cell.lstrip('+')}" for cell in cells], dtype=object)
    for cell in pd.unique(cells):
        if not (parse_time(cell) or re.fullmatch(r"\+[0-9]{1,9}", cell)):
            raise InputError(
                f"The date {cell.lstrip('+')!r} in {place((cells == cell).argmax())} "
                "cannot be read. Mend it, or delete the row."
            )
    index = read_times(cells, cells != "", place, replace(options, frequency=None))[1]
    return [index[k * len(frame) :][: len(frame)] for k in range(len(columns))]


def _dated(
    frame: pd.DataFrame, delays: str, table: Table, options: Options
) -> pd.DataFrame:
    """The frame with its two dates, of which the event's is the earlier."""
    if frame.empty:
        raise InputError("Every count of this triangle is missing.")
    firsts = [parse_time(frame[name][0]) for name in ("time", "report")]
    if delays:
        (events,) = _times(frame, ["time"], table, options)
        reports = _delayed(events, frame["report"], delays, options)
    elif len({first and first.frequency for first in firsts}) == 1:
        events, reports = _times(frame, ["time", "report"], table, options)
    else:
        (events,) = _times(frame, ["time"], table, options)
        (reports,) = _times(frame, ["report"], table, options)
    if events.dtype != reports.dtype:
        events, reports = _as_days(events), _as_days(reports)
    # Zeros may fill the cells that come before an event.
    real = frame["count"].to_numpy() != 0
    settled = options.time or options.report or delays
    if (reports <= events)[real].all() and not settled:
        events, reports = reports, events
    if (early := (reports < events) & real).any():
        raise InputError(
            f"The report in {places(frame, table)(early.argmax())} is dated before its "
            "event. Mend it, name the columns with time= and report=, or give "
            "triangle=False."
        )
    dated: pd.DataFrame = frame.assign(reference_date=events, report_date=reports)
    # Zeros may also fill the future, which would pass for days without reports.
    now = max(events.max(), reports[real].max() if real.any() else reports.max())
    possible: Flags = (reports >= events) & ((reports <= now) | (not delays))
    return dated[possible]


def _as_days(times: pd.Index) -> pd.DatetimeIndex:
    days = times.start_time if isinstance(times, pd.PeriodIndex) else times
    if not isinstance(days, pd.DatetimeIndex):
        raise InputError("Events and reports must both have dates, or both numbers.")
    return days.tz_localize(None)


def _delayed(events: Any, cells: pd.Series, headings: str, options: Options) -> Any:
    """The dates of the reports. Delays count the events' periods, unless they say."""
    if not (whole := cells.str.fullmatch(r"\d{1,3}(\.0)?")).all():
        raise InputError(f"The delay {cells[~whole].iloc[0]!r} is not from 0 to 999.")
    delays = cells.to_numpy().astype(float).astype(int)
    said = re.search("day|week|month", headings.lower())
    unit = options.delay_unit or (said and f"{said[0]}s")
    if events.dtype.kind in "if" or (not unit and isinstance(events, pd.PeriodIndex)):
        return events + delays
    later = pd.Series(_as_days(events))
    if not unit:
        step = later.drop_duplicates().sort_values().diff().min() / pd.Timedelta("1D")
        fitting = (u for u, (d, m) in DELAY_UNITS.items() if step >= d + 28 * m)
        unit = ["days", *fitting][-1]
        if unit != "days":
            unit = unit if (delays % 7).any() else "days"
            options.guesses.append(
                f"Delays were read as {unit}. Settle it with delay_unit=."
            )
    days, months = DELAY_UNITS[unit]
    for delay in map(int, np.unique(delays)):
        offset = pd.DateOffset(days=days * delay, months=months * delay)
        later[delays == delay] += offset
    return pd.Index(later)


def _additions(totals: pd.DataFrame, options: Options) -> pd.Series:
    """What each report added. Running totals hardly ever fall, and additions do."""
    changes = totals.groupby(["group", "reference_date"])["count"].diff()
    added = changes.fillna(totals["count"])
    falls = -added.clip(upper=0).sum() / max(added.clip(lower=0).sum(), 1)
    cumulative = options.cumulative
    if cumulative is None and falls < 0.2 and changes.notna().any():
        cumulative = bool(falls < 0.1)
        options.guesses.append(
            f"The counts were read as {'totals' if cumulative else 'additions'}. Say "
            "whether they are running totals with cumulative=True or False."
        )
    return added if cumulative else totals["count"]
