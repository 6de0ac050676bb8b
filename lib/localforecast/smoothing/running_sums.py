"""Local polynomials in linear time, for kernels that are polynomials in |u|.

The normal equations then need only sums of powers of x over each window, and those
are differences of cumulative sums. Powers are taken about the middle of a cell one
bandwidth wide, since powers about a distant origin would cancel badly.
"""

import numpy as np
from numpy.polynomial import Polynomial

from localforecast.arrays import Floats
from localforecast.smoothing.kernels import Kernel, PowerProfile
from localforecast.smoothing.local_fit import within_reach

_LARGEST_RELATIVE_ERROR = 1e-9


def fit_by_running_sums(
    x: Floats, y: Floats, centres: Floats, bandwidth: float, degree: int, kernel: Kernel
) -> tuple[Floats, Floats, Floats]:
    """Coefficients, their variances and the leverage, for sorted x.

    The leverage is NaN where rounding could spoil the fit.
    """
    assert isinstance(kernel.profile, PowerProfile)
    profile = kernel.profile.polynomial()
    terms = degree + 1
    orders = np.add.outer(np.arange(terms), np.arange(terms))
    count = 2 * (profile.degree() + degree) + 1
    plain = _half_sums(x, np.ones(len(x)), centres, bandwidth, kernel, count)
    data = _half_sums(x, y, centres, bandwidth, kernel, profile.degree() + terms)
    normal = _weighted(plain, profile, 2 * degree + 1)[:, orders]
    noise = _weighted(plain, profile**2, 2 * degree + 1)[:, orders]
    singular = np.linalg.det(normal) <= 0
    normal[singular] = np.eye(terms)
    inverse = np.linalg.inv(normal)
    rounding = np.finfo(np.float64).eps * len(x) * np.abs(profile.coef).sum()
    unsafe = rounding * np.abs(inverse).max(axis=(1, 2)) > _LARGEST_RELATIVE_ERROR
    units = bandwidth ** np.arange(terms)
    coefficients = np.einsum("cij,cj->ci", inverse, _weighted(data, profile, terms))
    variances = np.einsum("cij,cij->ci", inverse @ noise, inverse)
    leverage = profile(0.0) * inverse[:, 0, 0]
    for result in (coefficients, variances, leverage):
        result[singular | unsafe] = np.nan
    return coefficients / units, variances / units**2, leverage


def _weighted(sums: Floats, profile: Polynomial, count: int) -> Floats:
    """Sums of profile(|u|) u^j for j below `count`, from the sums of powers of u."""
    left, right = sums
    total = sum(
        factor * (right[power : power + count] + (-1) ** power * left[power:][:count])
        for power, factor in enumerate(profile.coef)
    )
    return np.transpose(total)


def _half_sums(
    x: Floats, y: Floats, centres: Floats, bandwidth: float, kernel: Kernel, count: int
) -> Floats:
    """Sums of y u^j over each half of each window; shape (2, count, centres)."""
    # A shade wider than the bandwidth, so that a half window meets two cells at most.
    width = bandwidth * (1 + 1e-6)
    cells, home = np.floor((x - x[0]) / width), np.floor((centres - x[0]) / width)
    within_cell = (x - x[0] - (cells + 0.5) * width) / bandwidth
    powers = y * np.vander(within_cell, count, increasing=True).T
    running = np.pad(np.cumsum(powers, axis=1), ((0, 0), (1, 0)))
    first, last = within_reach(x, centres, bandwidth, kernel)
    cuts = [
        first,
        np.searchsorted(cells, home),
        np.searchsorted(x, centres),
        np.searchsorted(cells, home, "right"),
        last,
    ]
    totals = [running.take(np.clip(cut, first, last), axis=1) for cut in cuts]
    sums = np.zeros((2, count, len(centres)))
    for piece, (half, neighbour) in enumerate([(0, -1), (0, 0), (1, 0), (1, 1)]):
        part = totals[piece + 1] - totals[piece]
        shift = ((home + neighbour + 0.5) * width - (centres - x[0])) / bandwidth
        # The binomial theorem, by Pascal's triangle, moves the origin to the centre.
        for order in range(1, count):
            part[order:] += shift * part[order - 1 : -1]
        sums[half] += part
    return sums
