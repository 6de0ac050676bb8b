"""`backtest`: how methods would have done on a series' own past."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from localforecast.arrays import Floats
from localforecast.errors import InputError
from localforecast.interface.batch import Batch
from localforecast.interface.methods import forecast_batch
from localforecast.interface.options import as_options
from localforecast.plotting import METHOD_COLOURS, axes_or_new, label_axes
from localforecast.progress import progress_bar
from localforecast.series.checks import as_horizon, whole_number
from localforecast.series.history import History, as_history
from localforecast.series.regressors import Regressors, align, as_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SEASONAL = "seasonal naive"


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """Forecasts made from earlier origins, beside what then happened.

    Attributes
    ----------
    forecasts
        One row for each method, origin and step, with the `actual` value, the
        forecast's `mean`, its `error` (actual less mean) and its limits.
    """

    forecasts: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """Each method's mean absolute error, and its intervals' coverage."""
        rows, method = self.forecasts, self.forecasts["method"]
        mae = rows["error"].abs().groupby(method, sort=False).mean()
        table = pd.DataFrame({"MAE": mae, "relative to naive": mae / mae["naive"]})
        table["RMSE"] = (rows["error"] ** 2).groupby(method).mean() ** 0.5
        for level in [name[3:] for name in rows.columns if name.startswith("lo-")]:
            inside = rows["actual"].between(rows[f"lo-{level}"], rows[f"hi-{level}"])
            percent = (100.0 * inside).where(rows[f"lo-{level}"].notna())
            table[f"inside {level}%"] = percent.groupby(method).mean()
        return table

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each method's mean absolute error against the step."""
        ax, rules = axes_or_new(ax), {"naive": ":", "drift": "--", _SEASONAL: "-."}
        for method, rows in self.forecasts.groupby("method", sort=False):
            by_step = rows["error"].abs().groupby(rows["step"]).mean()
            line = rules.get(str(method), "-")
            colour = METHOD_COLOURS.get(str(method), "0.45")
            ax.plot(by_step, marker=".", ls=line, c=colour, label=method)
        label_axes(ax, "steps ahead", "mean absolute error")
        ax.set_ylim(bottom=0)
        ax.locator_params(axis="x", integer=True)
        ax.legend()
        return ax

    def _title(self) -> str:
        return f"Backtest from {self.forecasts['origin'].nunique()} origins"

    def __repr__(self) -> str:
        table = self.to_frame().to_string(float_format="{:.4g}".format, na_rep="")
        return f"{self._title()}\n{table}"

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(float_format="{:.4g}".format, na_rep="")
        return f"<p>{self._title()}</p>{table}"


def backtest(
    y: Any,
    horizon: int,
    x: Any = None,
    methods: str | Iterable[str] = "auto",
    *,
    origins: int = 20,
    progress: bool = True,
    **options: Any,
) -> Backtest:
    """Forecast from earlier dates, and compare the errors with two simple rules.

    "naive" repeats the last value, and "drift" continues the line through the first
    and the last. No forecast sees data from after its origin.

    Parameters
    ----------
    y, horizon, x
        As in `forecast`.
    methods
        One method of `forecast`, or several. The list may also hold "seasonal naive",
        which repeats the last cycle: the longest `period`, or else the longest cycle
        of the calendar that fits twice before the first origin.
    origins
        How many of the latest possible origins to use. Each leaves a whole horizon
        after it, and at least a third of the series before it.
    progress
        Show a progress bar if the work takes more than three seconds.
    **options
        The other options of `forecast`, for every method. `regressors` need cover
        only the series, and each forecast is given their true future values.

    Examples
    --------
    >>> backtest(np.arange(30), horizon=3).to_frame()["MAE"].round(6).to_dict()
    {'auto': 0.0, 'naive': 2.0, 'drift': 0.0}
    """
    if "method" in options:
        raise InputError(
            "backtest can compare several, so write methods=, not method=."
        )
    names = [methods] if isinstance(methods, str) else list(methods)
    fitted = [name for name in names if name != _SEASONAL]
    chosen = {
        o.method: o for o in (as_options(horizon, name, **options) for name in fitted)
    }
    if not chosen:
        raise InputError("methods is empty. Name at least one method of forecast.")
    horizon, least = (
        as_horizon(horizon),
        max(o.minimum for o in chosen.values()),
    )
    history = as_history(y, x, minimum=least + horizon, purpose="this backtest")
    if any(settings.counts for settings in chosen.values()):
        history.require_counts()
    table = options.get("regressors")
    regressors = None if table is None else align(as_table(table), history, 0)
    t, steps = history.t, np.arange(1, horizon + 1)
    first = max(least, min(len(t) // 3, len(t) - horizon)) - 1
    ends = first + np.flatnonzero(t[first:] + horizon <= t[-1] + 1e-6)
    ends, tables = ends[-whole_number(origins, "origins") :], []
    seasonal = _SEASONAL in names and len(ends) > 0
    cycle = _cycle(history.up_to(ends[0]), options.get("period")) if seasonal else None
    with progress_bar(len(ends), "origins", progress) as bar:
        for end in ends.tolist():
            past, last = history.up_to(end), history.y[end]
            leads = past.leads(horizon)
            batch = Batch.of(
                past, horizon, regressors and _known_at(regressors, t, end, leads)
            )
            found: dict[str, dict[str, Floats]] = {}
            for name, settings in chosen.items():
                (piece,) = forecast_batch(batch, settings)
                found[name] = piece.spread.columns(piece.mean[0], settings.levels)
            if cycle:
                found[_SEASONAL] = {"mean": _last_cycle(batch, cycle)}
            found["naive"] = {"mean": np.full(horizon, last)}
            found["drift"] = {
                "mean": last + leads * (last - past.y[0]) / (t[end] - t[0])
            }
            known = {
                "origin": past.series.index[-1],
                "step": steps,
                "actual": _values_at(history, t[end] + leads),
            }
            tables += [
                pd.DataFrame({"method": name, **known, **columns})
                for name, columns in found.items()
            ]
            bar.update()
    rows = pd.concat(tables).dropna(subset="actual") if tables else pd.DataFrame()
    if rows.empty:
        raise InputError(
            "No observation falls a whole number of steps after an origin, so there is "
            "nothing to compare with. Put the series on a regular calendar."
        )
    rows.insert(5, "error", rows["actual"] - rows["mean"])
    return Backtest(rows.reset_index(drop=True))


def _cycle(past: History, period: Any) -> int:
    fitting = [m for m in past.axis.cycles if 2 * m <= past.t[-1] + 1]
    cycle = (
        round(past.axis.in_steps(np.max(period)))
        if period is not None
        else max(fitting, default=1)
    )
    if cycle == 1:
        raise InputError(
            f'"{_SEASONAL}" needs a season, and the times show none. Give period=.'
        )
    return int(cycle)


def _last_cycle(batch: Batch, cycle: int) -> Floats:
    """The latest value seen at the phase of each step, or else the last of all."""
    phases = np.round(batch.clock - batch.clock[-1]).astype(int) % cycle
    latest = np.full(cycle, batch.y[0, -1])
    latest[phases[: len(batch.t)]] = batch.y[0]
    return np.asarray(latest[phases[len(batch.t) :]])


def _known_at(regressors: Regressors, t: Floats, end: int, steps: Any) -> Regressors:
    """The regressors for one origin. Steps with no observation are never scored."""
    rows = np.minimum(np.searchsorted(t, t[end] + steps - 1e-6), len(t) - 1)
    return Regressors(
        regressors.names, regressors.past[: end + 1], regressors.past[rows]
    )


def _values_at(history: History, times: Floats) -> Floats:
    place = np.minimum(np.searchsorted(history.t, times - 1e-6), len(history.t) - 1)
    return np.where(np.abs(history.t[place] - times) < 1e-6, history.y[place], np.nan)
