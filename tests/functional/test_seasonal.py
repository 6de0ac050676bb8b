import numpy as np
import pandas as pd
import pytest

import localforecast as lf

MONTHS = pd.period_range("2000-01", periods=132, freq="M")


@pytest.mark.parametrize("cycle", [12, 6, 3])
def test_a_growing_season_is_continued(rng, cycle):
    t = np.arange(132)
    truth = np.exp(0.01 * t + 0.2 * np.sin(2 * np.pi * t / cycle))
    y = pd.Series(truth * rng.lognormal(0, 0.002, 132), MONTHS)
    fc = lf.seasonal_forecast(y[:120], 12)
    np.testing.assert_allclose(fc.mean, truth[120:], rtol=0.02)
    assert fc.index.equals(MONTHS[120:])


@pytest.mark.parametrize(
    ("y", "period", "cause"),
    [
        ([1, 2, np.nan, 4] * 20, 4, "20 are missing"),
        ([1, 2, 3, 4] * 20, None, "as period"),
        ([1, 2, 3, 4] * 2, 4, "at least 13"),
    ],
)
def test_bad_input_names_its_cause(y, period, cause):
    with pytest.raises(lf.InputError, match=cause):
        lf.seasonal_forecast(y, 4, period=period)
