import csv
import io
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import localforecast as lf

SPELLINGS = [
    ("Y", "year", "%Y"),
    ("Q", "quarter", "%Y Q%q"),
    ("M", "month", "%b %Y"),
    ("M", "period", "%YM%m"),
    ("M", "year|month", "%Y|%m"),
    ("D", "date", "%Y-%m-%d"),
    ("D", "Datum", "%d.%m.%Y"),
    ("D", "day", "%B %d, %Y"),
    ("D", "YEAR|MO|DY", "%Y|%m|%d"),
    ("h", "date|time", "%Y-%m-%d|%H:%M"),
]
CELLS = [
    *[
        "",
        "",
        "0",
        "1",
        "2",
        "12",
        "-999",
        "1.234",
        "1,5",
        "1e999",
        "NA",
        "#",
        '"',
        "²",
    ],
    *["2020", "2021", "2020-1", "2020-01", "2020Q1", "2020-W53", "1988.10", "202001"],
    *["2020-01-01", "2020-01-02", "1/2/20", "2020-01-01 25:00Z", "10:00", "Jan", "Feb"],
    *["Mar", "year", "month", "week", "doy", "hour", "t", "id", "Total", "delay", "d1"],
    *["reference_date", "report_date"],
]


@settings(max_examples=100)
@given(
    values=st.lists(st.integers(0, 10**8), min_size=4, max_size=30),
    spelling=st.sampled_from(SPELLINGS),
    start=st.dates(pd.Timestamp("1900").date(), pd.Timestamp("2050").date()),
    marks=st.sampled_from([",.", ";,", "\t.", "\t,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    changes=st.sets(
        st.sampled_from(["reversed", "across", "title", "note", "grouped"])
    ),
)
def test_a_series_reads_back(values, spelling, start, marks, encoding, changes):
    (frequency, headings, pattern), (separator, decimal) = spelling, marks
    times = pd.date_range if frequency in "Dh" else pd.period_range
    index, values = (
        times(start, periods=len(values), freq=frequency),
        np.divide(values, 100),
    )
    written = [f"{v:,.2f}" if "grouped" in changes else f"{v:.2f}" for v in values]
    swap = str.maketrans(",.", ".,") if decimal == "," else {}
    rows = [
        [*time.strftime(pattern).split("|"), text.translate(swap)]
        for time, text in zip(index, written, strict=True)
    ]
    rows = [
        [*headings.split("|"), "Größe"],
        *rows[:: -1 if "reversed" in changes else 1],
    ]
    if "across" in changes and "|" not in pattern:
        rows = list(zip(*rows, strict=True))
    above = [["Sales, 1990 to 2020"], []] * ("title" in changes)
    below = [[], ["Source: an office"]] * ("note" in changes)
    file = io.StringIO()
    csv.writer(file, delimiter=separator).writerows([*above, *rows, *below])
    series = lf.read_series(io.BytesIO(file.getvalue().encode(encoding)), missing=[])
    assert (series.name, series.tolist()) == ("Größe", values.tolist())
    assert series.index.equals(index)


@settings(max_examples=200)
@given(
    st.binary(max_size=200)
    | st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=7).map(
        lambda rows: "\n".join(map(",".join, rows)).encode("utf-8")
    )
)
def test_any_bytes_are_read_or_refused(content):
    for reader, kind in [(lf.read_series, pd.Series), (lf.read_table, pd.DataFrame)]:
        with suppress(lf.InputError), warnings.catch_warnings():
            warnings.filterwarnings("ignore", category=UserWarning)
            assert isinstance(reader(io.BytesIO(content)), kind)


@settings(max_examples=200)
@given(st.text("0123456789+-.eEdx_ ", min_size=1, max_size=6))
def test_a_cell_is_read_as_python_reads_it_or_refused(cell):
    file = io.StringIO(f"year,v\n2001,1.5\n2002,2.5\n2003,{cell}\n2004,3.5")
    with suppress(lf.InputError):
        value = lf.read_series(file, missing=[])["2003"]
        if not np.isnan(value) and not cell.strip().endswith("-"):
            assert value == float(cell.replace(" ", ""))


@given(st.lists(st.floats(-1e90, 1e90), min_size=3, max_size=9))
def test_every_digit_is_kept(values):
    rows = "".join(f"{2000 + k}-01-01,{value!r}\n" for k, value in enumerate(values))
    assert lf.read_series(io.StringIO(rows), missing=[]).tolist() == values
