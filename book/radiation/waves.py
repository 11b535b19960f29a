"""The vertical velocity of upgoing and downgoing P waves, from modelled pressure.

Pressure holds no S waves. In the well's layer it is ``±Z·vz / cos θ`` for a P wave that goes down
or up, with ``Z = ρ·(vp² − vs²) / vp``.
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
from radiation import earth
from radiation.earth import Cube, Size
from scipy import fft

import vsm
from vsm.dsp.tapers import edge_taper, ramp

IMPEDANCE = earth.RHO * (earth.VP**2 - earth.VS**2) / earth.VP


def one_way(pressure: np.ndarray, axes: vsm.Axes) -> np.ndarray:
    """The vertical velocity of one gather on the wide line, were all its waves going down."""
    receivers, samples = pressure.shape
    shape = fft.next_fast_len(3 * receivers // 2), fft.next_fast_len(3 * samples // 2)
    frequencies = np.maximum(fft.rfftfreq(shape[1], axes.time.step), 1e-9)
    sine = fft.fftfreq(shape[0], axes.receiver.step)[:, None] * earth.VP / frequencies
    cosine = np.sqrt(np.maximum(1 - sine**2, 0))
    spectrum = fft.rfft2(pressure * edge_taper(receivers, receivers // 8)[:, None], shape)
    return fft.irfft2(spectrum * cosine, shape)[:receivers, :samples] / IMPEDANCE


def separate(pressures: Path, *, size: Size) -> list[Cube]:
    """The upgoing and the downgoing survey in the well, from the pressure above and below it."""
    cube, axes = vsm.read_survey(pressures)
    wide, well = size.line(earth.WIDE_REACH), size.line(earth.WELL_REACH)
    axes, cut = replace(axes, receiver=wide), (wide.n - well.n) // 2
    length = fft.next_fast_len(2 * axes.time.n)
    frequencies = fft.rfftfreq(length, axes.time.step)
    # Integrating in time would turn the least drift of the pressure into a large one.
    low_cut = ramp(frequencies / size.frequency, 0.05, 0.25)
    integrator = low_cut / (2j * np.pi * np.maximum(frequencies, frequencies[1]))
    ends = edge_taper(axes.time.n, axes.time.n // 16)

    def filtered(traces: np.ndarray, response: np.ndarray) -> np.ndarray:
        spectra = fft.rfft(traces[cut:-cut] * ends, length)
        return fft.irfft(spectra * response, length)[:, : axes.time.n]

    up, down = np.empty((2, axes.shot.n, well.n, axes.time.n), np.float32)
    for shot, (above, below) in enumerate(cube.reshape(axes.shot.n, 2, wide.n, -1)):
        # Newton's law gives the P waves' velocity from the gradient of their pressure.
        both = filtered((above - below) / (2 * earth.GAP) * earth.VP / IMPEDANCE, integrator)
        signed = filtered(one_way((above + below) / 2, axes), low_cut)
        up[shot], down[shot] = (both - signed) / 2, (both + signed) / 2
    # Sums over the shots then have one scale, whatever their spacing.
    weight = (axes.shot.step / size.spacing) ** 0.5
    return [(weight * field, (axes.time, well, axes.shot)) for field in (up, down)]


def reflected(ideal: Path, uniform: Path) -> Cube:
    """The ground truth: what comes back to a force in the well, without its direct wave."""
    (whole, axes), (direct, _) = vsm.read_survey(ideal), vsm.read_survey(uniform)
    return -one_way((whole - direct)[0], axes), (axes.time, axes.receiver)


def radiated(below: Path) -> Cube:
    """What a force in the well sends down."""
    pressure, axes = vsm.read_survey(below)
    return one_way(pressure[0], axes), (axes.time, axes.receiver)
