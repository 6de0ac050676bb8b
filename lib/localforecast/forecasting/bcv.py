"""Backcast cross-validation, Definition 4.5."""

import numpy as np

from localforecast.arrays import Floats
from localforecast.series.checks import enough_points
from localforecast.smoothing.kernels import EDGE_TOLERANCE, THESIS_KERNEL, Kernel
from localforecast.smoothing.least_squares import least_squares_map
from localforecast.smoothing.local_fit import coefficient_weights

# One point for each of the conditions (4.59).
MINIMUM_POINTS = 5


def bcv_weights(ages: Floats, lead: float) -> Floats:
    """The shortest vector c that meets (4.59), for points of these ages: Lemma 4.5."""
    enough_points(len(ages), MINIMUM_POINTS, "BCV's set of backcasts")
    powers = np.vander(ages / lead, MINIMUM_POINTS, increasing=True)
    targets = len(ages) * (-1.0) ** np.arange(MINIMUM_POINTS)
    return targets @ least_squares_map(powers, np.ones(len(ages)))


def bcv_scores(
    t: Floats, y: Floats, leads: Floats, grid: Floats, *, kernel: Kernel = THESIS_KERNEL
) -> Floats:
    """BCV by the shortcut of Lemma 4.6, of shape (..., leads, grid).

    The thesis does not define BCV where a lead spans fewer than five points. Such a
    lead gets the scores of the shortest lead that spans five.
    """
    enough_points(len(t), MINIMUM_POINTS, "BCV")
    ages = t[-1] - t
    leads = np.maximum(leads, ages[-MINIMUM_POINTS])
    backcast = ages <= leads[:, None] * (1 + EDGE_TOLERANCE)
    recent = backcast.any(axis=0)
    averaging = np.zeros(backcast.shape)
    for row, lead, chosen in zip(averaging, leads, backcast, strict=True):
        row[chosen] = bcv_weights(ages[chosen], lead) / chosen.sum()
    y = y - y[..., -1:]
    design = np.column_stack([np.ones(recent.sum()), -ages[recent]])
    scores = []
    for bandwidth in grid:
        solver = coefficient_weights(t, t[-1:], bandwidth, 1, kernel)[0]
        slack = 1 - (design * solver[:, recent].T).sum(axis=1)
        residuals = y[..., recent] - y @ solver.T @ design.T
        left_out = residuals / np.where(slack > 1e-9, slack, np.nan)
        scores.append(left_out**2 @ averaging[:, recent].T)
    return np.stack(scores, axis=-1)
