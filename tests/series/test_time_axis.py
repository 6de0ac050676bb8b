import datetime

import numpy as np
import pandas as pd
import pytest

import localforecast as lf

FREQUENCIES = ["D", "B", "W-MON", "2W", "MS", "ME", "BME", "BMS", "QS", "QE", "QS-FEB"]
FREQUENCIES += ["YS", "YE-JUN", "h", "15min", "28D"]


def forecast_of_line(index, keep):
    line = pd.Series(np.arange(len(index), dtype=float), index=index)
    return lf.forecast(line.iloc[keep], 3, bandwidth=20)


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
@pytest.mark.parametrize("frequency", FREQUENCIES)
@pytest.mark.parametrize("skipped", [[], [3, 20, 21, 25]])
def test_future_dates_follow_the_calendar(frequency, zone, skipped):
    dates = pd.date_range("2019-03-10", periods=30, freq=frequency, tz=zone)
    keep = [i for i in range(27) if i not in skipped]
    fc = forecast_of_line(pd.DatetimeIndex(list(dates)), keep)
    assert list(fc.index) == list(dates[27:])
    np.testing.assert_allclose(fc.mean, [27, 28, 29])


@pytest.mark.parametrize("frequency", ["D", "W", "M", "Q", "Y", "2M"])
def test_periods_with_gaps(frequency):
    periods = pd.period_range("2001-01-01", periods=13, freq=frequency)
    fc = forecast_of_line(periods, [0, 1, 2, 5, 6, 9])
    assert list(fc.index) == list(periods[10:])
    np.testing.assert_allclose(fc.mean, [10, 11, 12])


def test_a_day_of_the_month_survives_february():
    dates = pd.to_datetime(["2020-11-30", "2020-12-30", "2021-01-30", "2021-02-28"])
    fc = lf.forecast([1, 2, 3, 4], 2, x=dates, bandwidth=3)
    assert list(fc.index.strftime("%m-%d")) == ["03-30", "04-30"]


def test_plain_dates_and_durations():
    days = [datetime.date(2020, 1, day) for day in (1, 8, 15)]
    assert lf.forecast([1, 2, 3], 1, x=days, bandwidth=3).index[0].day == 22
    hours = pd.to_timedelta([1, 2, 3], unit="h")
    fc = lf.forecast([1, 2, 3], 1, x=hours, bandwidth=3)
    assert fc.index[0] == pd.Timedelta(hours=4)


def test_uneven_times_keep_their_places_and_step_by_the_median_gap():
    x = np.array([0, 0.9, 2.2, 3.2, 4.0, 5.5])
    fc = lf.forecast(3 * x, 2, x=x, bandwidth=4)
    np.testing.assert_allclose(fc.index, [6.5, 7.5])
    np.testing.assert_allclose(fc.mean, 3 * fc.index)


def test_one_stray_date_does_not_make_a_weekly_series_daily():
    dates = pd.date_range("2020-01-06", periods=12, freq="7D")
    dates = dates.insert(3, dates[2] + pd.Timedelta(days=1))
    fc = lf.forecast(np.ones(13), 1, x=dates, bandwidth=5)
    assert fc.index[0] - dates[-1] == pd.Timedelta(days=7)


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        (pd.to_datetime(["2020-01-01", "2020-02-01", "2020-02-01"]), "2020-02-01"),
        (["a", "b", "c"], "text"),
        ([1, np.nan, 3], "missing at position 1"),
        (pd.to_datetime(["2020-01-01", None, "2020-03-01"]), "missing"),
        ([1, np.inf, 3], "infinity"),
        ([1, 2], "x has 2 and y has 3"),
        (5, "single column"),
        (pd.MultiIndex.from_product([[1], [1, 2, 3]]), "single column"),
    ],
)
def test_bad_times_are_named(x, cause):
    with pytest.raises(lf.InputError, match=cause):
        lf.forecast([1, 2, 3], 1, x=x, bandwidth=3)


def test_dates_that_wander_within_the_month_stay_monthly():
    dates = pd.to_datetime(["2020-01-02", "2020-02-03", "2020-03-02", "2020-04-01"])
    fc = lf.forecast([1, 2, 3, 4], 9, x=dates)
    assert fc.index.equals(
        pd.date_range("2020-05-01", periods=9, freq="MS").shift(1, "D")
    )
    np.testing.assert_allclose(fc.mean, np.arange(5, 14))


def test_a_midnight_that_the_clocks_skip():
    dates = pd.date_range(end="2024-09-05", periods=9, tz="America/Santiago")
    assert lf.forecast(np.arange(9), 4, x=dates).index.day.tolist() == [6, 7, 8, 9]


@pytest.mark.parametrize(
    "x", [[201911, 201912, 202001], [20200130, 20200131, 20200201]]
)
def test_dates_written_as_numbers_are_refused(x):
    with pytest.raises(lf.InputError, match="to_datetime"):
        lf.forecast([1, 2, 3], 1, x=x)
