"""The sum over shots of a survey with itself, which is Hermitian: half of it is enough."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from vsm.arrays import Complex64, Float32, Indices
from vsm.dsp.products import add_gram
from vsm.redatuming.correlation import Correlation
from vsm.redatuming.stacking import CrossSpectra
from vsm.runtime.threads import blocks, run_in_order

#: Rows of a matrix that are mirrored at a time.
_STRIP = 32


def is_hermitian(correlation: Correlation, sources: slice) -> bool:
    """Whether the sums of `sources` are Hermitian, given that the data are the incident field."""
    shots, pairs = correlation.recipe.shots, correlation.pairs
    everyone = np.arange(correlation.recipe.axes.receiver.n)
    return (
        correlation.treats_fields_alike
        and pairs.near is None
        and np.array_equal(pairs.stations[sources], everyone)
        and shots.aperture is None
        and not shots.by_pair
        and bool((correlation.weights.of_shot >= 0).all())
    )


class SelfBlock:
    """A `stacking.Block` for sums that are Hermitian. It leaves them to be `mirror`-ed."""

    def __init__(self, correlation: Correlation, size: int) -> None:
        self._correlation = correlation
        count = correlation.recipe.axes.receiver.n
        self.columns = self.receivers = np.arange(count)
        self._spectra = np.zeros((size, len(correlation.frequencies), count), np.complex64)
        self._sizes = np.zeros((size, count))

    def wants(self, shots: slice) -> bool:
        return bool(self._correlation.weights.of_shot[shots].any())

    def load(self, row: int, shots: slice, incident: Float32, data: Float32) -> None:
        rows = slice(row, row + len(data))
        # Each side of the product takes the root of the weight.
        roots = np.sqrt(self._correlation.weights.of_shot[shots])[:, None]
        with np.errstate(all="ignore"):  # the level is checked at the end
            self._sizes[rows] = roots * self._correlation.data_spectra(
                data, shots, self.receivers, self._spectra[rows].transpose(0, 2, 1)
            )
            if (roots != 1).any():
                self._spectra[rows] *= roots[..., None].astype(np.float32)

    def products(
        self, shots: Indices, sums: CrossSpectra, pieces: int
    ) -> Iterator[Callable[[], None]]:
        yield partial(self._add_fold, shots, sums)
        spectra, total = self._spectra[: len(shots)].swapaxes(0, 1), sums.spectra.swapaxes(0, 1)
        for band in blocks(len(total), -(-len(total) // pieces)):
            yield partial(_add_gram, total[band], spectra[band])

    def _add_fold(self, shots: Indices, sums: CrossSpectra) -> None:
        sizes, weights = self._sizes[: len(shots)], self._correlation.weights.of_shot[shots]
        terms = sizes * sizes.max(axis=1, keepdims=True)
        np.maximum(sums.level, terms.max(axis=0), out=sums.level)
        sums.fold += (weights[:, None] * (sizes > 0)).T @ (sizes > 0)


def _add_gram(total: Complex64, spectra: Complex64) -> None:
    with np.errstate(all="ignore"):
        add_gram(total, spectra)


def mirror(sums: CrossSpectra, threads: int) -> None:
    """Fill each frequency's matrix below its diagonal, from what is above."""
    matrices = sums.spectra.swapaxes(0, 1)

    def fill(band: slice) -> None:
        for strip in blocks(matrices.shape[1], _STRIP):
            square, rest = matrices[band, strip, strip], slice(strip.stop, None)
            below = np.tri(square.shape[1], k=-1, dtype=bool)
            np.copyto(square, square.conj().swapaxes(1, 2), where=below)
            matrices[band, rest, strip] = matrices[band, strip, rest].conj().swapaxes(1, 2)

    run_in_order(blocks(len(matrices), (1 << 20) // matrices[0].nbytes), fill, threads)
