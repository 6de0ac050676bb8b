"""Tell the series of a long table apart by their labels."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from localforecast.errors import InputError
from localforecast.reading.layout.columns import SAMPLE
from localforecast.reading.layout.table import Table
from localforecast.reading.options import Options, as_list, key, listed
from localforecast.reading.parsing.numbers import Texts, count_distinct, each
from localforecast.reading.parsing.spellings import (
    GROUP_HEADING,
    ID_HEADING,
    NOTE_HEADING,
    parse_time,
    part_named,
    part_of_year,
)

_JOINED = (
    "The rows were read as one series, although {0!r} varies. Give by={0!r} if it "
    "tells series apart, or by=[] if not."
)
_WEEKDAY = re.compile(r"(?i)(mon|tue|wed|thu|fri|sat|sun)(\w*day)?")


def labels_of(table: Table, column: int) -> Texts:
    """A column's cells. Labels written once, as in merged cells, are carried down."""
    labels: Texts = table.cells[:, column]
    written = labels[labels != ""]
    if labels[0] and len(set(written)) == len(written):
        labels = written[np.cumsum(labels != "") - 1]
    return labels


def _column_named(table: Table, name: object) -> int:
    columns = {key(table.name(p)): p for p in table.series + table.others}
    if key(name) not in columns:
        raise InputError(f"No column is named {name!r}. There are: {listed(columns)}.")
    return columns[key(name)]


def in_group(table: Table, group: object) -> Table:
    """The rows that have every label in `group`."""
    nameless = [(None, label) for label in as_list(group)]
    for name, label in group.items() if isinstance(group, Mapping) else nameless:
        if name is not None:
            table = _with_label(table, [_column_named(table, name)], label)
        elif key(label) != key(table.title):
            table = _with_label(table, table.labels, label)
    return table


def _with_label(table: Table, columns: list[int], label: object) -> Table:
    cells = table.cells.copy()
    for column in columns:
        cells[:, column] = labels_of(table, column)
    for column in columns:
        rows = each(key, cells[:, column]) == key(label)
        if rows.any():
            return replace(table, cells=cells).rows(rows)
    if " / " in str(label):
        return in_group(table, str(label).split(" / "))
    there = dict.fromkeys(filter(None, cells[:, columns].T.ravel())) or [table.title]
    raise InputError(f"No group is named {label!r}. There are: {listed(there)}.")


def label_columns(table: Table, values: list[int], options: Options) -> list[int]:
    """As few columns as tell the series apart, unless `by=` names them."""
    if options.by is not None:
        return [_column_named(table, name) for name in as_list(options.by)]
    names = {p: table.name(p) for p in sorted(table.labels) if p not in values}
    # Headings that promise groups come first, and notes last.
    promise = {
        p: bool(NOTE_HEADING.search(name)) - 2 * bool(GROUP_HEADING.search(name))
        for p, name in names.items()
    }
    chosen: dict[int, Texts] = {}
    for column in sorted(names, key=promise.__getitem__):
        labels, known = labels_of(table, column), list(chosen.values())
        if not _divides(labels, known):
            continue
        if _divides(labels, [table.times, *known]) or _splices(table, column, options):
            chosen[column] = labels
    for column in sorted(set(table.series) - {*names, *values}):
        cells = table.cells[:, column]
        if _may_label(table, column) and _divides(cells, list(chosen.values())):
            options.guesses.append(_JOINED.format(table.name(column)))
    return sorted(chosen)


def _divides(labels: Texts, known: list[Texts]) -> bool:
    """Whether the labels tell apart any rows that the known columns do not."""
    return count_distinct(*known, labels) > count_distinct(*known)


def _in_blocks(labels: Texts) -> bool:
    """Whether no label comes back after another."""
    return bool((labels[1:] != labels[:-1]).sum() == len(set(labels)) - 1)


def _may_label(table: Table, column: int) -> bool:
    """Whether whole numbers that pass for a series could as well number the groups."""
    name, cells = table.name(column), table.cells[:, column]
    if table.across or part_named(name) or not all(map(str.isdecimal, cells)):
        return False
    leading = column < table.time and not parse_time(cells[0])
    blocks = leading and 2 * len(set(cells)) <= len(cells) and _in_blocks(cells)
    return blocks or bool(GROUP_HEADING.search(name))


def _names_a_time(label: str) -> bool:
    return bool(parse_time(label) or part_of_year(label) or _WEEKDAY.fullmatch(label))


def _splices(table: Table, column: int, options: Options) -> bool:
    """Whether labels mark separate series even though their times do not overlap."""
    name, labels = table.name(column), labels_of(table, column)
    promised, count = GROUP_HEADING.search(name), len(set(labels))
    calendar = all(map(_names_a_time, labels[:SAMPLE]))
    noted, leading = NOTE_HEADING.search(name), column < table.time
    sparse = not (promised or leading or all(table.cells[:, column]))
    # An invoice has an id of its own, and the weather's labels come and go.
    serial = count == len(labels) and bool(ID_HEADING.search(name))
    serial = serial and (count > 3 or column in table.series)
    if calendar or sparse or serial or (noted and not leading) or not all(labels):
        return False
    shared = count < len(labels) or count <= 3
    blocks = shared and _in_blocks(labels)
    if not noted and ((promised and shared) or (blocks and leading)):
        return True
    if promised or blocks:
        options.guesses.append(_JOINED.format(name))
    return False
