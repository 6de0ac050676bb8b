"""`FunctionalRegressor` beside scikit-fda, on the Tecator spectra."""

from typing import Any

import numpy as np
import pandas as pd
from skfda import FDataBasis
from skfda.ml.regression import KNeighborsRegressor
from skfda.representation.basis import BSplineBasis
from sklearn.model_selection import GridSearchCV

import localforecast as lf
from benchmarks.measure import timed
from localforecast.arrays import Floats
from localforecast.textbook.curves import TIMES, tecator

SPECTRA, FAT = tecator()
# Copies among the learning curves would tie, and each library breaks ties its own way.
LEARN = np.sort(np.unique(SPECTRA[:160], axis=0, return_index=True)[1])
SPLINES, NEIGHBOURS = 20, 5


def midpoint_weights(distances: Floats) -> Floats:
    """The kernel (4.2), for a window that ends midway between the last two curves."""
    bandwidth = distances[:, -2:].mean(axis=1, keepdims=True)
    return np.asarray(np.maximum(1 - (distances / bandwidth) ** 2, 0))


def peer(orders: list[int], counts: list[int]) -> Floats:
    """Predictions after a 10-fold search over the orders and the neighbour counts."""
    basis = BSplineBasis((0, 1), n_basis=SPLINES)
    curves = FDataBasis.from_data(SPECTRA, grid_points=TIMES, basis=basis)
    searches: list[tuple[Any, Any]] = []
    for order in orders:
        # Its distances are far quicker on a grid than in a basis.
        derived = (curves.derivative(order=order) if order else curves).to_grid(
            np.linspace(0, 1, 171)
        )
        grid = {"n_neighbors": [count + 1 for count in counts]}
        search = GridSearchCV(
            KNeighborsRegressor(weights=midpoint_weights),
            grid,
            scoring="neg_mean_squared_error",
            cv=10,
        )
        searches.append((search.fit(derived[LEARN], FAT[LEARN]), derived))
    best, derived = max(searches, key=lambda found: found[0].best_score_)
    return np.asarray(best.predict(derived[160:]))


def ours(**options: Any) -> Floats:
    """Predictions for the last 55 spectra."""
    return (
        lf.FunctionalRegressor(**options)
        .fit(SPECTRA[LEARN], FAT[LEARN])
        .predict(SPECTRA[160:])
    )


def run() -> list[pd.DataFrame]:
    """Agreement at equal settings; then accuracy and time with cross-validation."""
    gaps = {
        f"derivative {m}": np.abs(
            ours(derivative=m, neighbours=NEIGHBOURS, basis_size=SPLINES)
            - peer([m], [NEIGHBOURS])
        ).max()
        for m in (0, 1, 2)
    }
    runs = {
        "localforecast": timed(ours),
        "scikit-fda": timed(lambda: peer([0, 1, 2], [*range(2, 12)]), 1),
    }
    table = pd.DataFrame(
        {
            name: {"test MSE": np.mean((found - FAT[160:]) ** 2), "seconds": seconds}
            for name, (seconds, found) in runs.items()
        }
    ).T
    table["time over ours"] = table["seconds"] / table["seconds"].iloc[0]
    return [pd.DataFrame({"largest difference (% fat)": gaps}), table]
