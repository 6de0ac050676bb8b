import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime, minimize

import localforecast as lf
from localforecast.weighting.criterion import WeightProblem

PAST = -np.arange(10, 0, -1) / 10


def direct_mse(weights, offsets, degree, remainder):
    root = np.sqrt(np.abs(weights))
    design = np.vander(offsets, degree + 1, increasing=True)
    level = np.linalg.pinv(design * root[:, None])[0] * root
    return (level @ remainder) ** 2 + level @ level


def test_the_moving_average_has_its_closed_form():
    phi, gamma, n = np.linspace(-1, 1, 9) ** 2, 0.4, 9
    shrink = gamma**2 * phi.mean() / (1 / n + gamma**2 * phi.var())
    best = lf.optimal_weights(np.linspace(-1, 1, 9), 0, np.square, gamma)
    np.testing.assert_allclose(best.weights, (1 - shrink * (phi - phi.mean())) / n)
    assert best.mse == pytest.approx((1 + shrink * phi.mean()) / n)


@pytest.mark.parametrize("degree", [0, 1, 2])
def test_no_start_of_a_general_optimiser_does_better(rng, degree):
    offsets = rng.uniform(-1, 0.3, 9)
    problem = (offsets, degree, 6 * offsets ** (degree + 1))
    best = lf.optimal_weights(offsets, degree, gamma=6)
    found = [
        minimize(direct_mse, start, problem, bounds=[(1e-9, 1)] * 9).fun
        for start in rng.uniform(size=(5, 9))
    ]
    assert best.lower_bound <= best.mse <= min(found) * (1 + 1e-6)
    assert best.mse == pytest.approx(direct_mse(best.weights, *problem))


@given(seed=st.integers(0, 999), power=st.integers(-9, 9))
def test_order_and_units_do_not_matter(seed, power):
    order = np.random.default_rng(seed).permutation(10)
    plain = lf.optimal_weights(PAST, 1, PAST**2, 4)
    moved = lf.optimal_weights(10.0**power * PAST[order], 1, PAST[order] ** 2, 4)
    np.testing.assert_allclose(
        moved.level_weights, plain.level_weights[order], atol=1e-7
    )
    assert moved.weights.min() >= 0
    assert moved.weights.sum() == pytest.approx(1)


def test_the_sensitivity_is_half_the_gradient(rng):
    problem = WeightProblem(np.vander(PAST, 2, True), 4 * PAST**2, np.diag([1, 0.3]))
    weights = rng.dirichlet(np.full(10, 5))
    numeric = approx_fprime(weights, problem.value)
    np.testing.assert_allclose(2 * problem.sensitivity(weights), numeric, atol=1e-4)


def test_a_plane_is_reproduced_in_two_dimensions(rng):
    points = rng.uniform(-1, 1, (30, 2))
    best = lf.optimal_weights(points, 1, lambda d: (d**2).sum(axis=1), 3)
    assert best.level_weights @ (5 + points @ [2, -1]) == pytest.approx(5)
    assert best.optimality_gap < 1e-4


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"offsets": [1]}, "at least 2"),
        ({"offsets": [1, 1, 1]}, "too few distinct"),
        ({"offsets": [1, np.nan, 3]}, "missing value"),
        ({"offsets": np.eye(4)}, "remainder must be given"),
        ({"remainder": [1, 2]}, "lengths"),
        ({"gamma": -1}, "gamma"),
        ({"importance": [[1, 2], [2, 1]]}, "eigenvalue"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    with pytest.raises(lf.InputError, match=cause):
        lf.optimal_weights(**{"offsets": PAST, **options})
