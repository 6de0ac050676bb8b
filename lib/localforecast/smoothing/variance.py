"""Estimators of the noise variance that need no fitted curve (chapter 4)."""

import numpy as np
from numpy.typing import ArrayLike

from localforecast.arrays import Floats
from localforecast.series.checks import as_numbers, enough_points


def rice_variance(y: ArrayLike) -> Floats:
    """Half the mean squared difference of neighbours: Definition 4.2.

    `y` is a series in time order, or a batch with a series in each row. A
    difference across a missing value is left out.

    Examples
    --------
    >>> float(rice_variance([1, 3, 1, 3]))
    2.0
    """
    differences = np.diff(as_numbers(y, "y", ndim=(1, 2), missing=True))
    pairs = int(np.isfinite(differences).sum(axis=-1).min())
    enough_points(pairs, 1, "Rice's estimator, counting pairs of neighbours,")
    variance: Floats = np.nanmean(differences**2, axis=-1) / 2
    return variance
