"""A small synthetic node survey, unlike the outside one: other layers, water, band and azimuth."""

from functools import cache

import numpy as np

import vsm
from vsm.survey.geometry import located

TIME, FREQUENCY = vsm.Axis(150, 0, 0.012, "Time", "s"), 9.0
#: The true water, which the methods are told to be 2 m shallower and 1500 m/s.
DEPTH, VELOCITY = 212.0, 1480.0
#: The shot lines run at 30 degrees, far from the map's origin.
CENTRE, TURN = 500_000 + 6_700_000j, np.exp(1j * np.radians(30))
NODES = (0, 130 + 40j, -90 + 150j)
WINDOW = slice(25, 90)


def layers(depth=DEPTH, count=5):
    tops = [0, *(depth + np.array([0, 330, 620, 850]))]
    vp, vs = [VELOCITY, 1800, 2150, 2500, 2900], [0, 500, 900, 1200, 1500]
    return vsm.Layers(*(each[:count] for each in (tops, vp, [1030, 1900, 2050, 2200, 2400], vs)))


def on_map(local, depth):
    places = CENTRE + TURN * np.asarray(local)
    return np.column_stack([places.real, places.imag, np.full(len(places), depth)])


def lines(along=40.0, across=80.0, wander=1.0, half=1040, seed=0):
    """Shots in sailing order, as x + iy about the centre. Wandering lines also lose some."""
    rng = np.random.default_rng(seed)
    x, ys = (np.arange(-half, half + 1, step) for step in (along, across))
    shots = np.concatenate([x[:: (-1) ** i] + 1j * y for i, y in enumerate(ys)])
    shots += wander * (rng.normal(0, 3, shots.size) + 1j * rng.normal(0, 5, shots.size))
    return shots[rng.random(len(shots)) >= 0.02 * wander]


def axes_of(shots, nodes=NODES, depth=DEPTH):
    axes = vsm.Axes(
        TIME,
        vsm.Axis(len(nodes), label="Receiver number"),
        vsm.Axis(len(shots), label="Shot number"),
    )
    return located(axes, vsm.Geometry(on_map(shots, 7), on_map(nodes, depth - 2)))


@cache
def _radial(depth, surface):
    """Pressure, radial velocity and vz every metre of offset, to be looked up."""
    offsets = np.arange(2600.0 if surface else 300.0)
    sources = np.column_stack([-offsets, np.full(len(offsets), 7 if surface else depth - 25)])
    geometry = vsm.Geometry(sources, [[0, depth]])
    options = {"free_surface": surface, "direct": surface}
    fields = np.array(vsm.layered_survey_3d(layers(depth), geometry, TIME, FREQUENCY, **options))
    if not surface:  # a source on the seabed also makes interface waves, which are no reflections
        fields -= vsm.layered_survey_3d(layers(depth, 2), geometry, TIME, FREQUENCY, **options)
    return fields[[0, 1, 3], :, 0]


def record(shots, nodes=NODES, depth=DEPTH, surface=True):
    """Exact p, vx, vy and vz along the map's axes, as ``(component, shot, node, time)``."""
    toward = TURN * (np.asarray(nodes) - np.asarray(shots)[:, None])
    index, share = np.divmod(np.abs(toward), 1)
    table, index, share = _radial(depth, surface), index.astype(int), share[..., None]
    p, vr, vz = (1 - share) * table[:, index] + share * table[:, index + 1]
    east, north = (part(np.angle(toward))[..., None] for part in (np.cos, np.sin))
    return np.array([p, vr * east, vr * north, vz], np.float32)


def filtered(traces, response):
    """`traces`, through the filter that the function `response` gives for angular frequencies."""
    n = 4 * traces.shape[-1]
    omega = 2 * np.pi * np.fft.rfftfreq(n, TIME.step)
    return np.fft.irfft(np.fft.rfft(traces, n) * response(omega))[..., : n // 4].astype("f4")


def guns(count, seed=0):
    """The response, for `filtered`, of shots that each have their own strength and bubble."""
    draws = np.random.default_rng(seed).standard_normal((3, count, 1, 1))
    strength, size, period = 1 + 0.08 * draws[0], 0.3 + 0.04 * draws[1], 0.16 + 0.004 * draws[2]
    return lambda omega: strength * (1 + size * np.exp(-1j * omega * period))


def geophone(omega):
    """Counts for 1 m/s: 6 Hz, with a coupling resonance at 30 Hz."""
    s, natural, coupling = 1j * omega, 2 * np.pi * 6, 2 * np.pi * 30
    coupled = (0.5 * coupling * s + coupling**2) / (s**2 + 0.5 * coupling * s + coupling**2)
    return 2e4 * s**2 / (s**2 + 1.2 * natural * s + natural**2) * coupled


def match(virtual, nodes=NODES, depth=DEPTH):
    """The match of virtual sources at `nodes` with real ones under no sea surface.

    The real ones are monopoles a little above the seabed, which limits it to about 0.99.
    """
    true = record(nodes, nodes, depth, surface=False)[0]
    late = np.sin(np.pi / 2 * np.clip(TIME.values / 0.1 - 2, 0, 1)) ** 2
    parts = ((x * late)[..., WINDOW] for x in (virtual[: len(nodes), : len(nodes)], true))
    return vsm.match(*(part.reshape(-1, part.shape[-1]) for part in parts))


def misfit(actual, expected):
    return np.linalg.norm(actual - expected) / np.linalg.norm(expected)
