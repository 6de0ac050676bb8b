"""Turn numbers, periods or dates into steps, and steps back into labels."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from localforecast.arrays import Floats, Integers
from localforecast.errors import InputError
from localforecast.series.calendar import MONTH, WEEK, YEAR, Calendar, learn_calendar
from localforecast.series.labels import is_numeric

_MONTH_ANCHORS = (
    pd.offsets.MonthBegin,
    pd.offsets.MonthEnd,
    pd.offsets.BusinessMonthBegin,
    pd.offsets.BusinessMonthEnd,
)
_OUT_OF_RANGE = (
    pd.errors.OutOfBoundsDatetime,
    pd.errors.OutOfBoundsTimedelta,
    OverflowError,
    NotImplementedError,  # A time zone after the year 9999.
)


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """Sorted, distinct time labels with their positions in steps from the first.

    `increment` is one step: a number, a count of periods, a pandas offset, or the
    next open slot of a `Calendar`.
    """

    labels: pd.Index
    steps: Floats
    increment: Any

    @property
    def unit(self) -> float:
        """The length of a step in the user's units; 1 where the labels are dates."""
        return float(self.increment) if is_numeric(self.labels) else 1.0

    @property
    def cycles(self) -> list[int]:
        """The steps in a day, a week and a year, where those are near whole numbers."""
        return [round(length) for length in self.seasons]

    @property
    def seasons(self) -> list[float]:
        """The `cycles`, with the fraction by which a year exceeds its days or weeks."""
        if is_numeric(self.labels):
            return []
        if isinstance(self.increment, Calendar):
            return [m if m % 1 else int(m) for m in self.increment.seasons.values()]
        if isinstance(self.increment, pd.offsets.CustomBusinessDay):
            return [int(self.increment.calendar.weekmask.sum())]
        if isinstance(self.increment, pd.offsets.BusinessDay):
            return [5]
        ends = self.labels[[0, -1]]
        first, last = ends.to_timestamp() if isinstance(ends, pd.PeriodIndex) else ends
        step = (last - first) / pd.Timedelta(days=1) / self.steps[-1]
        days = round(step)
        year = 365.25 / days if 1 <= days <= 28 and abs(step - days) < 0.01 else None
        counts = [1 / step, 7 / step, 365.25 / step]
        lengths = [round(counts[0]), round(counts[1]), year or round(counts[2])]
        return [
            length
            for count, length in zip(counts, lengths, strict=True)
            if count > 1.9 and abs(count / round(count) - 1) < 0.02
        ]

    def in_steps(self, period: float) -> float:
        """A cycle's length in steps, if it was given with its closed days or hours."""
        lengths = self.increment.seasons if isinstance(self.increment, Calendar) else {}
        if period in lengths and period not in lengths.values():
            return lengths[period]
        if all(period % own for own in lengths.values()):
            for plain, own in reversed(lengths.items()):
                # A fortnight, say, or a year of 365 days.
                turns = round(period / plain)
                if turns and abs(period - turns * plain) <= 0.25 * turns:
                    return round(turns * own)
        return period

    def ahead(self, horizon: int) -> Floats:
        """The positions of the next `horizon` steps."""
        if not isinstance(self.increment, Calendar):
            return np.asarray(self.steps[-1] + np.arange(1, horizon + 1))
        # The last date may be a stray one, between two open slots.
        positions = self.increment.positions(_wall_clock(self.labels))
        last = np.floor(positions.max()) - positions[0]
        with self._in_range(horizon):
            return np.asarray(last + self._next_slots(horizon)[1])

    def _next_slots(self, horizon: int) -> tuple[pd.DatetimeIndex, Integers]:
        """A calendar's next dates and their steps, less those that the clocks skip."""
        zone = getattr(self.labels, "tz", None)
        spare = 0 if zone is None else 60 + horizon // 100
        dates = self.increment.after(_wall_clock(self.labels), horizon + spare)
        dates = _in_zone(dates, zone)
        kept = np.flatnonzero(~dates.duplicated(keep="last"))[:horizon]
        return dates[kept], kept + 1

    def clock_changes(self, horizon: int) -> Floats:
        """The steps by which the local clock leads time itself, beside its first lead.

        There is one for each label, and then one for each step ahead.
        """
        labels = self.labels
        if not (isinstance(labels, pd.DatetimeIndex) and labels.tz and self._is_fixed):
            return np.zeros(len(labels) + horizon)
        dates = pd.DatetimeIndex(labels.append(self.future(horizon)))
        leads = dates.tz_localize(None) - dates.tz_convert(None)
        return np.asarray((leads - leads[0]) / pd.Timedelta(self.increment))

    def with_closed_times(self, horizon: int) -> tuple["TimeAxis", Floats]:
        """The axis on which closed times pass too, and `ahead` on it."""
        calendar = self.increment
        if not isinstance(calendar, Calendar) or calendar.cycle == MONTH:
            return self, self.ahead(horizon)
        labels = self.labels.append(self.future(horizon))
        if calendar.cycle == YEAR:
            plain = _plain_axis(labels)
            times, step = plain.steps, plain.increment
        else:
            dates, step = _wall_clock(labels), pd.Timedelta(seconds=calendar.spacing)
            times = np.asarray((dates - dates[0]) / step)
        steps, ahead = np.split(times, [len(self.labels)])
        return TimeAxis(self.labels, steps, step), ahead

    @property
    def _is_fixed(self) -> bool:
        """Whether a step is a fixed stretch of time, as an hour is and a day is not."""
        ticks = isinstance(self.increment, pd.Timedelta | pd.offsets.Tick)
        return ticks and not isinstance(self.increment, pd.offsets.Day)

    def future(self, horizon: int) -> pd.Index:
        """The labels of the next `horizon` steps."""
        with self._in_range(horizon):
            return self._future(horizon)

    @contextmanager
    def _in_range(self, horizon: int) -> Iterator[None]:
        try:
            yield
        except _OUT_OF_RANGE:
            raise InputError(
                f"{horizon:,} steps after {self.labels[-1]} lie beyond the dates that "
                "pandas can hold. Shorten the horizon."
            ) from None

    def _future(self, horizon: int) -> pd.Index:
        ahead, last, name = np.arange(1, horizon + 1), self.labels[-1], self.labels.name
        if isinstance(self.increment, Calendar):
            dates = self._next_slots(horizon)[0].rename(name)
            if isinstance(self.labels, pd.PeriodIndex):
                return dates.to_period(self.labels.freqstr)
            return dates.as_unit(last.unit)
        if isinstance(self.labels, pd.PeriodIndex):
            ordinals = last.ordinal + self.increment * ahead
            return pd.PeriodIndex.from_ordinals(ordinals, freq=last.freq, name=name)
        if isinstance(self.labels, pd.DatetimeIndex):
            start = last if self._is_fixed else last.tz_localize(None)
            dates = pd.date_range(
                start, periods=horizon + 1, freq=self.increment, name=name
            )
            return dates[1:] if self._is_fixed else _in_zone(dates[1:], last.tz)
        labels: pd.Index = pd.Index(last + self.increment * ahead, name=name)
        return labels


def _wall_clock(labels: pd.Index) -> pd.DatetimeIndex:
    dates = labels.to_timestamp() if isinstance(labels, pd.PeriodIndex) else labels
    return pd.DatetimeIndex(dates).tz_localize(None)


def _in_zone(dates: pd.DatetimeIndex, zone: Any) -> pd.DatetimeIndex:
    """The wall clock may skip or repeat the very hour."""
    if zone is None:
        return dates
    return dates.tz_localize(zone, np.ones(len(dates), bool), "shift_forward")


def time_axis(labels: pd.Index) -> TimeAxis:
    """Find the step of two or more sorted, distinct labels."""
    axis = _plain_axis(labels)
    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex) and _may_be_closed(axis):
        dates = _wall_clock(labels)
        calendar = learn_calendar(dates)
        if calendar and not _explains(axis, calendar):
            positions = squeeze_repeats(calendar.positions(dates))
            return TimeAxis(labels, positions - positions[0], calendar)
    return axis


def squeeze_repeats(times: Floats) -> Floats:
    """Times on the local clock, with an hour that it repeats squeezed into one step."""
    fresh = np.append(True, times[1:] > np.maximum.accumulate(times)[:-1])
    places = np.append(np.flatnonzero(fresh), len(times))
    kept = np.append(times[fresh], times.max() + 1)
    return np.asarray(np.interp(np.arange(len(times)), places, kept))


def _explains(axis: TimeAxis, calendar: Calendar) -> bool:
    """Whether the plain axis already accounts for the calendar's pattern."""
    if isinstance(axis.increment, pd.offsets.BusinessDay):
        return calendar.cycle == WEEK and len(calendar.slots) == 5
    # Readings at fixed hours of UTC only seem to move when the local clocks change.
    return (
        isinstance(axis.increment, pd.Timedelta)
        and axis.increment.total_seconds() > calendar.spacing
        and not (axis.steps % 1).any()
    )


def _may_be_closed(axis: TimeAxis) -> bool:
    if isinstance(axis.labels, pd.PeriodIndex) and axis.labels.freqstr[0] in "YW":
        return False
    if isinstance(
        axis.increment,
        pd.offsets.BusinessHour | pd.offsets.SemiMonthBegin | pd.offsets.SemiMonthEnd,
    ):
        return getattr(axis.increment, "holidays", ()) == ()
    return bool((np.diff(axis.steps) != 1).any())


def _plain_axis(labels: pd.Index) -> TimeAxis:
    if isinstance(labels, pd.DatetimeIndex):
        return TimeAxis(labels, *_calendar_steps(labels))
    if isinstance(labels, pd.PeriodIndex):
        return TimeAxis(labels, *_count_steps(labels.astype(np.int64).to_numpy()))
    return TimeAxis(labels, *_count_steps(labels.to_numpy()))


def _count_steps(positions: Any) -> tuple[Floats, Any]:
    """Positions in steps, and the step: the lattice's if any, or the median gap."""
    gaps = np.diff(positions)
    ordered = np.sort(gaps)
    # The lower quartile survives both many skipped dates and a few stray ones.
    short_gap = ordered[(len(gaps) - 1) // 4]
    multiples = gaps / short_gap
    whole = np.round(multiples)
    if whole.min() >= 1 and np.allclose(multiples, whole, rtol=1e-5, atol=0):
        if positions.dtype.kind == "f":
            short_gap = (positions[-1] - positions[0]) / whole.sum()
        return np.concatenate([[0.0], np.cumsum(whole)]), short_gap
    median_gap = ordered[(len(gaps) - 1) // 2]
    return (positions - positions[0]) / median_gap, median_gap


def _calendar_steps(dates: pd.DatetimeIndex) -> tuple[Floats, Any]:
    if dates.freq is not None and dates.freq.n > 0:
        return np.arange(len(dates), dtype=np.float64), dates.freq
    wall_clock = dates.tz_localize(None)
    days = wall_clock.normalize()
    if not days.is_unique:
        steps, gap = _count_steps((dates - dates[0]).to_numpy())
        return steps, pd.Timedelta(gap)
    months = (12 * days.year + days.month).to_numpy(np.int64)
    if np.diff(months).min() > 0:
        steps, count = _count_steps(months)
        for anchor in _MONTH_ANCHORS:
            if all(anchor().is_on_offset(day) for day in days):
                return steps, anchor(int(count))
        usual_day = int(days.day.max())
        if (days.day == np.minimum(usual_day, days.days_in_month)).all():
            return steps, pd.DateOffset(months=int(count), day=usual_day)
        if wandering := _wandering_day(days, int(count)):
            return steps, wandering
    day_numbers = days.to_numpy().astype("datetime64[D]")
    steps, count = _count_steps(day_numbers.astype(np.int64))
    spans_weekend = (days[-1] - days[0]).days + days[0].day_of_week > 4
    if count == 1 and spans_weekend and days.day_of_week.max() < 5:
        working_days = np.busday_count(day_numbers[0], day_numbers)
        return working_days.astype(np.float64), pd.offsets.BusinessDay()
    return steps, pd.DateOffset(days=int(count))


def _wandering_day(days: pd.DatetimeIndex, months: int) -> Any:
    """The step of first Fridays and the like, which wander; "every 28 days" drifts."""
    gaps = np.diff(days.to_numpy()) // np.timedelta64(1, "D")
    common = np.gcd.reduce(gaps)
    weekday: Any = days[0].day_of_week
    weeks = (days.day - 1) // 7
    if common == 7 and (days.days_in_month - days.day < 7).all():
        return pd.offsets.LastWeekOfMonth(months, weekday=weekday)
    if common == 7 and np.ptp(weeks) == 0:
        return pd.offsets.WeekOfMonth(months, week=int(weeks[0]), weekday=weekday)
    if common < 14 and np.ptp(days.day) <= 7:
        return pd.DateOffset(months=months, day=int(np.median(days.day)))
    return None
