import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import localforecast as lf
from localforecast.backcalculation import poisson
from localforecast.backcalculation.delay import as_delay
from localforecast.backcalculation.likelihood import Likelihood
from localforecast.backcalculation.observations import Observations

LAGS = np.diff(stats.gamma(4, scale=2).cdf([0, *np.arange(0.5, 30), np.inf]))
DAYS = np.arange(70)
INFECTIONS = 40 * np.exp(DAYS / 28)
MEANS = np.convolve(INFECTIONS, LAGS)[:70]
SHARES = 1 - (2 / 3) ** (70 - DAYS)
WEEK = np.array([1.2, 1.15, 1.1, 1.1, 1.05, 0.75, 0.65])


def nowcast_of(rng, moods=0.0):
    lags = np.diff([*(1 - (2 / 3) ** np.arange(15)), 1])
    day, lag = np.indices((70, 15)).reshape(2, -1)
    counts = rng.poisson(
        MEANS[day] * lags[lag] * np.exp(rng.normal(0, moods, 85))[day + lag]
    )
    dates = pd.date_range("2022", periods=85)
    reports = {"reference_date": dates[day], "report_date": dates[day + lag]}
    return lf.nowcast(pd.DataFrame({**reports, "count": counts}), as_of=dates[69])


@pytest.mark.parametrize("family", ["poisson", "gaussian"])
def test_known_shares_and_weekdays_are_undone(family):
    counts = MEANS * SHARES * WEEK[DAYS % 7]
    bc = lf.backcalculate(counts, LAGS, family, completeness=SHARES, period=7)
    np.testing.assert_allclose(bc.effects, WEEK, rtol=0.01)
    np.testing.assert_allclose(bc.infections[10:], INFECTIONS[10:], rtol=0.07)
    np.testing.assert_allclose(bc.fitted[10:], counts[10:], rtol=0.02)
    later = np.convolve(40 * np.exp(np.arange(77) / 28), LAGS)[70:77] * WEEK
    np.testing.assert_allclose(bc.forecast(7).mean, later, rtol=0.07)


def test_a_day_that_is_always_closed():
    week = np.array([2, 1, 1, 1, 1, 1, 0])
    bc = lf.backcalculate(MEANS * week[DAYS % 7], LAGS, period=7)
    np.testing.assert_allclose(bc.infections, INFECTIONS, rtol=0.05)


@pytest.mark.parametrize("family", ["poisson", "gaussian"])
def test_a_nowcast_brings_its_doubt(rng, family):
    nc = nowcast_of(rng, moods=0.3)
    sure, unsure = (
        lf.backcalculate(nc.reported, LAGS, family, 1e-5, completeness=c, period=1)
        for c in (nc.completeness, nc)
    )
    relative = [bc.standard_errors[-1] / bc.infections[-1] for bc in (sure, unsure)]
    assert relative[1] > relative[0]


def test_a_nowcast_is_matched_by_date_and_never_applied_twice(rng):
    nc = nowcast_of(rng)
    low, high = lf.backcalculate(nc.reported[20:], LAGS, completeness=nc).interval(99.9)
    assert ((low < INFECTIONS[20:]) & (INFECTIONS[20:] < high))[-14:].all()
    with pytest.raises(lf.InputError, match="twice"):
        lf.backcalculate(nc.mean, LAGS, completeness=nc)
    with pytest.raises(lf.InputError, match="2022-03-12"):
        lf.backcalculate(nc.reported.shift(1, "D"), LAGS, completeness=nc)


@pytest.mark.parametrize(
    ("factors", "argument"), [(SHARES, "completeness"), (WEEK[DAYS % 7], "period")]
)
def test_an_unstated_fault_warns_and_can_be_denied(rng, factors, argument):
    counts = rng.poisson(MEANS * factors)
    with pytest.warns(UserWarning, match=f"{argument}="):
        lf.backcalculate(counts, LAGS)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        lf.backcalculate(counts, LAGS, completeness=1, period=1)
    assert not caught


def test_candidate_delays_are_averaged_and_their_disagreement_counts(rng):
    counts, delays = rng.poisson(MEANS), [stats.gamma(4, scale=m / 4) for m in (6, 10)]
    short, long, both = (lf.backcalculate(counts, d) for d in (*delays, delays))
    middle = (short.infections + long.infections) / 2
    within = (short.standard_errors**2 + long.standard_errors**2) / 2
    np.testing.assert_allclose(both.infections, middle, rtol=0.01)
    expected = np.sqrt(within + (long.infections - middle) ** 2)
    np.testing.assert_allclose(both.standard_errors, expected, rtol=0.01)
    twice = lf.backcalculate(counts, [LAGS, list(LAGS)])
    np.testing.assert_allclose(
        twice.interval(), lf.backcalculate(counts, LAGS).interval()
    )


@pytest.mark.parametrize(
    "counts",
    [[20] * 40 + [200], [20] * 40 + [200, 20], [20] * 8 + [200], [0] * 40 + [2]],
)
def test_a_stray_count_does_not_make_the_forecast_run_away(counts):
    with pytest.warns(UserWarning, match="backlog"):
        fit = lf.backcalculate(counts, LAGS)
    np.testing.assert_allclose(fit.forecast(14).mean, counts[0], atol=0.1)


def test_one_high_count_in_a_dying_wave_is_not_extended_as_a_new_wave():
    means = np.convolve(300 * np.exp(-(((DAYS - 30) / 10) ** 2) / 2), LAGS)[:70]
    # In this sample REML alone trusts a curve that shoots up to 2,500 a day.
    counts = np.random.default_rng(18).poisson(means)
    counts[-1] = 14
    forecast = lf.backcalculate(counts, LAGS).forecast(14)
    assert forecast.mean.max() < counts[-5:].mean()


def test_the_three_fits_are_shared_as_the_book_says(rng):
    counts, ones = rng.poisson(MEANS).astype(float), np.ones(70)
    seen = Observations(70, DAYS, counts, ones, ones, np.zeros((70, 0)))
    likelihood = Likelihood(seen, as_delay(LAGS), lead_in=30)
    pilot, _ = poisson.plain_fit(likelihood, "reml")
    fits, shares = poisson.adapted_fits(likelihood, pilot, tick=lambda: None)
    r_end = np.array([np.diff(fit.theta)[-2:].mean() for fit in fits])
    r_max = abs(np.diff(pilot.theta)).max() + 0.001
    assert (r_end > 0).all()
    log_likelihoods = -np.array([fit.reml for fit in fits]) / 2
    logs = log_likelihoods - [0, 0, 5] - (r_end / (r_max / 2)) ** 2 / 2
    np.testing.assert_allclose(np.log(shares), special.log_softmax(logs), atol=1e-9)


def test_a_large_wave_is_smoothed_better_than_by_an_even_penalty(rng):
    wave = 600 * stats.gamma(5, scale=6).pdf(DAYS) * 30
    errors = []
    for counts in rng.poisson(np.convolve(wave, LAGS)[:70], (6, 70)):
        adapted = lf.backcalculate(counts, LAGS, lead_in=0)
        even = lf.backcalculate(counts, LAGS, smoothing=adapted.smoothing, lead_in=0)
        errors.append(
            [np.sum((bc.infections - wave)[:55] ** 2) for bc in (adapted, even)]
        )
    assert np.less(*np.mean(errors, axis=0))


def test_a_long_series_is_recovered_across_strips():
    infections = 1000 * np.exp(np.sin(np.arange(730) / 20))
    bc = lf.backcalculate(np.convolve(infections, LAGS)[30:730], LAGS)
    np.testing.assert_allclose(bc.infections[:-10], infections[30:-10], rtol=0.02)


@pytest.mark.parametrize("family", ["poisson", "gaussian"])
def test_a_forecast_does_not_depend_on_the_horizon(rng, family):
    bc = lf.backcalculate(rng.poisson(50, 30), LAGS, family, 1e-2)
    with warnings.catch_warnings(action="ignore"):
        near, far = bc.forecast(5), bc.forecast(400)
    np.testing.assert_allclose(far.to_frame()[:5], near.to_frame(), rtol=1e-3)
    # The doubt about future bends grows smoothly from one strip to the next.
    relative = far._spread.trend / (far.mean if family == "poisson" else 1)
    assert np.abs(np.diff(np.log(relative[60:]), 2)).max() < 1e-3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"completeness": SHARES[-10:]}, "each of the 70 counts"),
        ({"completeness": 100 * SHARES}, "between 0 and 1"),
        ({"completeness": 0 * SHARES}, "above 0"),
        ({"period": 40}, "at least 80"),
        ({"period": 2.5}, "period"),
        ({"delay": [LAGS, [0.5, 0.4]]}, "sum to 0.9"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    with pytest.raises(lf.InputError, match=cause):
        lf.backcalculate(**{"counts": MEANS, "delay": LAGS, **options})


def test_weekdays_that_have_had_no_case_yet_are_not_taken_for_closed():
    counts = [0] * 30 + [1, 0, 2, 3, 7, 12, 25]
    plain, weekly = (lf.backcalculate(counts, LAGS, period=p) for p in (1, 7))
    np.testing.assert_allclose(weekly.fitted[-3:], counts[-3:], rtol=0.3)
    np.testing.assert_allclose(weekly.infections, plain.infections, rtol=0.5, atol=0.5)


def test_a_ragged_delay_is_refused():
    with pytest.raises(lf.InputError, match="delay"):
        lf.backcalculate(MEANS, [[1, [2]]])


def test_a_lockdown_is_not_taken_for_incomplete_reports():
    infections = 3000 * np.exp(np.minimum((DAYS - 60) / 6, (60 - DAYS) / 8))
    with warnings.catch_warnings(action="error"):
        lf.backcalculate(np.convolve(infections, LAGS)[:70].round(), LAGS)
