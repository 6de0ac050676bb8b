"""Printed numbers beside computed ones, laid out to be read on a phone."""

from dataclasses import dataclass
from html import escape

import numpy as np
import pandas as pd

from localforecast.arrays import Flags, Floats
from localforecast.textbook.checks import BAD
from localforecast.textbook.evidence import Evidence, near, number
from localforecast.textbook.published import Entry


@dataclass(frozen=True, eq=False)
class Comparison:
    """An entry's numbers, all flat and of one length. `mended` corrects `printed`."""

    entry: Entry
    printed: Floats
    computed: Floats
    tolerance: Floats
    mended: Floats | None = None

    @property
    def agrees(self) -> Flags:
        """For each number, whether it is within its tolerance of the printed one."""
        triples = zip(self.computed, self.printed, self.tolerance, strict=True)
        return np.array([near(*triple).holds for triple in triples])

    def against(self, other: Floats) -> Evidence:
        """The same comparison, with other numbers in place of the printed ones."""
        return near(self.computed, other, self.tolerance)

    def text(self) -> str:
        """Every number, for a terminal."""
        table = pd.DataFrame(self._columns(), index=self._labels())
        table["tolerance"] = self._tolerances()
        table[""] = np.where(self.agrees, "agrees", "differs")
        return table.to_string()

    def html(self) -> str:
        """The comparison, with its tolerances folded below it."""
        entry, columns = self.entry, self._columns()
        # Beside a correction, it is the printed number that is out.
        corrected = entry.verdict == "corrected" and "printed" in columns
        odd = "printed" if corrected or self.mended is not None else "computed"
        columns[odd] = [
            text if agrees else f'<b class="differs" style="{BAD}">≠&nbsp;{text}</b>'
            for text, agrees in zip(columns[odd], self.agrees, strict=True)
        ]
        if entry.rows and entry.columns:
            pairs = zip(columns["printed"], columns["computed"], strict=True)
            cells = [f"{printed}<br><i>{ours}</i>" for printed, ours in pairs]
            corner = "printed<br><i>computed</i>"
            table = _table(corner, entry.rows, entry.columns, cells)
            limits = _table("", entry.rows, entry.columns, self._tolerances())
        else:
            by_row = np.transpose([*columns.values()])
            table = _table("", self._labels(), [*columns], [*by_row.flat])
            limits = _table("", self._labels(), ["tolerance"], self._tolerances())
        return (
            f"{table}<details><summary>{self._tally()}</summary>"
            f"<p>Tolerance: {escape(entry.basis)}.</p>{limits}</details>"
        )

    def _tally(self) -> str:
        count, size = int(self.agrees.sum()), len(self.computed)
        if size == 1:
            return "Within tolerance" if count else "Outside the tolerance (≠)"
        rest = "" if count == size else "; ≠ marks the others"
        return f"{count} of {size} within tolerance{rest}"

    def _labels(self) -> list[str]:
        entry = self.entry
        if entry.rows and entry.columns:
            return [f"{row}; {name}" for row in entry.rows for name in entry.columns]
        labels = entry.labels or []
        return (
            labels if len(labels) == len(self.computed) else [""] * len(self.computed)
        )

    def _columns(self) -> dict[str, list[str]]:
        in_print = self.entry.printed is not None
        name = "printed" if in_print or self.mended is not None else "expected"
        columns = {name: [number(x, 9 if in_print else 5) for x in self.printed]}
        if self.mended is not None:
            columns["mended"] = [number(x, 5) for x in self.mended]
        # One digit more than was printed shows how the rounding fell.
        digits = [_digits(x) + 1 if in_print else 5 for x in self.printed]
        columns["computed"] = [
            number(x, max(count, 3))
            for x, count in zip(self.computed, digits, strict=True)
        ]
        return columns

    def _tolerances(self) -> list[str]:
        return [f"±{float(f'{size:.2g}'):g}" for size in self.tolerance]


def _digits(value: float) -> int:
    return len(f"{abs(value):.9g}".split("e")[0].replace(".", "").lstrip("0"))


def _table(corner: str, rows: list[str], columns: list[str], cells: list[str]) -> str:
    head = "".join(f"<th>{escape(column)}</th>" for column in columns)
    body = "".join(
        f"<tr><th>{escape(row)}</th>{''.join(f'<td>{cell}</td>' for cell in own)}</tr>"
        for row, own in zip(rows, np.reshape(cells, (len(rows), -1)), strict=True)
    )
    return (
        f'<table class="comparison"><thead><tr><th>{corner}</th>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table>"
    )
