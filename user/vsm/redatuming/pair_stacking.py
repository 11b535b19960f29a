"""The sum over shots where a shot's weight depends on both receivers of a pair.

No one matrix product fits such weights. But on a line, the shots behind a virtual source are the
same for all the receivers on one side of it. So on each side, the largest set of shots that count
in full for a set of traces goes through a product. What that leaves, which on a straight line is
nothing and on an area nearly all, is added term by term.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from vsm.arrays import Complex64, Indices, Mask
from vsm.dsp.products import add_products, chunks
from vsm.redatuming.correlation import Correlation
from vsm.redatuming.stacking import Block, CrossSpectra, Tile, as_slice, picked
from vsm.runtime.threads import blocks, run_in_order

#: A product pays if at least this share of the terms that it computes are wanted.
_WORTH_A_PRODUCT = 0.1


@dataclass(frozen=True, eq=False)
class _Side:
    """One product: of the `tile`'s sources, each with its own `shots` and for its own `traces`.

    Those are ``(shot, source)``, over the block's `rows`, and ``(source, trace)``. Every source
    that has any shots has the traces `common`; the others lie within the `fringes`.
    """

    tile: Tile
    rows: slice
    shots: Mask
    traces: Mask
    common: slice
    fringes: list[slice]


class PairBlock(Block):
    """A `Block` for weights that differ from pair to pair, which are added on `threads`."""

    def __init__(
        self, correlation: Correlation, sources: slice, size: int, alone: bool, threads: int
    ) -> None:
        super().__init__(correlation, sources, size, alone)
        self._threads = threads
        offsets = correlation.recipe.geometry.receivers - correlation.recipe.geometry.receivers[0]
        self._along = offsets @ offsets[np.vecdot(offsets, offsets).argmax()]
        #: For each source and side, the shots and traces that a product covers.
        self._shots = np.zeros((len(self.columns), 2, size), bool)
        self._traces = np.zeros((len(self.columns), 2, correlation.axes.receiver.n), bool)
        #: How many terms each source has.
        self._terms = np.zeros(len(self.columns), np.intp)

    def products(
        self, shots: Indices, sums: CrossSpectra, pieces: int
    ) -> Iterator[Callable[[], None]]:
        """Add all that goes through products now, and return the work of adding the rest."""
        self._raise_level(len(shots), sums)
        self._shots[...] = self._traces[...] = False
        run_in_order(range(len(self.columns)), partial(self._survey, shots, sums), self._threads)
        # Single terms need the spectra moved, so a thin product pays if it leaves none at all.
        least = _WORTH_A_PRODUCT if self._uncovered().size else 0
        found = (self._side(tile, side, least) for tile in self._tiles for side in (0, 1))
        sides = [side for side in found if side]
        frequencies = sums.spectra.shape[1]
        bands = blocks(frequencies, -(-frequencies // pieces))
        run_in_order(bands, partial(self._add_sides, sides, sums), self._threads)

        if not (sources := self._uncovered()).size:
            return iter(())
        incident, data = (self._by_trace(r[: len(shots)]) for r in (self._incident, self._data))
        return (partial(self._add_rest, a, shots, incident, data, sums) for a in sources.tolist())

    def _uncovered(self) -> Indices:
        """The sources that have terms outside their products."""
        covered = np.vecdot(self._shots.sum(axis=2), self._traces.sum(axis=2))
        return np.flatnonzero(covered < self._terms)

    def _survey(self, shots: Indices, sums: CrossSpectra, a: int) -> None:
        """Add the fold of source `a`, and find what a product can cover on each side of it."""
        count = len(shots)
        columns, weights = self._pair_weights(a, count, shots)
        live = self._data_sizes[:count, columns] > 0
        sums.fold[a] += np.abs(self._weights[:count, a]) @ (weights * live)
        self._terms[a] = np.count_nonzero(weights)
        ahead = self._along[self.receivers[columns]] > self._along[self._stations[a]]
        for side, traces in enumerate((~ahead, ahead)):
            if (full := (weights == 1) & traces).any():
                chosen, self._traces[a, side] = _largest_rectangle(full)
                self._shots[a, side, chosen] = True

    def _side(self, tile: Tile, side: int, least: float) -> _Side | None:
        """The product for one `side` of the `tile`'s sources, if `least` of it is wanted."""
        shots, traces = self._shots[tile.sources, side], self._traces[tile.sources, side]
        if not shots.any():
            return None
        rows, span = _span(shots), _span(traces)
        width = span.stop - span.start if tile.picks is None else tile.picks.max() + 1
        wanted = shots.sum(axis=1) @ traces.sum(axis=1)
        if wanted < least * shots[:, rows].size * width:
            shots[...] = False
            return None
        shared = np.logical_and.reduce(traces[shots.any(axis=1)], keepdims=True)
        common = _span(shared) if shared.any() else slice(span.start, span.start)
        if not shared[:, common].all():
            common = slice(span.start, span.start)
        edges = slice(span.start, common.start), slice(common.stop, span.stop)
        fringes = [edge for edge in edges if edge.stop > edge.start]
        return _Side(tile, rows, shots[:, rows].T, traces, common, fringes)

    def _add_sides(self, sides: list[_Side], sums: CrossSpectra, band: slice) -> None:
        with np.errstate(all="ignore"):
            for side in sides:
                self._add_side(side, sums, band)

    def _add_side(self, side: _Side, sums: CrossSpectra, band: slice) -> None:
        tile = side.tile
        incident = self._incident[side.rows, tile.sources].transpose(2, 0, 1)
        data = self._data[side.rows].transpose(2, 0, 1)
        total = sums.spectra[tile.sources].transpose(1, 0, 2)
        shots, traces = (
            np.ascontiguousarray(mask, np.complex64) for mask in (side.shots, side.traces)
        )
        for chunk in chunks(band, self.receivers[tile.receivers].size * max(shots.shape)):
            left = incident[chunk] if side.shots.all() else incident[chunk] * shots
            right = data[chunk, :, tile.receivers]
            if tile.picks is not None:
                total[chunk] += picked(left.swapaxes(1, 2) @ right, tile.picks) * traces
                continue
            if side.common.stop > side.common.start:
                add_products(total[chunk, :, side.common], left, right[..., side.common])
            for fringe in side.fringes:
                product = left.swapaxes(1, 2) @ right[..., fringe]
                product *= traces[:, fringe]
                total[chunk, :, fringe] += product

    def _by_trace(self, spectra: Complex64) -> Complex64:
        """The same ``(shot, trace, frequency)`` `spectra`, moved so that each trace is whole."""
        moved = spectra.transpose(0, 2, 1).reshape(spectra.shape)  # the same memory

        def move(shot: int) -> None:
            moved[shot] = spectra[shot].copy()

        run_in_order(range(len(spectra)), move, self._threads)
        return moved

    def _add_rest(
        self, a: int, shots: Indices, incident: Complex64, data: Complex64, sums: CrossSpectra
    ) -> None:
        columns, weights = self._pair_weights(a, len(shots), shots)
        for chosen, traces in zip(self._shots[a, :, : len(shots)], self._traces[a], strict=True):
            weights[chosen] *= ~traces
        span = _span(weights != 0)
        columns, weights = columns[span], weights[:, span]
        total = np.zeros((len(columns), data.shape[2]), np.complex64)
        with np.errstate(all="ignore"):
            for k in np.flatnonzero(weights.any(axis=1)):
                used = np.flatnonzero(weights[k])
                terms = data[k, as_slice(columns[used])] * incident[k, a]
                if (weights[k, used] != 1).any():
                    terms *= weights[k, used, None].astype(np.float32)
                total[as_slice(used)] += terms
            sums.spectra[a, :, span] += total.T


def _largest_rectangle(full: Mask) -> tuple[Indices, Mask]:
    """Many rows and columns where all is `full`: as many of the fullest rows as give most."""
    order = np.argsort(-full.sum(axis=1), kind="stable")
    columns = np.logical_and.accumulate(full[order])
    last = int((columns.sum(axis=1) * np.arange(1, len(order) + 1)).argmax())
    return order[: last + 1], columns[last]


def _span(flags: Mask) -> slice:
    """From the first column of `flags` in which any is set to the last."""
    columns = np.flatnonzero(flags.any(axis=0))
    return slice(int(columns[0]), int(columns[-1]) + 1)
