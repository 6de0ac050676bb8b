"""Choose the penalty of a Poisson backcalculation: its size λ, and its shape."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import gaussian_filter1d

from localforecast.arrays import Floats
from localforecast.backcalculation.likelihood import Fit, Likelihood
from localforecast.backcalculation.roughness import Roughness

_STEP = 10**0.5
# A curve that is straight over this many knots is as good as straight.
_STIFFEST = 1000
# The abrupt penalty is read off the data, and so flatters itself by about this much.
_HINDSIGHT = 10
# A change of the log rate from knot to knot that is as good as none.
_FLAT = 1e-3


def _penalties(likelihood: Likelihood) -> Floats:
    """From a λ that allows only exponential growth, to one that allows anything."""
    # A λ of mean(y) ℓ⁴ smooths over a length of about ℓ.
    longest = min(1, 4 * np.log10(_STIFFEST * likelihood.spacing))
    decades = np.arange(longest, 4 * np.log10(likelihood.spacing / 10), -0.5)
    return np.asarray(max(likelihood.seen.y.mean(), 1e-3) * 10**decades)


def plain_fit(likelihood: Likelihood, smoothing: str | float) -> tuple[Fit, bool]:
    """The fit with the thesis's even penalty, and whether λ is at an end of its range.

    λ falls step by step, each fit starting from the last, until it reaches the given
    value or the named criterion is well past its best.
    """
    penalties, theta = _penalties(likelihood), np.zeros(likelihood.basis.shape[1])
    even = Roughness(np.ones(len(theta) - 2))
    if not isinstance(smoothing, str):
        for penalty in [*penalties[penalties > smoothing][::2], smoothing]:
            fit = likelihood.fit(even, float(penalty), theta)
            theta = fit.theta
        return fit, False
    best, least = None, np.inf
    for penalty in penalties:
        fit = likelihood.fit(even, float(penalty), theta)
        theta, score = fit.theta, likelihood.score(fit, smoothing)
        if best is None or score < least:
            best, least = fit, score
        if score > least + 25:
            break
    assert best is not None
    return best, best.penalty in (penalties[0], penalties[-1])


def adapted_fits(
    likelihood: Likelihood, pilot: Fit, tick: Callable[[], object]
) -> tuple[list[Fit], Floats]:
    """Three penalties that adapt to a first fit, and their shares by REML."""
    rates = np.exp(pilot.theta[1:-1] - pilot.theta[1:-1].max())
    shapes = [
        # Bends that last, as they do through a whole wave.
        Roughness(np.ones(len(rates)), persistence=0.95),
        # Stiffer where the wave is high, since the counts pull harder there.
        Roughness(rates / rates.mean() + 0.1, persistence=0.8),
    ]
    fits = []
    for shape in shapes:
        fits.append(_climb(likelihood, shape, pilot))
        tick()
    # Supple where the curve turns, as at a lockdown, and stiff elsewhere.
    abrupt = pilot
    for _ in range(3):
        bends = gaussian_filter1d(np.diff(abrupt.theta, 2) ** 2, 2) + 1e-30
        abrupt = _climb(likelihood, Roughness(1 / (bends / bends.mean() + 0.1)), abrupt)
        tick()
    fits.append(abrupt)
    scores = np.array([fit.reml + _daring(fit, pilot) for fit in fits])
    scores[-1] += _HINDSIGHT
    shares = np.exp((scores.min() - scores) / 2)
    return fits, shares / shares.sum()


def _daring(fit: Fit, pilot: Fit) -> float:
    """Minus twice the log of a prior on the growth with which a curve ends.

    The last infections have hardly been counted, so a supple curve can explain one
    high count by any growth at all. The pilot shows what this epidemic has done.
    """
    growth = max((fit.theta[-1] - fit.theta[-3]) / 2, 0)
    steepest = np.abs(np.diff(pilot.theta)).max() + _FLAT
    return float((growth / (steepest / 2)) ** 2)


def _climb(likelihood: Likelihood, shape: Roughness, start: Fit) -> Fit:
    """Move λ from that of `start`, up or else down, while REML improves."""
    most, least = _penalties(likelihood)[[0, -1]]
    best = first = likelihood.fit(shape, start.penalty, start.theta)
    for factor in (_STEP, 1 / _STEP):
        while least <= best.penalty * factor <= most:
            fit = likelihood.fit(shape, best.penalty * factor, best.theta)
            if fit.reml > best.reml - 0.01:
                break
            best = fit
        if best is not first:
            break
    return best
