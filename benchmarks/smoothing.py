"""`smooth` beside statsmodels' KernelReg, both with cross-validation."""

from functools import partial

import numpy as np
import pandas as pd
from statsmodels.nonparametric.kernel_regression import KernelReg

import localforecast as lf
from benchmarks.measure import timed
from localforecast.arrays import Floats


def ours(x: Floats, y: Floats) -> Floats:
    """The default smoother."""
    return lf.smooth(x, y).values


def peer(x: Floats, y: Floats) -> Floats:
    """A local line with least squares cross-validation."""
    return np.asarray(KernelReg(y, x, "c", "ll", "cv_ls", rng=0).fit()[0])


def run() -> list[pd.DataFrame]:
    """Means over four samples from each of three curves."""
    rng, rows = np.random.default_rng(0), []
    for _ in range(4):
        x = rng.uniform(size=1000)
        for truth in (np.sin(10 * x), x**2, np.exp(-((10 * x - 5) ** 2))):
            y = truth + rng.normal(0, 0.3, 1000)
            for name, method in [("localforecast", ours), ("KernelReg", peer)]:
                seconds, fitted = timed(partial(method, x, y), 1)
                rows.append((name, np.sqrt(np.mean((fitted - truth) ** 2)), seconds))
    table = (
        pd.DataFrame(rows, columns=["name", "RMSE", "seconds"])
        .groupby("name", sort=False)
        .mean()
    )
    table["time over ours"] = table["seconds"] / table["seconds"].iloc[0]
    return [table]
