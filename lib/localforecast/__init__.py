"""Local linear forecasting, and the other methods of the book *Local Forecasting*.

The names in `__all__` are the stable interface. The subpackages hold the parts
that the chapters open up for study.
"""

from localforecast import datasets
from localforecast.backcalculation.front import backcalculate
from localforecast.backcalculation.result import Backcalculation
from localforecast.errors import InputError
from localforecast.forecasting.front import forecast
from localforecast.forecasting.result import Forecast
from localforecast.functional.regressor import FunctionalRegressor
from localforecast.functional.seasonal import seasonal_forecast
from localforecast.smoothing.front import smooth
from localforecast.smoothing.result import Smooth
from localforecast.weighting.optimal import OptimalWeights, optimal_weights

__all__ = [
    "Backcalculation",
    "Forecast",
    "FunctionalRegressor",
    "InputError",
    "OptimalWeights",
    "Smooth",
    "backcalculate",
    "datasets",
    "forecast",
    "optimal_weights",
    "seasonal_forecast",
    "smooth",
]
