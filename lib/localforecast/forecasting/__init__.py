"""The local linear forecast, its bandwidth selectors and its results."""

from localforecast.forecasting.estimator import default_grid, forecast_weights
from localforecast.forecasting.fcv import fcv_scores
from localforecast.forecasting.log_linear import log_linear_forecast

__all__ = ["default_grid", "fcv_scores", "forecast_weights", "log_linear_forecast"]
