"""Local fits at many centres, in one or several dimensions, in bounded memory."""

from dataclasses import dataclass
from math import comb

import numpy as np

from localforecast.arrays import Floats
from localforecast.smoothing.binning import FEWEST_POINTS, fit_by_binning
from localforecast.smoothing.kernels import Kernel, PowerProfile
from localforecast.smoothing.least_squares import least_squares_map, monomials
from localforecast.smoothing.local_fit import BLOCK_ENTRIES, within_reach
from localforecast.smoothing.running_sums import fit_by_running_sums


@dataclass(frozen=True, eq=False)
class WindowFits:
    """Local polynomials, one row for each centre, and NaN where a window is too thin.

    `variances` are those of the `coefficients`, over σ². `leverage` is the weight
    that the fitted level gives to an observation at the centre.
    """

    coefficients: Floats
    variances: Floats
    leverage: Floats

    @property
    def level(self) -> Floats:
        """The fitted values at the centres."""
        return self.coefficients[:, 0]


def term_count(dimensions: int, degree: int) -> int:
    """The number of coefficients of a polynomial."""
    return comb(dimensions + degree, degree)


def distinct_points(x: Floats) -> Floats:
    """The different rows of `x`, which are sorted."""
    return np.asarray(x[np.append(True, np.diff(x, axis=0).any(axis=1))])


def fit_windows(
    x: Floats,
    y: Floats,
    centres: Floats,
    bandwidth: float | Floats,
    degree: int,
    kernel: Kernel,
) -> WindowFits:
    """Fit at each row of `centres`. The rows of `x` are sorted by their first entry."""
    # Binning and shared places need one predictor and one bandwidth.
    plain = x.shape[1] == 1 and not np.ndim(bandwidth)
    if plain and (places := _shared_places(centres)) is not None:
        own = fit_windows(x, y, places[:, None], bandwidth, degree, kernel)
        rows = np.searchsorted(places, centres[:, 0])
        return WindowFits(
            own.coefficients[rows], own.variances[rows], own.leverage[rows]
        )
    shape = (len(centres), term_count(x.shape[1], degree))
    fits = WindowFits(*(np.full(size, np.nan) for size in (shape, shape, shape[0])))
    if plain and len(x) > FEWEST_POINTS and len(centres) > 100:
        binned = fit_by_binning(
            x[:, 0], y, centres[:, 0], float(bandwidth), degree, kernel
        )
        fits = WindowFits(*binned) if binned else fits
    # Each slower route fills the rows that the quicker ones have left open.
    widths = np.broadcast_to(bandwidth, len(centres))
    if x.shape[1] == 1 and isinstance(kernel.profile, PowerProfile):
        _fill_by_running_sums(fits, x, y, centres, widths, degree, kernel)
    if np.isnan(fits.leverage).any():
        _fill_by_least_squares(fits, x, y, centres, widths, degree, kernel)
    return fits


def _shared_places(centres: Floats) -> Floats | None:
    """The distinct centres, if a great many share a few values."""
    if len(centres) <= FEWEST_POINTS:
        return None
    if len(np.unique(centres[:: len(centres) // 1000])) >= 500:
        return None
    places = np.unique(centres)
    return places if 2 * len(places) < len(centres) else None


def _fill_by_running_sums(
    fits: WindowFits,
    x: Floats,
    y: Floats,
    centres: Floats,
    widths: Floats,
    degree: int,
    kernel: Kernel,
) -> None:
    open_rows = np.isnan(fits.leverage)
    values, counts = np.unique(widths[open_rows], return_counts=True)
    # The sums cost a pass over the data, which a few centres would not repay.
    for width in values[counts >= 20]:
        rows = open_rows & (widths == width)
        fits.coefficients[rows], fits.variances[rows], fits.leverage[rows] = (
            fit_by_running_sums(x[:, 0], y, centres[rows, 0], width, degree, kernel)
        )


def _fill_by_least_squares(
    fits: WindowFits,
    x: Floats,
    y: Floats,
    centres: Floats,
    widths: Floats,
    degree: int,
    kernel: Kernel,
) -> None:
    pending = np.flatnonzero(np.isnan(fits.leverage))
    pending = pending[np.argsort(centres[pending, 0])]
    fits.coefficients[pending] = np.nan
    first, last = within_reach(x[:, 0], centres[:, 0], widths, kernel)
    size = max(1, BLOCK_ENTRIES // len(x))
    for start in range(0, len(pending), size):
        rows = pending[start : start + size]
        reach = slice(first[rows].min(), last[rows].max())
        if reach.stop - reach.start < fits.coefficients.shape[1]:
            continue
        offsets = x[reach] - centres[rows, None]
        solver = _coefficient_weights(offsets, widths[rows], degree, kernel)
        fits.coefficients[rows] = solver @ y[reach]
        fits.variances[rows] = np.square(solver).sum(axis=-1)
        fits.leverage[rows] = (solver[:, 0] * ~offsets.any(axis=-1)).max(axis=-1)


def _coefficient_weights(
    offsets: Floats, widths: Floats, degree: int, kernel: Kernel
) -> Floats:
    dimensions = offsets.shape[-1]
    u = offsets / widths[:, None, None]
    weights = kernel(u[..., 0] if dimensions == 1 else np.linalg.norm(u, axis=-1))
    design, orders = monomials(u, degree)
    units = widths[:, None] ** orders
    return np.asarray(least_squares_map(design, weights) / units[..., None])
