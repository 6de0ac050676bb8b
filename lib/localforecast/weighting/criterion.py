"""The mean squared error matrix (2.5) of a weighted fit, and its gradient."""

from dataclasses import dataclass

import numpy as np

from localforecast.arrays import Floats


@dataclass(frozen=True, eq=False)
class WeightProblem:
    """Minimise tr(A R) over the weights λ, with R in units of σ².

    `design` has the rows f(d), `remainder` is γ φ(d) and `importance` is A.
    """

    design: Floats
    remainder: Floats
    importance: Floats

    def _parts(self, weights: Floats) -> tuple[Floats, Floats, Floats]:
        # The ridge only keeps a search from stopping at weights that fit nothing.
        information = self.design.T * weights @ self.design
        ridge = 1e-15 * np.diag(np.diag(information)) + 1e-100 * np.eye(
            len(information)
        )
        influence = np.asarray(
            np.linalg.solve(information + ridge, self.design.T), float
        )
        solver = influence * weights
        bias = solver @ self.remainder
        return influence, bias, np.outer(bias, bias) + solver @ solver.T

    def mse_matrix(self, weights: Floats) -> Floats:
        """R(λ): the squared bias plus the covariance of the coefficients."""
        return self._parts(weights)[2]

    def value(self, weights: Floats) -> float:
        """The criterion tr(A R)."""
        return float(np.sum(self.importance * self.mse_matrix(weights)))

    def sensitivity(self, weights: Floats) -> Floats:
        """Φ of Theorem 1: half the derivative of the criterion in each weight."""
        influence, bias, mse = self._parts(weights)
        pull = (
            influence * weights - mse @ self.design.T + np.outer(bias, self.remainder)
        )
        return np.asarray((pull * (self.importance @ influence)).sum(axis=0))

    def best_linear_map(self) -> Floats:
        """Generalised least squares under I + γ²φφ', which no weights can beat."""
        terms = self.design.shape[1]
        # The remainder's coefficient is one more unknown, with one observation of 0.
        rows = np.column_stack([self.design, self.remainder])
        rows = np.vstack([rows, np.eye(terms + 1)[-1]])
        scale = np.linalg.norm(rows, axis=0)
        return np.asarray((np.linalg.pinv(rows / scale) / scale[:, None])[:terms])

    def lower_bound(self) -> float:
        """The criterion at `best_linear_map`."""
        solver = self.best_linear_map()
        return float(np.sum(self.importance * (solver @ solver.T)))

    def exchange(self, start: Floats, steps: int) -> Floats:
        """The paper's iteration: move a little weight to the point of least Φ."""
        weights: Floats = start / start.sum()
        for step in range(1, steps + 1):
            share = 1 / (step + self.design.shape[1])
            best = self.sensitivity(weights).argmin()
            weights = (1 - share) * weights
            weights[best] += share
        return weights
