"""Optimal weights for the level, by a search over patterns of signs.

The fitted level is Σ w y with w = λ p(d), for a polynomial p of the fit's degree.
So w can be anything that reproduces polynomials and changes sign where some such p
does. For given roots of p that is a convex problem, and only the roots need a search.
"""

from functools import cache

import numpy as np

from localforecast.arrays import Floats
from localforecast.weighting.criterion import WeightProblem

_SCAN = 24


def _polynomial(offsets: Floats, roots: Floats) -> Floats:
    return np.asarray(np.prod(1 - offsets[:, None] / roots, axis=1))


def _best_with_signs(problem: WeightProblem, signs: Floats) -> tuple[float, Floats]:
    """The least error, and its w, by Newton's method on the dual problem."""
    rows = np.column_stack([problem.design, problem.remainder])
    scale = np.linalg.norm(rows, axis=0) + np.eye(rows.shape[1])[-1]
    rows, target = rows / scale, np.eye(len(scale))[0] / scale
    prior = np.diag(np.eye(len(scale))[-1] / scale**2)

    def state(dual: Floats) -> tuple[float, Floats]:
        w = signs * np.maximum(signs * (rows @ dual), 0)
        return w @ w + dual @ prior @ dual - 2 * target @ dual, w

    dual = np.linalg.lstsq(rows.T @ rows + prior, target)[0]
    loss, w = state(dual)
    for _ in range(60):
        slope = rows.T @ w + prior @ dual - target
        if np.abs(slope).max() < 1e-10 * target[0]:
            return -loss, w
        active = rows[w != 0]
        curvature = active.T @ active + prior + 1e-15 * np.eye(len(dual))
        step = np.linalg.lstsq(curvature, slope, rcond=1e-17)[0]
        for shrink in 0.25 ** np.arange(30):
            trial = state(dual - shrink * step)
            if trial[0] <= loss + 1e-12 * abs(loss):
                dual, (loss, w) = dual - shrink * step, trial
                break
        if np.abs(dual).max() > 1e13:
            break
    return np.inf, w


def level_weights(problem: WeightProblem, offsets: Floats) -> Floats | None:
    """The best λ found in one dimension, or None if no pattern could be solved."""
    degree, distinct = problem.design.shape[1] - 1, np.unique(offsets)
    # A root lies in a gap between the points, or else beyond them all.
    places = np.append(distinct[:-1] + 0.4999 * np.diff(distinct), np.inf)

    @cache
    def solved(gaps: tuple[int, ...]) -> tuple[float, Floats]:
        return _best_with_signs(problem, np.sign(_polynomial(offsets, places[[*gaps]])))

    order = np.unique(offsets, return_index=True)[1]
    crossings = np.flatnonzero(np.diff(problem.best_linear_map()[0, order] > 0))
    nearest = sorted(map(int, crossings), key=lambda gap: abs(places[gap]))
    best = tuple(sorted([*nearest, *[len(places) - 1] * degree][:degree]))
    for moved in [*range(degree)] * min(degree, 3):
        low, high, centre = 0, len(places) - 1, best[moved]
        others = best[:moved] + best[moved + 1 :]
        while True:
            gaps = np.unique(np.linspace(low, high, _SCAN).round()).astype(int).tolist()
            centre = min(
                [centre, *gaps], key=lambda g: solved(tuple(sorted([*others, g])))[0]
            )
            if high - low < _SCAN:
                break
            reach = (high - low) // (_SCAN - 1) + 1
            low, high = max(centre - reach, 0), min(centre + reach, len(places) - 1)
        best = tuple(sorted([*others, centre]))
    error, w = solved(best)
    if np.isinf(error):
        return None
    roots = [_crossing(distinct, w[order], root) for root in places[[*best]]]
    return _weights_for(w, _polynomial(offsets, np.array(roots)))


def with_same_signs(problem: WeightProblem, weights: Floats) -> Floats:
    """The best λ for the level among those that share the polynomial p of `weights`."""
    information = problem.design.T * weights @ problem.design
    polynomial = problem.design @ np.linalg.pinv(information)[0]
    error, w = _best_with_signs(problem, np.sign(polynomial))
    return weights if np.isinf(error) else _weights_for(w, polynomial)


def _weights_for(w: Floats, polynomial: Floats) -> Floats:
    return np.abs(np.divide(w, polynomial, out=np.zeros(len(w)), where=w != 0))


def _crossing(offsets: Floats, w: Floats, root: float) -> float:
    """Move a root to where w crosses zero, which changes no fit and smooths λ."""
    left, right = (
        np.flatnonzero((w != 0) & side) for side in (offsets < root, offsets > root)
    )
    if not (len(left) and len(right)) or w[left[-1]] * w[right[0]] > 0:
        return root
    a, b = left[-1], right[0]
    share = np.clip(w[a] / (w[a] - w[b]), 0.01, 0.99)
    moved = float(offsets[a] + share * (offsets[b] - offsets[a]))
    return moved if moved * root > 0 else root
