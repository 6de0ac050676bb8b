import numpy as np
import pytest
from scipy.stats import norm

import localforecast as lf
from localforecast.asymptotics import constants
from localforecast.forecasting.bcv import bcv_scores, bcv_weights
from localforecast.forecasting.plug_in import pilot_curvature
from localforecast.forecasting.selectors import SELECTORS, select_bandwidths

T = np.arange(40.0)
GRID = np.arange(8.0, 40.0, 3)


def weighted_fit(t, y, bandwidth, degree):
    weights = norm.pdf((t - 39) / bandwidth) * (t - 39 >= -bandwidth)
    return np.polyfit(t - 39, y, degree, w=np.sqrt(weights)), weights


@pytest.fixture
def y(rng):
    return (T / 10) ** 2 + rng.normal(size=(3, 40))


@pytest.mark.parametrize("selector", SELECTORS)
def test_a_batch_is_its_series_one_by_one(selector, y):
    leads = np.array([2.0, 6.0])
    together = select_bandwidths(selector, T, y, leads, GRID)
    for row, series in enumerate(y):
        alone = select_bandwidths(selector, T, series, leads, GRID)
        np.testing.assert_allclose(alone.scores, together.scores[row])


def test_bcv_equals_refitting_without_each_point(y):
    series, recent = y[0], np.arange(33, 40)
    errors = []
    for i in recent:
        line, _ = weighted_fit(np.delete(T, i), np.delete(series, i), 11, 1)
        errors.append(np.polyval(line, i - 39) - series[i])
    expected = np.mean(bcv_weights(39.0 - recent, 6) * np.square(errors))
    assert bcv_scores(T, series, np.array([6.0]), GRID)[0, 1] == pytest.approx(expected)


def test_bcv_lends_its_shortest_lead_to_the_first_steps(y):
    scores = lf.forecast(y[0], 5, method="bcv").selection.scores
    assert (scores[:3] == scores[3]).all()
    assert (scores[4] != scores[3]).any()


def test_algorithm_1_by_brute_force(y):
    def rsc(bandwidth):
        cubic, w = weighted_fit(T, y[0], bandwidth, 3)
        x = np.vander(T - 39, 4, increasing=True)
        inverse, squared = np.linalg.inv(x.T * w @ x), x.T * w**2 @ x
        noise = w @ (y[0] - np.polyval(cubic, T - 39)) ** 2
        noise /= w.sum() - np.trace(inverse @ squared)
        return noise * (1 + 4 * (inverse @ squared @ inverse)[0, 0])

    pilot = min(GRID, key=rsc) * constants(degree=3).pilot_factor(2)
    expected = 2 * weighted_fit(T, y[0], pilot, 3)[0][1]
    assert pilot_curvature(T, y[0], GRID) == pytest.approx(expected)


@pytest.mark.parametrize("selector", SELECTORS)
def test_the_stated_minimum_is_the_true_one(selector, rng):
    assert np.isfinite(lf.forecast(rng.normal(size=5), 3, method=selector).mean).all()
    with pytest.raises(lf.InputError, match="at least 5, and there are 4"):
        lf.forecast(rng.normal(size=4), 3, method=selector)
