"""The studentised residual bootstrap of equation (3.3)."""

import numpy as np

from localforecast.arrays import Floats

_BLOCK_ENTRIES = 2**21


def bootstrap_margins(
    weights: Floats,
    residuals: Floats,
    level: float,
    resamples: int,
    block: int,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """What to add to the estimates `weights @ y` to get the two limits of a band.

    Residuals are drawn in runs of `block` neighbours, wrapping round at the end.
    """
    count, centred = len(residuals), residuals - residuals.mean()
    runs, pivots = -(-count // block), []
    batches = -(-resamples * count // _BLOCK_ENTRIES)
    for batch in np.array_split(np.arange(resamples), batches):
        starts = rng.integers(count, size=(len(batch), runs, 1))
        positions = (starts + np.arange(block)).reshape(len(batch), -1)[:, :count]
        drawn = centred.take(positions, mode="wrap")
        spread = drawn.std(axis=1, ddof=1)
        # A resample of equal values has no spread to be studentised by.
        usable = spread > 1e-9 * np.abs(centred).max()
        pivots.append(weights @ drawn.T / np.where(usable, spread, np.inf))
    # β of (3.3) divides the pivot and multiplies its quantile, so it cancels.
    tails = [0.5 + level / 200, 0.5 - level / 200]
    low, high = -centred.std(ddof=1) * np.quantile(np.hstack(pivots), tails, axis=1)
    return low, high
