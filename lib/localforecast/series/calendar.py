"""Calendars that are not open all the time, learnt from the dates themselves."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gammaln, xlogy

from localforecast.arrays import Flags, Floats, Integers

# Ticks are seconds since a Monday; or, in the cycles MONTH and YEAR, 32 to a month.
DAY, WEEK, MONTH, YEAR = 86_400, 604_800, 32, 12 * 32
_MONDAY = np.datetime64("1970-01-05", "s")
_MONTH_END = 31
# A slot is closed if it is used this seldom, beside the busiest one.
_SELDOM = 0.2
_LEAST_FILL = 0.7
# A slot that was used in this many of the last cycles has been opened for good.
_LATELY = 3


@dataclass(frozen=True, eq=False)
class Calendar:
    """The open `slots` of a `cycle`, in ticks. One step is one open slot.

    `spacing` is the step that the dates would have if nothing were closed.
    """

    cycle: int
    slots: Integers
    spacing: int

    def positions(self, dates: pd.DatetimeIndex) -> Floats:
        """The open slots counted up to each date. A stray date falls between two."""
        ticks = _week_ticks(dates) if self.cycle == WEEK else _month_ticks(dates)
        turns, phases = np.divmod(ticks - self.slots[0], self.cycle)
        edges = np.append(self.slots - self.slots[0], self.cycle)
        return np.asarray(
            turns * len(self.slots) + np.interp(phases, edges, np.arange(len(edges)))
        )

    def after(self, dates: pd.DatetimeIndex, count: int) -> pd.DatetimeIndex:
        """The next open slots after the last date."""
        places = int(np.floor(self.positions(dates).max())) + np.arange(1, count + 1)
        turns, slots = np.divmod(places, len(self.slots))
        ticks = turns * self.cycle + self.slots[slots]
        if self.cycle == WEEK:
            return pd.DatetimeIndex(_MONDAY + ticks)
        months = pd.DatetimeIndex((ticks // MONTH).astype("datetime64[M]"))
        days = np.minimum(ticks % MONTH, months.days_in_month) - 1
        time_of_day = dates[-1] - dates[-1].normalize()
        return pd.DatetimeIndex(months + pd.to_timedelta(days, "D") + time_of_day)

    @property
    def seasons(self) -> dict[float, float]:
        """The cycles' lengths in open slots, by their lengths were nothing closed."""
        count = len(self.slots)
        if self.cycle == YEAR:
            return {YEAR / self.spacing: count}
        if self.cycle == MONTH:
            return {count: count, 12 * count: 12 * count}
        a_day = np.unique(np.unique(self.slots // DAY, return_counts=True)[1])
        lengths = {
            DAY / self.spacing: float(a_day[0]),
            WEEK / self.spacing: float(count),
        }
        if len(a_day) > 1:
            del lengths[DAY / self.spacing]
        if a_day.max() == 1:
            lengths[365.25] = count * 365.25 / 7
        return {plain: own for plain, own in lengths.items() if own > 1}


def _week_ticks(dates: pd.DatetimeIndex) -> Integers:
    return np.asarray(dates.to_numpy().astype("datetime64[s]") - _MONDAY, np.int64)


def _month_ticks(dates: pd.DatetimeIndex) -> Integers:
    months = dates.to_numpy().astype("datetime64[M]").astype(np.int64)
    # A month's last day stands for the 30th, unless the longer months use their last.
    last = _MONTH_END if (dates.day == _MONTH_END).any() else 30
    return np.asarray(MONTH * months + np.where(dates.is_month_end, last, dates.day))


def _open(ticks: Integers, cycle: int, candidates: Integers) -> Flags:
    """Which candidate slots are open: all, unless chance cannot explain the unused."""
    phases = ticks % cycle
    used = np.bincount(
        np.searchsorted(candidates, phases[np.isin(phases, candidates)]),
        minlength=len(candidates),
    )
    chances = (ticks[-1] - candidates) // cycle - (ticks[0] - 1 - candidates) // cycle
    rates = used / np.maximum(chances, 1)
    recent = phases[ticks > ticks[-1] - _LATELY * cycle]
    lately = np.bincount(recent, minlength=cycle)[candidates] == _LATELY
    is_open = (rates > _SELDOM * rates.max()) | lately

    def fit(slots: Flags) -> float:
        """The log likelihood, if these slots are all used with one probability."""
        hits, total = used[slots].sum(), max(chances[slots].sum(), 1)
        return float(xlogy(hits, hits / total) + xlogy(total - hits, 1 - hits / total))

    everything, closed = np.ones(len(candidates), bool), np.count_nonzero(~is_open)
    choices = gammaln([len(used) + 1, closed + 1, len(used) - closed + 1]) @ [1, -1, -1]
    convincing = (
        fit(is_open) + fit(~is_open) - fit(everything) > choices + 3
        and used[is_open].sum() >= _LEAST_FILL * chances[is_open].sum()
        and (chances[~is_open] >= 2).all()
    )
    return is_open if convincing else everything


def learn_calendar(dates: pd.DatetimeIndex) -> Calendar | None:
    """The calendar of sorted dates on the wall clock, if some of it is closed."""
    if len(dates) < 5 or (dates != dates.floor("s")).any():
        return None
    month_gaps = np.diff(_month_ticks(dates))
    if month_gaps.all() and not (month_gaps % MONTH).any():
        return _months_of_year(dates)
    ticks = np.unique(_week_ticks(dates))
    gaps = np.diff(ticks)
    spacing = int(np.gcd.reduce(np.append(gaps, WEEK)))
    if spacing < 60 or spacing == WEEK:
        return None
    # A closure of many weeks says nothing about the days of the week.
    ticks[1:] -= np.cumsum(np.where(gaps > 5 * WEEK, (gaps // WEEK - 1) * WEEK, 0))
    days, day_of = np.unique(ticks // DAY, return_inverse=True)
    weekdays = np.flatnonzero(_open(days, 7, np.arange(7)))
    # Closed days must not count against the opening hours.
    hours = np.arange(ticks[0] % spacing, DAY, np.gcd(spacing, DAY))
    open_hours = _open(day_of * DAY + ticks % DAY, DAY, hours)
    hours = hours[open_hours]
    # One weekend off shows a working week; one Sunday needs more to go on.
    if len(weekdays) == 7 and days[-1] // 7 > days[0] // 7:
        if (days % 7).max() < 5:
            weekdays = np.arange(5)
        elif (days % 7).max() < 6 and (len(days) == 12 or not open_hours.all()):
            weekdays = np.arange(6)
    slots = np.ravel(DAY * weekdays[:, None] + hours)
    # Some days may close early.
    slots = slots[_open(ticks, WEEK, slots)] if len(hours) > 1 else slots
    filled = len(ticks) / (len(slots) * (ticks[-1] - ticks[0]) / WEEK + 1)
    if 1 < len(slots) < WEEK // spacing and filled > _LEAST_FILL:
        return Calendar(WEEK, slots, spacing)
    return _days_of_month(dates) if spacing % DAY == 0 else None


def _days_of_month(dates: pd.DatetimeIndex) -> Calendar | None:
    ticks = _month_ticks(dates)
    slots = 1 + np.flatnonzero(_open(ticks, MONTH, np.arange(1, MONTH)))
    return Calendar(MONTH, slots, DAY) if 1 < len(slots) <= 8 else None


def _months_of_year(dates: pd.DatetimeIndex) -> Calendar | None:
    ticks = _month_ticks(dates)
    spacing = int(np.gcd.reduce(np.append(np.diff(ticks), YEAR)))
    months = np.arange(ticks[0] % spacing, YEAR, spacing)
    slots = months[_open(ticks, YEAR, months)]
    # Two lost reports fall in the same month too easily to show a closure. And a
    # month that is seldom used may have opened lately, when quarters became months.
    skipped = np.ptp(ticks) // spacing + 1 - len(ticks)
    if skipped <= 2 or not np.isin(ticks % YEAR, slots).all():
        return None
    return Calendar(YEAR, slots, spacing) if 1 < len(slots) < len(months) else None
