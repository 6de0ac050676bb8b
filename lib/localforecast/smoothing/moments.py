"""A kernel's moments, and the constants of bias and variance that they give."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import Polynomial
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
