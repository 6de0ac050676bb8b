"""The weight functions of McLain and Müller. The tricube is among the kernels."""

from functools import partial

import numpy as np
from scipy.special import beta

from localforecast.arrays import Floats
from localforecast.series.checks import positive_number, whole_number
from localforecast.smoothing.kernels import Kernel, PowerProfile


def mclain(spacing: float) -> Kernel:
    """McLain's function (3.1), scaled to 1 at zero. Use it with a bandwidth of 1.

    `spacing` is the mean distance between neighbouring points. The formula is not
    free of units: it suits coordinates in which that distance is well below 1.
    """
    return Kernel(
        "mclain", partial(_mclain, positive_number(spacing, "spacing")), np.inf
    )


def _mclain(spacing: float, distance: Floats) -> Floats:
    guard = 10**spacing - 1
    return np.asarray(
        guard * np.exp(-((distance / spacing) ** 2)) / (distance**2 + guard)
    )


def muller(smoothness: int) -> Kernel:
    """Müller's polynomial weight of order μ, the density (1 - u²)^μ on [-1, 1].

    Examples
    --------
    >>> muller(1)([0.0, 0.5]).round(4)
    array([0.75  , 0.5625])
    """
    order = whole_number(smoothness, "smoothness", minimum=0)
    return Kernel("muller", PowerProfile(float(1 / beta(0.5, order + 1)), 2, order))
