"""Local linear forecasting, and the other methods of the book *Local Forecasting*.

The names in `__all__` are the stable interface. The subpackages hold the parts
that the chapters open up for study.
"""

from localforecast import datasets
from localforecast.backcalculation.front import backcalculate
from localforecast.backcalculation.result import Backcalculation
from localforecast.errors import InputError
from localforecast.forecasting.backtesting import Backtest, backtest
from localforecast.forecasting.front import forecast
from localforecast.forecasting.groups import forecast_groups
from localforecast.forecasting.many import forecast_many
from localforecast.forecasting.result import Forecast
from localforecast.functional.regressor import FunctionalRegressor
from localforecast.functional.seasonal import seasonal_forecast
from localforecast.series.reading.front import read_series
from localforecast.smoothing.front import smooth
from localforecast.smoothing.result import Smooth
from localforecast.weighting.optimal import OptimalWeights, optimal_weights

__all__ = [
    "Backcalculation",
    "Backtest",
    "Forecast",
    "FunctionalRegressor",
    "InputError",
    "OptimalWeights",
    "Smooth",
    "backcalculate",
    "backtest",
    "datasets",
    "forecast",
    "forecast_groups",
    "forecast_many",
    "optimal_weights",
    "read_series",
    "seasonal_forecast",
    "smooth",
]
