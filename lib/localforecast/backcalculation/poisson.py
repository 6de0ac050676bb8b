"""Backcalculation by penalised Poisson likelihood, with log I a cubic spline.

The criterion is (2.9) with the penalty on log I, so no infection rate is negative.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import solve_triangular
from scipy.sparse import csr_array
from scipy.special import kl_div

from localforecast.arrays import Floats
from localforecast.backcalculation.quadrature import Quadrature

_MOST_PIECES = 200
# A vague prior on every coefficient, so that a run of zeros has a finite logarithm.
_RIDGE = 1e-6
_LARGEST_LOG = 300


@dataclass(frozen=True, eq=False)
class PoissonCurve:
    """A fitted log infection rate, with the normal approximation to its posterior.

    `precision_root` is the Cholesky factor of the penalised information, and
    `scores` holds the value of each criterion for λ.
    """

    log_rate: BSpline
    precision_root: Floats
    prior_precision: float
    penalty: float
    dispersion: float
    scores: dict[str, float]
    level: float
    at_edge: bool = False

    def totals(self, rows: Floats, grid: Quadrature) -> tuple[Floats, Floats]:
        """Linear functionals of the curve, and their standard errors.

        Past the present, the logarithm of the rate continues as a straight line.
        """
        knots, beyond = self.log_rate.t, np.maximum(grid.times - 1, 0)
        splines = BSpline(knots, np.eye(len(self.log_rate.c)), 3)
        basis = splines(grid.times - beyond) + beyond[:, None] * splines(1.0, nu=1)
        rows = (
            rows
            * self.level
            * np.exp(np.minimum(basis @ self.log_rate.c, _LARGEST_LOG))
        )
        whitened = solve_triangular(self.precision_root, (rows @ basis).T, lower=True)
        future_bends = grid.ramp_integrals(rows) ** 2 @ (grid.weights * (beyond > 0))
        variance = np.square(whitened).sum(axis=0) + future_bends / self.prior_precision
        return rows.sum(axis=1), np.sqrt(self.dispersion * variance)


class _Likelihood:
    """The counts, their operator and the spline basis."""

    def __init__(self, rows: Floats, grid: Quadrature, y: Floats) -> None:
        first = grid.periods[0]
        pieces = min(grid.span - first, _MOST_PIECES)
        self.spacing = (1 - first / grid.span) / pieces
        self.knots = 1 + self.spacing * np.arange(-pieces - 3, 4)
        self.basis = csr_array(BSpline.design_matrix(grid.times, self.knots, 3))
        self.bends = np.diff(np.eye(pieces + 3), 2, axis=0) / self.spacing**1.5
        self.roughness = self.bends.T @ self.bends
        self.y, self.level = y, y.sum() / rows.sum()
        self.columns = np.ascontiguousarray(self.level * rows.T)
        # A count that no infection can explain is charged to a faint background.
        self.background = 1e-9 * y.mean() + 1e-100

    def _state(self, theta: Floats, precision: float) -> tuple[Floats, Floats, float]:
        rates = np.exp(np.minimum(np.asarray(self.basis @ theta), _LARGEST_LOG))
        means = rates @ self.columns + self.background
        prior = precision * np.sum((self.bends @ theta) ** 2) + _RIDGE * theta @ theta
        return rates, means, 2 * kl_div(self.y, means).sum() + prior

    def fit(self, penalty: float, start: Floats) -> PoissonCurve:
        """Fisher scoring from `start`, halving any step that does not help."""
        theta, precision = start, 2 * len(self.y) * penalty
        prior = precision * self.roughness
        prior += np.eye(len(theta)) * (_RIDGE + 1e-14 * prior.max())
        rates, means, loss = self._state(theta, precision)
        for _ in range(100):
            gradients = (self.basis.T * rates) @ self.columns / np.sqrt(means)
            information = gradients @ gradients.T + prior
            pull = precision * self.bends.T @ (self.bends @ theta) + _RIDGE * theta
            score = gradients @ ((self.y - means) / np.sqrt(means)) - pull
            step = np.linalg.solve(information, score)
            before = loss
            for shrink in 0.5 ** np.arange(40):
                trial = self._state(theta + shrink * step, precision)
                if trial[2] <= loss:
                    theta, (rates, means, loss) = theta + shrink * step, trial
                    break
            if before - loss <= 1e-7 * loss + 1e-12:
                break
        root = np.linalg.cholesky(information)
        leverage = np.square(solve_triangular(root, gradients, lower=True)).sum(axis=0)
        deviances, freedom = 2 * kl_div(self.y, means), len(self.y) - 2
        # Counts may be noisier than Poisson, but are never trusted to be calmer.
        dispersion = max(1.0, loss / freedom)
        volume = 2 * np.log(np.diag(root)).sum() - len(self.bends) * np.log(precision)
        volume -= np.linalg.slogdet(self.bends @ self.bends.T)[1]
        scores = {
            "reml": loss / dispersion + freedom * np.log(dispersion) + volume,
            "cv": _deviance_scale(deviances / np.maximum(1 - leverage, 1e-9) ** 2),
            "gcv": _deviance_scale(deviances / (1 - leverage.mean()) ** 2),
        }
        spline = BSpline(self.knots, theta, 3)
        return PoissonCurve(
            spline, root, precision, penalty, dispersion, scores, self.level
        )


def _deviance_scale(errors: Floats) -> float:
    """A mean error, on the same scale as minus twice a log likelihood."""
    return float(len(errors) * np.log(max(errors.mean(), 1e-12)))


def fit_poisson(
    rows: Floats, grid: Quadrature, y: Floats, smoothing: str | float
) -> PoissonCurve:
    """Fit one series, with λ given or chosen by the named criterion.

    λ falls step by step from a value that allows only exponential growth, each fit
    starting from the last, until the criterion is well past its best.
    """
    likelihood = _Likelihood(rows, grid, y)
    # A λ of mean(y) ℓ⁴ smooths over a length of about ℓ.
    decades = np.arange(1, 4 * np.log10(likelihood.spacing / 10), -0.4)
    penalties = max(y.mean(), 1e-3) * 10**decades
    if not isinstance(smoothing, str):
        penalties = np.append(penalties[penalties > smoothing][::3], smoothing)
    theta = np.zeros(likelihood.basis.shape[1])
    path: list[PoissonCurve] = []
    for penalty in penalties:
        path.append(likelihood.fit(float(penalty), theta))
        theta = path[-1].log_rate.c
        if isinstance(smoothing, str):
            best = int(np.argmin([curve.scores[smoothing] for curve in path]))
            if path[-1].scores[smoothing] > path[best].scores[smoothing] + 25:
                break
    if not isinstance(smoothing, str):
        return path[-1]
    return replace(path[best], at_edge=best in (0, len(penalties) - 1))
