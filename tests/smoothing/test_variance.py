import numpy as np
import pytest

import localforecast as lf
from localforecast.smoothing import as_kernel, gasser_variance, rice_variance
from localforecast.smoothing.variance import local_variance


def test_a_slope_inflates_rice_alone(rng):
    x = np.cumsum(rng.uniform(0.5, 1.5, 60))
    y = 3 * x + rng.normal(0, 2, (4000, 60))
    local, _ = local_variance(x, y, x[-1], np.array([30.0]), 1, as_kernel("tricube"))
    inflated = 4 + 9 * np.mean(np.diff(x) ** 2) / 2
    assert rice_variance(y).mean() == pytest.approx(inflated, rel=0.02)
    assert gasser_variance(y, x).mean() == pytest.approx(4, rel=0.02)
    assert local.mean() == pytest.approx(4, rel=0.02)


def test_unsorted_times_are_refused():
    with pytest.raises(lf.InputError, match="increasing"):
        gasser_variance([1, 2, 3], x=[1, 3, 2])
