"""Summing ``DᴴU`` and ``DᴴD`` over shots, from one transform of each field.

It fills the same `CrossSpectra` as a correlation of ``D`` with both fields side by side, except
that ``DᴴD`` is Hermitian, and only its upper triangle is to be read.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from vsm.arrays import Complex64, Float32, Indices
from vsm.dsp.products import add_gram, add_products, chunks
from vsm.redatuming.correlation import Correlation
from vsm.redatuming.stacking import CrossSpectra
from vsm.runtime.threads import blocks


class BothFields:
    """Room for the spectra of `size` shots. It is used as a `stacking.Block` is."""

    def __init__(self, correlation: Correlation, sources: slice, size: int) -> None:
        self._correlation, self._sources = correlation, sources
        self._count = n = correlation.recipe.incident_axes.receiver.n
        self.columns, self.receivers = np.arange(n)[sources], np.arange(2 * n)
        self._down = slice(n + sources.start, n + sources.stop)
        self._spectra = np.zeros((size, len(correlation.frequencies), 2 * n), np.complex64)
        self._sizes = np.zeros((size, 2 * n))

    def wants(self, shots: slice) -> bool:
        """Whether any of `shots` has any weight."""
        return bool(self._correlation.weights.of_shot[shots].any())

    def load(self, row: int, shots: slice, incident: Float32, data: Float32) -> None:
        """Transform `data`, which holds both fields, into the rows from `row` on."""
        rows, weights = slice(row, row + len(data)), self._correlation.weights.of_shot[shots]
        with np.errstate(all="ignore"):  # the level is checked at the end
            if (weights != 1).any():  # each side of a product takes the root of the weight
                data = data * np.sqrt(weights).astype(np.float32)[:, None, None]
            self._sizes[rows] = self._correlation.data_spectra(
                data, shots, self.receivers, self._spectra[rows].transpose(0, 2, 1)
            )

    def products(
        self, shots: Indices, sums: CrossSpectra, pieces: int
    ) -> Iterator[Callable[[], None]]:
        """The work, in about `pieces` calls, of adding the first rows, of `shots`, to `sums`."""
        yield partial(self._add_fold, shots, sums)
        spectra, sizes = self._spectra[: len(shots)].swapaxes(0, 1), self._sizes[: len(shots)]
        extreme = ((sizes > 0) & (sizes < 1e-12) | (sizes > 1e15)).any()
        for band in blocks(len(spectra), -(-len(spectra) // pieces)):
            yield partial(self._add, spectra, band, sums, np.float64 if extreme else np.float32)

    def _add_fold(self, shots: Indices, sums: CrossSpectra) -> None:
        sizes, weights = self._sizes[: len(shots)], self._correlation.weights.of_shot[shots]
        terms = sizes[:, self._down] * sizes.max(axis=1, keepdims=True)
        np.maximum(sums.level, terms.max(axis=0), out=sums.level)
        sums.fold += (weights[:, None] * (sizes[:, self._down] > 0)).T @ (sizes > 0)

    def _add(self, spectra: Complex64, band: slice, sums: CrossSpectra, precision: type) -> None:
        """Add the ``(frequency, shot, receiver)`` `spectra`; their power needs this `precision`."""
        own, later = self._down, slice(self._down.stop, None)
        for chunk in chunks(band, spectra[0].size):
            both, total = spectra[chunk], sums.spectra[:, chunk].swapaxes(0, 1)
            up, down = both[..., : self._count], both[..., own]
            with np.errstate(all="ignore"):
                for field, values in enumerate((up[..., self._sources], down)):
                    parts = values.view(np.float32)
                    squares = np.einsum("fka,fka->af", parts, parts, dtype=precision)
                    sums.power[:, chunk, field] += squares[::2] + squares[1::2]
                add_products(total[..., : self._count], down, up, conjugate=True)
                add_gram(total[..., own], down)
                if own.stop < 2 * self._count:
                    add_products(total[..., later], down, both[..., later], conjugate=True)
