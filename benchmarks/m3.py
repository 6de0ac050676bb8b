"""Accuracy, intervals and speed on the M3 competition, beside statsforecast."""

from functools import partial

import pandas as pd
from statsforecast import StatsForecast, models

import localforecast as lf
from benchmarks.measure import timed
from localforecast.textbook.competition import Competition


def peer(model: str, frame: pd.DataFrame, horizon: int) -> pd.DataFrame:
    """One of statsforecast's models, with our column names."""
    engine = StatsForecast([getattr(models, model)(alias="m")], freq=1, n_jobs=1)
    table: pd.DataFrame = engine.forecast(df=frame, h=horizon, level=[80, 95])
    return table.rename(
        columns=lambda name: "mean" if name == "m" else name.removeprefix("m-")
    )


def run() -> list[pd.DataFrame]:
    """A table for the yearly series, and one for the others."""
    methods = {
        "localforecast": partial(lf.forecast_many, progress=False),
        "AutoETS": partial(peer, "AutoETS"),
        "AutoTheta": partial(peer, "AutoTheta"),
        "drift": partial(peer, "RandomWalkWithDrift"),
    }
    tables = []
    for kind in ("yearly", "other"):
        m3, rows = Competition.m3(kind), {}
        for name, method in methods.items():
            seconds, found = timed(partial(method, m3.frame(), m3.horizon))
            scores = m3.accuracy(found["mean"].to_numpy()) | m3.calibration(found)
            rows[f"{kind}: {name}"] = scores | {"seconds": seconds}
        table = pd.DataFrame(rows).T
        table["time over ours"] = table["seconds"] / table["seconds"].iloc[0]
        tables.append(table)
    return tables
