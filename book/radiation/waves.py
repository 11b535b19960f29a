"""The vertical velocity of upgoing and downgoing P waves, from modelled pressure.

Pressure holds no S waves. In the well's layer it is ``±Z·vz / cos θ`` for a P wave that goes down
or up, with ``Z = ρ·(vp² − vs²) / vp``.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
from radiation import earth
from radiation.earth import Cube, Size
from scipy import fft
from scipy.signal.windows import tukey

import vsm

IMPEDANCE = earth.RHO * (earth.VP**2 - earth.VS**2) / earth.VP


def velocity(pressure: np.ndarray, size: Size, *, gradient: bool = False) -> np.ndarray:
    """That of a gather on the wide line, were all its waves going down; or from its `gradient`."""
    receivers, samples = pressure.shape
    shape = [fft.next_fast_len(3 * n // 2, real=True) for n in pressure.shape]
    frequency = np.maximum(fft.rfftfreq(shape[1], size.time.step), 1e-9)
    sine = fft.fftfreq(shape[0], size.spacing)[:, None] * earth.VP / frequency
    # Newton's law integrates in time, which without a low cut would magnify the least drift.
    newton, cosine = earth.VP / (2j * np.pi * frequency), np.sqrt(np.maximum(1 - sine**2, 0))
    low_cut = np.sin(np.interp(frequency / size.frequency, (0.05, 0.25), (0, np.pi / 2))) ** 2
    taper = np.outer(tukey(receivers, 1 / 4), tukey(samples, 1 / 8))
    spectrum = fft.rfft2(pressure * taper, shape) * low_cut * (newton if gradient else cosine)
    return fft.irfft2(spectrum, shape)[:receivers, :samples] / IMPEDANCE


def separate(pressures: Path, *, size: Size) -> list[Cube]:
    """The upgoing and the downgoing survey in the well, from the pressure above and below it."""
    cube, axes = vsm.read_survey(pressures)
    wide, well = size.line(earth.WIDE_REACH), size.line(earth.WELL_REACH)
    cut = (wide.n - well.n) // 2
    up, down = np.empty((2, axes.shot.n, well.n, axes.time.n), np.float32)
    for shot, (above, below) in enumerate(cube.reshape(axes.shot.n, 2, wide.n, -1)):
        both = velocity((above - below) / (2 * earth.GAP), size, gradient=True)[cut:-cut]
        signed = velocity((above + below) / 2, size)[cut:-cut]
        up[shot], down[shot] = (both - signed) / 2, (both + signed) / 2
    # Sums over the shots then have one scale, whatever their spacing.
    weight = (axes.shot.step / size.spacing) ** 0.5
    return [(weight * field, (axes.time, well, axes.shot)) for field in (up, down)]


def truth(ideal: Path, uniform: Path, below: Path, *, size: Size) -> list[Cube]:
    """What comes back to a force at each virtual source, and what such a force sends down."""
    whole, direct, sent = (vsm.read_survey(file)[0][0] for file in (ideal, uniform, below))
    wide, well = size.line(earth.WIDE_REACH), size.line(earth.WELL_REACH)
    reflected = -velocity(whole - direct, size)
    starts = np.searchsorted(wide.values, well.origin - earth.SOURCES.values)
    gathers = np.array([reflected[start : start + well.n] for start in starts])
    lag = replace(size.time, label="Lag", unit="s")
    return [(gathers, (lag, well, earth.SOURCES)), (velocity(sent, size), (lag, wide))]
