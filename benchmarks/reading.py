"""Reading a long file, beside pandas with its dates parsed."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import localforecast as lf
from benchmarks.measure import isolated, timed

ROWS = 1_500_000


def write(path: Path) -> None:
    """A reading every minute: about 40 MB."""
    minutes = pd.date_range("2000", periods=ROWS, freq="min")
    values = np.random.default_rng(0).normal(100, 10, ROWS).round(2)
    frame = pd.DataFrame({"time": minutes, "y": values})
    frame.to_csv(path, index=False, encoding="utf-8")


def with_pandas(path: Path) -> float:
    """pandas is told which column holds the dates."""
    return timed(lambda: pd.read_csv(path, parse_dates=["time"], encoding="utf-8"))[0]


def with_read_series(path: Path) -> float:
    """`read_series` is told nothing."""
    return timed(lambda: lf.read_series(path))[0]


def run() -> list[pd.DataFrame]:
    """One row for each reader."""
    with TemporaryDirectory() as folder:
        path = Path(folder) / "minutes.csv"
        write(path)
        rows = {
            "`pandas.read_csv`": isolated(with_pandas, path),
            "`read_series`": isolated(with_read_series, path),
        }
        lines = path.read_bytes().splitlines()
        lines[ROWS // 2] = lines[ROWS // 2].split(b",")[0] + b",n/a"
        path.write_bytes(b"\n".join(lines))
        rows["`read_series`, with one stray text"] = isolated(with_read_series, path)
    table = pd.DataFrame(rows).T
    table["times pandas"] = table["seconds"] / table["seconds"].iloc[0]
    return [table]
