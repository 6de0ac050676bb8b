"""Nowcasts made on earlier days, and the settings under which they did best."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from localforecast.arrays import Floats, Integers
from localforecast.nowcasting.ladder import (
    WEEK,
    at,
    completeness,
    expected_totals,
    last_open,
    rates,
)

BANDWIDTHS = (np.inf, 64, 32, 16, 8, 4)
OTHER_DAYS = (1, 0.1, 0.003)
TRUSTS = (300, 30, 3)
CARRIES = (0, 0.4, 0.8)
MOST_ORIGINS = 90
_PILOT_BANDWIDTH = 32
# The surprise of recent reports starts with this many cases that came as expected.
_SURPRISE_PRIOR = 20
# An attempt whose score is 15% above the best counts for about half as much.
_SHARPNESS = 5
_CELLS = 600_000


@dataclass(frozen=True)
class Settings:
    """What forecast cross-validation chooses. Chapter 12 explains each one."""

    bandwidth: float
    other_days: float
    trust: float
    carry: float


@dataclass(frozen=True, eq=False)
class Attempt:
    """One set of settings, on every origin and at every age.

    `to_come` is the expected number of reports after the origin, and `due` the part
    of it that should have arrived by today.
    """

    settings: Settings
    shares: Floats
    rates: Floats
    to_come: Floats
    due: Floats


@dataclass(frozen=True, eq=False)
class Rehearsals:
    """The latest days of a triangle, each as an origin. The last of them is today."""

    counts: Floats
    weekly: bool

    @property
    def ages(self) -> Integers:
        """The ages at which a period is incomplete."""
        return np.arange(self.counts.shape[1] - 1)

    @property
    def stretch(self) -> int:
        """The number of periods that stand for a week."""
        return WEEK if len(self.ages) >= 2 * WEEK else max(len(self.ages) // 4, 1)

    @cached_property
    def origins(self) -> Integers:
        """As many as time and memory allow."""
        most = np.clip(_CELLS // len(self.ages) ** 2, 3 * WEEK, MOST_ORIGINS)
        return np.arange(len(self.counts))[3:][-most - self.stretch :]

    @cached_property
    def periods(self) -> Integers:
        """The period at each origin and age. It is negative before the first."""
        return self.origins[:, None] - self.ages

    @cached_property
    def cumulative(self) -> Floats:
        """The count of every period by every delay."""
        return self.counts.cumsum(axis=1)

    @cached_property
    def reported(self) -> Floats:
        """The count as it stood at the origin."""
        return np.maximum(self.by(self.ages), 0)

    @cached_property
    def reach(self) -> Integers:
        """The longest delay that today shows, and that the origin could have learnt."""
        today = len(self.counts) - 1 - self.periods
        # Each day of the week must have had its turn.
        learnt = self.origins[:, None] - WEEK * self.weekly
        return np.minimum(today, np.clip(learnt, self.ages, len(self.ages)))

    @cached_property
    def arrived(self) -> Floats:
        """The reports that have come since the origin."""
        return self.by(self.reach) - self.by(self.ages)

    @cached_property
    def last_open(self) -> Integers:
        """For each day, the latest on which reports were being made."""
        return last_open(self.counts)

    def share(self, shares: Floats, delays: Integers) -> Floats:
        """Each period's completeness at the given delay, not counting closed days."""
        days = np.clip(self.periods + delays, 0, len(self.counts) - 1)
        # The last delay also holds what came later, once the office has opened again.
        settled = (delays >= len(self.ages)) & (days <= self.last_open[-1])
        waited = np.where(settled, delays, delays - days + self.last_open[days])
        found = np.take_along_axis(shares, np.maximum(waited, 0)[..., None], axis=2)
        return np.asarray(found[..., 0] * (waited >= 0))

    def by(self, delays: Integers) -> Floats:
        """The count of each period by the given delay."""
        return at(self.cumulative, self.periods, delays)

    def in_stretches(self, values: Floats) -> Floats:
        """Sums over neighbouring ages, in which their shared errors stand out."""
        offsets = self.ages[:, None] - self.ages
        return np.asarray(values @ ((offsets >= 0) & (offsets < self.stretch)))

    def attempts(self, bandwidths: tuple[float, ...]) -> Iterator[Attempt]:
        """Every candidate, from the simplest on."""
        exists, closed = self.periods >= 0, self.origins - self.last_open[self.origins]
        for other_days in OTHER_DAYS[: None if self.weekly else 1]:
            pilot = completeness(
                self.counts, self.origins, _PILOT_BANDWIDTH, other_days, closed
            )
            seen = self.share(pilot, self.ages) * exists
            expected = expected_totals(self.reported, seen, weekly=other_days < 1)
            # A long closure hides every incomplete period. The last level seen holds.
            blind = ~seen.any(axis=1)
            latest = np.maximum.accumulate(
                np.where(blind, blind.argmin(), np.arange(len(seen)))
            )
            expected[blind] = expected[latest[blind], :1]
            for bandwidth in bandwidths:
                shares = completeness(
                    self.counts, self.origins, bandwidth, other_days, closed
                )
                yield from self._attempts_with(shares, expected, bandwidth, other_days)

    def _attempts_with(
        self, shares: Floats, expected: Floats, bandwidth: float, other_days: float
    ) -> Iterator[Attempt]:
        """The candidates that share one estimate of the completeness."""
        now, today = self.share(shares, self.ages), self.share(shares, self.reach)
        for trust in TRUSTS:
            rate = rates(self.reported, now, expected, trust) * (self.periods >= 0)
            surprise = self._surprise(shares, rate)
            for carry in CARRIES:
                pace = surprise**carry
                yield Attempt(
                    Settings(bandwidth, other_days, trust, carry),
                    shares=now / np.maximum(now + pace * (1 - now), 1e-9),
                    rates=rate,
                    to_come=rate * pace * (1 - now),
                    due=rate * pace * (today - now),
                )

    def _surprise(self, shares: Floats, rate: Floats) -> Floats:
        """The last stretch's reports over those foreseen, for periods near each age."""
        lag, ages = self.stretch, self.ages
        later = np.minimum(ages + lag, len(ages))
        came = (self.by(later) - self.by(ages))[:-lag]
        foreseen = (rate * (self.share(shares, later) - self.share(shares, ages)))[
            :-lag
        ]
        nearness = np.exp(-(((ages[:, None] + lag - ages) / (1.5 * lag)) ** 2) / 2)
        came, foreseen = (np.maximum(x @ nearness, 0) for x in (came, foreseen))
        ratios = np.ones(rate.shape)
        ratios[lag:] = (came + _SURPRISE_PRIOR) / (foreseen + _SURPRISE_PRIOR)
        # A young triangle could not have foreseen its longer delays.
        return np.where(
            self.origins[:, None] < len(ages) + lag, 1, ratios.clip(0.25, 4)
        )

    def score(self, attempt: Attempt, yardstick: Floats) -> float:
        """FCV: squared errors of periods and of stretches, each over its usual size."""
        errors = self.arrived - attempt.due
        pairs = [(errors, yardstick), map(self.in_stretches, (errors, yardstick))]
        return float(
            sum(np.sum(e**2 / (1 + size + (0.2 * size) ** 2)) for e, size in pairs)
        )


def choose(rehearsals: Rehearsals, bandwidths: tuple[float, ...]) -> Attempt:
    """The attempt with the least FCV score, averaged with those nearly as good."""
    attempts = list(rehearsals.attempts(bandwidths))
    yardstick = np.abs(np.mean([attempt.due for attempt in attempts], axis=0))
    scores = np.array([rehearsals.score(a, yardstick) for a in attempts]) + 1e-9
    weights = (scores.min() / scores) ** _SHARPNESS
    means = {
        name: np.average([getattr(a, name) for a in attempts], axis=0, weights=weights)
        for name in ("shares", "rates", "to_come", "due")
    }
    return Attempt(attempts[scores.argmin()].settings, **means)
