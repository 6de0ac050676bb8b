"""Each family's estimate under one delay, from the choice of a lead-in on."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from localforecast.arrays import Floats
from localforecast.backcalculation.curves import Candidate, PoissonCurve, ThesisCurve
from localforecast.backcalculation.delay import Delay
from localforecast.backcalculation.likelihood import Likelihood
from localforecast.backcalculation.observations import Observations
from localforecast.backcalculation.poisson import adapted_fits, plain_fit
from localforecast.backcalculation.quadrature import quadrature
from localforecast.backcalculation.rkhs import fit_gaussian
from localforecast.errors import InputError

# The times that a Poisson estimate reports its progress.
STEPS = 6
_EARLY_COUNTS = 240
_LEAST_SHARE = 1e-3


@dataclass(frozen=True, eq=False)
class Estimate:
    """The curves that one delay gives, whose shares add up to 1."""

    candidates: list[Candidate]
    penalty: float
    at_edge: bool
    dispersion: float
    witnesses: Floats


def choose_lead_in(
    seen: Observations, delay: Delay, lead_in: int | None, *, poisson: bool
) -> int:
    """The given lead-in if it can explain the counts; or else none or a full one."""
    lead_ins = (
        [0, delay.memory(min(3 * seen.span, 1000))] if lead_in is None else [lead_in]
    )
    # Only the first counts can tell.
    if len(seen.y) > (early := _EARLY_COUNTS + 2 * delay.memory(seen.span)):
        seen = seen.between(0, int(seen.periods[early]))
    likelihoods = [Likelihood(seen, delay, before) for before in lead_ins]
    possible = [one for one in likelihoods if not _fault(one, poisson)]
    if not possible:
        raise InputError(_fault(likelihoods[-1], poisson))
    if len(possible) > 1:
        possible.sort(key=lambda likelihood: plain_fit(likelihood, "reml")[0].reml)
    return possible[0].lead_in


def _fault(likelihood: Likelihood, poisson: bool) -> str | None:
    """Why these counts cannot come from these infections, if they cannot."""
    reached = likelihood.reach > 0
    if reached.sum() < 4:
        return (
            "The delay is too long for these counts: infections can reach only "
            f"{reached.sum()} of them, and 4 are needed. Check that the delay is in "
            "periods, or give a longer lead_in."
        )
    if poisson and likelihood.seen.y[~reached].any():
        return (
            "Cases are counted sooner than the shortest delay allows. Give a longer "
            "lead_in."
        )
    return None


def poisson_estimate(
    seen: Observations,
    delay: Delay,
    lead_in: int,
    smoothing: str | float,
    tick: Callable[[], object],
) -> Estimate:
    """Fit with an even penalty, and under REML go on to those that adapt."""
    likelihood = Likelihood(seen, delay, lead_in)
    pilot, at_edge = plain_fit(likelihood, smoothing)
    tick()
    fits, shares = [pilot], np.ones(1)
    if smoothing == "reml":
        fits, shares = adapted_fits(likelihood, pilot, tick)
    candidates = [
        Candidate(share, PoissonCurve.of(likelihood, fit, pilot), delay)
        for fit, share in zip(fits, shares, strict=True)
        if share > _LEAST_SHARE
    ]
    dispersion = float(shares @ [fit.dispersion for fit in fits])
    return Estimate(
        candidates, pilot.penalty, at_edge, dispersion, _witnesses(likelihood)
    )


def gaussian_estimate(
    seen: Observations,
    delay: Delay,
    lead_in: int,
    smoothing: str | float,
    tick: Callable[[], object],
) -> Estimate:
    """The thesis's estimator, with each count's row scaled by its exposure."""
    grid = quadrature(seen.span, lead_in)
    rows = seen.exposure[:, None] * delay.operator(grid, seen.periods)
    tick()
    fit = fit_gaussian(rows, grid, seen.y, smoothing)
    tick()
    curve = ThesisCurve(fit, seen.doubts.T * seen.y, seen.span, lead_in)
    return Estimate(
        [Candidate(1, curve, delay)],
        fit.penalty,
        fit.at_edge,
        fit.dispersion,
        np.empty(0),
    )


def _witnesses(likelihood: Likelihood) -> Floats:
    """For each period, the cases in the counts that it mainly feeds, and its share."""
    seen, grid, parts = likelihood.seen, likelihood.grid, []
    largest = np.zeros(seen.span + likelihood.lead_in)
    for strip in likelihood.strips:
        periods, starts = np.unique(grid[strip.nodes].periods, return_index=True)
        chances = seen.span * np.add.reduceat(strip.values, starts, axis=1)
        chances *= seen.exposure[strip.rows, None]
        columns = periods + likelihood.lead_in
        largest[columns] = np.maximum(largest[columns], chances.max(axis=0))
        parts.append((seen.y[strip.rows], columns, chances))
    found = np.zeros((2, len(largest)))
    for y, columns, chances in parts:
        main = chances > 0.1 * largest[columns]
        found[:, columns] += [y @ main, (chances * main).sum(axis=0)]
    return found[:, likelihood.lead_in :]
