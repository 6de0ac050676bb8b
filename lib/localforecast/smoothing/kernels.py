"""Kernels: how the weight of an observation falls with its distance (chapter 1)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from localforecast.arrays import Floats
from localforecast.errors import InputError
from localforecast.series.checks import one_of

# A point that lies on a window's end must not fall out of it by rounding.
EDGE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Kernel:
    """A weight function of the scaled offset u = (x - centre) / bandwidth.

    It equals `profile` on its support, ends included, and zero elsewhere. The
    support is [-reach, reach], or one half of that.
    """

    name: str
    profile: Callable[[Floats], Any]
    reach: float = 1.0
    side: Literal["both", "left", "right"] = "both"

    @property
    def support(self) -> tuple[float, float]:
        """The interval outside which the kernel is zero."""
        low = 0.0 if self.side == "right" else -self.reach
        return low, 0.0 if self.side == "left" else self.reach

    def one_sided(self, side: Literal["left", "right"] = "left") -> "Kernel":
        """The half that looks back in time, or with "right" the other half."""
        one_of(side, "side", ("left", "right"))
        return replace(self, side=side)

    def __call__(self, u: ArrayLike) -> Floats:
        """The weights at the scaled offsets `u`."""
        offsets = np.asarray(u, dtype=np.float64)
        low, high = self.support
        inside = (offsets >= low - EDGE_TOLERANCE) & (offsets <= high + EDGE_TOLERANCE)
        chosen = np.clip(offsets[inside], low, high)
        on_edge = np.abs(np.abs(chosen) - 1) < EDGE_TOLERANCE
        chosen[on_edge] = np.sign(chosen[on_edge])
        weights = np.zeros(offsets.shape)
        weights[inside] = self.profile(chosen)
        if not (np.isfinite(weights) & (weights >= 0)).all():
            raise InputError(
                f"The kernel {self.name!r} gave a negative or non-finite weight. It "
                "must return 0 outside its window, and a finite weight inside it."
            )
        return weights


KernelLike: TypeAlias = str | Kernel | Callable[[Any], Any]


@dataclass(frozen=True)
class PowerProfile:
    """The profile height * (1 - |u|^inner)^outer."""

    height: float
    inner: int
    outer: int

    def __call__(self, u: Floats) -> Floats:
        return np.asarray(self.height * (1 - np.abs(u) ** self.inner) ** self.outer)

    def polynomial(self) -> Polynomial:
        """The profile as a polynomial in |u|."""
        return self.height * (1 - Polynomial.basis(self.inner)) ** self.outer


def _normal_density(u: Floats) -> Floats:
    density: Floats = np.exp(-0.5 * u * u) / np.sqrt(2 * np.pi)
    return density


KERNELS = {
    kernel.name: kernel
    for kernel in (
        Kernel("uniform", PowerProfile(1 / 2, 1, 0)),
        Kernel("triangular", PowerProfile(1, 1, 1)),
        Kernel("epanechnikov", PowerProfile(3 / 4, 2, 1)),
        Kernel("biweight", PowerProfile(15 / 16, 2, 2)),
        Kernel("tricube", PowerProfile(70 / 81, 3, 3)),
        # Past 8.5 standard deviations the density is below the rounding of its peak.
        Kernel("gaussian", _normal_density, reach=8.5),
        Kernel("cut-normal", _normal_density),
    )
}

THESIS_KERNEL = KERNELS["cut-normal"].one_sided()


def as_kernel(kernel: KernelLike) -> Kernel:
    """Return the kernel with this name, or wrap a function of u as a kernel.

    Examples
    --------
    >>> as_kernel("triangular").one_sided()([-1.5, -0.25, 0.0, 0.25])
    array([0.  , 0.75, 1.  , 0.  ])
    """
    if isinstance(kernel, Kernel):
        return kernel
    if not callable(kernel):
        return KERNELS[one_of(kernel, "kernel", KERNELS)]
    name = getattr(kernel, "__name__", "custom")
    beyond = np.geomspace(1 + 1e-6, 100, 200)
    beyond = np.concatenate([-beyond, beyond])
    profile: Callable[[Floats], Any] = kernel
    try:
        profile(beyond)
    except (TypeError, ValueError):
        # Written for one number at a time, with `if` or the math module.
        profile = np.vectorize(kernel, otypes=[np.float64])
    unbounded = Kernel(name, profile, reach=np.inf)
    return unbounded if unbounded(beyond).any() else Kernel(name, profile)
