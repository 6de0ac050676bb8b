"""The usual spellings of a time, and the headings that say what a column holds."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from localforecast.arrays import Flags
from localforecast.reading.parsing.numbers import Texts, each, is_number

_MONTH_NAMES = [
    "january januar janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni junio",
    "july juli julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
]
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in (3, 4, None)
} | {"juin": 6, "juil": 7, "juillet": 7}

_CLOCK = r"\d\d?:\d\d[-+:.\d z]*(?:[ap]m|utc)?"
_LAST_CLOCK = re.compile(rf"(?i)(?<=[ t]){_CLOCK}$")
# Y a year, B one of 2 or 4 digits; N a month's name, M a number, O one of one digit,
# Z one of two; D a day, E one of two digits. W a weekday, _ punctuation and C a
# clock may all be absent.
_PIECES = {
    "Y": r"(?P<year>[12]\d{3})",
    "B": r"(?P<year>[12]\d{3}|\d\d)",
    "N": r"(?P<part>[^\W\d]{3,10})\.?",
    "M": r"(?P<part>\d\d?)",
    "O": r"(?P<part>\d)",
    "Z": r"(?P<part>0[1-9]|1[0-2])",
    "D": r"(?P<day>\d\d?)(?:st|nd|rd|th)?",
    "E": r"(?P<day>[0-3]\d)",
    "W": r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?",
    "_": r"[-/., ]{0,2}",
    "C": rf"(?:(?:t|,? )(?P<clock>{_CLOCK}))?",
}
# "either" has its day and month in either order, and "dotted" the day first as a rule.
# "numbered" is a month, quarter or week, and "week" is a week of an unknown calendar.
_SPELLINGS = [
    (kind, re.compile("".join(_PIECES.get(piece, piece) for piece in pattern)))
    for kind, patterns in [
        ("daily", ["Y[-/.]M[-/.]DC"]),
        ("dotted", [r"D\. ?M\. ?BC"]),
        ("either", ["D[-/]M[-/]BC"]),
        ("annual", ["Y"]),
        ("quarterly", ["B_qM", "qM[-/ ]B", "Oq_B"]),
        ("numbered", ["Y[-/]O"]),
        ("monthly", ["Y_mM", "Y[-/]M", "M[-/]Y", "Y_N", "N_B"]),
        ("weekly", ["Y_wM"]),
        ("week", ["Y_week_M"]),
        ("cdc", ["Y cdc week M"]),
        ("daily", ["WD_N_BC", "(?:[a-z]+,? )?N_D[-/., ]{1,2}BC", "Y_N_DC"]),
        ("daily", ["YZE", "Y年M月D日C"]),
        ("monthly", ["YZ", "Y年M月"]),
    ]
    for pattern in patterns
]
FREQUENCIES = {
    "dotted": "daily",
    "either": "daily",
    "numbered": "monthly",
    "week": "weekly",
    "cdc": "weekly",
}
_FOOTNOTE = re.compile(r" ?(\[[^\]]*\]|\([a-z]\)|\*+)$")
_FRACTION = re.compile(r"-?\d*\.\d*")
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
_SPAN = re.compile(r"\d{4}-\d\d-\d\d/\d{4}-\d\d-\d\d")

_PARTS = {
    "iso": "iso[ _]?week",
    "cdc": "(mmwr|cdc)[ _]?week",
    "week": r"(epi[ _]?)?(week|wk)([ _]?(no\.?|number))?|woche|kw",
    "month": "month|mo|mon|mm|monat|mois|mes",
    "quarter": "quarter|qtr|quartal",
    "day": "day|dy|dd|tag",
    "doy": "doy|yday|day[ _]of[ _]year",
    "hour": "hour|hr|hh",
    "minute": "minute|mn",
}
TIME_HEADING = re.compile(
    r"(?i)t|ds|x|time(stamp)?|step|period|index|day|week|month|monat|quarter|year|jahr"
    r"|date(time)?|datum|zeit"
)
TIME_WORD = re.compile(
    r"(?i)date|time|year|quarter|month|week|day|period|datum|jahr|monat|^(t|ds|yr?y*)$"
)
YEAR_HEADING = re.compile(
    r"(?i)(?<!per )(?<!/)year(?!ly)|jahr|(?<!up)date|time_period"
    r"|^(yr|yyyy|année|año|anno)$"
)
REPORT_HEADING = re.compile(
    r"(?i)report|publi|releas|updat|revis|vintage|issue|as.?of|notif|receiv|melde|stand$"
)
NOTE_HEADING = re.compile(
    r"(?i)note|comment|remark|flag|status|source|quality|holiday|event|day|month|season"
)
ID_HEADING = re.compile(r"(?i)(\b|_)id$")
GROUP_HEADING = re.compile(
    r"(?i)(^|[\W_])(id|entity|country|region|state|province|county|city|area|geo|place"
    r"|location|station|site|store|shop|item|product|sku|series|variable|indicator"
    r"|group|category|sex|name|code|ticker|symbol|branch)([ _]?(no\.?|nbr|number))?$"
)


class Time(NamedTuple):
    """A time as written. `part` is its quarter, month or week."""

    kind: str
    year: int
    part: int
    day: int
    clock: str

    @property
    def frequency(self) -> str:
        """The usual frequency of times of this kind."""
        return FREQUENCIES.get(self.kind, self.kind)


@lru_cache(maxsize=2**14)
def parse_time(cell: str) -> Time | None:
    """The time that a cell spells, if it has the form of one."""
    if not 3 < len(cell) < 60 or _FRACTION.fullmatch(cell):
        return None
    text = cell.lower().lstrip("'")
    text = _FOOTNOTE.sub("", text) if text.endswith(("]", ")", "*")) else text
    for kind, spelling in _SPELLINGS:
        if match := spelling.fullmatch(text):
            found = match.groupdict()
            part = found.get("part", "1")
            number = int(part) if part.isdecimal() else MONTHS.get(part)
            if number is not None:
                day, clock = int(found.get("day", 1)), found.get("clock") or ""
                return Time(kind, int(found["year"]), number, day, clock)
    return _week(text) if _SPAN.fullmatch(text) else None


def iso_stamps(cells: Texts) -> pd.DatetimeIndex:
    """The cells in ISO's spelling, as pandas reads them. The others are NaT."""
    middle = cells[len(cells) // 2]
    spelling = guess_datetime_format(middle) if _ISO.fullmatch(middle) else None
    if spelling is None:
        return pd.DatetimeIndex(np.full(len(cells), "NaT", "M8[s]"))
    # pandas reads these two words under any format.
    texts = np.where((cells == "now") | (cells == "today"), "", cells)
    return pd.to_datetime(texts, format=spelling, errors="coerce")


def are_times(cells: Texts) -> Flags:
    """Which cells spell a time."""
    timed = np.array(iso_stamps(cells).notna())
    if not timed.all():
        codes, rest = pd.factorize(cells[~timed])
        timed[~timed] = (parse_times(rest)["kind"] != "").to_numpy()[codes]
    return timed


def parse_times(cells: Texts) -> pd.DataFrame:
    """The fields of `parse_time` for each cell. The kind is empty if it is no time.

    The times of a long file all differ, but their days and their clocks recur. So a
    cell is cut just before its clock, and each day is parsed once, at 0:00.
    """
    starts = np.array([cell[: cell.find(":") - 3] for cell in cells], dtype=object)
    ends = np.array([cell[cell.find(":") - 3 :] for cell in cells], dtype=object)
    days = starts + each(lambda end: _LAST_CLOCK.sub("0:00", end), ends)
    clocks = each(lambda end: "".join(_LAST_CLOCK.findall(end)), ends)
    codes, distinct = pd.factorize(days)
    times = pd.DataFrame([parse_time(day) or Time("", 0, 0, 0, "") for day in distinct])
    times = times.astype({"kind": "category", "clock": object}).take(codes)
    clock = times["clock"].mask(clocks != "", clocks)
    return times.assign(clock=clock).reset_index(drop=True)


def is_readable(cell: str) -> bool:
    """Whether the cell is a number or a time."""
    return is_number(cell) or parse_time(cell) is not None


def _week(span: str) -> Time | None:
    """A week as pandas writes it. One that is not an ISO week goes by its last day."""
    try:
        first, last = map(date.fromisoformat, span.split("/"))
    except ValueError:
        return None
    if (last - first).days != 6:
        return None
    year, week, weekday = first.isocalendar()
    if weekday == 1:
        return Time("weekly", year, week, 1, "")
    return Time("daily", last.year, last.month, last.day, "")


def part_of_year(cell: str) -> str:
    """A month or a quarter without its year, as M3 or Q1, or nothing."""
    text = _FOOTNOTE.sub("", cell.lower()).rstrip(".")
    if text in MONTHS:
        return f"M{MONTHS[text]}"
    match = re.fullmatch(r"(q)(?:tr|uarter)? ?0?([1-4])|(m)0?(\d\d?)", text)
    return "".join(match.groups("")).upper() if match else ""


def part_named(heading: str) -> str:
    """The part of a time that stands under this heading, or nothing."""
    found = (
        part for part, names in _PARTS.items() if re.fullmatch(names, heading.lower())
    )
    return next(found, "")
