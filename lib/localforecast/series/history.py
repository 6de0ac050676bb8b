"""A user's series, checked, sorted and placed on an axis of steps."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from localforecast.arrays import Floats, Integers
from localforecast.errors import InputError
from localforecast.series.checks import as_numbers, enough_points, same_length
from localforecast.series.frames import one_column
from localforecast.series.labels import as_labels, index_as_labels
from localforecast.series.time_axis import TimeAxis, squeeze_repeats, time_axis


@dataclass(frozen=True, eq=False)
class History:
    """The observed part of a series: values `y` at times `t`, counted in steps.

    `series` is the whole input in time order, with its missing values.
    """

    series: pd.Series
    axis: TimeAxis
    t: Floats
    y: Floats
    given_in_order: bool = True

    def leads(self, horizon: int) -> Floats:
        """Steps from the last observed value to each of the next `horizon` dates.

        Missing values at the end keep their place, so the first lead can exceed 1.
        """
        return np.asarray(self.axis.ahead(horizon) - self.t[-1])

    def clock(self, horizon: int) -> Floats:
        """`t` and then the steps ahead, as the local clock counts them.

        Seasons keep to that clock. An hour that it repeats is squeezed into one step,
        so that the past stays in order and the future comes after it.
        """
        changes = self.axis.clock_changes(horizon)
        seen = np.append(self.series.notna(), np.ones(horizon, bool))
        times = np.append(self.axis.steps, self.axis.ahead(horizon)) + changes
        times, n = times[seen], len(self.t)
        if not changes.any():
            return np.asarray(times)
        squeezed = squeeze_repeats(times)
        ahead = (np.arange(len(times)) >= n) & (times > squeezed[n - 1])
        return np.asarray(np.where(ahead, times, squeezed))

    def with_closed_times(self) -> "History":
        """The series on an axis where closed times pass too, as gaps."""
        axis = self.axis.with_closed_times(1)[0]
        return replace(self, axis=axis, t=axis.steps[self.series.notna()])

    def up_to(self, last: int) -> "History":
        """The past as it was at observation `last`, counted from 0."""
        rows = int(np.searchsorted(self.axis.steps, self.t[last])) + 1
        axis = TimeAxis(
            self.axis.labels[:rows], self.axis.steps[:rows], self.axis.increment
        )
        return History(
            self.series.iloc[:rows], axis, self.t[: last + 1], self.y[: last + 1]
        )

    def whole_steps(self, purpose: str) -> Integers:
        """The step of every row of `series`, which must lie on a regular calendar."""
        steps = np.round(self.axis.steps)
        stray = np.abs(steps - self.axis.steps) > 1e-6
        if stray.any():
            raise InputError(
                f"{purpose} needs periods of equal length, but the time "
                f"{self.series.index[stray][0]} falls between two of them."
            )
        return steps.astype(np.int64)

    def require_counts(self) -> None:
        """Refuse negative values; fractions, as in corrected counts, are fine."""
        negative = self.series[self.series < 0]
        if len(negative):
            raise InputError(
                f"Counts cannot be negative, but the value at {negative.index[0]} is "
                f"{negative.iloc[0]:g}. Mark it as missing or use the Gaussian family."
            )


def as_history(
    y: Any,
    x: Any = None,
    *,
    minimum: int = 2,
    purpose: str = "a forecast",
    name: str = "y",
) -> History:
    """Check a series. Time is `x`, or else the index of `y`, or else 1, 2, 3, ..."""
    y = one_column(y)
    values = as_numbers(y, name, missing=True)
    if x is not None:
        labels = as_labels(x, "x")
        same_length(x=labels, y=values)
    elif isinstance(y, pd.Series):
        labels = index_as_labels(y.index, "The index", of_table=y.name is not None)
    else:
        labels = pd.RangeIndex(1, len(values) + 1)
    enough_points(int(np.isfinite(values).sum()), minimum, purpose)
    if not labels.is_unique:
        raise InputError(
            f"The time {labels[labels.duplicated()][0]} occurs more than once. Keep "
            "one row for each time, or add the rows up."
        )
    series = pd.Series(values, index=labels, name=getattr(y, "name", None))
    history = sorted_history(series.sort_index())
    return replace(history, given_in_order=labels.is_monotonic_increasing)


def sorted_history(series: pd.Series) -> History:
    """The history of a series that is known to be checked and in time order."""
    axis, values = time_axis(series.index), series.to_numpy(np.float64)
    seen = ~np.isnan(values)
    return History(series, axis, axis.steps[seen], values[seen])
