import io
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import localforecast as lf
from localforecast.reading import limits

VALUES = [1204.5, np.nan, -3.25, 0]
MONTHS = pd.period_range("1988-02", periods=4, freq="M")
CLEAN = "month,Größe\n1988-02,1204.5\n1988-03,NA\n1988-04,-3.25\n1988-05,0\n"


def read(text, **options):
    return lf.read_series(io.StringIO(text), **options)


def assert_clean(series):
    np.testing.assert_array_equal(series, VALUES)
    assert series.index.equals(MONTHS)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, ending):
    path = tmp_path / "series.csv"
    path.write_bytes(CLEAN.replace("\n", ending).encode(encoding))
    assert_clean(lf.read_series(path))
    assert lf.read_series(str(path)).name == "Größe"


@pytest.mark.parametrize(
    "text",
    [
        "Title;;\n\n;;Index\n;;2015=100\n1988;Februar;1.204,5\n1988;März;.\n"
        "1988;April;-3,25\n1988;Mai;0\n1988;Juni;...\n____\nStand: 1.1.2020",
        'Title,x\nRelease,17-02-2026\n"1988 FEB","1,204.5"\n1988 MAR,\n\n'
        "1988 APR,(3.25)\n1988 MAY,0\nTotal,1201.25",
        "y\tt\n0\t1988M05\n−3.25\t1988M04\n-\t1988M03\n1 204.5\t1988M02",
        "Source,A\n\nName,Code,Feb 1988,Mar 1988,Apr 1988,May 1988\n"
        "All,AL,1204.5,..,-3.25,0\nNotes",
        "YEAR,MONTH,v\n1988,2,1204.5\n,3,n/a\n,4,-3.25\n,5,0",
        ",ds,unique_id,y\n0,198802,S1,1204.5\n1,198803,S1,\n2,198804,S1,-3.25\n3,198805,S1,0",
        "1988-02 1204.5\n1988-03 NaN\n1988-04 -3.25\n1988-05 0",
    ],
)
def test_layouts(text):
    assert_clean(read(text))


@pytest.mark.parametrize(
    ("times", "first"),
    [
        ("1988-03-31 1988-06-30 1988-09-30", pd.Timestamp("1988-03-31")),
        ("01.03.1988 01.04.1988 01.05.1988", pd.Timestamp("1988-03-01")),
        ("3/1/1988 3/8/1988 3/15/1988", pd.Timestamp("1988-03-01")),
        ("1-Mar-1988 2-Mar-1988 3-Mar-1988", pd.Timestamp("1988-03-01")),
        ("19880301 19880302 19880303", pd.Timestamp("1988-03-01")),
        (
            "1988-03-01T10:00Z 1988-03-01T11:00Z 1988-03-01T13:00+01:00",
            pd.Timestamp("1988-03-01 10:00Z"),
        ),
        ("1988Q1 1988-q2 Q3/1988", pd.Period("1988Q1")),
        ("2020-W05 2020-W06 2020-W07", pd.Period("2020-01-27", "W")),
        ("1988 1989 1991", pd.Period("1988")),
        ("1 2 4", 1),
    ],
)
def test_spellings_of_time(times, first):
    name = "year" if first == pd.Period("1988") else "time"
    series = read(
        f"{name},y\n" + "".join(f"{t},{k}.5\n" for k, t in enumerate(times.split()))
    )
    assert (series.index[0], series.tolist()) == (first, [0.5, 1.5, 2.5])


def test_two_digit_years_say_which_century():
    with pytest.warns(UserWarning, match="1955 to 2001"):
        series = read("55Q1,1\n88Q1,2\n01Q1,3")
    assert series.index.year.tolist() == [1955, 1988, 2001]


@given(
    st.lists(
        st.integers(1000, 2999) | st.floats(0, 1e12).map(lambda v: round(v, 2)),
        min_size=3,
        max_size=30,
    )
)
def test_values_that_look_like_years_stay_values(values):
    text = "".join(f"{1990 + k},{v}\n" for k, v in enumerate(values))
    series = read("year,y\n" + text)
    assert (series.index[0].year, series.tolist()) == (1990, values)


@pytest.mark.parametrize(
    ("text", "cause", "options", "expected"),
    [
        (
            "01/02/2020,1\n01/03/2020,2\n02/02/2020,3",
            "dayfirst",
            {"dayfirst": True},
            [1, 3, 2],
        ),
        (
            "t,a,b\n1990,1,2\n1991,3,4\n1992,5,6",
            "column=.*'a', 'b'",
            {"column": "B"},
            [2, 4, 6],
        ),
        (
            "1990,1\n1991,2\n1990 Q1,3\n1990 Q2,4",
            "frequency=",
            {"frequency": "quarterly"},
            [3, 4],
        ),
        (
            "1990;1.234\n1991;987\n1992;2.000",
            "decimal=",
            {"decimal": ","},
            [1234, 987, 2000],
        ),
        (
            "1990,1\n1991,oops\n1992,3",
            "'oops' in row 2",
            {"missing": "oops"},
            [1, np.nan, 3],
        ),
        ("1990,1\n1991,-999\n1992,3", "missing=", {"missing": [-999]}, [1, np.nan, 3]),
    ],
)
def test_a_doubt_names_the_argument_that_settles_it(text, cause, options, expected):
    with pytest.raises(lf.InputError, match=cause):
        read(text)
    np.testing.assert_array_equal(read(text, **options), expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("2020-3,1\n2020-4,2\n2021-1,3\n2021-2,4", "could be quarters"),
        ("a,b\nx,1\ny,2", "holds times"),
        ("1990-01,1\n1990-02,2\n1990-02,3", "occurs again in row 3"),
        ("1990-01,1\n1990-02,2\n1990-13,3", "not in the calendar"),
        ("1990-01,1\n1990-02,2\n1990-03 est,3", "row 3"),
        ("1990-01,1\n,2\n1990-03,3", "row 2"),
        ("2000-01,1\n2001-02,2\n2002-03,3", "spans of years"),
        ("year,y\n1990,987\n1991,1,234\n1992,5\n1993,6", "more cells"),
        ("2000-2004,1\n2005-2009,2", "holds times"),
        ("y\n1\n\n2", "blank rows"),
    ],
)
def test_refusals_name_their_cause(text, cause):
    with pytest.raises(lf.InputError, match=cause):
        read(text)


def test_a_workbook(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "series.xlsx"
    book.active.append(["Notes on the data"])
    for name in ("A", "B"):
        sheet = book.create_sheet(name)
        for row in [["day", name], [date(1988, 2, 1), 1.234], [date(1988, 2, 2), 987]]:
            sheet.append(row)
    book.save(path)
    with pytest.raises(lf.InputError, match="sheet=: 'A', 'B'"):
        lf.read_series(path)
    with path.open("rb") as file:
        series = lf.read_series(file, sheet="B")
    assert series.to_dict() == {
        pd.Timestamp("1988-02-01"): 1.234,
        pd.Timestamp("1988-02-02"): 987,
    }


def test_files_that_cannot_be_opened(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 100)
    for source, cause in [
        (tmp_path / "absent.csv", "Cannot read"),
        (io.BytesIO(b"1" * 101), "past the limit"),
        (io.BytesIO(b"PK\x03\x04broken"), "not a readable XLSX"),
        (io.BytesIO(b"\xd0\xcf\x11\xe0"), "old or locked"),
    ]:
        with pytest.raises(lf.InputError, match=cause):
            lf.read_series(source)


def lines(text):
    return text.replace(" / ", "\n")


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ('"a"\t"b" / "2001"\t5.5\t9 / "2002"\t6\t8 / "2003"\t7\t7', "b", "row names"),
        ("year,v / 2018,987 / 2019,1,567", "v", "more cells in row 3"),
        ("A, b, c / year,v / 2018,987 / 2019,1,567", "v", "more cells in row 4"),
        ("year,v,note / 2018,987, / 2019,1,567,", "v", "more cells in row 3"),
        ("year a   b / 2018 1.5 5 / 2019     6 / 2020 2.5 7", "a", "fewer cells"),
        ("sales,cost / 1200,1 / 1250,2 / 1300,3", "cost", "holds times"),
        ("t,v / 2020 Q4,8 / 2021 Q1,9 / Q2,10 / Q3,11", "v", "'Q2'"),
        ('year,v,note / 2018,1, / 2019,2,"about / 2020,3,', "v", "quote is still open"),
        ("date,v / 24-01-15,1 / 24-01-16,2", "v", "year first"),
        ("date,v / Jan 10,1 / Jan 11,2 / Jan 12,3", "v", "a day or in a year"),
        ("date,v / 1988.1,1 / 1988.2,2 / 1988.3,3", "v", "months, quarters"),
        ("year,v / 2018,1.5 / 2019,2.5 p", "v", "^(?!.*missing=).*flag"),
        ("Wert / 10,5 / 12,25", None, "decimal=','"),
    ],
)
def test_what_would_be_misread_is_refused(text, column, cause):
    with pytest.raises(lf.InputError, match=cause):
        read(lines(text), column=column)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ('"","x" / "1",1200 / "2",1201 / "3",1202', "1"),
        (",0 / 0,1200 / 1,1201 / 2,1202", "0"),
        ("t,v / 1,1200 / 2,1201 / 3,1202", "1"),
        ("week,v,cost / 1,1200,5 / 2,1201,6 / 3,1202,7", "1"),
        ("Jaar,index / 2018,1200 / 2019,1201 / 2020,1202", "2018"),
        ("v / 1200 / 1201 / 1202", "1"),
        (",FY,v / 0,2018,1200 / 1,2019,1201 / 2,2020,1202", "2018"),
        ("t,a,,t,v / 5,1,,5,1200 / 6,1,,6,1201 / 7,1,,7,1202", "5"),
    ],
)
def test_values_are_not_taken_for_times(text, first):
    series = read(lines(text), column="v" if "v" in text else None)
    assert (str(series.index[0]), series.tolist()) == (first, [1200, 1201, 1202])


@pytest.mark.parametrize(
    ("heading", "times", "last"),
    [
        ("date", "11.2020 / 12.2020 / 1.2021", "2021-01"),
        ("month", "1988.09 / 1988.10 / 1988.11", "1988-11"),
        ("time", "1988.00 / 1988.25 / 1988.50", "1988.5"),
        (
            "date",
            "2024-03-01 00:00+00:00 / 2024-04-01 00:00+01:00",
            "2024-04-01 00:00:00",
        ),
        ("date,time", "2020-01-01,00:00 / 2020-01-01,01:00", "2020-01-01 01:00:00"),
        (
            "LAST UPDATE,TIME_PERIOD",
            "21/03/24,2018 / 21/03/24,2019 / 21/03/24,2020",
            "2020",
        ),
        ("MESS_DATUM", "2020010100 / 2020010101", "2020-01-01 01:00:00"),
        ("time", "202001010000 / 202001010010", "2020-01-01 00:10:00"),
        ("day", '"Monday, 6 January 2020" / Tue 7 Jan 2020', "2020-01-07 00:00:00"),
        ("month", "2020年1月 / 2020年2月", "2020-02"),
        ("Year,Qtr", "2020,1 / 2020,2", "2020Q2"),
        ("yr,mo", "2020,1 / 2020,2", "2020-02"),
        ("Year,Period", "2020,Q01 / 2020,Q02", "2020Q2"),
        (
            "week",
            "2020-01-20/2020-01-26 / 2020-01-27/2020-02-02",
            "2020-01-27/2020-02-02",
        ),
        ("Time", "2018 [YR2018] / 2019 [YR2019]", "2019"),
    ],
)
def test_times_as_programs_and_agencies_write_them(heading, times, last):
    series = read(f"{heading},v\n" + "".join(f"{t},5\n" for t in times.split(" / ")))
    assert str(series.index[-1]) == last


def test_the_order_of_rows_can_show_that_the_year_is_last():
    with pytest.warns(UserWarning, match="Two-digit"):
        series = read("30/01/24,1\n31/01/24,2\n01/02/24,3")
    assert series.index[0] == pd.Timestamp("2024-01-30")


@pytest.mark.parametrize(("cell", "code"), [("-999.0", -999), ("-99,90", -99.9)])
def test_missing_codes_are_compared_as_numbers(cell, code):
    series = read(f"1990;1\n1991;{cell}\n1992;3", missing=[code])
    np.testing.assert_array_equal(series, [1, np.nan, 3])


def test_a_lone_column_with_decimal_commas():
    assert read("Wert\n10,5\n12\n14,75", decimal=",").tolist() == [10.5, 12, 14.75]


def test_formulas_without_results_are_refused():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [["year", "v"], [2018, 1], [2019, 2], [2020, "=B3+1"]]:
        book.active.append(row)
    book.save(file)
    with pytest.raises(lf.InputError, match="formula in B4"):
        lf.read_series(io.BytesIO(file.getvalue()))
