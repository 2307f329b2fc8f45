"""Show a named figure in a notebook, and save it."""

import io
import re
from pathlib import Path

import matplotlib.pyplot as plt
import PIL.Image
from IPython.display import Image, display
from matplotlib.figure import Figure

from relwb.core.errors import InputError


class Figures:
    """The figures of one notebook.

    Parameters
    ----------
    folder : where to save them. With None they are only shown.
    """

    def __init__(self, folder: str | Path | None = None) -> None:
        self._folder = None if folder is None else Path(folder)
        self._saved: set[str] = set()

    def show(self, name: str, figure: Figure | None = None) -> None:
        """Show a figure (by default the current one), save it as ``<name>.png``, and close it."""
        if not re.fullmatch(r"[\w-]+", name):
            raise InputError(f"A figure's name has only letters, digits, '_' and '-', unlike {name!r}.")
        if name in self._saved:
            raise InputError(f"A figure named {name!r} is saved already. Give this one another name.")
        if figure is None and not plt.get_fignums():
            raise InputError(f"There is no figure to show as {name!r}. Draw and show it in the same cell.")
        figure = figure or plt.gcf()
        png = _small_png(figure)
        plt.close(figure)
        if self._folder is not None:
            self._folder.mkdir(parents=True, exist_ok=True)
            (self._folder / f"{name}.png").write_bytes(png)
            self._saved.add(name)
        display(Image(png, alt=name.replace("_", " ")))


def _small_png(figure: Figure) -> bytes:
    """A PNG of 256 colours and no metadata, so that the same figure gives the same bytes."""
    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(full, format="png", bbox_inches="tight")
    picture = PIL.Image.open(full).convert("RGB")
    # Maximum coverage keeps rare colours, such as that of the one worst node.
    picture = picture.quantize(256, PIL.Image.Quantize.MAXCOVERAGE, dither=PIL.Image.Dither.NONE)
    picture.save(small, format="png", optimize=True)
    return small.getvalue()
