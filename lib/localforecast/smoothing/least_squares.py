"""Weighted least squares as a linear map from data to coefficients.

Every local estimator in the library gets its weights here.
"""

from itertools import combinations_with_replacement

import numpy as np

from localforecast.arrays import Floats, Integers

# A column this close to the span of the earlier ones cannot be told from them.
_RANK_TOLERANCE = 1e-9


def least_squares_map(design: Floats, weights: Floats) -> Floats:
    """The matrices (X'WX)⁻¹X'W for a stack of problems.

    `design` has shape (..., points, terms) and `weights` (..., points). The result
    has shape (..., terms, points), and is NaN where the fit is not determined.
    """
    points, terms = design.shape[-2:]
    root = np.sqrt(weights)
    weighted = design * root[..., None]
    if points < terms:
        return np.full((*weighted.shape[:-2], terms, points), np.nan)
    q, r = np.linalg.qr(weighted)
    pivots = np.abs(np.diagonal(r, axis1=-2, axis2=-1))
    singular = (pivots <= _RANK_TOLERANCE * np.linalg.norm(r, axis=-2)).any(axis=-1)
    r[singular] = np.eye(terms)
    solution: Floats = np.linalg.inv(r) @ np.swapaxes(q, -1, -2) * root[..., None, :]
    solution[singular] = np.nan
    return solution


def monomials(offsets: Floats, degree: int) -> tuple[Floats, Integers]:
    """Products of the coordinates up to `degree`, and the order of each."""
    terms = [
        list(factors)
        for order in range(degree + 1)
        for factors in combinations_with_replacement(range(offsets.shape[-1]), order)
    ]
    design = np.stack([offsets[..., factors].prod(axis=-1) for factors in terms], -1)
    return design, np.array([len(factors) for factors in terms])


def polynomial_map(offsets: Floats, weights: Floats, degree: int) -> Floats:
    """Weights that give the coefficients of 1, d, ..., d^degree at offsets d.

    The fit runs on offsets scaled to [-1, 1], so their units cannot matter.
    """
    used = np.where(weights > 0, offsets, 0.0)
    scale = np.abs(used).max(axis=-1, keepdims=True, initial=0.0)
    scale[scale == 0] = 1.0
    design = np.polynomial.polynomial.polyvander(used / scale, degree)
    units = scale ** np.arange(degree + 1)
    return np.asarray(least_squares_map(design, weights) / units[..., None])
