import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.api import families

import localforecast as lf
from localforecast.nowcasting.ladder import completeness, expected_totals
from localforecast.textbook.surveillance import england_and_wales_aids

LAGS = np.array([0.3, 0.25, 0.2, 0.1, 0.08, 0.04, 0.02, 0.01])
START = pd.Timestamp("2022-01-03")


def table(cells, times=None):
    """The cells that are known on the last day, without the zeros."""
    t, d = np.indices(cells.shape).reshape(2, -1)
    times = pd.date_range(START, periods=len(cells)) if times is None else times
    known = (t + d < len(cells)) & (cells.ravel() != 0)
    t, d = t[known], d[known]
    columns = {"reference_date": times[t], "report_date": times[t + d]}
    return pd.DataFrame({**columns, "count": cells[t, d]})


STEADY = np.tile(1000 * LAGS, (60, 1))
REPORTS = table(STEADY)


def test_the_chain_ladder_is_the_poisson_fit_of_rows_and_columns(rng):
    cells = 1.0 + rng.poisson(np.outer(np.linspace(200, 900, 20), LAGS))
    known = table(cells, np.arange(20)).eval("delay = report_date - reference_date")
    model = "count ~ C(reference_date) + C(delay)"
    fit = smf.glm(model, known, family=families.Poisson()).fit()
    row = fit.predict(pd.DataFrame({"reference_date": 0, "delay": range(8)}))
    shares = completeness(cells, np.array([19]), np.inf, 1)[0, 0]
    np.testing.assert_allclose(shares, row.cumsum() / row.sum())


def test_local_shares_are_kernel_weighted_ratios(rng):
    cells, origin, age = rng.poisson(20, (40, 6)).astype(float), 33, 2
    expected = [1.0]
    for delay in range(5, 0, -1):
        t = np.arange(origin - delay + 1)
        weights = 0.5 ** (-t / 9) * np.where((origin - age - t) % 7, 0.1, 1)
        before, after = (
            weights @ cells[t, :stop].sum(1) for stop in (delay, delay + 1)
        )
        expected.insert(0, expected[0] * before / after)
    found = completeness(cells, np.array([origin]), 9, 0.1)[0, age]
    np.testing.assert_allclose(found, expected)


def test_the_neighbours_suggest_exponential_growth_and_its_weekdays():
    ages = np.arange(35)
    totals = 1e5 * np.exp(-ages / 10) * np.where(ages % 7 < 2, 0.5, 1)
    shares = np.minimum(0.2 * ages, 1)[None]
    found = expected_totals(totals * shares, shares, weekly=True)
    np.testing.assert_allclose(found[0], totals, rtol=0.1)


@pytest.mark.parametrize(
    "times",
    [
        pd.date_range(START, periods=60),
        pd.date_range(START, periods=60, freq="W-SAT"),
        pd.date_range(START, periods=60, freq="QE"),
        pd.date_range(START, periods=60, freq="MS"),
        pd.period_range("1985Q1", periods=60, freq="Q"),
        pd.period_range(START, periods=60, freq="W"),
        pd.RangeIndex(1950, 2010),
    ],
)
def test_a_steady_state_on_any_calendar(times):
    nc = lf.nowcast(table(STEADY, times).sample(frac=1, random_state=0))
    assert list(nc.index) == list(times)
    np.testing.assert_allclose(nc.mean, 1000, rtol=1e-3)
    np.testing.assert_allclose(nc.completeness[-8:], LAGS.cumsum()[::-1], rtol=1e-3)


def test_weekly_periods_with_daily_reports():
    rows = [(7 * week, 7 * week + lag, 1) for week in range(30) for lag in range(28)]
    weeks, days, counts = np.transpose(rows)
    dates = {"reference_date": weeks, "report_date": days}
    reports = pd.DataFrame(
        {k: START + pd.to_timedelta(v, "D") for k, v in dates.items()}
    )
    nc = lf.nowcast(reports.assign(count=counts), as_of=START + pd.Timedelta(days=205))
    assert nc.reported.iloc[-1] == 3
    np.testing.assert_allclose(nc.mean, 28, rtol=0.01)


def test_a_line_list_and_text_dates_give_the_same_and_are_not_changed(rng):
    reports = table(rng.poisson(STEADY / 20))
    cases = reports.loc[reports.index.repeat(reports["count"])].drop(columns="count")
    cases = cases.astype(str).assign(age=40)
    before = cases.copy()
    pd.testing.assert_frame_equal(
        lf.nowcast(cases).to_frame(), lf.nowcast(reports).to_frame()
    )
    pd.testing.assert_frame_equal(cases, before)


def test_later_reports_are_never_used(rng):
    reports, day = table(rng.poisson(STEADY)), START + pd.Timedelta(days=40)
    earlier = lf.nowcast(reports[reports["report_date"] <= day])
    pd.testing.assert_frame_equal(
        lf.nowcast(reports, as_of=day).to_frame(), earlier.to_frame()
    )


def closed_on(cells, closed):
    """Put off each report until the office is open."""
    moved = np.zeros((len(cells), cells.shape[1] + 3))
    for (t, d), count in np.ndenumerate(cells):
        moved[t, next(k for k in range(d, d + 4) if not closed(t + k))] += count
    return moved


@pytest.mark.parametrize("last", range(53, 60))
def test_an_office_that_closes_at_weekends(last):
    cells = closed_on(STEADY, lambda day: day % 7 > 4)
    nc = lf.nowcast(table(cells), as_of=START + pd.Timedelta(days=last))
    np.testing.assert_allclose(nc.mean, 1000, rtol=0.03)


def test_a_holiday_is_no_fall():
    cells = closed_on(STEADY, lambda day: day in (58, 59))
    nc = lf.nowcast(table(cells), 10, as_of=START + pd.Timedelta(days=59))
    np.testing.assert_allclose(nc.mean, 1000, rtol=0.03)


@pytest.mark.parametrize("length", [4, 10])
@pytest.mark.parametrize("reopened", [59, 56])
def test_a_holiday_that_is_over_teaches_nothing(length, reopened):
    t, d = np.indices(STEADY.shape)
    held = (t + d >= reopened - length) & (t + d < reopened)
    cells = np.zeros((60, 20))
    np.add.at(cells, (t, np.where(held, reopened - t, d)), STEADY)
    np.testing.assert_allclose(lf.nowcast(table(cells)).mean, 1000, rtol=0.03)


def test_corrections_can_lower_a_count():
    nc = lf.nowcast(table(np.tile([600.0, 600, -200], (40, 1))))
    np.testing.assert_allclose(nc.mean, 1000, rtol=1e-3)
    assert nc.interval(95)[1][-2] < nc.reported.iloc[-2]
    np.testing.assert_allclose(nc.sample(4000).mean(axis=0), 1000, rtol=0.01)


def test_reports_beyond_the_longest_delay_are_kept():
    nc = lf.nowcast(REPORTS, max_delay=5)
    assert nc.reported.sum() == REPORTS["count"].sum()
    np.testing.assert_allclose(nc.mean, 1000, rtol=0.035)


def test_an_archive_that_opens_with_a_backlog():
    opened = REPORTS["report_date"].clip(START + pd.Timedelta(days=30))
    np.testing.assert_allclose(
        lf.nowcast(REPORTS.assign(report_date=opened)).mean, 1000, rtol=1e-3
    )


def test_a_delay_that_has_shortened_is_followed():
    cells = np.vstack([STEADY[:, ::-1], STEADY[:40]])
    nc = lf.nowcast(table(cells))
    assert nc.bandwidth < 20
    assert nc.mean[-7:].sum() == pytest.approx(7000, rel=0.1)
    assert (
        lf.nowcast(table(cells), bandwidth=1e6).mean[-7:].sum()
        > 1.05 * nc.mean[-7:].sum()
    )


@pytest.mark.parametrize(("level", "moods"), [(2, 0), (300, 0), (300, 0.25)])
def test_days_and_weeks_are_covered(rng, level, moods):
    inside = []
    for _ in range(40):
        totals = level * np.exp(0.5 * np.sin(np.arange(70) / 12 + rng.uniform(0, 7)))
        pace = np.exp(moods * rng.normal(size=78))[np.add.outer(range(70), range(8))]
        cells = rng.poisson(np.outer(totals, LAGS) * pace)
        nc = lf.nowcast(table(cells), as_of=START + pd.Timedelta(days=69))
        truth, (low, high) = cells.sum(axis=1)[-len(nc.mean) :], nc.interval(90)
        week = np.quantile(nc.sample(500)[:, -7:].sum(axis=1), [0.05, 0.95])
        days = ((low <= truth) & (truth <= high))[-3:].mean()
        inside.append(
            [
                days,
                week[0] <= truth[-7:].sum() <= week[1],
                np.ptp(week) / truth[-7:].sum(),
            ]
        )
    days, weeks, width = np.mean(inside, axis=0)
    # Three standard errors of a share of 0.9, over 40 outbreaks.
    assert min(days, weeks) > 0.9 - 0.14
    # With known shares p, the estimate C/p misses with the variance level (1 − p)/p.
    ideal = 3.29 * np.sqrt(level * np.sum(1 / LAGS.cumsum() - 1)) / (7 * level)
    assert width < 2 * (ideal + moods)


@given(st.lists(st.integers(-2, 3) | st.integers(0, 10**6), min_size=48, max_size=48))
def test_any_triangle_gets_finite_nested_intervals(values):
    cells = np.reshape([1, *values[1:]], (12, 4))
    nc = lf.nowcast(table(cells), max_delay=3, as_of=START + pd.Timedelta(days=11))
    limits = nc.to_frame()[["lo-95", "lo-50", "mean", "hi-50", "hi-95"]].to_numpy()
    assert np.isfinite(limits).all()
    assert (np.diff(limits, prepend=0) >= 0).all()
    if cells.min() >= 0:
        assert (limits[:, 0] >= nc.reported).all()


def test_the_aids_triangle_and_its_plots():
    nc = pickle.loads(pickle.dumps(lf.nowcast(england_and_wales_aids())))
    assert (nc.max_delay, str(nc.index[-1])) == (14, "1992Q4")
    assert nc.reported.iloc[-1] < nc.reported.iloc[-5] < nc.mean[-1]
    np.testing.assert_allclose(nc.plot().lines[1].get_ydata(), nc.mean)
    assert nc.plot_triangle().collections[0].get_array().sum() == nc.reported.sum()
    assert "1992Q4" in repr(nc)


def test_the_plot_of_the_delay_shows_its_quantiles():
    median = lf.nowcast(REPORTS).plot_delay().lines[-1].get_ydata()
    np.testing.assert_allclose(median, (0.5 - 0.3) / 0.25)


@pytest.mark.parametrize(
    ("reports", "options", "cause"),
    [
        (
            REPORTS.assign(
                report_date=REPORTS["report_date"].where(REPORTS.index != 70, START)
            ),
            {},
            "Row 70 is reported on 2022-01-03",
        ),
        (REPORTS, {"max_delay": 70}, "at least 71 periods"),
        (REPORTS, {"as_of": "2022-01-05"}, "at least 8 periods"),
        (table(np.ones((20, 30))), {}, "at least 2[0-9] periods"),
        (REPORTS, {"as_of": "2021-01-01"}, "No case"),
        (REPORTS, {"as_of": "2200-01-01"}, "limit is 40000"),
        (REPORTS, {"as_of": 40}, "all be dates"),
        (REPORTS, {"max_delay": 0}, "max_delay"),
        (REPORTS, {"bandwidth": -1}, "bandwidth"),
        (REPORTS.rename(columns={"count": "cases"}), {}, "'cases' holds the counts"),
        (REPORTS.drop(columns="report_date"), {}, "report_date"),
        (REPORTS.assign(count=np.nan), {}, "missing value"),
        (REPORTS.assign(report_date="03/01/2022"), {}, "text '03/01/2022'"),
        (REPORTS.assign(report_date=pd.NaT), {}, "missing at position 0"),
    ],
)
def test_bad_input_names_its_cause(reports, options, cause):
    with pytest.raises(lf.InputError, match=cause):
        lf.nowcast(reports, **options)


@pytest.mark.parametrize("days", [2, 5, 9])
def test_a_long_closure_leaves_earlier_days_incomplete(days):
    nc = lf.nowcast(REPORTS, as_of=START + pd.Timedelta(days=59 + days))
    np.testing.assert_allclose(nc.mean, 1000, rtol=0.03)


@pytest.mark.parametrize("days", [2, 3])
def test_a_closure_as_long_as_the_longest_delay(days):
    reports = table(np.tile([700.0, 200, 100], (60, 1)))
    nc = lf.nowcast(reports, 2, as_of=START + pd.Timedelta(days=59 + days))
    np.testing.assert_allclose(nc.mean[-2:], 1000, rtol=0.03)


def test_a_month_that_has_not_ended_is_no_fall():
    reports = table(STEADY / 200, pd.date_range(START, periods=60, freq="ME"))
    nc = lf.nowcast(reports, as_of=reports["report_date"].max() + pd.Timedelta(days=15))
    np.testing.assert_allclose(nc.mean, np.full(60, 5), rtol=0.02)


SPRING = pd.date_range("2022-03-01", periods=60)
BERLIN = SPRING.tz_localize("Europe/Berlin")


@pytest.mark.parametrize(
    "times",
    [
        BERLIN.astype(str),
        BERLIN.astype(str).map(pd.Timestamp),
        pd.CategoricalIndex(SPRING.astype(str)),
    ],
)
def test_dates_are_read_as_written_across_a_change_of_clocks(times):
    nc = lf.nowcast(table(STEADY, times))
    assert list(nc.index) == list(SPRING)
    np.testing.assert_allclose(nc.mean, 1000, rtol=1e-3)


def test_reports_stamped_in_another_time_zone():
    reports = table(STEADY, BERLIN)
    reports["report_date"] = reports["report_date"].dt.tz_convert("UTC")
    np.testing.assert_allclose(lf.nowcast(reports).mean, np.full(60, 1000), rtol=1e-3)


def test_quarters_as_text():
    quarters = pd.period_range("2000Q1", periods=60, freq="Q")
    for times in (quarters, quarters.astype(str)):
        nc = lf.nowcast(table(STEADY, times), as_of="2009Q4")
        np.testing.assert_allclose(nc.mean, np.full(40, 1000), rtol=1e-3)


def test_the_chosen_bandwidth_can_be_given_back():
    assert lf.nowcast(REPORTS, bandwidth=np.inf).bandwidth == np.inf


def test_running_totals_are_noticed(rng):
    with pytest.warns(UserWarning, match="running total"):
        lf.nowcast(table(rng.poisson(STEADY / 20).cumsum(axis=1)))


def test_totals_by_region_are_not_taken_for_a_line_list():
    regions = pd.concat([REPORTS, REPORTS]).rename(columns={"count": "Cases"})
    with pytest.raises(lf.InputError, match="'Cases' holds the counts"):
        lf.nowcast(regions)


def test_numbered_weeks_are_not_taken_for_a_count_of_periods():
    weeks = pd.date_range(START, periods=60, freq="7D").strftime("%G%V").astype(int)
    with pytest.raises(lf.InputError, match="years and weeks"):
        lf.nowcast(table(STEADY, weeks))


@pytest.mark.parametrize("max_delay", [None, 2])
def test_the_silence_after_a_short_outbreak_hides_no_second_one(max_delay):
    reports = table(np.outer([1] * 20 + [150, 80, 20, 4, 1] + [0] * 9, [0.5, 0.3, 0.2]))
    nc = lf.nowcast(reports, max_delay, as_of=START + pd.Timedelta(days=32))
    assert nc.mean[-7:].sum() < 10


def test_a_max_delay_that_leaves_out_many_reports_warns():
    with pytest.warns(UserWarning, match="14% of the cases.*max_delay=3") as caught:
        cut_short = lf.nowcast(REPORTS, max_delay=3)
    assert caught[0].filename == __file__
    assert cut_short.mean[-7:].sum() < 0.97 * 7000
    assert lf.nowcast(REPORTS, max_delay=5).mean[-7:].sum() > 0.99 * 7000
