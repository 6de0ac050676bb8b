from math import factorial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import Polynomial
from statsmodels.nonparametric.kernel_regression import KernelReg

from localforecast import InputError
from localforecast.smoothing import KERNELS, local_polynomial

seeds = st.integers(0, 2**32 - 1)


@pytest.mark.parametrize("name", KERNELS)
@pytest.mark.parametrize(("degree", "derivative"), [(0, 0), (1, 0), (2, 1), (3, 2)])
def test_equals_brute_force_weighted_least_squares(rng, name, degree, derivative):
    x, y, at = rng.uniform(size=60), rng.normal(size=60), [0, 0.4, 1]
    smoother = local_polynomial(
        x, at, 0.3, degree=degree, derivative=derivative, kernel=name
    )
    for point, estimate in zip(at, smoother(y), strict=True):
        weights = np.sqrt(KERNELS[name]((x - point) / 0.3))
        coefficients = np.polyfit(x - point, y, degree, w=weights)[::-1]
        assert estimate == pytest.approx(
            factorial(derivative) * coefficients[derivative]
        )


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(("degree", "kind"), [(0, "lc"), (1, "ll")])
def test_equals_statsmodels(rng, degree, kind):
    x, y, at = rng.uniform(size=80), rng.normal(size=80), np.linspace(0, 1, 9)
    peer = KernelReg(y, x, "c", reg_type=kind, bw=[0.07]).fit(at)[0]
    ours = local_polynomial(x, at, 0.07, degree=degree, kernel="gaussian")(y)
    np.testing.assert_allclose(ours, peer, atol=1e-9)


@given(seeds, st.integers(0, 4), st.sampled_from(sorted(KERNELS)))
def test_reproduces_polynomials_and_their_derivatives(seed, degree, name):
    rng = np.random.default_rng(seed)
    x, curve = rng.uniform(-1, 1, 50), Polynomial(rng.normal(size=degree + 1))
    for order in range(degree + 1):
        fit = local_polynomial(
            x, 0.2, 0.8, degree=degree, derivative=order, kernel=name
        )
        assert fit(curve(x))[0] == pytest.approx(curve.deriv(order)(0.2), abs=1e-8)


@given(seeds, st.integers(-9, 9), st.floats(-1e4, 1e4))
def test_order_origin_and_units_do_not_matter(seed, power, origin):
    rng = np.random.default_rng(seed)
    x, y, order = np.arange(30.0), rng.normal(size=30), rng.permutation(30)
    plain = local_polynomial(x, x, 5, degree=2, kernel="uniform")(y)
    moved, unit = (x + origin) * 10.0**power, 10.0**power
    fit = local_polynomial(moved[order], moved, 5 * unit, degree=2, kernel="uniform")
    np.testing.assert_allclose(fit(y[order]), plain, atol=1e-8)


def test_variance_matches_a_batch_of_simulations(rng):
    smoother = local_polynomial(np.arange(20), [0, 10], 6)
    estimates = smoother(rng.normal(scale=2, size=(40_000, 20)))
    np.testing.assert_allclose(estimates.var(axis=0), smoother.variance(4), rtol=0.03)


@pytest.mark.parametrize(("x", "at"), [([1, 2, 3], 50), ([1, 1, 1, 9], 1), ([], 0)])
def test_a_thin_window_is_an_error(x, at):
    with pytest.raises(InputError, match="too few distinct points"):
        local_polynomial(x, at, 2)
