"""A bandwidth criterion over a grid, and the bandwidth that minimises it."""

from dataclasses import dataclass

import numpy as np

from localforecast.arrays import Flags, Floats, Integers
from localforecast.errors import InputError


@dataclass(frozen=True, eq=False)
class Selection:
    """Scores of candidate bandwidths; the last axis of `scores` runs over `grid`.

    A bandwidth that cannot be used scores infinity. `choice` indexes the winner.
    """

    grid: Floats
    scores: Floats
    choice: Integers

    @property
    def bandwidth(self) -> Floats:
        """The chosen bandwidths."""
        return self.grid[self.choice]

    @property
    def score(self) -> Floats:
        """The criterion at the chosen bandwidths."""
        return np.take_along_axis(self.scores, self.choice[..., None], -1)[..., 0]

    @property
    def at_edge(self) -> Flags:
        """Whether the choice is the narrowest or the widest usable candidate."""
        usable = np.isfinite(self.scores)
        narrowest = usable.argmax(axis=-1)
        widest = len(self.grid) - 1 - usable[..., ::-1].argmax(axis=-1)
        return np.asarray((self.choice == narrowest) | (self.choice == widest))


def select(grid: Floats, scores: Floats, spread: Floats | float = 0.0) -> Selection:
    """Minimise squared-error scores over a sorted grid; NaN marks unusable ones.

    Scores that differ only by rounding, judged against the `spread` of the data,
    are ties. They go to the widest bandwidth, whose estimate varies least.
    """
    scores = np.where(np.isnan(scores), np.inf, scores)
    best = scores.min(axis=-1, keepdims=True)
    if np.isinf(best).any():
        raise InputError(
            "No bandwidth on the grid leaves enough points in every window. Give a "
            "grid with wider bandwidths, or more data."
        )
    rounding = 1e-10 * np.abs(best) + (1e-11 * np.asarray(spread)[..., None]) ** 2
    ties = scores <= best + rounding
    return Selection(
        grid, scores, np.asarray(len(grid) - 1 - ties[..., ::-1].argmax(-1))
    )
