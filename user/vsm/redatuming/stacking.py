"""The sum over shots: one complex matrix product for each frequency and block of shots."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from vsm.arrays import Complex64, Float32, Float64, Indices
from vsm.dsp.bias import check_gates
from vsm.dsp.products import add_products, chunks
from vsm.redatuming.correlation import Correlation
from vsm.runtime.threads import blocks

#: Virtual sources to a product, where each product can skip most of the shots.
_NARROW_TILE = 32
#: One shot in this many has its incident field checked for the offsets of its data.
_CHECKED_EVERY = 16


@dataclass(eq=False)
class CrossSpectra:
    """Running sums for some virtual sources.

    `spectra` is ``(source, frequency, trace)``. `fold` is the total weight of each trace's live
    shots, ``(source, trace)``. `level` is the size of each source's largest term. `power` is that
    of each of the data's fields at the source's own receiver, ``(source, frequency, field)``.
    """

    spectra: Complex64
    fold: Float64
    level: Float64
    power: Float64

    @classmethod
    def zeros(cls, sources: int, frequencies: int, traces: int, powers: int) -> CrossSpectra:
        # In memory each frequency's matrix is whole, since that is how products are added to it.
        spectra = np.zeros((frequencies, sources, traces), np.complex64).transpose(1, 0, 2)
        power = np.zeros((sources, frequencies, powers))
        return cls(spectra, np.zeros((sources, traces)), np.zeros(sources), power)

    @classmethod
    def joined(cls, parts: Sequence[CrossSpectra]) -> CrossSpectra:
        """The sums of several groups of sources as one."""
        return cls(*map(np.concatenate, zip(*(part.arrays for part in parts), strict=True)))

    @property
    def arrays(self) -> tuple[np.ndarray, ...]:
        return self.spectra, self.fold, self.level, self.power

    def add(self, other: CrossSpectra) -> None:
        self.spectra += other.spectra
        self.fold += other.fold
        self.power += other.power
        np.maximum(self.level, other.level, out=self.level)


@dataclass(frozen=True, eq=False)
class Tile:
    """One product: the block's `sources` by its `receivers`. `picks` gives each trace's column."""

    sources: slice
    receivers: slice | Indices
    picks: Indices | None


class Block:
    """Room for the spectra of `size` shots, as the virtual sources `sources` need them.

    `load` it, run its `products`, and repeat. Calls of `load` for different rows may run at once,
    and so may the products. `alone` says that the data are their own incident field.
    """

    def __init__(
        self, correlation: Correlation, sources: slice, size: int, alone: bool = False
    ) -> None:
        self._correlation = correlation
        pairs = correlation.pairs
        self._stations = pairs.stations[sources]
        #: The receivers of the incident field, and of the data, that `load` must be given.
        self.columns, self.receivers = pairs.columns[sources], pairs.receivers_used(sources)
        self._table = None
        if pairs.near is not None:
            table = pairs.receivers(sources)
            self._table = np.where(table < 0, -1, np.searchsorted(self.receivers, table))
        self._own = np.searchsorted(self.receivers, self._stations)
        self._copies = alone and correlation.treats_fields_alike
        self._incident = self._room(size, len(self.columns))
        self._data = self._room(size, len(self.receivers))
        self._weights = np.zeros((size, len(self.columns)))
        self._incident_sizes = np.zeros((size, len(self.columns)))
        self._data_sizes = np.zeros((size, len(self.receivers)))
        self._tiles = list(self._cut_tiles())

    def _room(self, shots: int, traces: int) -> Complex64:
        """A ``(shot, trace, frequency)`` view, laid out as its products read it."""
        frequencies = len(self._correlation.frequencies)
        # The FFT writes each shot transposed, and BLAS takes the long stride between shots as is.
        return np.zeros((shots, frequencies, traces), np.complex64).transpose(0, 2, 1)

    def _cut_tiles(self) -> Iterator[Tile]:
        count, shots = len(self.columns), self._correlation.recipe.shots
        most = max(_NARROW_TILE, len(self.receivers) // 6) if shots.by_pair else count
        most = _NARROW_TILE if shots.aperture else most
        start = 0
        while start < count:
            stop = min(start + most, count)
            if self._table is None:
                yield Tile(slice(start, stop), slice(None), None)
            else:
                stop = start + _tile_height(self._table[start:stop])
                table = self._table[start:stop]
                used = np.unique(table[table >= 0])
                picks = np.where(table < 0, -1, np.searchsorted(used, table))
                yield Tile(slice(start, stop), as_slice(used), picks)
            start = stop

    def wants(self, shots: slice) -> bool:
        """Whether any of `shots` has any weight here."""
        return bool(self._correlation.weights.of_source(shots, self._stations).any())

    def load(self, row: int, shots: slice, incident: Float32, data: Float32) -> None:
        """Transform the traces of `shots` into the rows from `row` on."""
        rows, correlation = slice(row, row + len(data)), self._correlation
        with np.errstate(all="ignore"):  # the level is checked at the end
            self._data_sizes[rows] = correlation.data_spectra(
                data, shots, self.receivers, self._data[rows]
            )
            if self._copies:
                self._copy_incident(rows, shots)
                return
            self._weights[rows], self._incident_sizes[rows] = correlation.incident_spectra(
                incident, shots, self._stations, self._incident[rows]
            )
            if correlation.recipe.spectrum.debias is not False:
                for k in range(-shots.start % _CHECKED_EVERY, len(data), _CHECKED_EVERY):
                    check_gates(incident[k], data[k, self._own])

    def _copy_incident(self, rows: slice, shots: slice) -> None:
        """Take the incident field's spectra from the data's, which spares their transform."""
        sizes = self._data_sizes[rows, self._own]
        weights = self._correlation.weights.of_source(shots, self._stations) * (sizes > 0)
        self._weights[rows], self._incident_sizes[rows] = weights, sizes * np.abs(weights)
        np.conjugate(self._data[rows, as_slice(self._own)], out=self._incident[rows])
        if (weights != 1).any():
            self._incident[rows] *= weights[..., None].astype(np.float32)

    def products(
        self, shots: Indices, sums: CrossSpectra, pieces: int
    ) -> Iterator[Callable[[], None]]:
        """The work, in about `pieces` calls, of adding the first rows, of `shots`, to `sums`.

        It is lazy so that the fold's product, too, runs where BLAS is held to one thread. Once
        woken, BLAS's own threads spin long enough to slow all the products that follow.
        """
        count = len(shots)
        self._raise_level(count, sums)
        frequencies = sums.spectra.shape[1]
        bands = blocks(frequencies, -(-frequencies * len(self._tiles) // pieces))
        for tile in self._tiles:
            weights = np.abs(self._weights[:count, tile.sources])
            if (live := np.flatnonzero(weights.any(axis=1))).size:
                fold = weights.T @ (self._data_sizes[:count, tile.receivers] > 0)
                sums.fold[tile.sources] += picked(fold, tile.picks)
                rows = slice(live[0], live[-1] + 1)
                yield from (partial(self._add_tile, tile, rows, band, sums) for band in bands)

    def _raise_level(self, count: int, sums: CrossSpectra) -> None:
        loudest = self._data_sizes[:count].max(axis=1, keepdims=True)
        np.maximum(sums.level, (self._incident_sizes[:count] * loudest).max(axis=0), out=sums.level)

    def _add_tile(self, tile: Tile, rows: slice, band: slice, sums: CrossSpectra) -> None:
        left = self._incident[rows, tile.sources].transpose(2, 0, 1)
        right = self._data[rows].transpose(2, 0, 1)
        total = sums.spectra[tile.sources].transpose(1, 0, 2)
        width = self.receivers[tile.receivers].size
        with np.errstate(all="ignore"):
            if tile.picks is None:
                add_products(total[band], left[band], right[band])
                return
            for chunk in chunks(band, width * max(left.shape[1:])):
                data = right[chunk, :, tile.receivers]
                total[chunk] += picked(left[chunk].swapaxes(1, 2) @ data, tile.picks)

    def _pair_weights(self, a: int, rows: int, shots: slice | Indices) -> tuple[Indices, Float64]:
        """For source `a`: each trace's column of the data, and ``(shot, trace)`` weights."""
        columns = np.arange(len(self.receivers)) if self._table is None else self._table[a]
        source = int(self._stations[a])
        receivers = np.where(columns < 0, source, self.receivers[columns])
        weights = self._correlation.weights.of_pair(shots, source, receivers)
        return columns, weights * ((self._weights[:rows, a, None] != 0) & (columns >= 0))

    def terms(self, shots: slice) -> tuple[Complex64, float]:
        """The first source's unsummed ``(shot, trace, frequency)`` terms, and their level."""
        count = shots.stop - shots.start
        columns, weights = self._pair_weights(0, count, shots)
        sizes = self._incident_sizes[:count, :1] * self._data_sizes[:count, columns] * weights
        with np.errstate(all="ignore"):
            terms = self._data[:count, as_slice(columns)] * self._incident[:count, :1]
            terms *= weights[..., None].astype(np.float32)
        return terms, float(sizes.max())


def as_slice(indices: Indices) -> slice | Indices:
    """The same `indices` as a slice if they run on without a gap, since a slice copies nothing."""
    if indices[0] >= 0 and (np.diff(indices) == 1).all():
        return slice(int(indices[0]), int(indices[-1]) + 1)
    return indices


def _tile_height(table: Indices) -> int:
    """How many rows of `table` can share a product that computes at most twice the pairs kept."""
    used: set[int] = set()
    kept = 0
    for height, row in enumerate(table):
        receivers = row[row >= 0].tolist()
        used.update(receivers)
        kept += len(receivers)
        if height >= 8 and (height + 1) * len(used) > 2 * kept:
            return height
    return len(table)


def picked(product: np.ndarray, picks: Indices | None) -> np.ndarray:
    """From ``(..., source, receiver)``, the receiver that `picks` gives each trace; -1 gives 0."""
    if picks is None:
        return product
    flat = picks + product.shape[-1] * np.arange(len(picks))[:, None]
    chosen = product.reshape(*product.shape[:-2], -1).take(flat, axis=-1)
    chosen[..., picks < 0] = 0
    return chosen
