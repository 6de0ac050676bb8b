"""Local linear forecasting, and the other methods of the book *Local Forecasting*.

The names in `__all__` are the stable interface. The subpackages hold the parts
that the chapters open up for study.
"""

from localforecast import datasets
from localforecast.errors import InputError
from localforecast.forecasting.front import forecast
from localforecast.forecasting.result import Forecast
from localforecast.smoothing.front import smooth
from localforecast.smoothing.result import Smooth

__all__ = ["Forecast", "InputError", "Smooth", "datasets", "forecast", "smooth"]
