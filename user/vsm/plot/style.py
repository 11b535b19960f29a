"""The look of every figure, and how one becomes a PDF or a PNG.

Nothing here uses pyplot or the user's ``matplotlibrc``, so the same data give the same bytes.
"""

from __future__ import annotations

import io
import os
import string
import textwrap
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, cast

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.rcsetup import cycler

from vsm.annotations import checked
from vsm.errors import ParameterError, warn
from vsm.plot.output import format_of, write_whole

BLACK, RED, BLUE, GREEN = "#000000", "#e0141e", "#0072b2", "#009e73"
ORANGE, PURPLE, SKY, GREY = "#e69f00", "#aa4499", "#56b4e9", "#666666"
#: The colours of successive curves.
COLORS = (BLACK, RED, BLUE, GREEN, ORANGE, PURPLE, SKY, GREY)
CM_PER_INCH = 2.54

_FONT = "DejaVu Sans"
#: Used where they are installed, for the scripts that Matplotlib's own font lacks.
_FALLBACKS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "Noto Sans Devanagari", "Noto Sans Thai"),
    *("Droid Sans Fallback", "WenQuanYi Zen Hei", "Arial Unicode MS"),
)
_LETTERS_PER_CM = 6.3
_SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "axes.labelpad": 3,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=COLORS),
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 8),
    "figure.labelsize": 7,
    "grid.color": "#dddddd",
    "grid.linewidth": 0.4,
    "legend.fontsize": 7,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "pdf.fonttype": 42,
    "pdf.compression": 9,
    "text.parse_math": False,
    **{
        f"{axis}tick.{key}": value
        for axis in "xy"
        for key, value in (("labelsize", 7), ("major.size", 2.5), ("major.width", 0.6))
    },
}


@dataclass(frozen=True)
class Page:
    """A figure of `width` by `height` cm, with `rows` by `cols` panels and a `note` below them."""

    rows: int = 1
    cols: int = 1
    width: float = 16.0
    height: float = 8.0
    note: str = ""


@contextmanager
def styled(format: str = "pdf") -> Iterator[None]:
    """Apply the style. Both make and `render` a figure inside."""
    installed = set(fontManager.get_font_names())
    with mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(_SETTINGS)
        mpl.rcParams["font.family"] = [_FONT, *(name for name in _FALLBACKS if name in installed)]
        # A PDF keeps an image's own samples, and leaves magnifying them to the viewer.
        mpl.rcParams["image.interpolation"] = "none" if format == "pdf" else "antialiased"
        yield


def plain(text: str) -> str:
    """`text` without the control characters and undecodable bytes that no font can draw."""
    kinds = {"Cc": " ", "Cs": "\ufffd"}
    return "".join(c if c == "\n" else kinds.get(unicodedata.category(c), c) for c in text)


def wrapped(text: str, width: float) -> str:
    """`text` in lines of at most about `width` cm."""
    letters = max(int(width * _LETTERS_PER_CM), 12)
    return "\n".join(textwrap.fill(line, letters) for line in plain(text).split("\n"))


def new_figure(
    page: Page, titles: Sequence[str], canvas: Figure | Axes | None = None
) -> tuple[Figure, list[Axes]]:
    """A figure with one panel for each of `titles`, which get letters if there are several.

    `canvas` is an empty figure to use, or the axes of a caller's own figure for a single panel.
    """
    if isinstance(canvas, Axes):
        if len(titles) > 1:
            raise ParameterError("ax", f"holds one panel, but there are {len(titles)}")
        canvas.set_title(plain(titles[0]))
        return cast(Figure, canvas.figure), [canvas]
    size = (page.width / CM_PER_INCH, page.height / CM_PER_INCH)
    made = canvas or Figure()
    made.set_size_inches(size)
    made.set_layout_engine("compressed")
    grid = made.add_gridspec(page.rows, page.cols)
    panels = [made.add_subplot(grid[i]) for i in range(len(titles))]
    for i, (axes, title) in enumerate(zip(panels, titles, strict=True)):
        letter = f"({string.ascii_lowercase[i % 26] * (i // 26 + 1)}) " if len(titles) > 1 else ""
        axes.set_title(wrapped(letter + title, (page.width - 1.5) / page.cols - 0.3))
    if page.note:
        made.supxlabel(wrapped(page.note, page.width), x=0.995, ha="right", color=GREY)
    return made, panels


def render(made: Figure, format: str = "pdf", dpi: float = 200) -> bytes:
    """The figure as a file in `format`, with no date or version in it."""
    buffer = io.BytesIO()
    blank = ("Creator", "Producer", "CreationDate") if format == "pdf" else ("Software",)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        made.savefig(buffer, format=format, dpi=dpi, metadata=dict.fromkeys(blank))
    for message in dict.fromkeys(_reworded(str(each.message)) for each in caught):
        warn(message)
    return buffer.getvalue()


def _reworded(message: str) -> str:
    if "missing from" in message or "does not support" in message:
        return "no installed font has all the characters of the text; some are drawn as boxes"
    if "collapsed to zero" in message:
        return "the panels and their text do not fit; give a larger width= or height="
    return message


@contextmanager
@checked
def figure(
    path: str | os.PathLike[str] | None,
    *,
    rows: int = 1,
    cols: int = 1,
    width: float = 16.0,
    height: float = 8.0,
    titles: Sequence[str] = (),
    note: str = "",
) -> Iterator[list[Axes]]:
    """Give ``rows * cols`` Matplotlib axes to draw on, then write them to `path`, whole.

    The suffix chooses PDF or PNG, and None is the standard output. Sizes are in cm.

    >>> import os, vsm
    >>> with vsm.figure("curve.png", width=6, height=4) as (axes,):
    ...     lines = axes.plot([0, 1, 4])
    >>> os.path.exists("curve.png")
    True
    """
    format = format_of(path)
    with styled(format):
        padded = [*titles, *[""] * (rows * cols - len(titles))]
        made, panels = new_figure(Page(rows, cols, width, height, note), padded)
        yield panels
        write_whole(path, render(made, format))
