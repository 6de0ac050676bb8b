"""The large-sample bias and variance of the forecast, as numbers.

Chapter 3 derives these formulas symbolically. This module shares no code with that
derivation, so each checks the other.
"""

from math import factorial

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from localforecast.arrays import Floats
from localforecast.smoothing.kernels import THESIS_KERNEL, Kernel
from localforecast.smoothing.moments import constants, moments

__all__ = [
    "amse",
    "asymptotic_bias",
    "asymptotic_variance",
    "constants",
    "moments",
    "optimal_bandwidth",
]


def asymptotic_bias(
    bandwidth: ArrayLike,
    lead: ArrayLike,
    curvature: ArrayLike,
    kernel: Kernel = THESIS_KERNEL,
    degree: int = 1,
) -> Floats:
    """The bias (3.5). `curvature` is m'', or derivative degree + 1 in general."""
    h, order = np.asarray(bandwidth, dtype=np.float64), degree + 1
    shape = constants(kernel, degree).forecast_bias(np.asarray(lead) / h)
    return np.asarray(np.asarray(curvature) * h**order * shape / factorial(order))


def asymptotic_variance(
    bandwidth: ArrayLike,
    lead: ArrayLike,
    noise: ArrayLike,
    kernel: Kernel = THESIS_KERNEL,
    degree: int = 1,
) -> Floats:
    """The variance (3.6). `noise` is σ² over the points per unit time, n f(1)."""
    h = np.asarray(bandwidth, dtype=np.float64)
    shape = constants(kernel, degree).forecast_variance(np.asarray(lead) / h)
    return np.asarray(np.asarray(noise) * shape / h)


def amse(
    bandwidth: ArrayLike,
    lead: ArrayLike,
    curvature: ArrayLike,
    noise: ArrayLike,
    kernel: Kernel = THESIS_KERNEL,
    degree: int = 1,
) -> Floats:
    """The asymptotic mean squared error (4.11)."""
    bias = asymptotic_bias(bandwidth, lead, curvature, kernel, degree)
    return bias**2 + asymptotic_variance(bandwidth, lead, noise, kernel, degree)


def optimal_bandwidth(
    lead: float, curvature: float, noise: float, kernel: Kernel = THESIS_KERNEL
) -> float:
    """The minimiser of (4.11), from the roots of a polynomial of degree 7 in δ."""
    if curvature == 0:
        return np.inf
    known, delta = constants(kernel), Polynomial([0, 1])
    # AMSE(δ) = top(δ) / δ⁴, so its derivative vanishes where δ top' = 4 top.
    top = (curvature * lead**2 / 2 * known.forecast_bias) ** 2
    top += noise / lead * delta**5 * known.forecast_variance
    roots = (delta * top.deriv() - 4 * top).roots()
    candidates = lead / roots[(roots.imag == 0) & (roots.real > 0)].real
    return float(candidates[amse(candidates, lead, curvature, noise, kernel).argmin()])
