"""Read a column of times as an index."""

import re
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from localforecast.arrays import Flags
from localforecast.errors import InputError
from localforecast.reading.options import Options, listed
from localforecast.reading.parsing.numbers import Exact, Place, Texts
from localforecast.reading.parsing.spellings import (
    FREQUENCIES,
    iso_stamps,
    parse_time,
    parse_times,
)

_PERIODS = {"annual": ("Y", 1), "quarterly": ("Q", 4), "monthly": ("M", 12)}
_DOTTED = re.compile(
    r"(1[89]|20)\d\d\.(0?[1-9]|1[0-2])|(0?[1-9]|1[0-2])\.(1[89]|20)\d\d?"
)
# The day that starts a week, counted from Monday, and pandas' name for such weeks.
_WEEKS = {"iso": (0, "W-SUN"), "cdc": (6, "W-SAT")}


def read_times(
    cells: Texts, valued: Flags, place: Place, options: Options
) -> tuple[Flags, pd.Index]:
    """Which cells are of the wanted frequency, and their times.

    Only the `valued` cells, which have something beside them, show what is stacked.
    """
    stamps = iso_stamps(cells)
    if options.frequency in (None, "daily") and not stamps.hasnans:
        return np.ones(len(cells), bool), stamps
    codes, distinct = pd.factorize(cells)
    rows = np.unique(codes, return_index=True)[1]
    written = np.array(_dotted_months(distinct, options), dtype=object)
    times = parse_times(written) if parse_time(written[0]) else None
    if times is None or (times["kind"] == "").any():
        return np.ones(len(cells), bool), pd.Index(pd.to_numeric(list(cells)))
    times = _spans_as_years(times.assign(cell=distinct, place=rows), options)
    frequencies = _frequencies(times, options)
    frequency = _one_frequency(frequencies[codes][valued], options.frequency)
    wanted = frequencies == frequency
    index = _as_index(times[wanted], frequency, place, options)
    kept = wanted[codes]
    return kept, index[(np.cumsum(wanted) - 1)[codes[kept]]]


def _dotted_months(cells: Texts, options: Options) -> Any:
    """Times such as 1988.09 or 09.1988, respelled so as not to pass for fractions."""
    if not all(map(_DOTTED.fullmatch, cells)):
        return cells
    if options.frequency == "quarterly":
        return [cell.replace(".", "-") for cell in cells]
    padded = ["0" * (cell.find(".") == 1) + cell for cell in cells]
    # A workbook drops the last zero of 1988.10 and of 11.2020.
    padded = [
        text.ljust(7, "0") if isinstance(cell, Exact) else text
        for text, cell in zip(padded, cells, strict=True)
    ]
    if all(len(text) == 7 for text in padded) or options.frequency == "monthly":
        return [text.replace(".", "-") for text in padded]
    if cells[0].find(".") == 4 and len({cell[5:] for cell in cells}) > 1:
        raise InputError(
            f"Times such as {cells[0]} could be months, quarters or fractions of a "
            "year. Give frequency='monthly' or 'quarterly', or write 1988.100."
        )
    return cells


def _spans_as_years(times: pd.DataFrame, options: Options) -> pd.DataFrame:
    """Financial years such as 2019/20, which look like months, by their first year."""
    first, following = times["cell"].iloc[0], times["part"] == (times["year"] + 1) % 100
    spans = following.all() and re.match(r"\d{4}[-/]\d\d\b(?![-/.])", first)
    if not spans or options.frequency not in (None, "annual"):
        return times
    if options.frequency is None:
        if times["part"].between(1, 12).all():
            raise InputError(
                f"Times such as {first!r} could be spans of years or months. Say which "
                "with frequency='annual' or frequency='monthly'."
            )
        options.guesses.append(
            f"Spans of years such as {first!r} go by their first year. Confirm it with "
            "frequency='annual'."
        )
    return times.assign(kind="annual", part=1)


def _frequencies(times: pd.DataFrame, options: Options) -> Texts:
    """The frequency of each time. That of 2020-1 depends on its companions."""
    usual = times["kind"].map(lambda kind: FREQUENCIES.get(kind, kind))
    frequencies = usual.to_numpy(dtype=object, copy=True)
    bare = times[frequencies == "monthly"]
    if not (bare["kind"] == "numbered").any():
        return frequencies
    if options.frequency in ("quarterly", "weekly") and len(bare) == len(times):
        frequencies[:] = options.frequency
    elif options.frequency is None and bare["part"].max() <= 4:
        doubt = f"Times such as {bare['cell'].iloc[0]} could be quarters or months."
        remedy = "Say which with frequency='quarterly' or frequency='monthly'."
        if bare["year"].nunique() > 1 and bare["part"].nunique() > 1:
            raise InputError(f"{doubt} {remedy}")
        options.guesses.append(f"{doubt} They were read as months. {remedy}")
    return frequencies


def _one_frequency(frequencies: Texts, wanted: str | None) -> str:
    present: list[str] = list(pd.unique(frequencies))
    if not present:
        raise InputError("Every value of this series is missing.")
    if wanted is None and len(present) > 1:
        raise InputError(
            "The file stacks several frequencies. Choose one with frequency=: "
            f"{listed(present)}."
        )
    if wanted not in (None, *present):
        raise InputError(f"No times are {wanted}. They are: {listed(present)}.")
    return wanted or present[0]


def _as_index(
    times: pd.DataFrame, frequency: str, place: Place, options: Options
) -> pd.Index:
    def describe(k: int) -> str:
        return f"{times['cell'].iloc[k]!r} in {place(times['place'].iloc[k])}"

    _require_plain_years(times, describe(0), options)
    times = times.assign(year=_full_years(times["year"], options))
    index: pd.Index
    if frequency == "daily":
        index = _dates(_day_and_month(times, describe, options), options)
        valid = np.asarray(index.notna())
    elif frequency == "weekly":
        index, valid = _weeks(times, options)
    else:
        code, count = _PERIODS[frequency]
        ordinals = (times["year"] - 1970) * count + times["part"] - 1
        index = pd.PeriodIndex.from_ordinals(ordinals.to_numpy(), freq=code)
        valid = times["part"].between(1, count).to_numpy()
    if not valid.all():
        remedy = {"daily": "dayfirst=", "weekly": "weeks="}.get(frequency, "frequency=")
        raise InputError(
            f"{describe(int(valid.argmin()))} is not in the calendar. Mend it, or if "
            f"it was misunderstood give {remedy} or date_format=."
        )
    return index


def _require_plain_years(times: pd.DataFrame, first: str, options: Options) -> None:
    """Refuse years that could as well be days, and months that could be years."""
    year, part, day = (times[field].to_numpy() for field in ("year", "part", "day"))
    kinds, short = set(times["kind"].unique()), ((year >= 1) & (year <= 31)).all()
    months = kinds == {"monthly"} and options.frequency is None
    if months and short and (np.diff(part) == 0).sum() > len(part) / 2:
        raise InputError(
            f"{first} could end in a day or in a year. Write the years in full, or if "
            "it ends in a year give frequency='monthly'."
        )
    open_order = kinds <= {"either", "dotted"} and options.dayfirst is None
    if open_order and short and (part <= 12).all():
        year_last, year_first = (
            len(set(np.sign(np.diff(a * 10_000 + part * 100 + b))) - {0}) < 2
            for a, b in [(year, day), (day, year)]
        )
        if year_first or not year_last:
            raise InputError(
                f"{first} could have the year first. If so, give a date_format= such "
                "as '%y-%m-%d'; if not, dayfirst=True, or False for the month first."
            )


def _full_years(years: pd.Series, options: Options) -> pd.Series:
    """Put two-digit years in one run, which ends at most ten years from now."""
    short = sorted(years[years < 100].unique())
    if not short:
        return years
    gaps = pairwise([*short, short[0] + 100])
    last = max(gaps, key=lambda pair: pair[1] - pair[0])[0]
    limit = date.today().year + 10
    end = limit - (limit - last) % 100
    if options.century is not None:
        end = options.century + 99
    full: pd.Series = years.where(years >= 100, end - (end - years) % 100)
    if options.century is None:
        options.guesses.append(
            f"Two-digit years were read as {full[years < 100].min()} to {end}. To "
            "settle it, give the first of their hundred years, as in century=1950."
        )
    return full


def _day_and_month(
    times: pd.DataFrame, describe: Place, options: Options
) -> pd.DataFrame:
    """The times, with day and month exchanged if the month was written first."""
    either = times["kind"].isin(["either", "dotted"])
    day, part, dayfirst = times["day"], times["part"], options.dayfirst
    if dayfirst is None:
        dayfirst = bool((day[either] > 12).any() or not (part[either] > 12).any())
        doubtful = (times["kind"] == "either") & (day != part)
        if dayfirst and doubtful.any() and not (day[either] > 12).any():
            raise InputError(
                f"{describe(int(doubtful.argmax()))} could have the day or the month "
                "first. Say which with dayfirst=True or dayfirst=False."
            )
    if dayfirst:
        return times
    return times.assign(day=day.mask(either, part), part=part.mask(either, day))


def _dates(times: pd.DataFrame, options: Options) -> pd.DatetimeIndex:
    """Days with their clocks. Clocks with offsets give UTC."""
    fields = times[["year", "part", "day"]].rename(columns={"part": "month"})
    days = pd.DatetimeIndex(pd.to_datetime(fields, errors="coerce"))
    codes, distinct = pd.factorize(times["clock"])
    written = [clock.upper() for clock in distinct]
    local = [re.split("[-+ZU]", clock)[0] for clock in written]
    # One clock for all means days or months, which UTC could move to the day before.
    clocks = local if len(set(local)) == 1 else written
    zoned = any(re.search("[-+ZU]", clock) for clock in clocks)
    stamps = [f"2000-01-01 {c}".replace("01 24:00", "02 00:00").strip() for c in clocks]
    parsed = pd.to_datetime(stamps, format="mixed", utc=zoned, errors="coerce")
    since_midnight = parsed.tz_localize(None) - pd.Timestamp("2000-01-01")
    index = (days + since_midnight[codes]).as_unit(parsed.unit)
    return index.tz_localize("UTC" if zoned else None)


def _week_starts(years: Any, weeks: Any, calendar: str) -> Any:
    """Week 1 is the week of 4 January, in both calendars."""
    fourth = (years - 1970).astype("M8[Y]").astype("M8[D]").astype(int) + 3
    weekday = (fourth + 3 - _WEEKS[calendar][0]) % 7  # Day 0 was a Thursday.
    return fourth - weekday + 7 * (weeks - 1)


def _weeks(times: pd.DataFrame, options: Options) -> tuple[pd.Index, Any]:
    """Weeks in the calendar that fits best: the two have week 53 in different years."""
    years, weeks = times["year"].to_numpy(), times["part"].to_numpy()
    starts = {name: _week_starts(years, weeks, name) for name in _WEEKS}
    valid = {
        name: (weeks > 0) & (starts[name] < _week_starts(years + 1, 1, name))
        for name in _WEEKS
    }
    faults = {
        name: ((~valid[name]).sum(), (np.diff(np.sort(starts[name])) > 7).sum())
        for name in _WEEKS
    }
    best = min(faults, key=faults.__getitem__)
    # 2020-W05 is ISO's own notation, and a heading may name the CDC's weeks.
    marked = {"weekly": "iso", "cdc": "cdc"}.get(times["kind"].iloc[0], "")
    calendar = options.weeks or (marked if marked and valid[marked].all() else best)
    if options.weeks is None and not (marked and faults[marked] == faults[best]):
        name = {"iso": "ISO weeks, from Monday", "cdc": "US CDC weeks, from Sunday"}
        options.guesses.append(
            f"The weeks were read as {name[calendar]}. Settle the calendar with "
            "weeks='iso' or weeks='cdc'."
        )
    days = pd.PeriodIndex.from_ordinals(starts[calendar], freq="D")
    return days.asfreq(_WEEKS[calendar][1]), valid[calendar]
