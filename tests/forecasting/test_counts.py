import numpy as np
import pytest
import statsmodels.api as sm

import localforecast as lf

METHODS = pytest.mark.parametrize(
    "options", [{}, {"method": "fcv"}, {"bandwidth": 6}], ids=str
)


@pytest.mark.parametrize("growth", [-0.4, 0.02, 0.9])
def test_the_fit_equals_a_weighted_poisson_regression(rng, growth):
    d = np.arange(-12.0, 1)
    y = rng.poisson(40 * np.exp(growth * d))
    peer = sm.GLM(
        y,
        sm.add_constant(d),
        sm.families.Poisson(),
        var_weights=np.exp(-((d / 12) ** 2) / 2),
    ).fit()
    fc = lf.forecast(y, 2, bandwidth=12, family="poisson")
    np.testing.assert_allclose(fc.mean, peer.predict([[1, 1], [1, 2]]), rtol=1e-6)


@METHODS
@pytest.mark.parametrize("constant", [0, 2.5, 1e9])
def test_a_constant_stays_constant(options, constant):
    fc = lf.forecast([constant] * 20, 3, family="poisson", **options)
    np.testing.assert_allclose(fc.mean, constant)
    assert (fc.interval()[1] > constant).all()


@METHODS
@pytest.mark.parametrize(
    "y", [[0] * 19 + [5], [90, 70, 50, 30, 20, 9, 4, 1, 0, 0], [5] + [0] * 19]
)
def test_sparse_and_falling_counts_stay_in_range(options, y):
    fc = lf.forecast(y, 4, family="poisson", **options)
    assert 0 <= fc.interval()[0].min() <= fc.mean.max() <= 5


def test_overdispersion_widens_the_interval(rng):
    plain, lumpy = rng.poisson(900, 60), 9 * rng.poisson(100, 60)
    a, b = (
        np.ptp(lf.forecast(y, 1, bandwidth=40, family="poisson").interval())
        for y in (plain, lumpy)
    )
    assert 2 < b / a < 4.5
