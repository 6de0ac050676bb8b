"""Errors that are correlated in time, as in an AR(1) process (chapter 8)."""

import numpy as np

from localforecast.arrays import Floats
from localforecast.series.checks import enough_points

_LAG = 4
_CANDIDATES = np.arange(96) / 100


def ar1_variance(weights: Floats, t: Floats, correlation: float) -> Floats:
    """The variance of `weights @ errors` over σ², at sorted times `t` in steps."""
    total = np.square(weights).sum(axis=-1)
    if correlation:
        earlier = np.zeros(weights.shape[:-1])
        for i, decay in enumerate(correlation ** np.diff(t)):
            earlier = decay * (earlier + weights[..., i])
            total = total + 2 * earlier * weights[..., i + 1]
    return np.asarray(total)


def bend_variance(correlation: float | Floats) -> Floats:
    """The variance of a second difference of errors with this correlation, over σ²."""
    return np.asarray(6 - 8 * correlation + 2 * correlation**2)


def estimate_correlation(t: Floats, y: Floats) -> Floats:
    """The correlation one step apart, from 0 to 0.95, for a series or a batch.

    Second differences remove a line. Those over one step shrink with correlation
    more than those over four, and the ratio of their mean squares identifies it.
    """
    squares = []
    for lag in (1, _LAG):
        middle = np.flatnonzero(np.isin(t - lag, t) & np.isin(t + lag, t))
        enough_points(len(middle), 8, f"a correlation, counting triples {lag} apart,")
        before, after = (np.searchsorted(t, t[middle] + k) for k in (-lag, lag))
        bends = y[..., before] - 2 * y[..., middle] + y[..., after]
        squares.append(np.mean(bends**2, axis=-1))
    ratios = bend_variance(_CANDIDATES**_LAG) / bend_variance(_CANDIDATES)
    return np.asarray(
        np.interp(squares[1] / (squares[0] + 1e-300), ratios, _CANDIDATES)
    )
