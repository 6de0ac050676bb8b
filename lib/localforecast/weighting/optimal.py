"""`optimal_weights`: the weights that minimise a local fit's mean squared error."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, minimize

from localforecast.arrays import Floats
from localforecast.errors import InputError
from localforecast.series.checks import (
    as_numbers,
    enough_points,
    positive_number,
    same_length,
    whole_number,
)
from localforecast.smoothing.least_squares import least_squares_map, monomials
from localforecast.weighting.criterion import WeightProblem
from localforecast.weighting.sign_search import level_weights, with_same_signs


@dataclass(frozen=True, eq=False, kw_only=True)
class OptimalWeights:
    """The best weights found for a local polynomial.

    Attributes
    ----------
    weights
        The least squares weights λ. They are not negative, and sum to 1. From
        degree 1 on, other weights can give the very same fit.
    level_weights
        What the fit makes of them: the fitted level is `level_weights @ y`.
    mse
        The criterion at these weights, in units of σ².
    lower_bound
        A value of the criterion that no weights can beat.
    optimality_gap
        The steepest fall of the criterion toward any single point, over the
        criterion. Theorem 1 of chapter 9 says that it is 0 at an optimum.
    """

    weights: Floats
    level_weights: Floats
    mse: float
    lower_bound: float
    optimality_gap: float


def optimal_weights(
    offsets: ArrayLike,
    degree: int = 1,
    remainder: ArrayLike | Callable[[Floats], ArrayLike] | None = None,
    gamma: float = 1.0,
    *,
    importance: ArrayLike | None = None,
) -> OptimalWeights:
    """Find the weights of Fedorov, Hackl and Müller (chapter 9).

    The data are taken to be a polynomial, plus δ times a known remainder, plus noise
    of standard deviation σ. From degree 1 on the problem is not convex, so compare
    `mse` with `lower_bound`.

    Parameters
    ----------
    offsets
        Each point less the point of interest: n numbers, or an n × d array.
    degree
        The degree of the polynomial.
    remainder
        What the polynomial leaves out: its values at the offsets, or a function of
        them. In one dimension the default is the next power.
    gamma
        The size of the remainder in units of the noise, δ / σ.
    importance
        The matrix A of the criterion tr(A R), where R is the mean squared error
        matrix of the coefficients. By default only the level counts.

    Examples
    --------
    >>> best = optimal_weights([-1, 0, 1], degree=0, remainder=np.square, gamma=1)
    >>> best.weights.round(6), round(best.mse, 6)
    (array([0.2, 0.6, 0.2]), 0.6)
    """
    given = as_numbers(offsets, "offsets", ndim=(1, 2))
    degree = whole_number(degree, "degree", minimum=0)
    enough_points(len(given), degree + 1, f"a fit of degree {degree}")
    points = given.reshape(len(given), -1)
    if remainder is None and points.shape[1] > 1:
        raise InputError("In more than one dimension, remainder must be given.")
    if remainder is None:
        remainder = points[:, 0] ** (degree + 1)
    shape = as_numbers(
        remainder(given) if callable(remainder) else remainder, "remainder"
    )
    same_length(offsets=points, remainder=shape)
    unit = float(np.abs(points).max()) or 1.0
    points = points / unit
    design, orders = monomials(points, degree)
    if np.isnan(least_squares_map(design, np.ones(len(design)))).any():
        raise InputError(
            f"The offsets hold too few distinct points for degree {degree}."
        )
    matrix = _as_importance(importance, len(orders))
    problem = WeightProblem(
        design,
        positive_number(gamma, "gamma", or_zero=True) * shape,
        matrix / unit ** np.add.outer(orders, orders),
    )
    bound, best, least = problem.lower_bound(), np.ones(len(design)), np.inf
    for weights in _candidates(problem, points):
        fits = np.isfinite(least_squares_map(design, weights)).all()
        if fits and problem.value(weights) < least * (1 - 1e-9):
            best, least = weights / weights.sum(), problem.value(weights)
        if least <= bound * (1 + 1e-9):
            break
    return OptimalWeights(
        weights=best,
        level_weights=least_squares_map(design, best)[0],
        mse=least,
        lower_bound=min(bound, least),
        optimality_gap=max(0.0, -2 * float(problem.sensitivity(best).min()) / least),
    )


def _as_importance(importance: ArrayLike | None, terms: int) -> Floats:
    if importance is None:
        return np.diag(np.eye(terms)[0])
    matrix = as_numbers(importance, "importance", ndim=(2,))
    if matrix.shape == (terms, terms) and np.allclose(matrix, matrix.T):
        spectrum = np.linalg.eigvalsh(matrix)
        if spectrum[-1] > 0 and spectrum[0] >= -1e-12 * spectrum[-1]:
            return matrix
    raise InputError(
        f"importance must be a symmetric {terms} × {terms} matrix, not all zero, with "
        "no negative eigenvalue."
    )


def _candidates(problem: WeightProblem, points: Floats) -> Iterator[Floats]:
    """Equal weights, the sign search where it applies, then descents from each."""
    starts, level_only = [np.ones(len(points))], not problem.importance.flat[1:].any()
    yield starts[0]
    if points.shape[1] == 1 or problem.design.shape[1] == 1:
        found = level_weights(problem, points[:, 0])
        if found is not None:
            yield found
            starts = [found]
            if problem.design.shape[1] <= 2 and level_only:
                return
    distance = np.linalg.norm(points, axis=1)
    for reach in np.quantile(distance, [0.1, 0.3, 0.6, 1]):
        starts.append(np.maximum(1 - (distance / (reach + 1e-9)) ** 2, 1e-3))
    for start in starts:
        reached = _descend(problem, start)
        yield with_same_signs(problem, reached) if level_only else reached


def _descend(problem: WeightProblem, start: Floats) -> Floats:
    def objective(weights: Floats) -> tuple[float, Floats]:
        # Weights too sparse to fit would shrink the estimate, and must not pay.
        if np.count_nonzero(weights) < problem.design.shape[1]:
            return 1e3, -np.ones(len(weights))
        value = problem.value(weights)
        return np.log(value), 2 * problem.sensitivity(weights) / value

    found = minimize(
        objective,
        start / start.mean(),
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(0, np.inf),
        options={"maxiter": 300, "ftol": 1e-15, "gtol": 1e-11},
    )
    return np.asarray(found.x)
