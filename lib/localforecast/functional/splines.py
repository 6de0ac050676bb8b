"""Smooth sampled curves with penalised B-splines, and measure their distances."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline

from localforecast.arrays import Floats

DEGREE = 3
_MOST_FUNCTIONS = 100
# Penalties on the second differences of the coefficients, from slight to moderate.
_PENALTIES = (1e-6, 1e-3, 1e-1)


@dataclass(frozen=True, eq=False)
class SplineSmoother:
    """A cubic B-spline basis on [0, 1], and the map from samples to coefficients."""

    basis: BSpline
    to_coefficients: Floats

    def semi_norm_map(self, derivative: int) -> Floats:
        """A matrix Z such that the length of `curve @ Z` is the semi-norm (4.1)."""
        ends = self.basis.t[DEGREE:-DEGREE]
        nodes, weights = np.polynomial.legendre.leggauss(DEGREE + 1)
        half = (ends[1] - ends[0]) / 2
        times = np.ravel(ends[:-1, None] + half * (nodes + 1))
        roots = np.sqrt(np.tile(half * weights, len(ends) - 1))
        factor = np.linalg.qr(roots[:, None] * self.basis(times, derivative), mode="r")
        return np.asarray((factor @ self.to_coefficients).T)


def fit_smoother(curves: Floats, grid: Floats, size: int | None) -> SplineSmoother:
    """Choose the penalty, and the basis size unless given, by leaving out points.

    One smoother serves all curves, so that their distances are comparable.
    """
    times = (grid - grid.min()) / np.ptp(grid)
    largest = min(len(grid), _MOST_FUNCTIONS)
    sizes = (
        [size] if size else np.unique(np.geomspace(4, largest, 12).round()).astype(int)
    )
    # Only sums of squares matter, and a triangular factor has the same ones.
    rows = np.linalg.qr(curves - curves.mean(axis=1, keepdims=True), mode="r")
    # Leaving out an end would test extrapolation, at which any flexible basis fails.
    inner = (times > 0) & (times < 1)
    candidates = []
    for count in sizes:
        knots = np.arange(-DEGREE, count + 1) / (count - DEGREE)
        basis = BSpline(knots, np.eye(count), DEGREE)
        design, bends = basis(times), np.diff(np.eye(count), 2, axis=0)
        for penalty in _PENALTIES:
            solver = np.linalg.solve(
                design.T @ design + penalty * bends.T @ bends, design.T
            )
            slack = np.maximum(1 - (design * solver.T).sum(axis=1), 1e-12)
            score = np.sum(((rows - rows @ solver.T @ design.T) / slack)[:, inner] ** 2)
            candidates.append((score, SplineSmoother(basis, solver.astype(float))))
    return min(candidates, key=lambda candidate: candidate[0])[1]


def principal_map(curves: Floats, to_features: Floats, count: int) -> Floats:
    """The semi-norm that keeps only the first `count` principal components."""
    features = curves @ to_features
    directions = np.linalg.svd(features - features.mean(axis=0), full_matrices=False)[2]
    return np.asarray(to_features @ directions[:count].T)
