"""Healy and Tillett's Poisson log-linear extrapolation, equation (7.1)."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import logsumexp, softmax

from localforecast.errors import InputError
from localforecast.series.checks import enough_points, whole_number
from localforecast.series.history import as_history


def log_linear_forecast(y: Any, horizon: int, x: Any = None, *, span: int) -> pd.Series:
    """Fit log E(Y) = a + bt to the last `span` steps of counts, and extend it.

    Examples
    --------
    >>> log_linear_forecast([9, 1, 2, 4], 2, span=3).round(6).tolist()
    [8.0, 16.0]
    """
    horizon = whole_number(horizon, "horizon")
    span = whole_number(span, "span", minimum=2)
    history = as_history(y, x)
    history.require_counts()
    recent = history.t[-1] - history.t < span
    t, counts = history.t[recent] - history.t[-1], history.y[recent]
    enough_points(len(t), 2, f"a fit to the last {span} steps")
    future = history.axis.future(horizon)
    if not counts.any():
        return pd.Series(0.0, index=future, name="mean")
    if not (counts[1:].any() and counts[:-1].any()):
        raise InputError(
            "All cases in the span fall at one of its ends, so the likelihood has no "
            "maximum. Use a longer span."
        )
    # With the intercept profiled out, fitted and observed cases share a mean time.
    mean_time = np.average(t, weights=counts)
    limit = 700 / np.diff(t).min()
    slope = brentq(lambda b: softmax(b * t) @ t - mean_time, -limit, limit, xtol=1e-14)
    intercept = np.log(counts.sum()) - logsumexp(slope * t)
    mean = np.exp(intercept + slope * history.leads(horizon))
    return pd.Series(mean, index=future, name="mean")
