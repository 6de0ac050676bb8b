"""The kernel estimator (2.2), with windows that end midway between neighbours."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from localforecast.arrays import Floats, Integers

WINDOWS = ("global", "local")

_MOST_NEIGHBOURS = 200


def _windows(ordered: Floats, tolerance: float) -> tuple[Floats, Integers]:
    """For 1, 2, ... neighbours: the bandwidth, and the last neighbour inside it.

    A window takes in every neighbour that is tied with its last.
    """
    beyond = 3 * ordered[:, -1:] + 2 * tolerance
    following = np.hstack([ordered[:, 1:], beyond])
    ends = np.where(
        following - ordered > tolerance,
        np.arange(ordered.shape[1]),
        ordered.shape[1] - 1,
    )
    last = np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1]
    return np.take_along_axis((ordered + following) / 2, last, axis=1), last


@dataclass(frozen=True, eq=False)
class NeighbourFit:
    """Learning curves as points, each with the number of neighbours it lends.

    `left_out_errors` are those of each curve when it has no say in its own fit.
    """

    features: Floats
    y: Floats
    counts: Integers
    left_out_errors: Floats
    tolerance: float

    def weights(self, features: Floats) -> Floats:
        """The weights (2.3), with the count of the nearest learning curve."""
        distances = cdist(features, self.features)
        widths = _windows(np.sort(distances, axis=1), self.tolerance)[0]
        counts = self.counts[distances.argmin(axis=1), None]
        bandwidth = np.take_along_axis(widths, counts - 1, axis=1)
        kernel = np.maximum(1 - (distances / bandwidth) ** 2, 0)
        return np.asarray(kernel / kernel.sum(axis=1, keepdims=True))


def fit_neighbours(
    features: Floats, y: Floats, window: str, fixed_count: int | None = None
) -> NeighbourFit:
    """Cross-validate every window of every learning curve, by cumulative sums."""
    distances = cdist(features, features)
    tolerance = 1e-9 * distances.max() + 1e-100
    np.fill_diagonal(distances, np.inf)
    order = np.argsort(distances, axis=1)[:, :-1]
    ordered, rises = np.take_along_axis(distances, order, axis=1), y[order] - y[:, None]
    most = max(_MOST_NEIGHBOURS, fixed_count or 0)
    widths, last = _windows(ordered, tolerance)
    widths, last = widths[:, :most], last[:, :most]

    def kernel_sum(values: Floats) -> Floats:
        plain, bent = (
            np.take_along_axis(np.cumsum(terms, axis=1), last, axis=1)
            for terms in (values, values * ordered**2)
        )
        return np.asarray(plain - bent / widths**2)

    errors = -kernel_sum(rises) / kernel_sum(np.ones(ordered.shape))
    if fixed_count is not None:
        counts = np.full(len(y), fixed_count)
    elif window == "global":
        counts = np.full(len(y), np.square(errors).sum(axis=0).argmin() + 1)
    else:
        counts = np.abs(errors).argmin(axis=1) + 1
    borrowed = np.minimum(counts[order[:, 0]], errors.shape[1])
    left_out = errors[np.arange(len(y)), borrowed - 1]
    return NeighbourFit(features, y, counts, left_out, tolerance)
