"""Set a published result beside a computed one, and hold it to its recorded verdict."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from localforecast.arrays import Floats
from localforecast.textbook.published import REPRODUCED, VERDICTS, Entry, entries


class RecordError(AssertionError):
    """A computation no longer supports the verdict on record."""


@dataclass(frozen=True, repr=False)
class Check:
    """A passed check, as a notebook displays it."""

    entry: Entry
    table: pd.DataFrame

    def _title(self) -> str:
        return f"{self.entry.source}, {self.entry.item}. {self.entry.about}"

    def __repr__(self) -> str:
        return f"{self._title()}: {self.entry.verdict}\n{self.table.to_string()}"

    def _repr_html_(self) -> str:
        entry = self.entry
        style = entry.verdict.replace(" ", "-")
        basis = f"<p>Tolerance: {escape(entry.basis)}.</p>" if entry.basis else ""
        table = self.table.to_html(float_format="{:.7g}".format, border=0)
        return (
            f'<div class="record {style}" id="record-{entry.key}"><p>'
            f'<b class="verdict">{entry.verdict}</b> {escape(self._title())}</p>'
            f"{table}{basis}</div>"
        )


def printed(key: str) -> Floats:
    """The printed numbers of an entry, to set beside computed ones."""
    return np.asarray(entries()[key].printed, dtype=np.float64)


def compare(
    key: str,
    computed: ArrayLike,
    *,
    stated: ArrayLike | None = None,
    tolerance: ArrayLike | None = None,
    mended: ArrayLike | None = None,
) -> Check:
    """Compare computed numbers with the source's, and raise if the verdict fails.

    "Reproduced" needs every number within tolerance, and the other verdicts need
    one outside it. `stated` is the value of a printed formula, where the entry has
    no printed numbers. `tolerance` is for Monte Carlo errors, which only the cell
    knows. `mended` is what a corrected reading gives, and must agree.
    """
    entry = entries()[key]
    expected = np.ravel(_from_one_place(key, "value", entry.printed, stated))
    allowed = np.ravel(_from_one_place(key, "tolerance", entry.tolerance, tolerance))
    values = np.ravel(np.asarray(computed, dtype=np.float64))
    if values.shape != expected.shape or not np.isfinite(values).all():
        raise RecordError(f"{key}: expected {expected.size} finite numbers: {values}")
    # The slack keeps a difference of exactly one tolerance from failing by rounding.
    agrees = np.abs(values - expected) <= allowed * (1 + 1e-9)
    labels = entry.labels or [""] * len(values)
    table = pd.DataFrame({"printed": expected, "computed": values}, index=labels)
    table["tolerance"] = np.broadcast_to(allowed, values.shape)
    table["tolerance"] = [f"{float(f'{size:.2g}'):g}" for size in table["tolerance"]]
    table["verdict"] = np.where(agrees, "agrees", "differs")
    supported = bool(agrees.all()) == (entry.verdict == REPRODUCED)
    if mended is not None:
        corrected = np.ravel(np.asarray(mended, dtype=np.float64))
        table.insert(1, "mended", corrected)
        close = np.abs(values - corrected) <= allowed
        table.loc[close & ~agrees, "verdict"] = "agrees once mended"
        supported &= bool(close.all())
    if entry.rows and entry.columns:
        table = _as_grid(table, entry.rows, entry.columns)
    elif entry.printed is None and mended is None:
        table = table.rename(columns={"printed": "expected"})
    return _checked(entry, table, supported)


def confirm(key: str, claims: Mapping[str, Any]) -> Check:
    """Require each claim behind a verdict, for results that are not single numbers."""
    for claim, outcome in claims.items():
        if np.asarray(outcome).dtype != bool or not np.size(outcome):
            raise RecordError(f"{key}: {claim!r} is {outcome!r}, not true or false.")
    holds = [bool(np.all(outcome)) for outcome in claims.values()]
    table = pd.DataFrame({"holds": np.where(holds, "yes", "no")}, index=list(claims))
    return _checked(entries()[key], table, bool(holds) and all(holds))


def summary(chapter: int) -> pd.DataFrame:
    """A chapter's part of the record: the items under each verdict."""
    own = [entry for entry in entries().values() if entry.chapter == chapter]
    split = {
        a.item for a in own for b in own if a.item == b.item and a.verdict != b.verdict
    }

    def name(entry: Entry) -> str:
        return f"{entry.item} ({entry.about})" if entry.item in split else entry.item

    rows = {
        verdict: "; ".join(dict.fromkeys(name(e) for e in own if e.verdict == verdict))
        for verdict in VERDICTS
    }
    table = pd.DataFrame({"results": pd.Series(rows)})
    return table[table["results"] != ""]


def _as_grid(table: pd.DataFrame, rows: list[str], columns: list[str]) -> pd.DataFrame:
    """Lay a long comparison out in the shape of the printed table."""
    cells = [
        f"{row.printed:g} / {row.computed:.4g} / {row.tolerance}"
        + (" differs" if row.verdict == "differs" else "")
        for row in table.itertuples()
    ]
    header = pd.Index(columns, name="printed / computed / tolerance")
    return pd.DataFrame(np.reshape(cells, (len(rows), -1)), rows, header)


def _from_one_place(key: str, what: str, recorded: Any, given: Any) -> Floats:
    if (recorded is None) == (given is None):
        raise RecordError(
            f"{key}: give the {what} in the record or the cell, not both."
        )
    return np.asarray(given if recorded is None else recorded, dtype=np.float64)


def _checked(entry: Entry, table: pd.DataFrame, supported: bool) -> Check:
    if not supported:
        raise RecordError(
            f"{entry.key} is on record as {entry.verdict}, but:\n{table.to_string()}"
        )
    return Check(entry, table)
