"""A small seabed survey over flat layers."""

import airguns
import numpy as np

import vsm

AXES = vsm.Axes(
    vsm.Axis(550, 0, 0.004, "Time", "s"),
    vsm.Axis(81, -500, 12.5, "Receiver", "m"),
    vsm.Axis(161, -1000, 12.5, "Shot", "m"),
)
#: Two-way time from the seabed to the middle of the reservoir.
RESERVOIR = 2 * (200 / 1700 + 230 / 1950 + 250 / 2250 + 30 / 2000)


def survey(*, monitor: bool) -> list[tuple[np.ndarray, vsm.Axes]]:
    """Pressure and vz. The monitor has 1.5 m more water, colder, and a reservoir 6% slower."""
    depth, water, reservoir = (401.5, 1490, 1880) if monitor else (400, 1500, 2000)
    layers = vsm.Layers(
        tops=[0, *(depth + np.array([0, 200, 430, 680, 740]))],
        velocity=[water, 1700, 1950, 2250, reservoir, 2500],
        density=[1000, 1600, 1900, 2150, 2050, 2300],
    )
    geometry = vsm.Geometry(
        [(x, 6) for x in AXES.shot.values], [(x, depth) for x in AXES.receiver.values]
    )
    bubble, period = (0.15, 0.105) if monitor else (0.2, 0.09)
    frequencies = np.fft.rfftfreq(2 * AXES.time.n, AXES.time.step)
    rng = np.random.default_rng(1 + monitor)
    guns = airguns.signatures(rng, AXES.shot.n, frequencies, bubble, period)
    fields = vsm.layered_survey(layers, geometry, AXES.time, wavelet=25)
    return [(airguns.apply(field, guns), AXES) for field in fields]
