"""The geophones of seabed nodes: turning them upright, and taking out their responses."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from vsm.arrays import Float32, Float64, energy
from vsm.conditioning.geophones import GeophoneMatch, filter_lags
from vsm.conditioning.tilt import UPRIGHT, rotation
from vsm.dsp import fourier
from vsm.dsp.spectra import delays
from vsm.errors import ParameterError, warn
from vsm.survey.axes import Axis
from vsm.survey.carpet import Carpet, some

#: A dead component that should make more than this share of a trace leaves the trace dead.
_NEEDED = 0.2
#: Above these misfits a match is in doubt, and is no match at all.
_DOUBTFUL, _UNRELATED = 0.45, 0.8


class Sensors:
    """Makes the map's `component` of velocity, 0 to 2 for x to z, from what nodes recorded.

    `angles` has a row of `find_angles` for each receiver. `filters` is ``(receiver, lag)``, on the
    axis `lags`; each serves all components of its node.
    """

    def __init__(
        self,
        time: Axis,
        component: int = 2,
        angles: Float64 | None = None,
        filters: Float32 | None = None,
        lags: Axis | None = None,
    ) -> None:
        self._samples, self._weights, self._spectra = time.n, None, None
        if angles is not None:
            if (np.abs(angles[:, 3]) != 1).any() or (np.abs(angles[:, 1]) >= 90).any():
                raise ParameterError("orientation", "is not what oriented= writes")
            self._weights = np.array([rotation(row)[component] for row in angles], np.float32)
        if filters is not None and lags is not None:
            if not math.isclose(lags.step, time.step, rel_tol=1e-4):
                problem = f"are sampled every {lags.step:g} s, but the data every {time.step:g} s"
                raise ParameterError("filters", problem)
            self._n = fourier.fast_length(max(time.n + lags.n // 2, lags.n))
            shift = delays(np.array([lags.origin]), fourier.frequencies(self._n, time.step))
            self._spectra = fourier.rfft(filters, self._n) * shift

    def __call__(self, components: Sequence[Float32]) -> Float32:
        """From ``(shot, receiver, time)`` blocks of vx, vy and vz; without angles, of vz alone."""
        velocity = components[-1] if self._weights is None else turned(components, self._weights)
        if self._spectra is None:
            return velocity
        spectra = fourier.rfft(velocity, self._n)
        spectra *= self._spectra
        return fourier.irfft(spectra, self._n)[..., : self._samples]


def turned(components: Sequence[Float32], weights: Float32) -> Float32:
    """The sum of `components` with `weights`, which are ``(..., component)``."""
    total = np.zeros_like(components[0])
    dead = np.zeros(total.shape[:-1], bool)
    for i, component in enumerate(components):
        total += component * weights[..., i, None]
        dead |= (energy(component) == 0) & (np.abs(weights[..., i]) > _NEEDED)
    total[dead] = 0
    return total


def collect_angles(found: Sequence[Float64 | None]) -> Float64:
    """The table of what `find_angles` gave for each receiver."""
    if any(unknown := [angles is None for angles in found]):
        warn(
            f"the direct waves show no tilt and heading at {some(unknown)}, which are taken as "
            "zero; a component is dead or noisy, or the shots are not all around"
        )
    return np.array([UPRIGHT if angles is None else angles for angles in found])


def collect_filters(carpet: Carpet, found: Sequence[GeophoneMatch | None]) -> tuple[Float32, str]:
    """The filters in what `match_geophone` gave for each receiver, and a line about them."""
    misfits = np.array([math.inf if match is None else match.misfit for match in found])
    good = [match for match in found if match is not None and match.misfit <= _UNRELATED]
    causes = "a component is dead or mere noise, no shots are above, or the depth is wrong"
    if not good:
        raise ParameterError("match", f"no geophone can be matched: {causes}")
    if (failed := ~(misfits <= _UNRELATED)).any():
        warn(f"no match at {some(failed)}, where the result is zero: {causes}")
    if (poor := (misfits > _DOUBTFUL) & ~failed).any():
        warn(f"the match is poor at {some(poor)}: the seabed is not level, or the data are noisy")
    filters = np.zeros((len(found), filter_lags(carpet.time).n), np.float32)
    filters[~failed] = [match.filter for match in good]
    depth, velocity, misfit = (
        np.median([getattr(match, name) for match in good])
        for name in ("depth", "velocity", "misfit")
    )
    return filters, (
        f"matched {len(good)} of {len(found)} geophones with a median misfit of {misfit:.0%}, "
        f"under {carpet.length(depth)} of water at {carpet.length(velocity)}/s"
    )
