"""Kernel moments, and the large-sample bias and variance, as numbers.

Chapter 3 derives these formulas symbolically. This module shares no code with that
derivation, so each checks the other.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from math import factorial

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike
from scipy.integrate import quad_vec
from scipy.linalg import hankel

from localforecast.arrays import Floats
from localforecast.smoothing.kernels import THESIS_KERNEL, Kernel


@lru_cache(maxsize=64)
def moments(kernel: Kernel, count: int, power: int = 1) -> Floats:
    """The integrals of u^j K(u)^power, for j = 0, ..., count - 1."""
    ends = sorted({*kernel.support, 0.0})
    orders = np.arange(count)

    def integrand(u: float) -> Floats:
        return np.asarray(u**orders * kernel([u]) ** power)

    halves = [quad_vec(integrand, *half, epsrel=1e-12)[0] for half in pairwise(ends)]
    return np.asarray(np.sum(halves, axis=0))


@dataclass(frozen=True, eq=False)
class Constants:
    """What a kernel contributes to the error of a local polynomial.

    `bias` is b of (4.5), `covariance` is the matrix whose diagonal is a of (4.4),
    and `lack_of_fit` is C_p of (4.20).
    """

    degree: int
    bias: Floats
    covariance: Floats
    lack_of_fit: float

    @property
    def forecast_bias(self) -> Polynomial:
        """B(δ), where the bias is B(δ) h^(p+1) m^(p+1) / (p+1)! and δ = lead / h."""
        return Polynomial([*self.bias, -1.0])

    @property
    def forecast_variance(self) -> Polynomial:
        """V(δ), where the variance is V(δ) σ² / (n f h)."""
        flipped = np.fliplr(self.covariance)
        diagonals = range(self.degree, -self.degree - 1, -1)
        return Polynomial([flipped.trace(offset) for offset in diagonals])

    def bandwidth_factor(self, derivative: int = 0) -> float:
        """The part of the optimal bandwidth (4.8) that depends on the kernel alone."""
        variance = (2 * derivative + 1) * self.covariance[derivative, derivative]
        bias = 2 * (self.degree + 1 - derivative) * self.bias[derivative] ** 2
        return float((variance / bias) ** (1 / (2 * self.degree + 3)))

    def pilot_factor(self, derivative: int) -> float:
        """The optimal bandwidth over the one that minimises RSC: (4.21)."""
        rsc_factor = self.covariance[0, 0] / (2 * self.lack_of_fit)
        root = 1 / (2 * self.degree + 3)
        return float(self.bandwidth_factor(derivative) / rsc_factor**root)


def constants(kernel: Kernel = THESIS_KERNEL, degree: int = 1) -> Constants:
    """The constants of a kernel, by quadrature.

    Examples
    --------
    >>> from localforecast.smoothing import as_kernel
    >>> constants(as_kernel("uniform").one_sided()).forecast_variance.coef.round(9)
    array([ 4., 12., 12.])
    """
    terms = degree + 1
    plain, squared = moments(kernel, 2 * terms + 1), moments(kernel, 2 * terms, 2)
    inverse = np.linalg.inv(hankel(plain[:terms], plain[degree : degree + terms]))
    noise = hankel(squared[:terms], squared[degree : degree + terms])
    higher = plain[terms : 2 * terms]
    lack_of_fit = (plain[2 * terms] - higher @ inverse @ higher) / plain[0]
    return Constants(degree, inverse @ higher, inverse @ noise @ inverse, lack_of_fit)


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
