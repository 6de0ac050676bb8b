"""The thesis's estimator, Corollary 2.1, with one decomposition for every λ.

The second derivative of the representer ξ_j is L_j applied to the ramps (s - u)₊.
So Σ = M M', where M holds those derivatives at the nodes. Decomposing M, and never
forming Σ, keeps the digits that a tiny λ needs.
"""

from dataclasses import dataclass
from math import factorial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import comb

from localforecast.arrays import Floats
from localforecast.backcalculation.quadrature import Quadrature
from localforecast.smoothing.selection import Selection, select


def reproducing_kernel(s: ArrayLike, t: ArrayLike, order: int = 2) -> Floats:
    """The kernel (2.7) of the functions on [0, 1] with `order` derivatives.

    Examples
    --------
    >>> float(reproducing_kernel(0.25, 0.5, order=1))
    1.25
    """
    early, late = np.minimum(s, t), np.maximum(s, t)
    last = order - 1
    polynomial = sum((early * late) ** j / factorial(j) ** 2 for j in range(order))
    integral = sum(
        comb(last, j)
        * (late - early) ** (last - j)
        * early ** (order + j)
        / (order + j)
        for j in range(order)
    )
    return np.asarray(polynomial + integral / factorial(last) ** 2)


def representers(rows: Floats, grid: Quadrature, t: Floats) -> Floats:
    """The functions ξ_j of (2.11) at the times `t`, one for each row of `rows`."""
    s = grid.times[:, None]
    return np.asarray(rows @ (reproducing_kernel(s, t) - 1 - s * t))


def _split(rows: Floats, grid: Quadrature) -> tuple[Floats, Floats]:
    """Functionals applied to the unpenalised lines, and to the penalised ramps."""
    lines = np.column_stack([rows.sum(axis=1), rows @ grid.times])
    return lines, grid.ramp_integrals(rows) * np.sqrt(grid.weights)


class PenalisedFit:
    """Minimisers of (2.3) for a given operator, for any data and any λ.

    `y` is one series or a batch in rows, and `penalty` one λ or one for each series.
    """

    def __init__(
        self, rows: Floats, grid: Quadrature, weights: Floats | None = None
    ) -> None:
        self.count = len(rows)
        self._root = np.ones(self.count) if weights is None else np.sqrt(weights)
        lines, ramps = _split(rows * self._root[:, None], grid)
        basis, _ = np.linalg.qr(lines, mode="complete")
        left, self._singular, self._right = np.linalg.svd(
            basis[:, 2:].T @ ramps, full_matrices=False
        )
        self._left = basis[:, 2:] @ left
        self._line_fit = np.linalg.pinv(lines)
        self._line_of_ramps = self._line_fit @ ramps

    def default_grid(self) -> Floats:
        """Values of λ from near interpolation to a straight line."""
        largest = self._singular[0] ** 2
        smallest = max(self._singular[-1] ** 2 / 100, 1e-22 * largest)
        return np.geomspace(smallest, 1e4 * largest, 100) / self.count

    def _kept(self, penalty: ArrayLike) -> Floats:
        """The share of each component of the data that stays in the residual."""
        scaled = self.count * np.asarray(penalty)[..., None]
        return np.asarray(scaled / (self._singular**2 + scaled))

    def choose(
        self, criterion: str, y: Floats, grid: Floats | None = None
    ) -> Selection:
        """Choose λ by "reml", "gcv" or leave-one-out "cv"."""
        grid = self.default_grid() if grid is None else grid
        parts, kept = y * self._root @ self._left, self._kept(grid)
        if criterion == "reml":
            scores = parts**2 @ kept.T / np.exp(np.log(kept).mean(axis=1)) / self.count
        elif criterion == "gcv":
            scores = self.count * parts**2 @ kept.T**2 / kept.sum(axis=1) ** 2
        else:
            slack = kept @ self._left.T**2
            errors = (
                (parts * share) @ self._left.T / one_minus_leverage
                for share, one_minus_leverage in zip(kept, slack, strict=True)
            )
            scores = np.stack([np.mean(e**2, axis=-1) for e in errors], axis=-1)
        return select(grid, scores, np.abs(y * self._root).max(axis=-1))

    def noise_variance(self, y: Floats, penalty: float) -> float:
        """The residual sum of squares over its degrees of freedom."""
        kept = self._kept(penalty)
        return float(np.sum((y * self._root @ self._left * kept) ** 2) / kept.sum())

    def _terms(self, rows: Floats, grid: Quadrature) -> tuple[Floats, Floats, Floats]:
        lines, ramps = _split(rows, grid)
        known = self._right.shape[1]
        ramps[:, :known] -= lines @ self._line_of_ramps
        seen = ramps[:, :known] @ self._right.T
        unseen = np.square(ramps).sum(axis=1) - np.square(seen).sum(axis=1)
        return lines @ self._line_fit, seen, np.maximum(unseen, 0)

    def estimate(
        self, rows: Floats, grid: Quadrature, y: Floats, penalty: ArrayLike
    ) -> Floats:
        """Linear functionals of the estimate. `grid` may run on into the future."""
        straight, seen, _ = self._terms(rows, grid)
        scaled = self.count * np.asarray(penalty)[..., None]
        gain = self._singular / (self._singular**2 + scaled)
        y = y * self._root
        return np.asarray(y @ straight.T + (y @ self._left * gain) @ seen.T)

    def variance(self, rows: Floats, grid: Quadrature, penalty: float) -> Floats:
        """Their posterior variances over σ², when the penalty is read as a prior."""
        straight, seen, unseen = self._terms(rows, grid)
        scaled = self.count * penalty
        curved = seen**2 @ (1 / (self._singular**2 + scaled)) + unseen / scaled
        return np.asarray(np.square(straight).sum(axis=1) + curved)


@dataclass(frozen=True, eq=False)
class GaussianCurve:
    """The infection curve that `PenalisedFit` gives for one series."""

    fit: PenalisedFit
    y: Floats
    penalty: float
    dispersion: float
    at_edge: bool

    def totals(self, rows: Floats, grid: Quadrature) -> tuple[Floats, Floats]:
        """Linear functionals of the curve, and their standard errors."""
        variance = self.dispersion * self.fit.variance(rows, grid, self.penalty)
        return self.fit.estimate(rows, grid, self.y, self.penalty), np.sqrt(variance)


def fit_gaussian(
    rows: Floats, grid: Quadrature, y: Floats, smoothing: str | float
) -> GaussianCurve:
    """Fit one series, with λ given or chosen by the named criterion."""
    fit, at_edge = PenalisedFit(rows, grid), False
    if isinstance(smoothing, str):
        found = fit.choose(smoothing, y)
        smoothing, at_edge = float(found.bandwidth), bool(found.at_edge)
    return GaussianCurve(fit, y, smoothing, fit.noise_variance(y, smoothing), at_edge)
