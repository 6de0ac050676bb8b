"""Draw the components of a forecast."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from localforecast.errors import InputError
from localforecast.plotting import METHOD_COLOURS, label_axes, plot_positions

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_components(table: pd.DataFrame, observed: int, ax: "Axes | None") -> "Axes":
    """Stack one panel for each component in the place of `ax`, and return the top."""
    import matplotlib.pyplot as plt

    count = table.shape[1]
    if ax is None:
        ax = plt.subplots(figsize=(7.2, 0.6 + 1.2 * count), layout="constrained")[1]
    figure, place = ax.get_figure(), ax.get_subplotspec()
    if figure is None or place is None:
        raise InputError("ax must be a subplot, so that it can be divided.")
    grid, x = place.subgridspec(count, 1), plot_positions(table.index)
    ax.set_subplotspec(grid[0])
    panels = [ax, *(figure.add_subplot(grid[k], sharex=ax) for k in range(1, count))]
    for panel, name in zip(panels, table.columns, strict=True):
        values: Any = table[name].to_numpy()
        panel.plot(x[:observed], values[:observed], color="0.35", lw=1)
        panel.plot(
            x[observed:], values[observed:], color=METHOD_COLOURS["auto"], lw=1.5
        )
        last = panel is panels[-1]
        label_axes(panel, (table.index.name or "time") if last else "", name)
        panel.tick_params(labelbottom=last)
    return ax
