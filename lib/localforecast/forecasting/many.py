"""`forecast_many`: every series of a long table, in batches."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from localforecast.arrays import Floats, Integers
from localforecast.errors import InputError
from localforecast.forecasting.front import forecast_history
from localforecast.forecasting.mixture import mix_lines
from localforecast.forecasting.options import Options, as_options
from localforecast.forecasting.season import find_season
from localforecast.progress import progress_bar
from localforecast.series.checks import enough_points
from localforecast.series.history import History
from localforecast.series.panel import Panel, as_panel

_BATCH_VALUES = 2**14


def forecast_many(
    frame: pd.DataFrame,
    horizon: int,
    *,
    skip_short: bool = False,
    progress: bool = True,
    **options: Any,
) -> pd.DataFrame:
    """Forecast each series of a long table, just as `forecast` would alone.

    Parameters
    ----------
    frame
        One row for each observation, with the columns `unique_id`, `ds` (the time)
        and `y`. Other columns are ignored.
    horizon
        The number of steps to forecast, from the end of each series.
    skip_short
        Leave out series with too few points, in place of raising. A warning names
        the first few, and the result's `attrs["skipped"]` lists them all.
    progress
        Show a progress bar if the work takes more than three seconds.
    **options
        `method`, `family`, `levels` and the other options of `forecast`. Only the
        method "auto" works on many series at once; the others take one at a time.

    Examples
    --------
    >>> sales = pd.DataFrame({"unique_id": "tea", "ds": [1, 2, 3], "y": [2, 4, 6]})
    >>> forecast_many(sales, 2, levels=[90]).round(6)
      unique_id  ds  mean  lo-90  hi-90
    0       tea   4   8.0    8.0    8.0
    1       tea   5  10.0   10.0   10.0
    """
    settings = as_options(horizon, **options)
    panel = as_panel(frame, counts=settings.counts)
    short = _short_series(panel, settings, skip_short)
    # Series on different dates can still share their steps, and so a batch.
    batches: dict[Any, tuple[History, list[int]]] = {}
    calendars, calendar_of = list[pd.Index](), np.zeros(len(short), int)
    for group in panel.alike():
        if not short[group[0]]:
            history = panel.history(group[0])
            calendar_of[group] = len(calendars)
            calendars.append(history.axis.future(settings.horizon))
            gaps = np.isnan(history.series.to_numpy()).tobytes()
            key = history.axis.steps.tobytes(), gaps, *history.axis.cycles
            batches.setdefault(key, (history, []))[1].extend(group)

    kept, columns = np.flatnonzero(~short), dict[str, Floats]()
    with progress_bar(len(kept), "series", progress) as bar:
        for history, members in batches.values():
            for done, found in _forecasts(panel, history, np.array(members), settings):
                for name, values in found.items():
                    if name not in columns:
                        columns[name] = np.empty((len(short), settings.horizon))
                    columns[name][done] = values
                bar.update(len(done))
    steps = settings.horizon * calendar_of[kept, None] + np.arange(settings.horizon)
    table = pd.DataFrame(
        {
            "unique_id": panel.names.take(kept.repeat(settings.horizon)),
            "ds": calendars[0].append(calendars[1:]).take(steps.ravel()),
            **{name: values[kept].ravel() for name, values in columns.items()},
        }
    )
    table.attrs["skipped"] = panel.names[short].tolist()
    return table


def _short_series(panel: Panel, options: Options, skip: bool) -> Any:
    sizes = np.add.reduceat(~np.isnan(panel.y), panel.edges[:-1], dtype=int)
    short = sizes < options.minimum
    if short.all() or (short.any() and not skip):
        try:
            with panel.naming(int(short.argmax())):
                enough_points(sizes[short][0], options.minimum, options.purpose)
        except InputError as error:
            remedy = (
                "No series is long enough."
                if short.all()
                else "To leave such series out, give skip_short=True."
            )
            raise InputError(f"{error} {remedy}") from None
    if short.any():
        warnings.warn(
            f"Skipped {short.sum()} series with under {options.minimum} points, such "
            f'as {panel.names[short][:5].tolist()}. See attrs["skipped"].',
            stacklevel=3,
        )
    return short


def _forecasts(
    panel: Panel, history: History, members: Integers, options: Options
) -> Iterator[tuple[Integers, dict[str, Floats]]]:
    """Columns of forecasts, in pieces, for series with the steps of `history`."""
    if options.method != "auto":
        for series in members:
            with panel.naming(series):
                found = forecast_history(panel.history(series), options)
            yield series[None], found._spread.columns(found.mean, options.levels)
        return
    t, leads = history.t, history.leads(options.horizon)
    seen = np.flatnonzero(~np.isnan(history.series.to_numpy()))
    size = max(1, _BATCH_VALUES // (len(t) + len(leads)))
    for start in range(0, len(members), size):
        batch = members[start : start + size]
        y = panel.y[panel.edges[batch, None] + seen]
        season = find_season(
            t,
            y,
            leads,
            history.axis.cycles,
            period=options.period,
            counts=options.counts,
        )
        mixture = mix_lines(t, season.remove(y), leads, counts=options.counts)
        mean, spread = season.restore(mixture.mean, mixture.spread)
        yield batch, spread.columns(mean, options.levels)
