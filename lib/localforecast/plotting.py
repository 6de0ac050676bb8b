"""What the results' plots share. Matplotlib is imported only when one is drawn."""

from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Places in Matplotlib's cycle, which the book's style fills with the methods' colours.
METHOD_COLOURS = {
    "fcv": "C0",
    "camse": "C1",
    "functional": "C2",
    "backcalculation": "C3",
    "auto": "C4",
    "hamse": "C5",
    "bcv": "C6",
    "lines": "tab:olive",
}


def axes_or_new(ax: "Axes | None") -> "Axes":
    """The given axes, or those of a new figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def plot_positions(labels: pd.Index) -> Any:
    """Time labels in a form that Matplotlib can place."""
    if isinstance(labels, pd.PeriodIndex):
        return labels.to_timestamp()
    if isinstance(labels, pd.TimedeltaIndex):
        return labels.total_seconds()
    return labels


def band(ax: "Axes", x: Any, low: Any, high: Any, **style: Any) -> None:
    """Shade an interval. A single one has no width to shade, and is drawn as a bar."""
    if len(x) == 1:
        ax.vlines(x, low, high, lw=6, **style)
    else:
        ax.fill_between(x, low, high, lw=0, **style)


def label_axes(ax: "Axes", x_name: object, y_name: object) -> None:
    """Write a user's names on the axes as they are, and keep dates from colliding."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    ax.set_xlabel(str(x_name), parse_math=False)
    ax.set_ylabel(str(y_name), parse_math=False)
    if isinstance(ax.xaxis.get_major_locator(), AutoDateLocator):
        locator = AutoDateLocator(minticks=3, maxticks=8)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))
