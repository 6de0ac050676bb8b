import numpy as np
import pytest
import statsmodels.api as sm

import localforecast as lf
from localforecast.forecasting import log_linear_forecast


def test_equals_a_poisson_glm_with_a_gap(rng):
    t = np.arange(20.0)
    y = rng.poisson(np.exp(1 + 0.1 * t)).astype(float)
    y[15] = np.nan
    model = sm.GLM(y[8:], sm.add_constant(t[8:]), sm.families.Poisson(), missing="drop")
    expected = model.fit().predict([[1, 20], [1, 21]])
    np.testing.assert_allclose(log_linear_forecast(y, 2, span=12), expected, rtol=1e-7)


def test_no_cases_forecast_none():
    assert log_linear_forecast([5, 0, 0, 0], 2, span=3).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("y", "cause"), [([0, 0, 4], "no maximum"), ([1, -1, 4], "negative")]
)
def test_counts_without_a_fit_are_refused(y, cause):
    with pytest.raises(lf.InputError, match=cause):
        log_linear_forecast(y, 1, span=3)
