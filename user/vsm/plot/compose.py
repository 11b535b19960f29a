"""Laying panels out as one figure, with their shared labels, scale bars and legend."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from vsm import checks
from vsm.errors import ParameterError
from vsm.plot import amplitudes, draw, style
from vsm.plot.amplitudes import Scale
from vsm.plot.panel import COLORED, Panel

#: About how many cm the ticks and labels take beside and below a panel, and a scale bar.
_SIDE, _BELOW, _BAR = 1.3, 1.55, 1.7
_MAX_HEIGHT = 22.0
_MAX_PIXELS = 5e7


@dataclass(frozen=True)
class PageLayout:
    """A figure's size in cm, its columns, the most pixels per inch of its images, and its texts."""

    width: float = 16.0
    height: float | None = None
    cols: int | None = None
    dpi: float = 200.0
    legend: tuple[str, ...] = ()
    note: str = ""

    def __post_init__(self) -> None:
        checks.between("width", self.width, 3, 200)
        checks.between("height", self.height, 2, 200)
        checks.between("cols", self.cols, 1, 64)
        checks.between("dpi", self.dpi, 30, 1200)


def compose(
    panels: Sequence[Panel], layout: PageLayout, canvas: Figure | Axes | None = None
) -> Figure:
    """The figure of the prepared `panels`, on `canvas` if given. Call it within `style.styled`."""
    scales = amplitudes.scales(panels)
    cols = min(layout.cols or (2 if len(panels) == 4 else 3), len(panels))
    rows = math.ceil(len(panels) / cols)
    barred = [_has_bar(i, panels, scales, cols) for i in range(len(panels))]
    bars = len({i % cols for i, bar in enumerate(barred) if bar})
    width = max((layout.width - _SIDE - _BAR * bars) / cols - 0.3, 1.0)
    extra = _BELOW * rows + 0.45 * (bool(layout.note) + _is_above(panels, layout))
    natural = max(_height(p, scale, width, rows) for p, scale in zip(panels, scales, strict=True))
    total = layout.height or min(natural * rows + extra, max(_MAX_HEIGHT, 4.0 * rows))
    if layout.width * total * (layout.dpi / style.CM_PER_INCH) ** 2 > _MAX_PIXELS:
        raise ParameterError("dpi", f"makes more than {_MAX_PIXELS / 1e6:g} million pixels")
    page = style.Page(rows, cols, layout.width, total, layout.note)
    figure, grid = style.new_figure(page, [panel.look.title for panel in panels], canvas)
    lines = []
    for axes, panel, scale, bar in zip(grid, panels, scales, barred, strict=True):
        paper = _paper(panel, scale, width, max((total - extra) / rows, 1.0), layout.dpi)
        lines.append(draw.draw(axes, panel, scale, paper))
        if bar:
            draw.scale_bar(axes, panel, paper)
    _drop_repeated_labels(grid, cols)
    _legends(figure, grid, panels, lines, layout)
    return figure


def _shape(panel: Panel, scale: Scale) -> float | None:
    """A panel's height over its width, if its aspect is fixed."""
    if not panel.frame.aspect:
        return None
    along, across = (high - low for low, high in draw.view(panel, scale))
    shape = panel.frame.aspect * (across / along if panel.flipped else along / across)
    if not 1e-2 <= shape <= 1e2:
        raise ParameterError("aspect", f"makes a panel {shape:.2g} times as high as it is wide")
    return shape


def _height(panel: Panel, scale: Scale, width: float, rows: int) -> float:
    if shape := _shape(panel, scale):
        return min(shape * width, 14.0)
    if panel.look.style == "graph" and panel.flipped:
        return min(max(0.62 * width, 3.5), 5.5)
    return min(max(width * (1.0 if panel.look.style == "fk" else 1.4), 4.0), 8.0 / rows**0.5)


def _paper(panel: Panel, scale: Scale, width: float, height: float, dpi: float) -> draw.PanelSize:
    if shape := _shape(panel, scale):
        width, height = min(width, height / shape), min(height, width * shape)
    return draw.PanelSize(max(width, 0.5), max(height, 0.5), dpi)


def _has_bar(i: int, panels: Sequence[Panel], scales: Sequence[Scale], cols: int) -> bool:
    """Whether panel `i` needs a scale bar of its own, rather than that of the next in its row."""
    bars = [
        (p.look.scalebar, p.look.style, p.look.color, p.look.barlabel, scale)
        for p, scale in zip(panels[i : i + 2], scales[i : i + 2], strict=True)
    ]
    shared = (i + 1) % cols and bars[1:] == bars[:1]
    return panels[i].look.scalebar and panels[i].look.style in COLORED and not shared


def _drop_repeated_labels(grid: Sequence[Axes], cols: int) -> None:
    """Label an axis once, where it is the same as that of the panel to the left or below."""
    across = [(axes.get_xlabel(), axes.get_xlim()) for axes in grid]
    down = [(axes.get_ylabel(), axes.get_ylim()) for axes in grid]
    for i, axes in enumerate(grid):
        if i % cols and down[i] == down[i - 1]:
            axes.set_ylabel("")
            axes.tick_params(labelleft=False)
            axes.yaxis.get_offset_text().set_visible(False)
        if i + cols < len(grid) and across[i] == across[i + cols]:
            axes.set_xlabel("")


def _is_above(panels: Sequence[Panel], layout: PageLayout) -> bool:
    """Whether the legend goes above the figure, because the panels have no empty space."""
    return bool(layout.legend) and all(panel.look.style != "graph" for panel in panels)


def _legends(
    figure: Figure,
    grid: Sequence[Axes],
    panels: Sequence[Panel],
    lines: Sequence[Sequence[Line2D]],
    layout: PageLayout,
) -> None:
    names = [style.plain(name) for name in layout.legend]
    graphs = [i for i, panel in enumerate(panels) if panel.look.style == "graph"]
    if not names:
        for i in graphs:
            if len(lines[i]) <= len(style.COLORS):
                _legend(grid[i], lines[i], [style.plain(str(x.get_label())) for x in lines[i]])
        return
    named = graphs or range(len(panels))
    fullest = max(named, key=lambda i: len(lines[i]))
    total = sum(len(lines[i]) for i in named)
    if graphs and len(names) == total:
        for i in graphs:
            _legend(grid[i], lines[i], names[: len(lines[i])])
            names = names[len(lines[i]) :]
    elif len(names) > len(lines[fullest]):
        raise ParameterError(
            "legend",
            f"has {len(names)} names, but no panel has more than {len(lines[fullest])} lines",
        )
    elif graphs:
        _legend(grid[fullest], lines[fullest], names)
    else:
        _legend(figure, lines[fullest], names)


def _legend(parent: Axes | Figure, lines: Sequence[Line2D], names: Sequence[str]) -> None:
    kept = [(line, name) for line, name in zip(lines, names, strict=False) if name]
    if not kept:
        return
    handles, blanks = [line for line, _ in kept], [" "] * len(kept)
    if isinstance(parent, Figure):
        made = parent.legend(handles, blanks, loc="outside upper center", ncols=4, borderpad=0)
    else:
        made = parent.legend(handles, blanks)
    # Set afterwards, because Matplotlib before 3.10 drops a name that starts with an underscore.
    for text, (_, name) in zip(made.get_texts(), kept, strict=True):
        text.set_text(name)
