"""The look of the book's figures and tables."""

import warnings

import matplotlib as mpl
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from localforecast.plotting import label_axes, plot_positions
from localforecast.textbook.checks import is_strict

# Okabe and Ito's palette for colour blindness, with a deeper red and purple: the
# prose names the colours, and theirs read as orange and pink.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#CC2A1A"
PURPLE, SKY, GREY, BLACK = "#9C3587", "#56B4E9", "#8A8A8A", "#1A1A1A"
BROWN = "#7A4B12"  # A seventh, since the palette's yellow is faint on white.
# An eighth, dark enough to part from blue and grey without red-green vision.
INDIGO = "#332288"
PINK = "#EE7FB0"  # Light, since it meets the darker blue, green and grey.

# One colour for each method, through the whole book.
COLOURS = {
    "data": "#595959",
    "truth": BLACK,
    "local": BLUE,
    "fcv": BLUE,
    "bcv": BROWN,
    "camse": ORANGE,
    "hamse": SKY,
    "backcalculation": RED,
    "poisson": GREEN,
    "naive": GREY,
    "drift": ORANGE,
    "parabola": PINK,
    "auto": PURPLE,
    "optimal": INDIGO,
    "functional": GREEN,
    "nowcast": GREEN,
}


def use_book_style() -> None:
    """Set up a notebook: figure style, short numbers, and if strict, no warnings."""
    mpl.rcParams.update(
        {
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.prop_cycle": cycler(
                color=[BLUE, ORANGE, GREEN, RED, PURPLE, SKY, BROWN]
            ),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlelocation": "left",
            "axes.titlesize": 10,
            "figure.constrained_layout.use": True,
            "figure.dpi": 130,
            # Opaque, so that black labels stay readable on a dark page.
            "figure.facecolor": "white",
            "figure.figsize": (7.2, 3.4),
            "font.size": 9.5,
            "grid.color": "#E8E8E8",
            "legend.fontsize": 8.5,
            "legend.frameon": False,
            "lines.linewidth": 1.7,
            "lines.markersize": 5,
        }
    )
    np.set_printoptions(precision=4, suppress=True, linewidth=88, legacy="1.25")
    pd.set_option("display.precision", 4, "display.max_colwidth", None)
    if is_strict():
        warnings.simplefilter("error", RuntimeWarning)


def panels(
    columns: int = 1, rows: int = 1, *, height: float = 3.4, share: str = ""
) -> tuple[Figure, list[Axes]]:
    """A figure as wide as the page, and its axes in reading order.

    `share` holds "x", "y" or both, for the axes that the panels have in common.
    """
    import matplotlib.pyplot as plt

    figure, axes = plt.subplots(
        rows,
        columns,
        figsize=(7.2, height),
        sharex="x" in share,
        sharey="y" in share,
        squeeze=False,
    )
    return figure, list(axes.flat)


def plot_series(
    ax: Axes, series: pd.Series, style: str = "-", **options: object
) -> None:
    """Draw a dated series with readable ticks, leaving the axis labels as they are."""
    ax.plot(plot_positions(series.index), series.to_numpy(), style, **options)  # type: ignore[arg-type]
    label_axes(ax, ax.get_xlabel(), ax.get_ylabel())
