import pandas as pd

import localforecast as lf


def test_canada_matches_the_yearly_columns_of_table_7_1():
    cases = lf.datasets.canada_aids()
    assert cases.index.equals(pd.period_range("1979Q4", "1990Q1", freq="Q"))
    yearly = cases.groupby(cases.index.year).sum().tolist()
    assert yearly == [1, 4, 8, 23, 63, 159, 363, 621, 935, 1120, 1346, 372]


def test_uk_correction_starts_in_may_1986():
    corrected, reported = lf.datasets.uk_aids(), lf.datasets.uk_aids(corrected=False)
    assert corrected.index.equals(pd.period_range("1982-01", "1987-09", freq="M"))
    assert reported.groupby(reported.index.year).sum().tolist() == [
        11, 29, 103, 223, 391, 288,
    ]  # fmt: skip
    assert ((corrected > reported) == (corrected.index >= "1986-05")).all()
