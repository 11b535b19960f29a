"""Wiggle traces as vector paths that are small on disk."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

from vsm.arrays import Float64
from vsm.dsp import fourier
from vsm.survey.axes import Axis

#: Paths are true to about this many points (1/72 inch), far less than the width of the line.
_PRECISION = 0.1
#: The largest swing, in trace spacings.
_SWING = 1.5


class Wiggles(Artist):
    """Traces that swing by `swings`, ``(trace, along.n)``, about their `positions`.

    A swing of 1 is `spacing` long, and positive lobes are filled if `fill` is a colour. Paths are
    made when the size on paper is known: simplified, rounded to few digits, and each fill beside
    its line, where compression finds the repeat. That takes a tenth of the bytes of plain lines.
    """

    zorder = 2

    def __init__(
        self, swings: Float64, along: Axis, positions: Float64, spacing: float, flipped: bool
    ) -> None:
        super().__init__()
        self.swings, self.along, self.positions = swings, along, positions
        self.spacing, self.flipped = spacing, flipped
        self.color = "black"
        self.fill: str | None = None
        self.width = 0.35
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        point = renderer.points_to_pixels(1.0)
        pen = renderer.new_gc()
        pen.set_clip_rectangle(self.get_clip_box())
        pen.set_foreground(self.color)
        pen.set_joinstyle("round")
        pen.set_snap(False)
        for line, lobes in self._outlines(_PRECISION * point):
            if self.fill and len(lobes):
                pen.set_linewidth(0)
                renderer.draw_path(pen, lobes, IdentityTransform(), to_rgba(self.fill))
            pen.set_linewidth(self.width)
            renderer.draw_path(pen, line, IdentityTransform())
        pen.restore()

    def _outlines(self, precision: float) -> Iterator[tuple[Path, Path]]:
        """Each trace's line and its positive lobes, on paper, in multiples of `precision`."""
        order = slice(None, None, -1 if self.flipped else 1)
        matrix = self.get_transform().get_affine().get_matrix()
        size, shift = np.diag(matrix)[:2][order] / precision, matrix[:2, 2][order] / precision
        factor = min(math.ceil(abs(self.along.step * size[1]) / 5), 8)
        blank = np.isnan(self.swings)
        swings = np.clip(_refined(np.where(blank, 0, self.swings), factor), -_SWING, _SWING)
        along = np.linspace(self.along.origin, self.along.last, swings.shape[1])
        along = along * size[1] + shift[1]
        drawn = ~blank.all(axis=1)
        for position, swing in zip(self.positions[drawn], swings[drawn], strict=True):
            # Positive lobes point right, or up.
            line = _simplified(np.column_stack([swing * abs(self.spacing * size[0]), along]))
            base = np.array([np.round(position * size[0] + shift[0]), 0])
            paths = Path(line), _lobes(line)
            for path in paths:
                path.vertices = ((path.vertices + base) * precision)[:, order]
                path.should_simplify = False
            yield paths


def _refined(traces: Float64, factor: int) -> Float64:
    """Band-limited `traces` with `factor` times the samples, so that peaks are round."""
    count = traces.shape[1]
    if factor < 2 or count < 8:
        return traces
    mirrored = np.concatenate([traces, traces[:, -2:0:-1]], axis=1)
    n = mirrored.shape[1]
    spectra = fourier.rfft(mirrored, n)
    spectra[:, -1] /= 2
    fine = factor * fourier.irfft(spectra, n * factor)[:, : (count - 1) * factor + 1]
    # Spikes and sharp mutes would ring, so traces that hold them keep their straight segments.
    power = np.abs(spectra) ** 2
    rough = power[:, 9 * power.shape[1] // 10 :].sum(axis=1) > 1e-3 * power.sum(axis=1)
    for i in np.flatnonzero(rough):
        fine[i] = np.interp(np.arange(fine.shape[1]) / factor, np.arange(count), traces[i])
    return fine


def _simplified(vertices: Float64) -> Float64:
    """Whole-numbered vertices of a line that stays within about one unit of `vertices`."""
    path = Path(vertices)
    path.should_simplify, path.simplify_threshold = True, 1.0
    return np.round(np.asarray(path.cleaned(simplify=True).vertices)[:-1])


def _lobes(line: Float64) -> Path:
    """An outline of each part of `line` on the positive side that the line itself does not hide.

    One outline along the whole base would show as a hairline in PDF viewers.
    """
    swing, along = np.vstack([[0, line[0, 1]], line, [0, line[-1, 1]]]).T
    crossed = np.flatnonzero((swing[:-1] > 0) != (swing[1:] > 0))
    if not len(crossed):
        return Path(line[:0], np.empty(0, Path.code_type))
    part = swing[crossed] / (swing[crossed] - swing[crossed + 1])
    zeros = np.round(along[crossed] + part * (along[crossed + 1] - along[crossed]))
    ends = np.insert(swing > 0, crossed + 1, True)
    outline = np.insert(np.c_[swing, along], crossed + 1, np.c_[0 * zeros, zeros], axis=0)[ends]
    starts = np.flatnonzero(outline[:, 0] == 0)[::2]
    codes = np.full(len(outline), Path.LINETO)
    codes[starts] = Path.MOVETO
    heights = np.maximum.reduceat(outline[:, 0], starts)
    kept = np.repeat(heights > 2, np.diff(starts, append=len(outline)))
    return Path(outline[kept], codes[kept])
