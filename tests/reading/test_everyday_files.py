"""Files as offices publish them, and files that invite a silent misreading."""

import io
import zipfile
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest

import localforecast as lf
from localforecast.reading import limits

PUBLISHED = "out,date,v / 2020-02-15,2020-01-01,1 / 2020-03-16,2020-02-01,2"
STACKED = "North / year,v / 2018,1 / 2019,2 /  / South / year,v / 2020,3 / 2021,4"
JULY = {"2018-07": 5.5, "2018-08": 6.5}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2018;07;5.5", {"2018-07": 5.5}),
        ("2018;07;5.5 / 2018;08;6.5", JULY),
        ("2018;12;5.5 / 2019;01;6.5", {"2018-12": 5.5, "2019-01": 6.5}),
        ('# Gas, "2020 / # / # year month ppm / 2018   7  5.5 / 2018   8  6.5', JULY),
        ("yyyy mm tmax / deg C / 2018 7 5.5 / 2018 8 6.5", JULY),
        ("id,month,v / 1,2018-07,5.5 / 2,2018-08,6.5", JULY),
        ("v,land,month / 5.5,Peru\u0301,2018-07 / 6.5,Per\u00fa,2018-08", JULY),
        ("# Mauna Loa gas / 2018 7 5.5 / 2018 8 6.5", JULY),
        ("sep=; / month;v / 2018-07;5,5 / 2018-08 (p);6,5", JULY),
        ("Year,Jun,Jul,Aug,Annual / 2018,***,5.5,6.5,6", JULY),
        ("M,2017,2018 / May,, / Jun,, / Jul,,5.5 / Aug,,6.5 / Total,,12", JULY),
        ("Year,Q1,Q2,Q3,Q4 / 1990,1,2,,", {"1990Q1": 1, "1990Q2": 2}),
        ("YEAR,MO,DY,v / 2020,1,31,3 / 2020,2,1,4", {"2020-01-31": 3, "2020-02-01": 4}),
        ("YEAR,DOY,v / 2020,366,1 / 2021,1,2", {"2020-12-31": 1, "2021-01-01": 2}),
        (
            "date,hour,v / 2020-01-01,23,1 / 2020-01-01,24,2",
            {"2020-01-01 23:00:00": 1, "2020-01-02": 2},
        ),
        ("t,v / 2020-12,1 / 2021-1,2", {"2020-12": 1, "2021-01": 2}),
        ("MMWR Year,MMWR Week,n / 2018,5,2", {"2018-01-28/2018-02-03": 2}),
        ("year,v,status / 2018,1,final / 2019,2,early", {"2018": 1, "2019": 2}),
        ("year,month,v / 2018,2018-07,5.5 / 2018,2018-08,6.5", JULY),
    ],
)
def test_what_is_plain_is_read_without_a_warning(read, text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("text", "cause", "options", "values"),
    [
        (
            "date,temp / 2020-01-01,-2.5 / 2020-01-02,-9999 / 2020-01-03,1.5",
            "-9999 in row 3.*missing=",
            {"missing": [-9999]},
            [-2.5, 1.5],
        ),
        (
            "year,v / 2018,1 / 2019,-999 / 2020,-99 / 2021,-3",
            r"missing=\[-999.0, -99.0\]",
            {"missing": [-99, -999]},
            [1, -3],
        ),
        ("year,v / 2018,1 / 2019,9999.9", "missing=", {"missing": []}, [1, 9999.9]),
        ("Entity,Year,v / A,1989,17 / B,1990,80", "'Entity'", {"group": "B"}, [80]),
        ("Land,Year,v / A,1989,17 / B,1990,80", "group=", {"by": []}, [17, 80]),
        (
            "store,sex,year,v / 1,m,1989,1 / 1,f,1989,2 / 2,m,1989,3 / 2,f,1989,4",
            "'store', 'sex'.*'1 / m'",
            {"group": {"store": 2, "sex": "m"}},
            [3],
        ),
        (PUBLISHED, "'out', 'date'.*time=", {"time": "date"}, [1, 2]),
        ("t,v,updated / 1,5,2020-02-15 / 2,6,2020-03-15", "time=", {"time": 0}, [5, 6]),
        (STACKED, "group=: 'North', 'South'", {"group": "South"}, [3, 4]),
        ("year,v / N, / 2018,1 / S, / 2020,3", "'N', 'S'", {"group": "S"}, [3]),
        ("year,v / 2018,1 / S / year,v / 2020,3", "'S'", {"group": 0}, [1]),
        ("year,a / 2018,1 / year,b / 2020,3", "column=", {"column": "b"}, [3]),
        ("t,a,t,b / 1,1,5,3 / 2,2,6,4", "column=", {"column": "b"}, [3, 4]),
        (
            "year,v,note / 2018,987, / 2019,1,025 / 2020,990,",
            "row 3.*split a number",
            {"separator": ",", "column": "v"},
            [987, 1, 990],
        ),
        ("t,v / 2020-4,1 / 2021-1,2", "frequency=", {"frequency": "quarterly"}, [1, 2]),
        (
            "d,v / 24-01-15,1 / 24-01-16,2",
            "date_f",
            {"date_format": "%y-%m-%d"},
            [1, 2],
        ),
        ("y,v / 2000-01,1 / 2001-02,2", "spans", {"frequency": "annual"}, [1, 2]),
        ("n,v / 3,1 / 5,2", "time=", {"time": "n"}, [1, 2]),
    ],
)
def test_a_refusal_names_what_settles_it(read, text, cause, options, values):
    with pytest.raises(lf.InputError, match=cause):
        read(text)
    assert list(read(text, **options).values()) == values


@pytest.mark.parametrize(
    ("text", "guess", "options", "settled"),
    [
        ("0 / 1.5 / 2.5", {"1": 1.5}, {"header": False}, {"1": 0}),
        ("0 / 15 / 25", {"1": 0}, {"header": True}, {"1": 15}),
        ("year\tv / 2018\t12.345", {"2018": 12.345}, {"decimal": ","}, {"2018": 12345}),
        ("2011/12,1 / 2012/13,2", {"2011": 1}, {"frequency": "annual"}, {"2011": 1}),
        (
            "2011-2012,1 / 2012-2013,2",
            {"2011": 1},
            {"frequency": "annual"},
            {"2011": 1},
        ),
        ("year,v / 2018,999 / 2019,7", {"2018": 999}, {"missing": 999}, {"2019": 7}),
        ("55Q1,1 / 55Q2,2", {"1955Q1": 1}, {"century": 2000}, {"2055Q1": 1}),
        (
            "YEAR,WEEK,n / 2018,5,2 / 2018,6,3",
            {"2018-01-29/2018-02-04": 2},
            {"weeks": "cdc"},
            {"2018-01-28/2018-02-03": 2},
        ),
        ("year,a / 2018,1 / year,a / 2020,3", {"2018": 1}, {"group": 1}, {"2020": 3}),
        (
            "year,v / 2018,-99 / 2019,-80 / 2020,70",
            {"2018": -99},
            {"missing": -99},
            {"2019": -80},
        ),
        (
            "start,end,v / 2020-01-01,2020-01-07,1 / 2020-01-08,2020-01-14,2",
            {"2020-01-01": 1},
            {"time": "end"},
            {"2020-01-07": 1},
        ),
    ],
)
def test_a_guess_warns_and_can_be_overridden(read, text, guess, options, settled):
    with pytest.warns(UserWarning, match=f"{next(iter(options))}=") as caught:
        assert dict([next(iter(read(text).items()))]) == guess
    assert caught[0].filename.endswith("conftest.py")
    assert dict([next(iter(read(text, **options).items()))]) == settled


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("YEAR,WEEK,n / 2015,52,2 / 2016,1,3", "2015-12-27"),
        ("YEAR,WEEK,n / 2025,53,2 / 2026,1,3", "2025-12-28"),
        ("epiweek,n / 202553,2 / 202601,3", "2025-12-28"),
    ],
)
def test_the_weeks_of_the_cdc_are_recognised(read, text, first):
    with pytest.warns(UserWarning, match="CDC"):
        weeks = list(read(text))
    assert weeks == list(map(str, pd.period_range(first, periods=2, freq="W-SAT")))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (
            "State,Land,Lat,Long,2020-01,2020-02,2020-03\n,Italy,41.9,12.6,0,1,2",
            "Italy",
        ),
        ("2020,2019,2018,Land\n3,2,1,Italy", "Italy"),
        ("date,sales\n,kg\n2022-09,1", "sales"),
        ("Week ending,sales\nunit,kg\n2022-09-03,1\n2022-09-10,2", "sales"),
        (";;Prices\n;;2015=100\n1991;May;64,5\n1991;June;65", "Prices"),
        (
            "Title,Jobs\nRelease,17-02-2026\nNext,1 May 2026\n1992 Q1,5\n1992 Q2,6",
            "Jobs",
        ),
    ],
)
def test_names(text, name):
    assert lf.read_series(io.StringIO(text)).name == name


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Year,Nov,Dec,Jan,Feb / 1990,1,2,3,4", "years are in doubt"),
        ("YEAR,DOY,v / 2021,365,1 / 2021,366,2", "row 3"),
        ("YEAR,WEEK,n / 2018,52,2 / 2018,53,3", "row 3 is not in the calendar"),
    ],
)
def test_times_outside_the_calendar(read, text, cause):
    with pytest.raises(lf.InputError, match=cause):
        read(text)


def workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def test_stacked_grids_of_years_across_are_read_once(monkeypatch):
    rows = [["Births"], ["Two tables follow."]]
    for k, title in enumerate(["Boys", "Girls"]):
        rows += [[title], ["Month of\nbirth", 2023, 2024, "2025\n[Note 1]"]]
        for m in range(12):
            counts = [1990 + k + m, 2002 + k + m, 2014 + k + m if m < 2 else "-"]
            rows.append([f"{date(2000, m + 1, 1):%B}", *counts])
        rows.append(["Total", 1, 2, 3])
    content, load, loads = workbook(rows), openpyxl.load_workbook, []
    monkeypatch.setattr(
        openpyxl, "load_workbook", lambda *a, **k: loads.append(1) or load(*a, **k)
    )
    series = lf.read_series(io.BytesIO(content), "Girls")
    assert series.index.equals(pd.period_range("2023-01", "2025-02", freq="M"))
    assert (series.tolist(), loads) == (list(range(1991, 2017)), [1])


def test_a_small_workbook_that_unpacks_to_something_huge(monkeypatch):
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 10**6)
    monkeypatch.setattr(openpyxl, "load_workbook", None)
    file = io.BytesIO(workbook([[1]]))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * 10**6)
    with pytest.raises(lf.InputError, match="1,000,000 bytes when unpacked"):
        lf.read_series(io.BytesIO(file.getvalue()))


def test_a_few_cells_that_span_a_huge_rectangle():
    rows = [{16_000: 1}, *[[1]] * 700]
    for content in (workbook(rows), b"1," * 16_000 + b"\n1,2" * 700):
        with pytest.raises(lf.InputError, match="10,000,000 cells"):
            lf.read_series(io.BytesIO(content))


@pytest.fixture
def long_file(rng):
    hours = pd.date_range("2000", periods=9000, freq="h", name="time")
    series = pd.Series(rng.normal(50, 9, 9000).round(2), hours, name="load")
    return series, series.to_csv(lineterminator="\n")


def test_a_long_clean_file_is_left_to_pandas(long_file, monkeypatch):
    series, text = long_file
    staged = lf.read_series(io.StringIO(text + "Source: a meter"))
    monkeypatch.setattr(limits, "MOST_CELLS", 10_000)
    pd.testing.assert_series_equal(lf.read_series(io.StringIO(text)), staged)
    np.testing.assert_array_equal(staged, series)


def test_a_long_clean_table_is_left_to_pandas(long_file, monkeypatch):
    staged = lf.read_table(io.StringIO(long_file[1]), missing=[-1])
    monkeypatch.setattr(limits, "MOST_CELLS", 10_000)
    pd.testing.assert_frame_equal(lf.read_table(io.StringIO(long_file[1])), staged)


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        ("2002-01-01 00:00:00,-9999", "missing="),
        ("2002-01-01 00:00:00,1,025", "more cells"),
        ("2002-01-01 00:00:00,inf", "not a number"),
        ("2000-01-01 00:00:00,1", "occurs again"),
        (",1", "cannot be read"),
    ],
)
def test_a_fault_at_the_end_of_a_long_file(long_file, last, cause):
    with pytest.raises(lf.InputError, match=f"(?=.*row 9002).*{cause}"):
        lf.read_series(io.StringIO(long_file[1] + last))


@pytest.mark.parametrize(
    ("text", "time", "expected"),
    [
        ("t,v,updated / 1,5,2021-03-04", "t", {"1": 5}),
        ("out,date,v / 2021-03-04,2020-01-01,5", "date", {"2020-01-01": 5}),
    ],
)
def test_one_row_does_not_show_which_column_is_the_time(read, text, time, expected):
    with pytest.raises(lf.InputError, match="could each hold the times"):
        read(text, column="v")
    assert read(text, time=time) == expected


def test_a_lone_date_of_publication_is_a_guess(read):
    text = "updated,FY,v / 2021-03-04,2020,5"
    with pytest.warns(UserWarning, match="'updated'.*time="):
        read(text, column="v")
    assert read(text, time="FY") == {"2020": 5}
    assert read(text, column="v", time="updated") == {"2021-03-04": 5}


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("year,v / 1990.0,1 / 1991.0,2 / 1992.0,4", ["1990", "1991", "1992"]),
        ("1990,0;1 / 1991,0;2 / 1992,0;4", ["1990", "1991", "1992"]),
        ("name,1990.0,1991.0,1992.0 / a,1,2,4", ["1990", "1991", "1992"]),
        ("year,month,v / 1990.0,1.0,1 / 1990.0,2.0,2", ["1990-01", "1990-02"]),
        ("year,v / 1990.0,1 / 1990.5,2", ["1990.0", "1990.5"]),
    ],
)
def test_whole_years_written_as_decimals_are_years(read, text, times):
    assert list(read(text)) == times


@pytest.mark.parametrize(
    "text",
    [
        "store,year,v / 1,2018,5 / 2,2019,6",
        "store_nbr,year,v / 1.0,2017,4 / 1.0,2018,5 / 2.0,2019,6",
    ],
)
def test_numbered_groups_are_not_spliced(read, text):
    with pytest.raises(lf.InputError, match="told apart by 'store"):
        read(text, column="v")
    assert read(text, group=2) == {"2019": 6}


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("year,store,v / 2018,1,5 / 2019,2,6", "store"),
        ("till,year,v / 1,2018,5 / 1,2019,6 / 2,2020,7 / 2,2021,8", "till"),
    ],
)
def test_numbers_that_may_be_groups_are_a_guess(read, text, name):
    with pytest.warns(UserWarning, match=f"by='{name}'"):
        assert read(text, column="v") == read(text, column="v", by=[])
    with pytest.raises(lf.InputError, match="2 series"):
        read(text, by=name)


def test_a_numbered_group_in_the_middle_of_a_long_file(long_file):
    frame = long_file[0].to_frame().assign(store=1)
    frame.iloc[4000:5000, 1] = 2
    with pytest.raises(lf.InputError, match="told apart by 'store'"):
        lf.read_series(io.StringIO(frame.to_csv()))


@pytest.mark.parametrize("code", [-888, -9998, 65535, 9.96921e36, -3.4e38])
def test_a_rarer_code_is_a_guess_only_when_far_from_the_rest(read, code):
    with pytest.warns(UserWarning, match="row 3.*missing="):
        assert read(f"year,v / 2018,12 / 2019,{code} / 2020,11")["2019"] == code
    assert read(f"year,v / 2018,{code} / 2019,{code * 0.9}")["2018"] == code
