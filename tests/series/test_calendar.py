import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import localforecast as lf

DAYS = pd.date_range("2023-01-02", periods=400)
HOURS = pd.date_range("2023-03-06", periods=24 * 50, freq="h")
OPEN = (HOURS.hour >= 9) & (HOURS.hour <= 17)
MONTHS = pd.date_range("2012-01-01", periods=144, freq="MS")
CALENDARS = {
    "summers": MONTHS[MONTHS.month.isin([5, 6, 7, 8, 9])],
    "school months, at their ends": MONTHS[~MONTHS.month.isin([7, 8])]
    + pd.offsets.MonthEnd(),
    "three quarters, on the 15th": MONTHS[MONTHS.month.isin([4, 7, 10])]
    + pd.Timedelta(days=14),
    "first Fridays": pd.DatetimeIndex(
        pd.date_range("2020", "2024", freq="WOM-1FRI").to_numpy()
    ),
    "last Thursdays": pd.DatetimeIndex(
        pd.date_range("2020", "2024", freq="LWOM-THU").to_numpy()
    ),
    "third Fridays of a quarter": pd.date_range("2012", "2024", freq="WOM-3FRI")[2::3],
    "Monday to Saturday": DAYS[DAYS.day_of_week < 6][:90],
    "Sunday to Thursday": DAYS[~DAYS.day_of_week.isin([4, 5])][:90],
    "three days a week": DAYS[DAYS.day_of_week.isin([0, 2, 4])][:60],
    "weekends": DAYS[DAYS.day_of_week > 4][:50],
    "the 1st and the 15th": DAYS[DAYS.day.isin([1, 15])],
    "the 15th and the last": DAYS[(DAYS.day == 15) | DAYS.is_month_end],
    "every tenth": DAYS[DAYS.day.isin([10, 20, 30]) | (DAYS == "2023-02-28")],
    "opening hours": HOURS[OPEN],
    "office hours": HOURS[OPEN & (HOURS.day_of_week < 5)],
    "a short Saturday": HOURS[OPEN & (HOURS.day_of_week + (HOURS.hour > 12) < 6)],
    "night shifts": HOURS[(HOURS.hour > 21) | (HOURS.hour < 5)],
    "whole weekdays": HOURS[HOURS.day_of_week < 5][:500],
    "three readings a day": HOURS[HOURS.hour.isin([7, 12, 21])] + pd.Timedelta("30min"),
}


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
@pytest.mark.parametrize("skipped", [[], [4, 9]])
@pytest.mark.parametrize("name", CALENDARS)
def test_the_future_keeps_to_the_calendar(name, skipped, zone):
    dates = CALENDARS[name].tz_localize(zone, nonexistent="NaT").dropna()
    line = pd.Series(np.arange(len(CALENDARS[name]), dtype=float), CALENDARS[name])
    line = line[dates.tz_localize(None)].set_axis(dates)
    held = min(len(line) // 4, 60)
    fc = lf.forecast(line[:-held].drop(dates[skipped]), held, bandwidth=15)
    assert list(fc.index) == list(dates[-held:])
    np.testing.assert_allclose(fc.mean, line[-held:])


@pytest.fixture
def shop(rng):
    dates = DAYS[DAYS.day_of_week < 6][:72]
    return pd.Series(100 + 10 * dates.day_of_week + rng.normal(0, 1, 72), dates)


@pytest.mark.parametrize("period", [None, 6, 7])
@pytest.mark.parametrize(
    "method",
    [
        lf.forecast,
        lambda *a, **k: lf.forecast(*a, method="lines", **k),
        lf.seasonal_forecast,
    ],
)
def test_a_shop_that_closes_on_sundays(shop, method, period):
    fc = method(shop, 7, period=period)
    assert fc.index.day_of_week.tolist() == [0, 1, 2, 3, 4, 5, 0]
    np.testing.assert_allclose(fc.mean, 100 + 10 * fc.index.day_of_week, atol=4)


def test_the_shop_in_a_table_as_periods_and_with_one_open_sunday(shop):
    frame = shop.rename_axis("ds").reset_index(name="y").assign(unique_id="a", size=1)
    alone = lf.forecast(shop, 7)
    assert lf.forecast_many(frame, 7)["mean"].tolist() == pytest.approx(alone.mean)
    assert lf.forecast_groups(frame, 7, [])["ds"].tolist() == list(alone.index)
    assert lf.forecast(shop.to_period("D"), 7).index.equals(alone.index.to_period("D"))
    for sunday in ("2023-02-05", "2023-03-26"):
        extra = pd.concat([shop, pd.Series([125.0], [pd.Timestamp(sunday)])])
        fc = lf.forecast(extra, 7)
        assert fc.index.equals(alone.index)
        np.testing.assert_allclose(fc.mean, alone.mean, atol=8)
    assert lf.backtest(shop, 6, origins=3).to_frame().loc["auto", "MAE"] < 2


def test_opening_hours_have_their_own_day():
    dates = CALENDARS["opening hours"][:180]
    fc = lf.forecast(pd.Series(dates.hour % 4 + 10.0, dates), 12)
    np.testing.assert_allclose(fc.mean, fc.index.hour % 4 + 10, atol=1e-3)


@given(
    seed=st.integers(0, 999), step=st.sampled_from(["D", "h"]), n=st.integers(12, 200)
)
def test_random_gaps_close_nothing(seed, step, n):
    dates = pd.date_range("2023", periods=n, freq=step)
    kept = np.random.default_rng(seed).random(n) < 0.9
    kept[[0, 1, -2, -1]] = True
    fc = lf.forecast(np.ones(kept.sum()), 30, x=dates[kept], bandwidth=9)
    assert (np.diff(fc.index) == pd.Timedelta(1, step)).all()


@pytest.mark.parametrize("method", ["auto", "lines", "functional"])
@pytest.mark.parametrize("change", ["2023-03-26", "2023-10-29"])
@pytest.mark.parametrize("days_after", [-1, 2])
def test_a_peak_keeps_to_the_local_clock(rng, method, change, days_after):
    end = pd.Timestamp(change, tz="Europe/Berlin") + pd.Timedelta(days=days_after)
    dates = pd.date_range(end=end, periods=24 * 12, freq="h")
    y = pd.Series(10 + 20.0 * (dates.hour == 8) + rng.normal(0, 0.3, len(dates)), dates)
    fc = (
        lf.seasonal_forecast(y, 72)
        if method == "functional"
        else lf.forecast(y, 72, method=method)
    )
    assert (np.diff(fc.index) == pd.Timedelta("1h")).all()
    np.testing.assert_allclose(fc.mean, 10 + 20 * (fc.index.hour == 8), atol=4)


@pytest.mark.parametrize("step", ["h", "15min"])
@pytest.mark.parametrize(
    "end",
    ["2023-03-26 12:00", "2023-10-28 23:00", "2023-10-29 00:30", "2023-10-29 01:00"],
)
def test_a_line_stays_exact_when_the_clocks_change(step, end):
    dates = pd.date_range(end=end, periods=60, freq=step, tz="UTC").tz_convert(
        "Europe/Berlin"
    )
    fc = lf.forecast(np.arange(60), 20, x=dates)
    np.testing.assert_allclose(fc.mean, np.arange(60, 80), atol=1e-4)


def test_a_delay_runs_on_through_a_closed_day():
    counts = pd.Series(100 * np.exp(np.arange(42) / 20), DAYS[:42])
    bc = lf.backcalculate(counts[counts.index.day_of_week < 6], [0, 0, 0, 1])
    np.testing.assert_allclose(bc.infections / bc.observed, np.exp(3 / 20), rtol=0.01)
    fc = bc.forecast(7)
    assert fc.index.day_of_week.tolist() == [0, 1, 2, 3, 4, 5, 0]
    days = (fc.index - DAYS[0]).days
    np.testing.assert_allclose(fc.mean, 100 * np.exp(days / 20), rtol=0.01)


def future(dates, horizon):
    return list(lf.forecast(np.ones(len(dates)), horizon, dates, bandwidth=9).index)


@pytest.mark.parametrize("step", ["h", "30min"])
@pytest.mark.parametrize("change", ["2023-03-26", "2023-10-29"])
@pytest.mark.parametrize("days_after", [-1, 2])
def test_night_shifts_through_a_change_of_the_clocks(step, change, days_after):
    middle = pd.Timestamp(change, tz="Europe/Berlin")
    dates = pd.date_range(middle - pd.Timedelta(days=20), periods=1300, freq=step)
    dates = dates[(dates.hour > 21) | (dates.hour < 6)]
    n = dates.searchsorted(middle + pd.Timedelta(days=days_after))
    # A slot is forecast once, even if the clocks repeat it.
    expected = dates[n:][~dates[n:].tz_localize(None).duplicated()]
    assert future(dates[:n], 30) == list(expected[:30])


def test_fixed_hours_of_utc_are_no_local_calendar():
    dates = pd.date_range("2023-03-24", periods=60, freq="6h", tz="UTC")
    dates = dates.tz_convert("Europe/Berlin").delete(2)
    assert future(dates[:-9], 9) == list(dates[-9:])


def test_a_long_closure_leaves_sundays_closed():
    dates = DAYS[DAYS.day_of_week < 6].delete(range(100, 220))
    assert future(dates[:-9], 9) == list(dates[-9:])


def test_a_day_that_has_lately_opened_stays_open():
    dates = DAYS[(DAYS.day_of_week < 6) | (DAYS > "2024")]
    assert future(dates[:-9], 9) == list(dates[-9:])


def test_one_sunday_off_in_a_short_history(shop):
    fc = lf.forecast(shop[:12], 7, period=6)
    np.testing.assert_allclose(fc.mean, shop[12:19], atol=5)
    hours = HOURS[OPEN & (HOURS.hour != 13) & (HOURS.day_of_week < 6)]
    assert future(hours[:70], 40) == list(hours[70:110])


@pytest.mark.parametrize(("period", "steps"), [(14, 12), (12, 12), ([6, 7], 6), (5, 5)])
def test_a_period_may_count_the_closed_days(shop, period, steps):
    assert lf.forecast(shop, 1, period=period).periods == (steps,)


def test_a_backtest_from_a_stray_date_meets_the_next_open_day(shop):
    sunday = pd.Series([125.0], [pd.Timestamp("2023-03-19")])
    rows = lf.backtest(pd.concat([shop, sunday]), 1, origins=6, bandwidth=9, period=1)
    first = rows.forecasts.iloc[0]
    assert (first["origin"], first["actual"]) == (sunday.index[0], shop["2023-03-20"])


@pytest.mark.parametrize("method", ["auto", "lines"])
def test_closed_days_given_as_missing_values(shop, method):
    fc = lf.forecast(shop.asfreq("D"), 7, method=method)
    np.testing.assert_allclose(fc.mean[1:], 100 + 10 * np.arange(6), atol=4)


@pytest.mark.parametrize("period", [None, 5, 12])
@pytest.mark.parametrize("as_periods", [False, True])
@pytest.mark.parametrize("method", [lf.forecast, lf.seasonal_forecast])
def test_a_campsite_that_opens_from_may_to_september(method, as_periods, period, rng):
    dates = CALENDARS["summers"]
    guests = pd.Series(100.0 + 10 * dates.month + rng.normal(0, 1, len(dates)), dates)
    fc = method(guests.to_period("M") if as_periods else guests, 6, period=period)
    assert fc.index.month.tolist() == [5, 6, 7, 8, 9, 5]
    np.testing.assert_allclose(fc.mean, 100 + 10 * fc.index.month, atol=5)


def test_two_lost_reports_close_no_month():
    dates = MONTHS[:26].drop(["2012-03-01", "2013-03-01"])
    fc = lf.forecast(np.arange(24), 1, x=dates)
    assert fc.index[0] == pd.Timestamp("2014-03-01")


def test_quarters_that_became_months_go_on_as_months():
    dates = MONTHS[:120:3].append(MONTHS[120:])
    fc = lf.forecast(np.arange(len(dates)), 2, x=dates)
    assert fc.index.month.tolist() == [1, 2]


def test_a_delay_runs_on_through_closed_months():
    dates = CALENDARS["school months, at their ends"][:46]
    counts = pd.Series(np.round(50 * 1.02 ** (12 * (dates.year - 2012) + dates.month)))
    counts = counts.set_axis(dates)
    with_gaps = counts.reindex(pd.date_range(dates[0], dates[-1], freq="ME"))
    closed, gaps = (lf.backcalculate(c, [0.3, 0.4, 0.3]) for c in (counts, with_gaps))
    assert closed.forecast(1).index[0] == pd.Timestamp("2016-09-30")
    assert closed.forecast(1).mean[0] == pytest.approx(gaps.forecast(3).mean[2])


@pytest.mark.parametrize("name", ["summers", "the 1st and the 15th"])
def test_a_calendar_that_outruns_pandas_is_refused(name):
    dates = CALENDARS[name].as_unit("ns")
    with pytest.raises(lf.InputError, match="Shorten the horizon"):
        lf.forecast(np.arange(len(dates)), 10_000, x=dates, bandwidth=20)
