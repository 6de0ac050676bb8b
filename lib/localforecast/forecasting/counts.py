"""Local Poisson likelihood: a line on the log scale, fitted to a window (chapter 8)."""

import numpy as np

from localforecast.arrays import Floats
from localforecast.smoothing.kernels import Kernel

# A forecast that overflows is still ranked, as a very bad one.
_LARGEST_EXPONENT = 300


def poisson_lines(
    t: Floats, y: Floats, origins: Floats, bandwidth: float | Floats, kernel: Kernel
) -> tuple[Floats, Floats]:
    """The rate at each origin, and its growth per unit of time on the log scale.

    Both have the shape (..., origins), and are NaN for a window of under 2 points.
    If all of a window's cases lie at one end, the likelihood has no maximum, and
    the growth is taken as 0.
    """
    reached = kernel((t - origins[:, None]) / np.reshape(bandwidth, (-1, 1)))
    used = reached.any(axis=0)
    thin = np.count_nonzero(reached, axis=1) < 2
    if thin.all():
        unknown = np.full((*y.shape[:-1], len(origins)), np.nan)
        return unknown, unknown
    window, y = np.where(thin[:, None], 1.0, reached[:, used]), y[..., used]
    offsets = t[used] - origins[:, None]
    first = np.where(window > 0, offsets, np.inf).min(axis=1)
    span = np.where(window > 0, offsets, -np.inf).max(axis=1) - first
    place = np.clip((offsets - first[:, None]) / span[:, None], 0, 1)

    # With the level profiled out, fitted and observed cases share their mean time.
    cases = y @ window.T
    observed = y @ (window * place).T / np.maximum(cases, 1e-300)
    solvable = (observed > 1e-12) & (observed < 1 - 1e-12)
    target = np.log(
        np.where(solvable, observed, 0.5) / np.where(solvable, 1 - observed, 0.5)
    )
    slope = np.zeros(cases.shape)
    for _ in range(60):
        peak = np.maximum(slope, 0)
        tilted = window * np.exp(slope[..., None] * place - peak[..., None])
        mass, early = tilted.sum(axis=-1), (tilted * (1 - place)).sum(axis=-1)
        late = (tilted * place).sum(axis=-1)
        mixed = (tilted * place * (1 - place)).sum(axis=-1)
        # The log odds of the mean time are nearly linear in the slope.
        miss = np.where(solvable, target - np.log(late / early), 0)
        if np.abs(miss).max() < 1e-11:
            break
        slope += miss / np.maximum(1 - mixed * mass / (early * late), 1e-9)
    rate = (
        cases
        / mass
        * np.exp(np.minimum(-slope * first / span - peak, _LARGEST_EXPONENT))
    )
    rate = np.where((y == y[..., :1]).all(axis=-1, keepdims=True), y[..., :1], rate)
    return np.where(thin, np.nan, rate), np.where(thin, np.nan, slope / span)


def extend(rate: Floats, growth: Floats, lead: Floats) -> Floats:
    """Follow a line on the log scale for `lead`."""
    return np.asarray(rate * np.exp(np.minimum(growth * lead, _LARGEST_EXPONENT)))
