"""Kernels, the local polynomial as a linear smoother, and estimators of noise."""

from localforecast.smoothing.kernels import KERNELS, Kernel, as_kernel
from localforecast.smoothing.local_fit import LinearSmoother, local_polynomial
from localforecast.smoothing.variance import gasser_variance, rice_variance

__all__ = [
    "KERNELS",
    "Kernel",
    "LinearSmoother",
    "as_kernel",
    "gasser_variance",
    "local_polynomial",
    "rice_variance",
]
