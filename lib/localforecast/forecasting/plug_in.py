"""The plug-in selectors CAMSE and HAMSE, and their pilot estimates (section 4.1)."""

import numpy as np

from localforecast.arrays import Floats
from localforecast.asymptotics import asymptotic_bias, asymptotic_variance, constants
from localforecast.forecasting.estimator import default_grid, forecast_weights
from localforecast.smoothing.kernels import THESIS_KERNEL, Kernel
from localforecast.smoothing.local_fit import coefficient_weights
from localforecast.smoothing.selection import select
from localforecast.smoothing.variance import local_variance, rice_variance

_PILOT_DEGREE = 3


def rsc_scores(
    t: Floats, y: Floats, grid: Floats, kernel: Kernel = THESIS_KERNEL
) -> Floats:
    """The residual squares criterion (4.18) of a local cubic at the last time."""
    noise, level_variance = local_variance(t, y, t[-1], grid, _PILOT_DEGREE, kernel)
    return noise * (1 + (_PILOT_DEGREE + 1) * level_variance)


def pilot_curvature(
    t: Floats, y: Floats, grid: Floats, kernel: Kernel = THESIS_KERNEL
) -> Floats:
    """Algorithm 1: estimate m'' at the last time, for a series or a batch in rows.

    A pilot bandwidth is passed over if, once shrunk by (4.22), it cannot fit a cubic.
    """
    y = y - y[..., -1:]
    shrunk = grid * constants(kernel, _PILOT_DEGREE).pilot_factor(derivative=2)
    present = np.full(len(grid), t[-1])
    weights = 2 * coefficient_weights(t, present, shrunk, _PILOT_DEGREE, kernel)[:, 2]
    scores = np.where(np.isnan(weights[:, 0]), np.nan, rsc_scores(t, y, grid, kernel))
    choice = select(grid, scores, np.ptp(y, axis=-1)).choice
    return np.asarray((weights[choice] * y).sum(axis=-1))


def plug_in_scores(
    t: Floats,
    y: Floats,
    leads: Floats,
    grid: Floats,
    *,
    exact_variance: bool,
    kernel: Kernel = THESIS_KERNEL,
    pilot_grid: Floats | None = None,
) -> Floats:
    """HAMSE (4.12) if `exact_variance`, or else CAMSE; shape (..., leads, grid).

    Times are in steps. The design density is taken as its average over the series.
    """
    pilots = default_grid(t) if pilot_grid is None else pilot_grid
    curvature = pilot_curvature(t, y, pilots, kernel)[..., None, None]
    column = leads[:, None]
    if exact_variance:
        weights = (forecast_weights(t, leads, h, kernel=kernel) for h in grid)
        variance = np.transpose([np.square(w).sum(axis=-1) for w in weights])
    else:
        variance = asymptotic_variance(grid, column, np.diff(t).mean(), kernel)
    bias = asymptotic_bias(grid, column, curvature, kernel)
    return np.asarray(bias**2 + rice_variance(y)[..., None, None] * variance)
