"""The one plot style."""

from typing import Any

import matplotlib as mpl
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.rcsetup import cycler

# Okabe and Ito's palette, which stays distinct under the common forms of colour blindness.
COLORS = {
    "blue": "#0072b2",
    "red": "#d55e00",
    "green": "#009e73",
    "orange": "#e69f00",
    "purple": "#cc79a7",
    "sky": "#56b4e9",
    "black": "#000000",
}

# Darker is larger, so that the weak spots stand out. The palest end is cut, as it would vanish on white.
VALUE_COLORS = LinearSegmentedColormap.from_list("relwb", mpl.colormaps["magma_r"](range(28, 236)))

STYLE: dict[Any, Any] = {
    "figure.figsize": (7.0, 4.2),
    "figure.dpi": 120,
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",
    "font.family": "DejaVu Sans",  # It ships with matplotlib, so every machine draws the same picture.
    "font.size": 11,
    "axes.prop_cycle": cycler(color=list(COLORS.values())),
    "axes.titlesize": 12,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.use_mathtext": True,
    "grid.color": "#e6e6e6",
    "lines.linewidth": 2,
    "lines.markersize": 5,
    "legend.frameon": False,
    "legend.fontsize": 10,
    "image.cmap": "viridis",
}


def use_style() -> None:
    """Draw every later figure in the project's style, whatever the user's own matplotlib settings."""
    mpl.rcdefaults()
    mpl.rcParams.update(STYLE)
