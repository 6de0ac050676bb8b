"""`forecast`: check the input, choose a method, return a `Forecast`."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from localforecast.arrays import Floats
from localforecast.errors import InputError
from localforecast.forecasting.correlated import estimate_correlation
from localforecast.forecasting.counts import extend, poisson_lines
from localforecast.forecasting.estimator import default_grid
from localforecast.forecasting.mixture import mix_lines
from localforecast.forecasting.one_line import carried_weights, line_spread
from localforecast.forecasting.options import Options, as_options
from localforecast.forecasting.result import Forecast
from localforecast.forecasting.season import find_season
from localforecast.forecasting.selectors import select_bandwidths
from localforecast.series.checks import LARGEST_VALUE
from localforecast.series.history import History, as_history
from localforecast.smoothing.kernels import KernelLike
from localforecast.smoothing.local_fit import thin_window


def forecast(
    y: Any,
    horizon: int,
    x: Any = None,
    method: str = "auto",
    bandwidth: float | None = None,
    family: str = "gaussian",
    levels: Iterable[float] = (80, 95),
    *,
    period: int | None = None,
    correlation: float | str = 0.0,
    kernel: KernelLike | None = None,
    rho: float | None = None,
    grid: ArrayLike | None = None,
) -> Forecast:
    """Forecast a series by extending lines fitted to its recent past.

    Parameters
    ----------
    y
        A list, an array, or a Series whose index is the time. Missing values and
        skipped dates are left out, and keep their place in time.
    horizon
        The number of steps to forecast.
    x
        The times, as numbers or dates, if `y` does not carry them.
    method
        "auto" mixes many lines by their past errors (chapter 11). "fcv", "bcv",
        "camse" and "hamse" select one bandwidth, as the thesis does (chapter 4).
    bandwidth
        The length of the window, in the units of `x`, or in steps for dates. Giving
        it selects the plain estimator of Definition 1.1, whatever the method.
    family
        "gaussian", or "poisson" for counts: lines are then fitted on the log scale,
        and no forecast or limit is negative (chapter 8).
    levels
        The intervals to show, in percent.
    period
        The steps in a seasonal cycle, to be removed and restored; 1 for none. By
        default "auto" looks for one, and the other methods warn if they see one.
        A cycle is counted in steps, so a change of the clocks shifts an hourly one.
    correlation
        For a single line: the correlation of errors one step apart, or "estimate".
        The forecast carries the last residual forward, and the intervals allow for
        it (chapter 8).
    kernel
        For a single line: a name that `smooth` takes, or a function. By default,
        the thesis's normal density, cut at one standard deviation.
    rho
        For "fcv": it validates on the last `rho` times the lead. By default 1.
    grid
        For a selector: the bandwidths to try. By default 0.11, 0.12, ..., 1 times
        the length of the series.

    Examples
    --------
    >>> fc = forecast([12, 14, 17, 18, 21, 22, 25, 27], horizon=2)
    >>> fc.mean.round()
    array([29., 31.])
    >>> fc.to_frame().columns.tolist()
    ['mean', 'lo-80', 'hi-80', 'lo-95', 'hi-95', 'bandwidth']
    """
    options = as_options(
        horizon,
        method,
        bandwidth,
        family,
        levels,
        period=period,
        correlation=correlation,
        kernel=kernel,
        rho=rho,
        grid=grid,
    )
    history = as_history(y, x, minimum=options.minimum, purpose=options.purpose)
    return forecast_history(history, options)


def forecast_history(history: History, options: Options) -> Forecast:
    """Forecast a checked series, with its season removed and restored."""
    if options.counts:
        history.require_counts()
    season = find_season(
        history.t,
        history.y[None],
        history.leads(options.horizon),
        history.axis.cycles,
        period=options.period,
        counts=options.counts,
    )
    method = _mixture if options.method == "auto" else _one_line
    (periods,) = season.periods
    if periods and options.method != "auto" and options.period is None:
        warnings.warn(
            f"This series repeats every {periods[0]} steps, and a line will take that "
            f"for a trend. Give period={periods[0]}, or use seasonal_forecast (chapter "
            "10). To go on without this warning, give period=1.",
            stacklevel=3,
        )
        periods = ()
    if not periods:
        return method(history, options)
    found = method(replace(history, y=season.remove(history.y[None])[0]), options)
    mean, spread = season.restore(found.mean, found._spread)
    return replace(
        found, mean=mean[0], _spread=spread.row(0), periods=periods, weights=None
    )


def _mixture(history: History, options: Options) -> Forecast:
    t, leads = history.t, history.leads(options.horizon)
    mixture = mix_lines(t, history.y[None], leads, counts=options.counts)
    members = mixture.members()
    in_use = np.minimum(members["bandwidth"], t[-1] - t[0] + 1) @ members["share"]
    members["bandwidth"] *= history.axis.unit
    return Forecast(
        mean=mixture.mean[0],
        bandwidth=np.full(len(leads), in_use * history.axis.unit),
        index=history.axis.future(len(leads)),
        observed=history.series,
        method=options.method,
        levels=options.levels,
        weights=None if options.counts else mixture.weights(t, leads),
        members=members,
        _spread=mixture.spread.row(0),
    )


def _one_line(history: History, options: Options) -> Forecast:
    t, y, leads = history.t, history.y, history.leads(options.horizon)
    unit, selection, weights = history.axis.unit, None, None
    if options.bandwidth is not None:
        widths: Floats = np.full(len(leads), options.bandwidth / unit)
    else:
        grid = default_grid(t) if options.grid is None else options.grid / unit
        found = select_bandwidths(
            options.method,
            t,
            y,
            leads,
            grid,
            kernel=options.kernel,
            rho=options.rho,
            counts=options.counts,
        )
        widths, selection = found.bandwidth, replace(found, grid=grid * unit)
    correlation = options.correlation
    if correlation is None:
        correlation = float(estimate_correlation(t, y))
    if options.counts:
        now = np.full(len(leads), t[-1])
        mean = extend(*poisson_lines(t, y, now, widths, options.kernel), leads)
    else:
        weights = carried_weights(t, leads, widths, correlation, options.kernel)
        mean = y[-1] + weights @ (y - y[-1])
    if np.isnan(mean).any():
        raise thin_window("the end of the series", 1)
    if options.counts and mean.max() > LARGEST_VALUE**0.5:
        raise InputError("The fitted growth overflows. Shorten the horizon.")
    return Forecast(
        mean=mean,
        bandwidth=widths * unit,
        index=history.axis.future(len(leads)),
        observed=history.series,
        method=options.method,
        levels=options.levels,
        weights=weights,
        selection=selection,
        _spread=line_spread(
            t, y, leads, widths, mean, correlation=correlation, counts=options.counts
        ),
    )
