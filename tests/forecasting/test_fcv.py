import numpy as np
import pytest
from scipy import stats

import localforecast as lf
from localforecast.forecasting import fcv_scores
from localforecast.textbook import record


def brute_force(t, y, lead, bandwidth, rho):
    errors = []
    for i in np.flatnonzero(t >= t[-1] - rho * lead):
        offset = t - (t[i] - lead)
        inside = (offset <= 0) & (offset >= -bandwidth)
        weight = np.sqrt(stats.norm.pdf(offset[inside] / bandwidth))
        line = np.polyfit(offset[inside], y[inside], 1, w=weight)
        errors.append(np.polyval(line, lead) - y[i])
    return np.mean(np.square(errors))


@pytest.mark.parametrize("rho", [1, 2.5])
def test_equals_the_definition_on_a_batch_with_gaps(rng, rho):
    t = np.delete(np.arange(45.0), [30, 37, 41])
    batch, leads, grid = (
        rng.normal(size=(2, 42)),
        np.array([1.0, 4]),
        np.array([4, 9.5]),
    )
    expected = [
        [[brute_force(t, y, lead, h, rho) for h in grid] for lead in leads]
        for y in batch
    ]
    np.testing.assert_allclose(fcv_scores(t, batch, leads, grid, rho=rho), expected)


@pytest.mark.parametrize(
    ("series", "table", "tolerance"),
    [
        (lf.datasets.canada_aids()[:34], "7.3", 1),
        (lf.datasets.uk_aids()[:60], "7.4", 2),
    ],
)
def test_matches_the_thesis(series, table, tolerance):
    printed = record.printed(f"li-table-{table}-forecasts")
    fc = lf.forecast(series, len(printed), method="fcv")
    np.testing.assert_allclose(fc.mean, printed, atol=tolerance, rtol=0)


def test_the_edge_of_the_grid_is_visible():
    parabola = np.arange(30.0) ** 2
    fc = lf.forecast(parabola, 2, method="fcv", grid=[9, 3, 6])
    assert fc.bandwidth.tolist() == [3, 3]
    assert fc.to_frame()["at_edge"].all()


def test_the_shortest_series_and_one_shorter():
    fc = lf.forecast([1, 2, 3, 4, 5], 3, method="fcv")
    np.testing.assert_allclose(fc.mean, [6, 7, 8])
    with pytest.raises(lf.InputError, match="at least 5, and there are 4"):
        lf.forecast([1, 2, 3, 4], 3, method="fcv")
