"""Lay the chosen cells out as one long frame.

The frame has a row for each cell: its `time` and its `cell` as text, its `line` in the
file, the `name` of its column, and the `group` that labels its row.
"""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
import pandas as pd

from localforecast.reading.layout.table import Table
from localforecast.reading.options import Options
from localforecast.reading.parsing.numbers import Place, is_number
from localforecast.reading.selection.choosing import (
    Choice,
)
from localforecast.reading.selection.groups import in_group, label_columns, labels_of

SERIES = ["name", "group"]


def long_cells(choices: list[Choice], options: Options) -> pd.DataFrame:
    """A row for each chosen cell. `attrs["by"]` has the headings of the groups."""
    tables = defaultdict(list)
    for table, column in choices:
        tables[table].append(column)
    titles = {table.title for table in tables}
    # Beside an untitled table, a title without headings of its own is only a note.
    notes = "" in titles and len({id(table.heads) for table in tables}) == 1
    titled = len(titles) == len(tables) > 1 and not notes and options.by != []
    frames = [_melted(t, columns, titled, options) for t, columns in tables.items()]
    if len(frames) == 1:
        return frames[0]
    series = pd.concat(frame[SERIES].drop_duplicates() for frame in frames)
    if series.duplicated().any() and options.by is None:
        options.guesses.append(
            f"{len(frames)} tables with the same heading were joined. Choose one with "
            "group=, by place from 0, or give by=[] if they are one series."
        )
    return pd.concat(frames, ignore_index=True)


def _melted(
    table: Table, columns: list[int], titled: bool, options: Options
) -> pd.DataFrame:
    names, table = _unique_names(table, columns), in_group(table, options.group)
    by, count = label_columns(table, columns, options), len(table.times)
    labels = [labels_of(table, p) for p in by]
    if titled and names != [table.title]:
        labels.insert(0, np.full(count, table.title, dtype=object))
    groups = [" / ".join(filter(None, row)) for row in zip(*labels, strict=True)]
    texts = {
        "time": np.tile(table.times, len(columns)),
        "cell": table.cells[:, columns].T.ravel(),
        "name": np.repeat(np.array(names, dtype=object), count),
        "group": (groups or [""] * count) * len(columns),
    }
    frame = pd.DataFrame(texts, dtype=object)
    frame["line"] = np.tile(table.lines, len(columns))
    frame.attrs["by"] = [table.name(p) or f"column {p + 1}" for p in by]
    return frame


def _unique_names(table: Table, columns: list[int]) -> list[str]:
    """The columns' names, with further headings or their places where two agree."""
    names = [table.name(p) for p in columns]
    full = [
        " / ".join(h for h in table.headings(p) if not is_number(h)) for p in columns
    ]
    placed = [f"{name} {k}".strip() for k, name in enumerate(names)]
    for longer in (full, placed):
        counts = Counter(names)
        names = [a if counts[a] == 1 else b for a, b in zip(names, longer, strict=True)]
    return names


def places(frame: pd.DataFrame, table: Table, rows: Any = slice(None)) -> Place:
    """Says where each of these rows of the frame is in the file."""
    return lambda row: table.place(frame["line"].to_numpy()[rows][row])
