"""`forecast`: check the input, choose a method, return a `Forecast`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from localforecast.arrays import Floats
from localforecast.errors import InputError
from localforecast.forecasting.estimator import default_grid, forecast_weights
from localforecast.forecasting.intervals import Spread
from localforecast.forecasting.result import Forecast
from localforecast.forecasting.selectors import (
    SELECTORS,
    minimum_points,
    select_bandwidths,
)
from localforecast.series.checks import (
    as_grid,
    one_of,
    positive_number,
    whole_number,
)
from localforecast.series.history import as_history
from localforecast.smoothing.kernels import KernelLike, as_kernel
from localforecast.smoothing.local_fit import thin_window
from localforecast.smoothing.selection import Selection


def forecast(
    y: Any,
    horizon: int,
    x: Any = None,
    method: str = "fcv",
    bandwidth: float | None = None,
    *,
    kernel: KernelLike = "cut-normal",
    rho: float = 1.0,
    grid: ArrayLike | None = None,
) -> Forecast:
    """Forecast a series by extending a line fitted to its recent past."""
    horizon = whole_number(horizon, "horizon")
    one_of(method, "method", SELECTORS)
    shape = as_kernel(kernel).one_sided()
    selection = None
    if bandwidth is not None:
        method, history = "fixed bandwidth", as_history(y, x)
        widths: Floats = np.full(horizon, positive_number(bandwidth, "bandwidth"))
    else:
        history = as_history(
            y,
            x,
            minimum=minimum_points(method, horizon),
            purpose=f"{method.upper()} at this horizon",
        )
        unit = history.axis.unit
        steps = default_grid(history.t) if grid is None else as_grid(grid) / unit
        if positive_number(rho, "rho") < 1:
            raise InputError(f"rho must be at least 1, not {rho}.")
        found = select_bandwidths(
            method,
            history.t,
            history.y,
            history.leads(horizon),
            steps,
            kernel=shape,
            rho=rho,
        )
        selection = Selection(steps * unit, found.scores, found.choice)
        widths = selection.bandwidth
    weights = forecast_weights(
        history.t, history.leads(horizon), widths / history.axis.unit, kernel=shape
    )
    if np.isnan(weights).any():
        raise thin_window("the end of the series", 1)
    return Forecast(
        mean=history.y[-1] + weights @ (history.y - history.y[-1]),
        bandwidth=widths,
        index=history.axis.future(horizon),
        observed=history.series,
        method=method,
        weights=weights,
        selection=selection,
        _spread=Spread(np.ones(horizon), np.ones(horizon)),
    )
