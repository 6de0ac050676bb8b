"""The result of a forecast."""

from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from localforecast.arrays import Flags, Floats
from localforecast.errors import InputError
from localforecast.forecasting.intervals import Spread
from localforecast.plotting import axes_or_new, band, label_axes, plot_positions
from localforecast.series.checks import whole_number
from localforecast.smoothing.selection import Selection

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Forecast:
    """Forecasts for the steps 1, ..., horizon after the end of a series.

    Attributes
    ----------
    mean
        The forecast at each step.
    bandwidth
        The bandwidth at each step, in the units of `x`, or in steps for dates.
        For a mixture of windows, their mean. None for a backcalculation.
    index
        The time of each step.
    observed
        The series, in time order.
    method
        How the forecast was made.
    levels
        The levels, in percent, of the intervals that are shown.
    weights
        One row for each step: `mean` is `weights @ observed.dropna()`. None where
        the forecast is not a weighted sum of the data.
    selection
        The selector's `scores` for each step over its `grid` of bandwidths, and
        the winning `score`. None if no single bandwidth was selected.
    members
        For "auto": each member's bandwidth, kind, past error and share.
    periods
        The lengths of the seasonal cycles that were removed and restored, if any.
    """

    mean: Floats
    index: pd.Index
    observed: pd.Series
    method: str
    levels: tuple[float, ...] = (80, 95)
    bandwidth: Floats | None = None
    weights: Floats | None = None
    selection: Selection | None = None
    members: pd.DataFrame | None = None
    periods: tuple[int, ...] = ()
    _spread: Spread

    def interval(
        self, level: float = 95, *, of: str = "observation"
    ) -> tuple[Floats, Floats]:
        """The lower and upper limits for a new "observation", or for its "mean"."""
        return self._spread.interval(self.mean, level, of)

    @property
    def at_edge(self) -> Flags:
        """For each step, whether the selector stopped at an end of its grid."""
        if self.selection is None:
            return np.zeros(len(self.mean), dtype=bool)
        return self.selection.at_edge

    def to_frame(self) -> pd.DataFrame:
        """The forecasts as a table, indexed by time."""
        table = pd.DataFrame(self._spread.columns(self.mean, self.levels), self.index)
        if self.bandwidth is not None:
            table["bandwidth"] = self.bandwidth
        if self.selection is not None:
            table["score"] = self.selection.score
            table["at_edge"] = self.at_edge
        return table

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the series and its forecast, with intervals for new observations."""
        ax = axes_or_new(ax)
        past, future = plot_positions(self.observed.index), plot_positions(self.index)
        ax.plot(past, self.observed, ".-", color="0.35", lw=0.8, label="observed")
        ax.plot(future, self.mean, ".-", color="C0", label=f"forecast ({self.method})")
        for rank, level in enumerate(sorted(self.levels)):
            style = {"color": "C0", "alpha": 0.3 / (1 + rank), "label": f"{level:g}%"}
            band(ax, future, *self.interval(level), **style)
        label_axes(ax, self.index.name or "time", self.observed.name or "value")
        ax.legend()
        return ax

    def plot_selection(self, step: int = 1, ax: "Axes | None" = None) -> "Axes":
        """Draw the selector's criterion against the bandwidth, for one step."""
        if self.selection is None:
            raise InputError(
                f"The method {self.method!r} selects no single bandwidth, so it has no "
                'curve to draw. Use a selector such as method="fcv".'
            )
        row = whole_number(step, "step") - 1
        if row >= len(self.mean):
            raise InputError(f"step must be at most {len(self.mean)}, not {step}.")
        ax = axes_or_new(ax)
        (curve,) = ax.plot(
            self.selection.grid, self.selection.scores[row], label=f"step {step}"
        )
        ax.plot(
            self.selection.bandwidth[row],
            self.selection.score[row],
            "o",
            c=curve.get_color(),
        )
        label_axes(ax, "bandwidth", f"{self.method.upper()} score")
        ax.legend()
        return ax

    def _title(self) -> str:
        subject = "" if self.observed.name is None else f" of {self.observed.name}"
        count = self.observed.count()
        season = "".join(f", cycle of {period} steps" for period in self.periods)
        return f"Forecast{subject} from {count} values (method: {self.method}{season})"

    def __repr__(self) -> str:
        table = self.to_frame().to_string(float_format="{:.6g}".format, max_rows=60)
        return f"{self._title()}\n{table}"

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(float_format="{:.6g}".format, max_rows=60)
        # The classes keep MathJax from typesetting dollar signs in a user's names.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p>{escape(self._title())}</p>{table}</div>"
        )
