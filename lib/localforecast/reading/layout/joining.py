"""Write each time in one cell, in a spelling that needs no heading to explain it."""

import re

import pandas as pd

from localforecast.errors import InputError
from localforecast.reading.layout.columns import (
    SAMPLE,
    Column,
    NoTableError,
    columns_of,
)
from localforecast.reading.options import Options, key
from localforecast.reading.parsing.numbers import Texts, count_distinct
from localforecast.reading.parsing.spellings import (
    GROUP_HEADING,
    TIME_WORD,
    parse_time,
    part_named,
    part_of_year,
)

_CLOCK = re.compile(r"(?i)\d\d?:\d\d(:[\d.]+)?( ?[ap]m)?")
_YEAR_AND_WEEK = re.compile(r"^((?:19|20)\d\d)[-/_ ]?([0-5]\d|(?<=\W)\d)$")
_WHOLE = re.compile(r"^(\d+)(?:[.,]00?)?$")
_WHOLE_YEAR = re.compile(r"^((?:1[6-9]|20)\d\d)(?:[.,]00?)?$")
_PACKED = r"^((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)([0-2]\d)"
_PACKED_HOUR = re.compile(_PACKED + "$")
_PACKED_MINUTE = re.compile(_PACKED + r"([0-5]\d)(?:00)?$")
_LONG_SPAN = re.compile(r"^([12]\d{3})([-/])([12]\d(\d\d))$")
# What joins a year to each kind of part.
_LINKS = {
    "month": "M",
    "name": "",
    "week": " week ",
    "iso": "W",
    "cdc": " cdc week ",
    "quarter": "Q",
    "number": "-",
}


def respelled(cells: Texts, options: Options) -> Texts:
    """The cells, with 1990.0, 2019/2020, week 202005 and `date_format` respelled."""
    cells = cells.copy()
    for column in columns_of(cells):
        heading = column.heading
        counted = part_named(heading) or GROUP_HEADING.search(heading)
        _respell(column, _WHOLE if counted else _WHOLE_YEAR, r"\1")
        if TIME_WORD.search(heading):
            _respell(column, _PACKED_HOUR, r"\1-\2-\3 \4:00")
            _respell(column, _PACKED_MINUTE, r"\1-\2-\3 \4:\5")
        headed = re.search("(?i)week(?!.*end)", heading) and not options.frequency
        if headed or options.frequency == "weekly":
            _respell(column, _YEAR_AND_WEEK, r"\1 week \2")
    spans = list(filter(None, map(_LONG_SPAN.match, cells[:SAMPLE, 0])))
    if spans and all(int(span[3]) == int(span[1]) + 1 for span in spans):
        _respell(Column(cells[:, 0]), _LONG_SPAN, r"\1\2\4")
    for row in columns_of(cells.T, across=True):
        if len(row.numbers) > 2:
            _respell(row, _WHOLE_YEAR, r"\1")
    return _formatted(cells, options.date_format) if options.date_format else cells


def _respell(column: Column, old: re.Pattern[str], new: str) -> None:
    """Rewrite a column in place, if all that starts with a digit has the old form."""
    figures = (cell for cell in column.cells[column.top :] if cell[:1].isdecimal())
    changes = (old.sub(new, cell) != cell for cell in filter(old.match, column.sample))
    if any(changes) and all(map(old.match, figures)):
        rows = [row for row, cell in enumerate(column.cells) if old.match(cell)]
        column.cells[rows] = [old.sub(new, cell) for cell in column.cells[rows]]


def _formatted(cells: Texts, spelling: str) -> Texts:
    flat = pd.Series(cells.ravel(), dtype=object)
    try:
        dates = pd.to_datetime(flat, format=spelling, errors="coerce", utc=True)
    except (ValueError, re.error) as error:
        raise InputError(f"date_format cannot be used: {error}") from None
    if dates.isna().all():
        raise NoTableError(f"No cell has the date_format {spelling!r}.")
    written = dates.dt.strftime("%Y-%m-%d %H:%M:%S.%f" + "Z" * ("%z" in spelling))
    return flat.mask(dates.notna(), written).to_numpy(object).reshape(cells.shape)


def joined_times(cells: Texts, place: int) -> tuple[Texts, list[int]]:
    """The times as text, and the columns that they use.

    A year takes in its month and day, and a date that recurs takes in its clock.
    """
    times, top = cells[:, place], Column(cells[:, place]).top
    found = {row: parse_time(times[row]) for row in range(top, len(times))[:SAMPLE]}
    rows = [row for row, time in found.items() if time]
    years = all(time.kind == "annual" for time in found.values() if time)
    if not rows or not (years or len(set(times[rows])) < len(rows)):
        return times, [place]
    parts = _parts(cells, place, rows)
    if years:
        parts = parts or _unnamed_parts(cells, place, rows)
        if not parts.keys() & {"doy", *_LINKS}:
            return times, [place]
    else:
        parts = {k: p for k, p in parts.items() if k in ("clock", "hour", "minute")}
    text = {part: pd.Series(cells[:, p], dtype=object) for part, p in parts.items()}
    joined = pd.Series(times, dtype=object)
    joined = _with_clock(_with_parts(joined, text) if years else joined, text)
    return joined.to_numpy(object), [place, *parts.values()]


def _parts(cells: Texts, place: int, rows: list[int]) -> dict[str, int]:
    """The columns of months, days and so on, known by their cells or their headings."""
    parts: dict[str, int] = {}
    for p, column in enumerate(cells.T[:SAMPLE]):
        sample = list(filter(None, column[rows]))
        part = part_named(next(filter(None, column[: rows[0]][::-1]), ""))
        if p == place or not sample:
            continue
        if all(map(_CLOCK.fullmatch, sample)):
            parts.setdefault("clock", p)
        elif sum(bool(part_of_year(cell)) for cell in sample) > 0.7 * len(sample):
            parts["name"] = p
        elif part and all(re.fullmatch(r"[Ww]?\d{1,3}", cell) for cell in sample):
            parts[part] = p
    return parts


def _unnamed_parts(cells: Texts, place: int, rows: list[int]) -> dict[str, int]:
    """Nameless parts tell recurring times apart, or are padded as in 07."""
    parts = {}
    following = range(place + 1, cells.shape[1] - 1)
    for p, part in zip(following, ["number", "day", "hour"], strict=False):
        recurs = count_distinct(*cells[rows, place:p].T) < len(rows)
        recurs |= any(re.fullmatch("0[1-9]", cell) for cell in cells[rows, p])
        small = all(re.fullmatch(r"[0-5]?\d", cell) for cell in cells[rows, p])
        name = key(Column(cells[:, p]).heading)
        if not (recurs and small and (name in ("", "period") or name[0] == "#")):
            break
        parts[part] = p
    return parts


def _with_parts(years: pd.Series, text: dict[str, pd.Series]) -> pd.Series:
    # A merged cell gives the year once.
    year = years.mask(years == "").astype("string").ffill().fillna("").astype(object)
    year = year.str.replace(r"^(\d{4})\D.*", r"\1", regex=True)
    order = (
        [*_LINKS, "doy"] if "day" in text else ["doy", "iso", "cdc", "week", *_LINKS]
    )
    kind = next(kind for kind in order if kind in text)
    part = text[kind].map(lambda cell: part_of_year(cell) or cell.lstrip("Ww"))
    if kind == "doy":
        days = pd.to_datetime(year + "-" + part, format="%Y-%j", errors="coerce")
        # Day 366 of a short year is left unread, and is not taken for New Year's Day.
        whole = days.dt.strftime("%Y-%m-%d").astype(object)
        whole = whole.where(whole.str[:4] == year, year + " day " + part)
    elif "day" in text and kind in ("month", "name", "number"):
        whole = year + "-" + part.str.lstrip("M") + "-" + text["day"]
    else:
        whole = year + _LINKS[kind] + part
    return whole.where((part != "") & year.str.isdecimal(), years)


def _with_clock(dates: pd.Series, text: dict[str, pd.Series]) -> pd.Series:
    if "clock" in text:
        clock = text["clock"]
    elif "hour" in text:
        minutes = text["minute"].str.zfill(2) if "minute" in text else "00"
        clock = text["hour"] + ":" + minutes
    else:
        return dates
    timed = dates.str.removesuffix("T00:00:00") + " " + clock
    return timed.where(clock.str.fullmatch(_CLOCK.pattern), dates)
