"""Moving the shots of each receiver gather onto a regular line or area."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vsm.arrays import Float32, Float64, Indices, Mask, energy
from vsm.dsp import fourier
from vsm.dsp.offset_fit import OffsetFit, supported_order, traces_per_knot
from vsm.dsp.spectra import SignalBand, delays
from vsm.errors import ParameterError, warn
from vsm.survey.axes import Axes, Axis, is_located, is_numbered
from vsm.survey.carpet import Carpet, some
from vsm.survey.grid import FEWEST, ShotGrid, spread_over
from vsm.survey.stations import Stations

#: How many shots a grid point is interpolated from.
_NEIGHBOURS = 14
#: The share of the power that interpolation takes for noise.
_NOISE = 3e-3
#: On a line, the wavenumber bands that have their own weights, as shares of the Nyquist band.
_WIDTHS = np.array([0.15, 0.3, 0.45, 0.6, 0.75, 0.9, 1.0])
#: A point with no shot this near, in the shots' own steps, is in a gap.
_GAP = 1.6
#: The share of the near traces' energy that may be left to an interpolation that aliases it.
_UNEXPLAINED = 0.03
#: With fewer traces than this to a knot, the fit follows noise, and misses the waves between them.
_SPARSE = 4
#: Where what the fit leaves is this alike in a sample of neighbours, it is repeated so often.
_SMOOTH, _SAMPLE, _REFITS = 0.3, 256, 3


class Gridding:
    """Interpolates the gathers of `carpet` at the points of `grid`.

    On an area, the part that varies quickly with offset is fitted and evaluated exactly, since the
    lines alias it. All the rest is interpolated between neighbouring shots, so no symmetry is
    imposed. Only inside a wide gap does the fit stand alone; on a line, the shots on the other side
    of the receiver stand in. Points outside the shots are zero.
    """

    def __init__(self, carpet: Carpet, grid: ShotGrid) -> None:
        from scipy.spatial import KDTree

        grid.require_enough("shots")
        if grid.areal != carpet.areal:
            kinds = ("a line", "an area")
            problem = f"its shots cover {kinds[grid.areal]}, but these {kinds[carpet.areal]}"
            raise ParameterError("like", problem)
        self._carpet, self._grid, self._points = carpet, grid, grid.points
        self._alias_frequency = carpet.velocity / max(carpet.steps) / (1 + carpet.areal)
        self._cells = grid.cells(carpet.shots)
        away = np.linalg.norm(carpet.shots[:, :2] - self._points[self._cells], axis=1)
        self._exact = away < 1e-3 * min(grid.steps)
        # Distances count in the shots' own steps, along their lines and across them.
        cosine, sine = np.cos(carpet.azimuth), np.sin(carpet.azimuth)
        scale = (np.array([[cosine, -sine], [sine, cosine]]) / carpet.steps)[:, : 1 + carpet.areal]
        self._shots = (carpet.shots[:, :2] - grid.origin) @ scale
        self._targets = (self._points - grid.origin) @ scale
        count = min(_NEIGHBOURS, len(self._shots))
        tree = KDTree(self._shots)
        self._distances, self._near = tree.query(self._targets, count)
        if self._distances.min() > _GAP:
            raise ParameterError("like", "its grid lies outside these shots")
        if carpet.areal:
            self._among = tree.query(self._shots, 9)
            everywhere = np.ones(self._near.shape, bool)
            self._weights = _kriging(self._shots[self._near], self._targets, everywhere, _bell)

    @property
    def axes(self) -> Axes:
        """The axes of the gridded survey."""
        carpet, grid = self._carpet, self._grid
        positions = np.column_stack([self._points, np.full(grid.size, carpet.shot_depth)])
        shot = Axis(grid.size, 0, 1, "Shot number")
        if not grid.areal and not positions[:, 1].any():
            shot = Axis(grid.size, positions[0, 0], positions[1, 0] - positions[0, 0], "Shot")
            shot = replace(shot, unit=carpet.unit)
        if is_located(carpet.axes.shot) or is_numbered(shot):
            shot = replace(shot, stations=Stations(positions, None, carpet.unit))
        return replace(carpet.axes, shot=shot)

    def __call__(self, receiver: int, gather: Float32) -> tuple[Float32, bool]:
        """The ``(point, time)`` traces of `receiver`, and whether they are in doubt.

        They come from its ``(shot, time)`` `gather`. Give the doubts of all receivers to `report`.
        """
        live = energy(gather) > 0
        exact = live & self._exact
        if (
            np.count_nonzero(live) >= FEWEST
            and len(np.unique(self._cells[exact])) < self._grid.size
        ):
            interpolate = self._on_area if self._carpet.areal else self._on_line
            gridded, doubt = interpolate(receiver, gather, live)
        else:
            gridded, doubt = np.zeros((self._grid.size, gather.shape[1]), np.float32), False
        gridded[self._cells[exact]] = gather[exact]
        return gridded, doubt

    def report(self, doubts: Sequence[bool]) -> None:
        """Warn of the receivers that the shots are too sparse for."""
        if any(doubts):
            carpet = self._carpet
            steps = " by ".join(map(carpet.length, carpet.steps[: 1 + carpet.areal]))
            warn(
                f"shots {steps} apart cannot support the band at {some(doubts)}: what was "
                f"interpolated is unreliable above {self._alias_frequency:.0f} Hz"
            )

    def _on_area(self, receiver: int, gather: Float32, live: Mask) -> tuple[Float32, bool]:
        carpet = self._carpet
        offsets, wanted = carpet.offsets(receiver)[live], carpet.offsets(receiver, self._points)
        height = carpet.height(receiver, gather)
        band = SignalBand.of(gather, carpet.time.step)
        wavelength = carpet.velocity / band.top
        fit = OffsetFit(offsets, height, wavelength, supported_order(offsets, height, wavelength))
        traces = gather if live.all() else gather[live]
        coefficients, rest = self._split(fit, traces, live)
        steep = np.abs(offsets) <= fit.span[0] + 2 * max(height, *carpet.steps)
        unexplained = energy(rest[steep]).sum() / energy(traces[steep]).sum()
        sparse = traces_per_knot(offsets, height, wavelength) < _SPARSE
        doubt = band.middle > self._alias_frequency and (sparse or unexplained > _UNEXPLAINED)

        usable = live[self._near]
        reached = (usable & (self._distances < _GAP)).any(axis=1)
        inside = _enclosed(reached.reshape(self._grid.shape)).ravel() & fit.covers(wanted)
        weights, changed = self._weights.copy(), inside & ~usable.all(axis=1)
        near = self._shots[self._near[changed]]
        weights[changed] = _kriging(near, self._targets[changed], usable[changed], _bell)
        gridded = _sparse(weights, (np.cumsum(live) - 1).clip(0)[self._near], len(rest)) @ rest
        gridded += fit.evaluate(coefficients, np.where(inside, wanted, offsets[0]))
        gridded[~inside] = 0
        return gridded, bool(doubt)

    def _split(self, fit: OffsetFit, traces: Float32, live: Mask) -> tuple[Float32, Float32]:
        """The coefficients of `fit` for the `live` shots' `traces`, and what it leaves of them.

        Smooth, one-sided waves would leak into the fit as noise, so it is repeated without them.
        """
        coefficients = fit.fit(traces)
        rest = fit.evaluate(coefficients)
        np.subtract(traces, rest, out=rest)
        rows = (np.cumsum(live) - 1).clip(0)
        distances, near = (each[live] for each in self._among)
        sample = spread_over(len(rest), _SAMPLE)
        own, next_to = rest[sample], rest[rows[near[sample, 1]]]
        if np.sum(own * next_to, dtype=np.float64) > _SMOOTH * energy(own).sum():
            weights = (np.exp(-0.5 * distances**2) * live[near]).astype(np.float32)
            average = _sparse(weights / weights.sum(axis=1, keepdims=True), rows[near], len(rest))
            for _ in range(_REFITS):
                coefficients = fit.fit(traces - average @ rest)
                np.subtract(traces, fit.evaluate(coefficients), out=rest)
        return coefficients, rest

    def _on_line(self, receiver: int, gather: Float32, live: Mask) -> tuple[Float32, bool]:
        from scipy.spatial import KDTree

        carpet, step = self._carpet, self._carpet.steps[0]
        offsets, wanted = carpet.offsets(receiver)[live], carpet.offsets(receiver, self._points)
        shots = offsets[:, None] / step
        tree = KDTree(shots)
        reached = tree.query(wanted[:, None] / step)[0] < _GAP
        between = (wanted > offsets.min() - step / 2) & (wanted < offsets.max() + step / 2)
        wanted = np.where(reached, wanted, -wanted)
        distances, near = tree.query(wanted[:, None] / step, range(1, 1 + min(_NEIGHBOURS, tree.n)))

        # Taking out half of the direct wave's moveout centres the slownesses on zero.
        height, samples = carpet.height(receiver, gather), gather.shape[1]
        n = fourier.fast_length(samples + samples // 4)
        frequencies = fourier.frequencies(n, carpet.time.step)
        slowness = 0.5 / carpet.velocity
        spectra = fourier.rfft(gather[live], n)
        spectra *= delays(-slowness * np.hypot(offsets, height), frequencies)
        bands = np.searchsorted(_WIDTHS[:-1], 0.1 + 2.4 * slowness * step * frequencies)
        gridded = np.empty((len(wanted), len(frequencies)), np.complex64)
        for band in np.unique(bands):
            weights = _kriging(
                shots[near],
                wanted[:, None] / step,
                np.ones(near.shape, bool),
                lambda apart, width=_WIDTHS[band]: np.sinc(width * apart),
            )
            part = spectra[:, bands == band]
            gridded[:, bands == band] = np.einsum("pn,pnf->pf", weights, part[near])
        gridded *= delays(slowness * np.hypot(wanted, height), frequencies)
        gridded[~between | (distances[:, 0] >= _GAP)] = 0
        doubt = SignalBand.of(gather, carpet.time.step).middle > 0.8 * self._alias_frequency
        return fourier.irfft(gridded, n)[:, :samples], doubt


def _sparse(weights: Float32, columns: Indices, width: int) -> Any:
    """The matrix that has each row of `weights` in that row's `columns`."""
    from scipy.sparse import csr_array

    starts = np.arange(0, columns.size + 1, columns.shape[1])
    return csr_array((weights.ravel(), columns.ravel(), starts), (len(columns), width))


def _bell(apart: Float64) -> Float64:
    return np.exp(-0.6 * apart**2)


def _kriging(
    shots: Float64, targets: Float64, usable: Mask, covariance: Callable[..., Float64]
) -> Float32:
    """Least-squares weights of each target's `usable` `shots`, ``(target, neighbour, xy)``."""
    weights = np.empty(usable.shape, np.float32)
    for start in range(0, len(targets), 512):
        part = slice(start, start + 512)
        around = (shots[part] - targets[part, None]).astype(np.float32)
        places = around[..., 0] + 1j * around[..., 1] if around.shape[-1] == 2 else around[..., 0]
        among = covariance(np.abs(places[:, :, None] - places[:, None])) * usable[part, None]
        among = among * usable[part, :, None] + _NOISE * np.eye(usable.shape[1])
        towards = covariance(np.abs(places)) * usable[part]
        weights[part] = np.linalg.solve(among, towards[..., None])[..., 0]
    return weights


def _enclosed(reached: Mask) -> Mask:
    """The points that have `reached` ones on both sides, along the lines or across them."""

    def between(axis: int) -> Mask:
        before = np.logical_or.accumulate(reached, axis)
        return before & np.flip(np.logical_or.accumulate(np.flip(reached, axis), axis), axis)

    return between(0) | between(1)
