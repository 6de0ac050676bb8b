from math import factorial

import numpy as np
import pytest
from scipy.integrate import quad

from localforecast.backcalculation.rkhs import (
    PenalisedFit,
    representers,
    reproducing_kernel,
)
from localforecast.textbook.outbreaks import PAST, Outbreak, operator

ROWS = operator(1.0, PAST, 20)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_the_kernel_is_its_integral(order):
    tail = quad(lambda u: ((0.7 - u) * (0.4 - u)) ** (order - 1), 0, 0.4)[0]
    head = sum(0.28**j / factorial(j) ** 2 for j in range(order))
    expected = head + tail / factorial(order - 1) ** 2
    assert reproducing_kernel(0.7, 0.4, order) == pytest.approx(expected)


def test_weighted_fit_and_variance_by_the_textbook_formulas(rng):
    y, weights, penalty = Outbreak().simulate(1, rng)[0], rng.uniform(0.2, 5, 20), 1e-7
    xi, lines = representers(ROWS, PAST, PAST.times), np.vander(PAST.times, 2)
    inverse = np.linalg.inv(ROWS @ xi.T + 20 * penalty * np.diag(1 / weights))
    design = ROWS @ lines
    to_line = np.linalg.solve(design.T @ inverse @ design, design.T @ inverse)
    smoother = lines @ to_line + xi.T @ inverse @ (np.eye(20) - design @ to_line)
    fit, identity = PenalisedFit(ROWS, PAST, weights), np.eye(400)
    np.testing.assert_allclose(
        fit.estimate(identity, PAST, y, penalty), smoother @ y, rtol=1e-4
    )
    leverage = np.diag(ROWS @ smoother)
    np.testing.assert_allclose(
        fit.variance(ROWS, PAST, penalty), leverage / weights, rtol=1e-4
    )


def test_criteria_by_brute_force(rng):
    y, grid = Outbreak().simulate(1, rng)[0], np.array([1e-9, 1e-6])
    fit = PenalisedFit(ROWS, PAST)
    for column, penalty in enumerate(grid):
        errors = [
            PenalisedFit(np.delete(ROWS, i, 0), PAST).estimate(
                ROWS[[i]], PAST, np.delete(y, i), penalty * 20 / 19
            )
            - y[i]
            for i in range(20)
        ]
        rest = np.eye(20) - fit.estimate(ROWS, PAST, np.eye(20), penalty)
        volume = np.prod(np.linalg.eigvalsh(rest)[2:]) ** (1 / 18)
        expected = {
            "cv": np.mean(np.square(errors)),
            "gcv": 20 * np.sum((rest @ y) ** 2) / np.trace(rest) ** 2,
            "reml": y @ rest @ y / volume / 20,
        }
        for criterion, score in expected.items():
            assert fit.choose(criterion, y, grid).scores[column] == pytest.approx(score)
