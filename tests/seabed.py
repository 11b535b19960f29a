"""The seabed surveys of the outside data, and their scores, as that folder's README defines them.

Cubes are cached and read-only. Virtual-source data are ``(source, receiver, lag)`` with all 121
receivers on both axes and lags from zero, every 4 ms, to at least 0.95 s.
"""

from functools import cache

import numpy as np

import vsm
from support import shared_data, survey_axes
from vsm.dsp import fourier

AXES = survey_axes(241, 121, 450)
VELOCITY, DENSITY, DEPTH = 1500.0, 1000.0, 290.0
FREQUENCY = 25.0
TAPER = 30
BEFORE, AFTER = 0.05, 0.2
#: Receiver minus shot position, and the time of the direct arrival: ``(shot, receiver)``.
OFFSETS = AXES.receiver.values - AXES.shot.values[:, None]
ARRIVALS = np.hypot(OFFSETS, DEPTH) / VELOCITY

#: The samples from 0.19 to 0.95 s, and the receiver in the middle of the line.
WINDOW = slice(48, 238)
CENTRE = 60

#: The seed, and the mean strength and delay of the bubble.
_SOURCES = {"base": (1, 0.25, 0.11), "repeat": (2, 0.18, 0.125), "monitor": (3, 0.18, 0.125)}
_PADDED = 1024


def gather(name):
    """One file, such as "water-p": ``(offset, time)`` for offsets from -1800 to 1800 m."""
    return vsm.read_rsf(shared_data() / "obc" / f"{name}.rsf")[0]


def signatures(name):
    """The filter of each shot, ``(shot, frequency)``, for traces padded to 1024 samples."""
    seed, bubble, delay = _SOURCES[name]
    rng = np.random.default_rng(seed)
    a, period, c = (
        mean * (1 + spread * rng.standard_normal(AXES.shot.n))[:, None]
        for mean, spread in ((bubble, 0.15), (delay, 0.03), (1.0, 0.1))
    )
    return c * (1 + a * np.exp(-2j * np.pi * np.fft.rfftfreq(_PADDED, AXES.time.step) * period))


@cache
def survey(name):
    """Pressure and vz on `AXES`, for "base", "repeat", "monitor", or "water" with no bubble."""
    traces = np.rint((OFFSETS + 1800) / 10).astype(int)
    filters = signatures(name) if name != "water" else np.ones((AXES.shot.n, 1))
    cubes = []
    for component in ("p", "vz"):
        spectra = fourier.rfft(gather(f"{name}-{component}"), _PADDED)
        cube = np.empty(AXES.shape, np.float32)
        for shot, response in enumerate(filters.astype(np.complex64)):
            filtered = fourier.irfft(spectra[traces[shot]] * response, _PADDED)
            cube[shot] = filtered[:, : AXES.time.n]
        cube.flags.writeable = False
        cubes.append(cube)
    return tuple(cubes)


def write(name, folder="."):
    """Write a survey as NAME-p.rsf and NAME-vz.rsf."""
    for component, cube in zip(("p", "vz"), survey(name), strict=True):
        vsm.write_rsf(f"{folder}/{name}-{component}.rsf", cube, AXES)


def truth(name="base"):
    """The scored part of the true gather of "base" or "monitor": offsets to 200 m, in `WINDOW`."""
    return gather(f"truth-{name}")[160:201, WINDOW]


def scored(virtual, source=CENTRE):
    """The scored part of one virtual gather, shaped like `truth`."""
    return virtual[source, source - 20 : source + 21, WINDOW]


def match(virtual):
    """The match of the central gather with the true one."""
    return vsm.match(scored(virtual), truth())


def difference_match(base, monitor):
    """The match of monitor minus base with the true difference."""
    return vsm.match(scored(monitor) - scored(base), truth("monitor") - truth("base"))


def nrms(base, repeat):
    """NRMS in percent, over the virtual sources within 400 m of the centre."""
    a, b = (np.array([scored(x, i) for i in range(20, 101)], np.float64) for x in (base, repeat))
    return 200 * np.linalg.norm(a - b) / (np.linalg.norm(a) + np.linalg.norm(b))


def leak(up, down):
    """rms(up) / rms(down) of the "water" survey in dB, for receivers and offsets within 400 m."""
    kept = (np.abs(OFFSETS) <= 400) & (np.abs(AXES.receiver.values) <= 400)
    return 20 * np.log10(np.linalg.norm(up[kept]) / np.linalg.norm(down[kept]))
