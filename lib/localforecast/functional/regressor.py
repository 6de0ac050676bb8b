"""`FunctionalRegressor`, in the conventions of scikit-learn."""

from inspect import signature
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from localforecast.arrays import Floats
from localforecast.errors import InputError
from localforecast.functional.bootstrap import bootstrap_margins
from localforecast.functional.neighbours import WINDOWS, fit_neighbours
from localforecast.functional.splines import DEGREE, fit_smoother, principal_map
from localforecast.series.checks import (
    as_numbers,
    enough_points,
    one_of,
    percent_level,
    same_length,
    whole_number,
)

_FOLDS = 10


class FunctionalRegressor:
    """Predict a number from a curve, by averaging over similar curves (chapter 10).

    Parameters
    ----------
    derivative
        Compare curves by their derivative of this order, 0 to 3. "cv" chooses among
        0, 1 and 2 by 10-fold cross-validation.
    window
        How "cv" finds the number of neighbours, up to 200. "global" takes the one
        number that best predicts the learning curves, each left out in turn.
        "local" is the paper's rule: each learning curve takes the number that best
        predicts itself, and a new curve takes that of its nearest learning curve.
    neighbours
        A fixed number of neighbours, or "cv".
    basis_size
        The number of B-splines that smooth each curve, or "cv".
    components
        If given, compare only this many principal components of the derivative.

    Attributes
    ----------
    derivative_
        The order in use.
    basis_size_
        The number of B-splines in use.
    neighbours_
        The number of neighbours of each learning curve.
    cv_scores_
        The 10-fold mean squared error of each order, if one was chosen.

    Examples
    --------
    >>> rng, t = np.random.default_rng(0), np.linspace(0, 1, 30)
    >>> size, level = rng.uniform(0, 1, (2, 200, 1))
    >>> model = FunctionalRegressor().fit(50 * level + size * np.sin(6 * t), size[:, 0])
    >>> model.derivative_ > 0, model.predict([7 + 0.5 * np.sin(6 * t)]).round(1)
    (True, array([0.5]))
    """

    def __init__(
        self,
        derivative: int | str = "cv",
        *,
        window: str = "global",
        neighbours: int | str = "cv",
        basis_size: int | str = "cv",
        components: int | None = None,
    ) -> None:
        self.derivative = derivative
        self.window = window
        self.neighbours = neighbours
        self.basis_size = basis_size
        self.components = components

    def fit(
        self, curves: ArrayLike, y: ArrayLike, grid: ArrayLike | None = None
    ) -> Self:
        """Learn from curves in rows, all sampled at `grid` (by default, evenly)."""
        samples, responses = as_numbers(curves, "curves", ndim=(2,)), as_numbers(y, "y")
        same_length(curves=samples, y=responses)
        enough_points(len(samples), 4, "learning, counting curves,")
        points = samples.shape[1]
        enough_points(points, DEGREE + 1, "each curve")
        times = (
            np.arange(points, dtype=float) if grid is None else as_numbers(grid, "grid")
        )
        same_length(grid=times, **{"each curve": samples.T})
        if len(np.unique(times)) < points:
            raise InputError("grid holds a point twice. Average the repeated samples.")
        window = one_of(self.window, "window", WINDOWS)
        count = _count_or_cv(self.neighbours, "neighbours", 1, len(samples))
        order = _count_or_cv(self.derivative, "derivative", 0, DEGREE)
        size = _count_or_cv(self.basis_size, "basis_size", DEGREE + 1, points + DEGREE)
        smoother = fit_smoother(samples, times, size)
        # Distances are between curves, so their common part can only add rounding.
        centre = samples.mean(axis=0)
        samples = samples - centre
        maps = {
            m: smoother.semi_norm_map(m)
            for m in ([0, 1, 2] if order is None else [order])
        }
        if self.components is not None:
            kept = whole_number(self.components, "components")
            maps = {m: principal_map(samples, full, kept) for m, full in maps.items()}
        self.cv_scores_: dict[int, float] = {}
        if order is None:
            for m, to_features in maps.items():
                self.cv_scores_[m] = _fold_error(
                    samples @ to_features, responses, window, count
                )
            order = min(self.cv_scores_, key=self.cv_scores_.__getitem__)
        self.derivative_, self.basis_size_ = order, len(smoother.to_coefficients)
        self.n_features_in_, self._centre, self._to_features = (
            points,
            centre,
            maps[order],
        )
        self._fit = fit_neighbours(samples @ maps[order], responses, window, count)
        self.neighbours_ = self._fit.counts
        return self

    def _require_fit(self) -> None:
        if not hasattr(self, "_fit"):
            raise InputError("This FunctionalRegressor is not fitted. Call fit first.")

    def weights(self, curves: ArrayLike) -> Floats:
        """The weight of each learning response, with one row for each curve."""
        self._require_fit()
        samples = np.atleast_2d(as_numbers(curves, "curves", ndim=(1, 2)))
        if samples.shape[1] != self.n_features_in_:
            raise InputError(
                f"These curves have {samples.shape[1]} points, and the learning curves "
                f"had {self.n_features_in_}. Resample them on the same grid."
            )
        return self._fit.weights((samples - self._centre) @ self._to_features)

    def predict(self, curves: ArrayLike) -> Floats:
        """The estimate for each curve. It never leaves the range of the learning y."""
        weights, y = self.weights(curves), self._fit.y
        return np.asarray(y[0] + weights @ (y - y[0]))

    def residuals(self, *, left_out: bool = True) -> Floats:
        """The errors on the learning curves, each left out of its own fit or not."""
        self._require_fit()
        if left_out:
            return self._fit.left_out_errors.copy()
        return self._fit.y - self._fit.weights(self._fit.features) @ self._fit.y

    def bands(
        self,
        curves: ArrayLike,
        level: float = 95,
        rng: np.random.Generator | int | None = None,
        *,
        resamples: int = 10_000,
        block: int = 1,
        left_out: bool = True,
    ) -> tuple[Floats, Floats]:
        """The bootstrap band (3.3) for the mean of the estimate at each curve.

        It allows for neither the bias nor the noise of a new response. With `block`
        above 1 the residuals are drawn in runs, for learning curves in time order.
        `left_out=False` takes the paper's residuals, which make the band too narrow.
        """
        weights = self.weights(curves)
        run = whole_number(block, "block")
        enough_points(weights.shape[1], 2 * run, f"a bootstrap in blocks of {run}")
        low, high = bootstrap_margins(
            weights,
            self.residuals(left_out=left_out),
            percent_level(level),
            whole_number(resamples, "resamples", minimum=100),
            run,
            np.random.default_rng(rng),
        )
        estimates = self.predict(curves)
        return estimates + low, estimates + high

    def score(self, curves: ArrayLike, y: ArrayLike) -> float:
        """The share of the variance of `y` that the predictions explain, R²."""
        predicted, actual = self.predict(curves), as_numbers(y, "y")
        same_length(curves=predicted, y=actual)
        error = np.mean((actual - predicted) ** 2)
        return float(1 - error / actual.var() if np.ptp(actual) else error == 0)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The arguments of the constructor."""
        return {name: getattr(self, name) for name in signature(type(self)).parameters}

    def set_params(self, **params: Any) -> Self:
        """Change arguments of the constructor; they take effect at the next fit."""
        for name, value in params.items():
            setattr(self, one_of(name, "A parameter", self.get_params()), value)
        return self

    def __sklearn_tags__(self) -> Any:
        # Only scikit-learn calls this, so it is there to be imported.
        from sklearn.utils import RegressorTags, Tags, TargetTags

        return Tags("regressor", TargetTags(True), regressor_tags=RegressorTags())

    def __repr__(self) -> str:
        settings = ", ".join(f"{k}={v!r}" for k, v in self.get_params().items())
        return f"{type(self).__name__}({settings})"


def _count_or_cv(value: Any, name: str, least: int, most: int) -> int | None:
    if isinstance(value, str):
        one_of(value, f"{name}, if not a number,", ["cv"])
        return None
    count = whole_number(value, name, minimum=least)
    if count > most:
        raise InputError(f"{name} can be at most {most} here, not {count}.")
    return count


def _fold_error(features: Floats, y: Floats, window: str, count: int | None) -> float:
    # Dealing by rank makes the folds alike, and free of the order of the rows.
    ranked = np.lexsort([features[:, 0], y])
    total = 0.0
    for fold in range(min(_FOLDS, len(y))):
        held, kept = ranked[fold::_FOLDS], np.delete(ranked, slice(fold, None, _FOLDS))
        fit = fit_neighbours(
            features[kept], y[kept], window, count and min(count, len(kept))
        )
        total += np.sum((fit.weights(features[held]) @ y[kept] - y[held]) ** 2)
    return float(total / len(y))
