"""The local polynomial estimator (4.2) as a linear smoother."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import factorial

import numpy as np
from numpy.typing import ArrayLike

from localforecast.arrays import Floats, Integers
from localforecast.errors import InputError
from localforecast.series.checks import (
    as_numbers,
    positive_number,
    same_length,
    whole_number,
)
from localforecast.smoothing.kernels import (
    EDGE_TOLERANCE,
    Kernel,
    KernelLike,
    as_kernel,
)
from localforecast.smoothing.least_squares import polynomial_map

BLOCK_ENTRIES = 2**17


@dataclass(frozen=True, eq=False)
class LinearSmoother:
    """Estimates of the form `weights @ y`, one row of weights for each estimate."""

    weights: Floats

    def __call__(self, y: ArrayLike) -> Floats:
        """Apply the weights to one series, or to a batch with a series in each row."""
        values = as_numbers(y, "y", ndim=(1, 2))
        same_length(x=self.weights.T, y=values.T)
        return values @ self.weights.T

    def variance(self, noise_variance: float = 1.0) -> Floats:
        """The exact variance of each estimate under uncorrelated errors."""
        noise = positive_number(noise_variance, "noise_variance", or_zero=True)
        return np.asarray(noise * np.square(self.weights).sum(axis=-1))


def coefficient_weights(
    x: Floats, centres: Floats, bandwidth: float | Floats, degree: int, kernel: Kernel
) -> Floats:
    """Weights of shape (centres, degree + 1, points) for the local coefficients.

    `bandwidth` is one number, or one for each centre. A window with too few
    distinct points gets NaN.
    """
    offsets = x - centres[:, None]
    kernel_weights = kernel(offsets / np.reshape(bandwidth, (-1, 1)))
    return polynomial_map(offsets, kernel_weights, degree)


def within_reach(
    x: Floats, centres: Floats, bandwidth: float | Floats, kernel: Kernel
) -> tuple[Integers, Integers]:
    """For each centre, the start and stop of its window in sorted x."""
    low, high = kernel.support
    first = np.searchsorted(x, centres + (low - EDGE_TOLERANCE) * bandwidth)
    last = np.searchsorted(x, centres + (high + EDGE_TOLERANCE) * bandwidth, "right")
    return first, last


def weight_blocks(
    x: Floats, centres: Floats, bandwidth: float, degree: int, kernel: Kernel
) -> Iterator[tuple[slice, slice, Floats]]:
    """`coefficient_weights` for sorted x and centres, in pieces of bounded size.

    Yields a slice of the centres, the slice of x that they reach, and the weights.
    """
    first, last = within_reach(x, centres, bandwidth, kernel)
    size = max(1, BLOCK_ENTRIES // len(x))
    for start in range(0, len(centres), size):
        rows = slice(start, start + size)
        reach = slice(first[start], last[rows][-1])
        weights = coefficient_weights(
            x[reach], centres[rows], bandwidth, degree, kernel
        )
        yield rows, reach, weights


def local_coefficients(
    x: Floats, y: Floats, centres: Floats, bandwidth: float, degree: int, kernel: Kernel
) -> Floats:
    """Coefficients of shape (..., centres, degree + 1), for sorted x and centres."""
    coefficients = np.full((*y.shape[:-1], len(centres), degree + 1), np.nan)
    for rows, reach, weights in weight_blocks(x, centres, bandwidth, degree, kernel):
        if weights.size:
            coefficients[..., rows, :] = np.tensordot(y[..., reach], weights, (-1, -1))
    return coefficients


def degree_and_derivative(degree: int, derivative: int) -> tuple[int, int]:
    """Check that a polynomial of this degree has this derivative."""
    degree = whole_number(degree, "degree", minimum=0)
    derivative = whole_number(derivative, "derivative", minimum=0)
    if derivative > degree:
        raise InputError(
            f"Derivative {derivative} needs a degree of at least {derivative}, "
            f"not {degree}."
        )
    return degree, derivative


def thin_window(where: object, degree: int) -> InputError:
    """The error for a window that cannot determine its polynomial."""
    return InputError(
        f"The window at {where} holds too few distinct points for a fit of degree "
        f"{degree}. Widen the bandwidth, or stay closer to the data."
    )


def local_polynomial(
    x: ArrayLike,
    at: ArrayLike,
    bandwidth: float,
    *,
    degree: int = 1,
    derivative: int = 0,
    kernel: KernelLike = "epanechnikov",
) -> LinearSmoother:
    """The local polynomial estimator of a curve, or a derivative, at the points `at`.

    Examples
    --------
    >>> smoother = local_polynomial([1, 2, 3, 4], at=2, bandwidth=1, kernel="uniform")
    >>> smoother.weights.round(3)
    array([[0.333, 0.333, 0.333, 0.   ]])
    >>> smoother([3, 6, 12, 50]).round(3), smoother.variance(9.0).round(3)
    (array([7.]), array([3.]))
    """
    centres = np.atleast_1d(as_numbers(at, "at", ndim=(0, 1)))
    degree, derivative = degree_and_derivative(degree, derivative)
    weights = coefficient_weights(
        as_numbers(x, "x"),
        centres,
        positive_number(bandwidth, "bandwidth"),
        degree,
        as_kernel(kernel),
    )[:, derivative]
    undetermined = ~np.isfinite(weights).any(axis=1)
    if undetermined.any():
        raise thin_window(f"{centres[undetermined][0]:g}", degree)
    return LinearSmoother(factorial(derivative) * weights)
