"""`nowcast`: check the reports, complete the triangle, return a `Nowcast`."""

from typing import Any

import numpy as np
import pandas as pd

from localforecast.nowcasting.rehearsal import BANDWIDTHS, Rehearsals, choose
from localforecast.nowcasting.result import Nowcast
from localforecast.nowcasting.spread import learn_spread
from localforecast.nowcasting.triangle import as_triangle
from localforecast.series.checks import positive_number


def nowcast(
    reports: Any,
    max_delay: int | None = None,
    *,
    as_of: Any = None,
    bandwidth: float | None = None,
) -> Nowcast:
    """Estimate what recent counts will come to, once all reports are in (chapter 12).

    Parameters
    ----------
    reports : DataFrame
        The columns `reference_date`, when the cases occurred; `report_date`, when they
        became known; and `count`, the cases that this report added, which is negative
        for a correction. Without `count`, each row is one case. Absent rows are zeros.
        Times are dates, periods or whole numbers, and the reference dates set the
        length of a period. They may span up to 40,000 periods.
    max_delay : int, optional
        The periods after which a count is taken as complete, up to 366. Later reports
        are kept and counted at this delay, with a warning if they pass 5% of the cases.
        By default it is the longest delay seen, but at most about twice the one that
        covers 99% of the reports, plus any days for which the office has just been
        closed.
    as_of : date or int, optional
        The day of the analysis. Later reports are not used. By default it is the last
        `report_date`, so give it if the latest days brought no report.
    bandwidth : float, optional
        The age, in periods, at which the evidence of an earlier period counts for
        half. It may be infinite. By default forecast cross-validation chooses it.

    Returns
    -------
    Nowcast
        The eventual count of every period, with intervals and joint samples.

    Examples
    --------
    Half of each day's ten cases are reported on that day, and half on the next.

    >>> rows = [(day, day + lag, 5) for day in range(30) for lag in (0, 1)]
    >>> reports = pd.DataFrame(rows, columns=["reference_date", "report_date", "count"])
    >>> nc = nowcast(reports, as_of=29)
    >>> nc.reported.tolist()[-2:], nc.completeness[-2:].round(2), nc.mean[-2:].round()
    ([10.0, 5.0], array([1. , 0.5]), array([10., 10.]))
    """
    triangle = as_triangle(reports, max_delay, as_of)
    bandwidths: tuple[float, ...] = BANDWIDTHS
    if bandwidth is not None:
        endless = isinstance(bandwidth, float) and bandwidth == np.inf
        bandwidths = (np.inf if endless else positive_number(bandwidth, "bandwidth"),)
    rehearsals = Rehearsals(triangle.counts[triangle.first :], triangle.weekly)
    best = choose(rehearsals, bandwidths)
    reported = pd.Series(triangle.counts.sum(axis=1), triangle.index, name="reported")
    mean, shares = reported.to_numpy(copy=True), np.ones(len(reported))
    periods = len(reported) - 1 - rehearsals.ages
    mean[periods] += best.to_come[-1]
    shares[periods] = best.shares[-1]
    return Nowcast(
        mean=np.maximum(mean, 0),
        completeness=shares,
        index=triangle.index,
        reported=reported,
        max_delay=len(periods),
        bandwidth=float(best.settings.bandwidth),
        _counts=triangle.counts,
        _outstanding=learn_spread(rehearsals, best),
    )
