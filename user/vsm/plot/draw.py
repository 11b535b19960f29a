"""Drawing one panel on Matplotlib axes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from vsm.arrays import Float64
from vsm.errors import ParameterError, warn
from vsm.plot import images, maps, style
from vsm.plot.amplitudes import Scale
from vsm.plot.panel import Limits, Panel, Section, caption, place
from vsm.plot.wiggles import Wiggles
from vsm.survey.axes import Axis

_TRACES_PER_CM = 9
_MAX_CURVES = 500
_MARKERS_PER_CM = 5.5
#: More stations than this are dots on a map, and pixels in a PDF.
_MAX_SYMBOLS = 300
_ANY = Scale(-np.inf, np.inf)
_PICK_COLORS = (style.RED, style.BLUE, style.GREEN, style.ORANGE, style.PURPLE)
_DASHES = ("-", "--", ":", "-.")
_SYMBOLS = "osD^vPX*"


@dataclass(frozen=True)
class PanelSize:
    """About how large a panel will be, in cm, and the most pixels per inch of its image."""

    width: float
    height: float
    dpi: float


def draw(axes: Axes, panel: Panel, scale: Scale, paper: PanelSize) -> list[Line2D]:
    """Draw a prepared `panel`, and return a line for each thing that a legend can name."""
    lines = []
    if panel.look.style == "graph":
        lines = _graph(axes, panel)
    elif panel.look.style == "wiggle":
        lines = _wiggles(axes, panel, scale, paper)
    elif panel.section.places is not None:
        _discs(axes, panel, scale, paper)
    else:
        _image(axes, panel, scale, paper)
    lines += _marks(axes, panel, paper)
    _frame(axes, panel, scale, paper)
    return lines


def _xy(panel: Panel, along: Any, across: Any) -> tuple[Any, Any]:
    """The horizontal and the vertical one of a pair. It also turns them back."""
    return (along, across) if panel.flipped else (across, along)


def _edges(axis: Axis, margin: float = 0.5) -> tuple[float, float]:
    return axis.origin - margin * axis.step, axis.last + margin * axis.step


def _colors(panel: Panel, scale: Scale) -> Colormap:
    default = "viridis" if panel.look.style == "fk" else "gray"
    if panel.look.style == "map":
        signed = "gray" if panel.section.places is None else "RdBu_r"
        default = signed if scale.low < 0 < scale.high else "viridis"
    return images.color_map(panel.look.color or default)


def _on_paper(points: Float64, panel: Panel, paper: PanelSize) -> Float64:
    """`points` in cm from the origin."""
    return points / np.ptp(view(panel, _ANY), axis=1) * _xy(panel, paper.width, paper.height)


def _discs(axes: Axes, panel: Panel, scale: Scale, paper: PanelSize) -> None:
    """Colour a disc at each station. One with no value is a grey ring."""
    places, values = panel.section.places, panel.section.values[0]
    assert places is not None
    size = maps.disc_size(_on_paper(places, panel, paper)) / style.CM_PER_INCH * 72
    known, many = ~np.isnan(values), len(values) > _MAX_SYMBOLS
    shape: dict[str, Any] = {"s": size**2, "rasterized": many, "zorder": 5 - 4 * many}
    axes.scatter(
        *_xy(panel, *places[known].T),
        c=values[known],
        cmap=_colors(panel, scale),
        vmin=scale.low,
        vmax=scale.high,
        edgecolors=style.BLACK,
        linewidths=0.3 * (size > 4),
        **shape,
    )
    rings = _xy(panel, *places[~known].T)
    axes.scatter(*rings, facecolors="none", edgecolors=style.GREY, linewidths=0.3, **shape)


def _image(axes: Axes, panel: Panel, scale: Scale, paper: PanelSize) -> None:
    section, spectral = panel.section, panel.look.style == "fk"
    colors = _colors(panel, scale)
    values = section.values
    if spectral:
        values = 20 * np.log10(np.maximum(values / scale.peak, 1e-30))
    values = np.clip(values if panel.flipped else values.T, scale.low, scale.high)
    for axis, length in enumerate((paper.height, paper.width)):
        most = length / style.CM_PER_INCH * paper.dpi
        # Waves are interpolated; models and maps keep their sharp cells.
        least = 0.45 * most if scale.low == -scale.high else 0
        values = images.resampled(values, axis, least, most, mix=not images.is_cyclic(colors))
    x, y = _xy(panel, section.along, section.across)
    extent = (*_edges(x), *_edges(y))
    axes.imshow(
        values,
        colors,
        vmin=scale.low,
        vmax=scale.high,
        extent=extent,
        origin="lower",
        aspect="auto",
    )


def scale_bar(axes: Axes, panel: Panel, paper: PanelSize) -> None:
    """Put a bar with the colours of the panel's image on its right."""
    image = axes.images[-1] if panel.section.places is None else axes.collections[-2]
    bar = axes.inset_axes((1 + 0.2 / paper.width, 0, 0.25 / paper.width, 1))
    label = panel.section.quantity if panel.look.barlabel is None else panel.look.barlabel
    made = axes.figure.colorbar(image, cax=bar, ticks=_ticks(paper.height, 0.8))
    made.set_label(style.wrapped(label, paper.height + 1))
    bar.yaxis.set_offset_position("left")


def _stride(panel: Panel, paper: PanelSize) -> int:
    length = paper.height if panel.flipped else paper.width
    room = length * _TRACES_PER_CM * (0.6 if panel.over else 1)
    return panel.frame.stride or math.ceil(panel.section.across.n / max(room, 8))


def _wiggles(axes: Axes, panel: Panel, scale: Scale, paper: PanelSize) -> list[Line2D]:
    across, stride = panel.section.across, _stride(panel, paper)
    # The middle trace is always drawn: it is often the one at the source.
    positions = across.values[across.n // 2 % stride :: stride]
    spacing = across.step * min(stride, across.n)
    lines = []
    for i, section in enumerate((panel.section, *panel.over)):
        nearest = np.round((positions - section.across.origin) / section.across.step)
        kept = np.unique(nearest[(nearest >= 0) & (nearest < section.across.n)].astype(int))
        if not len(kept):
            raise ParameterError("over", "has no trace at the positions of the black ones")
        swings = section.values[kept] / scale.high
        traces = Wiggles(swings, section.along, section.across.values[kept], spacing, panel.flipped)
        traces.color = style.COLORS[i % len(style.COLORS)]
        if panel.over:
            traces.width = 0.45 if i else 0.7
        else:
            traces.fill = traces.color
        axes.add_artist(traces)
        lines.append(Line2D([], [], color=traces.color))
    return lines if panel.over else []


def _graph(axes: Axes, panel: Panel) -> list[Line2D]:
    sections = (panel.section, *panel.over)
    if (count := sum(section.across.n for section in sections)) > _MAX_CURVES:
        raise ParameterError(
            "style", f"a graph of {count} curves is too full; choose one with at2="
        )
    lines: list[Line2D] = []
    for section in sections:
        for position, trace in zip(section.across.values, section.values, strict=True):
            turn, i = divmod(len(lines), len(style.COLORS))
            lines += axes.plot(
                *_xy(panel, section.along.values, trace),
                color=style.COLORS[i],
                linestyle=_DASHES[turn % len(_DASHES)],
                marker=_SYMBOLS[i] if panel.look.symbols or len(trace) == 1 else "",
            )
            lines[-1].set_label(place(section.across, position) if section.across.n > 1 else "")
    axes.grid(True)
    axes.set_axisbelow(True)
    return lines


def _marks(axes: Axes, panel: Panel, paper: PanelSize) -> list[Line2D]:
    marks, lines = panel.marks, []
    # Red is taken where there are red traces.
    colors = _PICK_COLORS[bool(panel.over) :]
    for i, curve in enumerate((*marks.picks, *marks.lines)):
        lines += axes.plot(*_xy(panel, *curve.T), color=colors[i % len(colors)], linewidth=0.9)
    for points, marker, size, color in (
        (marks.sources, "*", 6.5, style.RED),
        (marks.receivers, "v", 4.5, "white"),
    ):
        if points is None:
            continue
        points = _spaced(points, panel, paper)
        symbol: dict[str, Any] = {"marker": marker, "ms": size, "mew": 0.35, "color": color}
        if panel.look.style == "map" and len(points) > _MAX_SYMBOLS:
            color = style.BLACK if color == "white" else color
            symbol = {"marker": "o", "ms": 0.7, "mew": 0, "color": color, "rasterized": True}
        lines += axes.plot(
            *_xy(panel, *points.T),
            linestyle="",
            markeredgecolor=style.BLACK,
            clip_on=False,
            zorder=4,
            in_layout=False,
            **symbol,
        )
    return lines


def _spaced(points: Float64, panel: Panel, paper: PanelSize) -> Float64:
    """Those of `points` that are in view; on a section, thinned until they do not overlap."""
    ends = np.array(view(panel, _ANY))
    span = ends[:, 1] - ends[:, 0]
    points = points[(np.abs(points - ends.mean(axis=1)) <= 0.51 * span).all(axis=1)]
    if not len(points):
        warn("all the positions in sou= or rec= lie outside a panel")
    if len(points) < 3 or panel.look.style == "map":
        return points
    cm = _on_paper(points, panel, paper)
    gap = np.median(np.hypot(*np.diff(cm, axis=0).T)) * _MARKERS_PER_CM
    if not 0 < gap < 1:
        return points
    stride = min(math.ceil(1 / gap), len(points) - 1)
    return points[(len(points) - 1) % stride // 2 :: stride]


def _or(limits: Limits, default: tuple[float, float]) -> tuple[float, float]:
    low, high = (d if limit is None else limit for limit, d in zip(limits, default, strict=True))
    return low, high


def _span(sections: tuple[Section, ...]) -> tuple[float, float]:
    low, high = min(s.along.origin for s in sections), max(s.along.last for s in sections)
    return (low, high) if low < high else _edges(sections[0].along)


def view(panel: Panel, scale: Scale, stride: int = 1) -> tuple[tuple[float, float], ...]:
    """The coordinates in view: their range along the traces, and across them."""
    section, frame, kind = panel.section, panel.frame, panel.look.style
    if kind == "graph":
        low, high = _span((section, *panel.over))
        margin = 0.03 * (high - low) * panel.look.symbols
        return _or(frame.along, (low - margin, high + margin)), (scale.low, scale.high)
    if kind == "wiggle":
        margin = min(stride, section.across.n) * (1.6 if section.across.n == 1 else 1.0)
        low, high = _edges(section.across, margin)
        first, last = _or(frame.across, (low, high))
        return _or(frame.along, _span((section,))), (min(first, low), max(last, high))
    return _or(frame.along, _edges(section.along)), _or(frame.across, _edges(section.across))


def _ticks(length: float, room: float, whole: bool = False) -> MaxNLocator:
    """Round ticks for an axis `length` cm long, at least about `room` cm apart."""
    bins = min(max(round(length / room), 2), 9)
    return MaxNLocator(bins, steps=[1, 2, 2.5, 5, 10], integer=whole)


def _frame(axes: Axes, panel: Panel, scale: Scale, paper: PanelSize) -> None:
    section, look, graph = panel.section, panel.look, panel.look.style == "graph"
    label1 = caption(section.along.label, section.along.unit)
    label2 = section.quantity if graph else caption(section.across.label, section.across.unit)
    labels = [d if t is None else t for t, d in ((look.label1, label1), (look.label2, label2))]
    x_label, y_label = _xy(panel, *labels)
    axes.set_xlabel(style.wrapped(x_label, paper.width + 0.5))
    axes.set_ylabel(style.wrapped(y_label, paper.height + 1))
    x_view, y_view = _xy(panel, *view(panel, scale, _stride(panel, paper)))
    x_axis, y_axis = _xy(panel, section.along, None if graph else section.across)
    downward = y_axis is not None and y_axis.unit.lower() != "hz" and look.style != "map"
    axes.set_xlim(x_view)
    axes.set_ylim(y_view[::-1] if downward else y_view)
    digits = max(len(f"{end:.0f}") if abs(end) >= 1 else 6 for end in x_view)
    axes.xaxis.set_major_locator(_ticks(paper.width, 0.25 + 0.15 * digits, _is_whole(x_axis)))
    axes.yaxis.set_major_locator(_ticks(paper.height, 0.7, _is_whole(y_axis)))
    if panel.frame.aspect:
        axes.set_aspect(panel.frame.aspect)


def _is_whole(axis: Axis | None) -> bool:
    return axis is not None and axis.origin % 1 == 0 and axis.step % 1 == 0
