import numpy as np
import pytest
import sympy as sp
from scipy.optimize import minimize_scalar

from localforecast import asymptotics
from localforecast.forecasting import forecast_weights
from localforecast.smoothing import as_kernel
from localforecast.textbook.symbolic import delta, forecast_constants, u

SYMBOLIC = {
    "uniform": sp.Integer(1),
    "triangular": 1 + u,
    "epanechnikov": 1 - u**2,
    "tricube": (1 + u**3) ** 3,
    "cut-normal": sp.exp(-(u**2) / 2),
}


@pytest.mark.parametrize("degree", [0, 1, 2])
@pytest.mark.parametrize("name", SYMBOLIC)
def test_quadrature_agrees_with_the_symbolic_route(name, degree):
    numeric = asymptotics.constants(as_kernel(name).one_sided(), degree)
    bias, variance = forecast_constants(SYMBOLIC[name], degree)
    for value in [0.0, 0.4, 3.0]:
        assert numeric.forecast_bias(value) == pytest.approx(
            float(bias.subs(delta, value))
        )
        assert numeric.forecast_variance(value) == pytest.approx(
            float(variance.subs(delta, value))
        )


@pytest.mark.parametrize("degree", [0, 1, 2])
def test_the_limit_is_that_of_the_exact_error(degree):
    t, order = np.arange(1, 100_001) / 100_000, degree + 1
    weights = forecast_weights(t, 0.1, 0.3, degree=degree)
    exact = (weights @ t**order - 1.1**order) ** 2 + 100 * weights @ weights
    limit = asymptotics.amse(0.3, 0.1, [1, 2, 6][degree], 100 / len(t), degree=degree)
    assert exact == pytest.approx(limit, rel=1e-3)


@pytest.mark.parametrize("curvature", [0.01, -2, 300])
def test_the_root_is_the_minimum(curvature):
    search = minimize_scalar(
        lambda log_h: np.log(asymptotics.amse(np.exp(log_h), 0.1, curvature, 2e-4))
    )
    root = asymptotics.optimal_bandwidth(0.1, curvature, 2e-4)
    assert root == pytest.approx(np.exp(search.x), rel=1e-5)
