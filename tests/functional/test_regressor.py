import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.base import clone
from sklearn.model_selection import cross_val_score

import localforecast as lf
from localforecast.functional.neighbours import fit_neighbours
from localforecast.functional.splines import fit_smoother

GRID = np.linspace(0, 1, 25)


def sample(seed=0, count=60):
    rng = np.random.default_rng(seed)
    a, b = rng.uniform(size=(2, count, 1))
    return a * GRID + b * np.sin(6 * GRID), (a + b)[:, 0] + rng.normal(0, 0.1, count)


def kernel_average(distances, y, count):
    bandwidth = np.sort(distances)[count - 1 : count + 1].mean()
    return np.average(y, weights=np.maximum(1 - (distances / bandwidth) ** 2, 0))


@pytest.mark.parametrize(("order", "squared"), [(0, 1 / 7), (1, 9 / 5), (2, 12)])
def test_the_semi_norms_of_a_cubic(order, squared):
    to_features = fit_smoother(GRID[None] ** 3, GRID, 12).semi_norm_map(order)
    assert np.sum((GRID**3 @ to_features) ** 2) == pytest.approx(squared, rel=1e-4)


@pytest.mark.parametrize("count", [1, 4, 15])
def test_left_out_errors_equal_brute_force(count):
    points, y = sample(count=20)
    expected = [
        y[i]
        - kernel_average(
            np.delete(np.linalg.norm(points - points[i], axis=1), i),
            np.delete(y, i),
            count,
        )
        for i in range(20)
    ]
    found = fit_neighbours(points, y, "global", count).left_out_errors
    np.testing.assert_allclose(found, expected, atol=1e-10)


@pytest.mark.parametrize("window", ["global", "local"])
@given(seed=st.integers(0, 999), power=st.integers(-6, 6))
def test_order_units_and_batches_do_not_matter(window, seed, power):
    (curves, y), new, unit = sample(seed, 30), sample(1000, 3)[0], 10.0**power
    model = lf.FunctionalRegressor(1, window=window, basis_size=10)
    plain = model.fit(curves, y).predict(new)
    model.fit(unit * curves[::-1], 3 - unit * y[::-1], 1990 + unit * GRID * 1e3)
    alone = [model.predict(unit * curve)[0] for curve in new]
    np.testing.assert_allclose((3 - np.array(alone)) / unit, plain, atol=1e-6)


def test_identical_curves_and_constant_responses():
    model = lf.FunctionalRegressor().fit(np.ones((8, 10)), np.arange(8))
    assert model.predict(np.ones(10)) == pytest.approx(3.5)
    model.fit(sample()[0], np.full(60, 0.1))
    assert np.ravel(model.bands(GRID, rng=0)).tolist() == [0.1, 0.1]


def test_bands_for_equal_weights_are_students_interval(rng):
    y = rng.normal(size=40)
    model = lf.FunctionalRegressor(0).fit(np.ones((40, 10)), y)
    band = np.ravel(model.bands(np.ones(10), 90, rng, left_out=False))
    expected = stats.t.interval(0.9, 39, y.mean(), stats.sem(y))
    np.testing.assert_allclose(band, expected, atol=0.1 * stats.sem(y))


def test_it_works_in_scikit_learn():
    model = clone(lf.FunctionalRegressor(0, window="local").set_params(neighbours=5))
    assert model.get_params()["neighbours"] == 5
    assert cross_val_score(model, *sample(), cv=3).min() > 0.7


def test_bad_input_names_its_cause():
    (curves, y), model = sample(), lf.FunctionalRegressor()
    holed = np.where(GRID == 0.5, np.nan, curves)
    for call, cause in [
        (lambda: model.predict(curves), "not fitted"),
        (lambda: model.fit(holed, y), "missing value at position 0, 12"),
        (lambda: model.fit([[1, 2, 3], [1, 2]], [1, 2]), "unequal lengths"),
        (lambda: model.fit(curves, y[1:]), "lengths must be equal"),
        (lambda: model.fit(curves, y, np.zeros(25)), "twice"),
        (lambda: model.fit(curves, y).predict(curves[:, 1:]), "same grid"),
        (lambda: model.bands(curves, 0.95), "Write 95"),
        (lambda: lf.FunctionalRegressor(4).fit(curves, y), "at most 3"),
    ]:
        with pytest.raises(lf.InputError, match=cause):
            call()
