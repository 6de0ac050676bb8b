"""Small data sets that ship with the library. Credits are in each docstring."""

from importlib.resources import files

import pandas as pd

__all__ = ["canada_aids", "uk_aids"]


def _read_periods(file_name: str, frequency: str) -> pd.DataFrame:
    with (files(__name__) / file_name).open(encoding="utf-8") as file:
        table = pd.read_csv(file, index_col=0, comment="#")
    return table.set_axis(pd.PeriodIndex(table.index, freq=frequency))


def canada_aids() -> pd.Series:
    """New AIDS cases in Canada by quarter of diagnosis, 1979Q4 to 1990Q1.

    Cases reported within six years of diagnosis, compiled by the Laboratory Centre
    for Disease Control and printed as Table 7.1 of Li (1996).

    Examples
    --------
    >>> from localforecast import datasets
    >>> int(datasets.canada_aids()["1988Q1"])
    267
    """
    return _read_periods("canada_aids.csv", "Q")["cases"]


def uk_aids(*, corrected: bool = True) -> pd.Series:
    """New AIDS cases in the United Kingdom by month, January 1982 to September 1987.

    From Healy and Tillett (1988), as printed in Table 7.2 of Li (1996).

    Parameters
    ----------
    corrected
        Add Healy and Tillett's estimate of the cases not yet reported, which makes
        the counts from May 1986 on fractional. If false, give the reports alone.

    Examples
    --------
    >>> from localforecast.datasets import uk_aids
    >>> float(uk_aids()["1987-09"]), int(uk_aids(corrected=False)["1987-09"])
    (80.1, 14)
    """
    table = _read_periods("uk_aids.csv", "M")
    cases = table["reported"] + table["unreported"] if corrected else table["reported"]
    return cases.rename("cases")
