import numpy as np
import pandas as pd
import pytest

import localforecast as lf


def test_each_forecast_is_the_one_made_at_its_origin():
    y = lf.datasets.canada_aids().astype(float)
    y.iloc[-2] = np.nan
    rows = lf.backtest(y, 3, methods=["auto", "fcv"], origins=3).forecasts
    assert len(rows) == 4 * 7
    for row in rows.itertuples():
        past = y[: row.origin]
        if row.method in ("naive", "drift"):
            slope = (row.method == "drift") * past.diff().mean()
            expected = past.iloc[-1] + slope * row.step
        else:
            expected = lf.forecast(past, 3, method=row.method).mean[row.step - 1]
        assert row.mean == pytest.approx(expected)
        assert row.error == pytest.approx(y[row.origin + row.step] - expected)


def test_the_table_and_the_plot_of_a_line():
    result = lf.backtest(2.0 * np.arange(20), 3)
    assert result.to_frame().loc["naive", ["MAE", "RMSE"]].tolist() == pytest.approx(
        [4, np.sqrt(56 / 3)]
    )
    np.testing.assert_allclose(result.plot().lines[1].get_ydata(), [2, 4, 6])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"horizon": 9}, "at least 12"),
        ({"origins": 0}, "origins"),
        ({"methods": ["auto", "seasonal naive"]}, "period="),
        ({"method": "fcv"}, "methods="),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    with pytest.raises(lf.InputError, match=cause):
        lf.backtest(np.arange(10), **{"horizon": 2, **options})


def test_seasonal_naive_repeats_the_last_value_of_the_same_month(rng):
    y = pd.Series(rng.normal(size=80), pd.period_range("2001-01", periods=80, freq="M"))
    y.iloc[60] = np.nan
    rows = lf.backtest(y, 14, methods=["auto", "seasonal naive"], origins=3).forecasts
    rows = rows[rows["method"] == "seasonal naive"]
    assert len(rows) == 3 * 14
    for row in rows.itertuples():
        past = y[: row.origin].dropna()
        same_month = past[past.index.month == (row.origin + row.step).month]
        assert row.mean == same_month.iloc[-1]


def test_origins_run_from_a_third_of_the_series_to_the_last_whole_horizon(rng):
    y = rng.normal(size=18)
    rows = lf.backtest(y, 2, x=np.arange(1, 19), origins=99, bandwidth=5).forecasts
    assert rows["origin"].unique().tolist() == list(range(6, 17))


def test_a_method_has_one_colour_in_every_plot(rng):
    y, methods = rng.normal(size=40).cumsum(), ["auto", "lines", "fcv", "bcv", "camse"]
    lines = lf.backtest(y, 2, methods=methods, origins=2).plot().lines
    colours = [line.get_color() for line in lines[: len(methods)]]
    alone = [lf.forecast(y, 2, method=name).plot().lines[1] for name in methods]
    assert colours == [line.get_color() for line in alone]
    assert len(set(colours)) == len(methods)
