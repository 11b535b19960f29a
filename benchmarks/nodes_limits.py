"""What up-down deconvolution loses over dips, under a platform, and with coarser shots.

Give "dips" or "shots" to run one part alone. Dips need Devito; shots need the outside data.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

import harness
import vsm
from vsm.dsp import fourier
from vsm.survey.geometry import located

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
import node_surveys

FREQUENCY, WATER, CELL = 15.0, 400.0, 10.0
TIME = vsm.Axis(225, 0, 0.008, "Time", "s")
SHOTS = vsm.Axis(193, -1200, 12.5, "Shot", "m")
RECEIVERS = vsm.Axis(41, -500, 25, "Receiver", "m")
#: Below the seabed: the depth of each layer's top at x = 0, its velocity and its density.
LAYERS = [(WATER, 1650, 1600), (680, 1900, 1900), (920, 2200, 2150), (1160, 2600, 2350)]
#: The dips of the seabed and of the reflectors, in degrees.
DIPS = [(0, 0), (0, 5), (0, 15), (2, 0), (5, 0), (10, 0), (15, 0), (15, 15)]
#: The water's velocity, and the bubble's size and period.
SEASONS = [(1500.0, 0.25, 0.11), (1488.0, 0.18, 0.125)]
#: The scored lags, and every so many receivers of the sparse array.
WINDOW, SPARSE = slice(31, 156), 4


def seabed(x: np.ndarray, dip: float) -> np.ndarray:
    return np.maximum(WATER + x * np.tan(np.radians(dip)), 60)


def earth(dips: tuple[float, float], water: float, surface: bool) -> vsm.Earth:
    """Each cell has the mean density and compliance of its layers, so no dip is a staircase."""
    depth, distance = vsm.Axis(151, 0, CELL), vsm.Axis(251, -1250, CELL)
    x = distance.values[:, None]
    density, compliance = 1000.0, 1 / (1000 * water**2)
    for top, velocity, rho in LAYERS:
        tops = np.maximum(
            seabed(x, dips[0]), (top > WATER) * (top + x * np.tan(np.radians(dips[1])))
        )
        share = np.clip((depth.values - tops) / CELL + 0.5, 0, 1)
        density = density + share * (rho - density)
        compliance = compliance + share * (1 / (rho * velocity**2) - compliance)
    velocity = (density * compliance) ** -0.5
    return vsm.Earth(velocity, depth, distance, density=density, free_surface=surface)


def positions(dip: float) -> vsm.Geometry:
    """The receivers lie a cell above the seabed, in the water."""
    depths = seabed(RECEIVERS.values, dip) - CELL
    shots = [(x, 8.0) for x in SHOTS.values]
    return vsm.Geometry(shots, np.column_stack([RECEIVERS.values, depths]))


def survey(dips: tuple[float, float], season: int) -> list[np.ndarray]:
    """Pressure and vz, from guns that differ from shot to shot."""
    water, *bubble = SEASONS[season]
    channels = [("explosion", "p"), ("explosion", "vz")]
    model, geometry = earth(dips, water, surface=True), positions(dips[0])
    fields = vsm.model_survey(model, geometry, TIME, FREQUENCY, channels=channels).values()
    draws = np.random.default_rng(season).standard_normal((3, SHOTS.n, 1, 1))
    size, period, strength = (
        mean * (1 + spread * draw)
        for mean, spread, draw in zip((*bubble, 1), (0.1, 0.015, 0.04), draws, strict=True)
    )
    n = 2 * TIME.n
    guns = strength * (1 + size * np.exp(-2j * np.pi * fourier.frequencies(n, TIME.step) * period))
    return [np.fft.irfft(np.fft.rfft(field, n) * guns)[..., : TIME.n] for field in fields]


def truth(dips: tuple[float, float]) -> np.ndarray:
    """A vertical force at the central receiver, with no sea surface: ``(receiver, time)``."""
    receivers, channel = positions(dips[0]).receivers, ("fz", "p")
    geometry = vsm.Geometry(receivers[RECEIVERS.n // 2], receivers)
    model = earth(dips, 1500.0, surface=False)
    return vsm.model_survey(model, geometry, TIME, FREQUENCY, channels=[channel])[channel][0]


def by_division(p: np.ndarray, vz: np.ndarray, axes: vsm.Axes) -> np.ndarray:
    up, down = vsm.separate(*vsm.even_shots([p, vz], axes), axes, along="shots")
    return vsm.deconvolve_updown(up, down, axes, division=vsm.Division(wavelet=FREQUENCY))[0]


def by_inversion(p: np.ndarray, vz: np.ndarray, axes: vsm.Axes) -> np.ndarray:
    up, down = vsm.separate(p, vz, axes, along="shots")
    level = replace(axes, receiver=replace(axes.receiver, stations=None))
    options = {"inversion": vsm.Inversion(1500), "shots": vsm.Shots(taper=24), "wavelet": FREQUENCY}
    return vsm.deconvolve_multidimensional(up, down, level, **options)


def by_correlation(p: np.ndarray, vz: np.ndarray, axes: vsm.Axes) -> np.ndarray:
    up, down = vsm.separate(p, vz, axes, along="shots")
    direct = vsm.gate(down, axes, vsm.first_breaks(down, axes), before=0.07, after=0.25)
    incident = vsm.deconvolve_source(direct, axes, wavelet=FREQUENCY)
    return vsm.correlate(up, axes, incident=incident, shots=vsm.Shots(taper=24))


def dip_row(dips: tuple[float, float]) -> list[str]:
    surveys, true = [survey(dips, season) for season in (0, 1)], truth(dips)
    axes = located(vsm.Axes(TIME, RECEIVERS, SHOTS), positions(dips[0]))
    row = [f"{dips[0]}°", f"{dips[1]}°"]
    recipes = (by_division, SPARSE), (by_correlation, SPARSE), (by_inversion, SPARSE)
    for recipe, every in (*recipes, (by_inversion, 1)):
        kept = replace(axes, receiver=axes.receiver[::every])
        near, centre = np.abs(kept.receiver.values) <= 200, kept.receiver.n // 2
        gathers, warned = heeded(
            lambda: [recipe(p[:, ::every], vz[:, ::every], kept) for p, vz in surveys]  # noqa: B023
        )
        base, repeat = (gather[centre, near, WINDOW] for gather in gathers)
        match = vsm.match(base, true[::every][near, WINDOW])
        row.append(
            f"{match:.3f}, {nrms(base, repeat):.0f}%" + "*" * (warned and recipe is by_division)
        )
    return row


def nrms(a: np.ndarray, b: np.ndarray) -> float:
    return float(200 * np.linalg.norm(a - b) / (np.linalg.norm(a) + np.linalg.norm(b)))


def heeded(work: Callable[[], list[np.ndarray]]) -> tuple[list[np.ndarray], bool]:
    """The result of `work`, and whether it warned."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", vsm.VsmWarning)
        return work(), any(each.category is vsm.VsmWarning for each in caught)


def platform(x: float, y: float, radius: float) -> Callable[[np.ndarray], np.ndarray]:
    return lambda shots: np.hypot(shots[:, 0] - x, shots[:, 1] - y) > radius


def every(along: int, across: int) -> Callable[[np.ndarray], np.ndarray]:
    return lambda shots: ~(np.rint(shots / (25, 50)) % (along, across)).any(axis=1)


#: Which shots of the field surveys are kept.
CARPETS = {
    "25 × 50 m": every(1, 1),
    "50 × 50 m": every(2, 1),
    "25 × 100 m": every(1, 2),
    "100 × 100 m": every(4, 2),
    "a gap of 200 m, among the nodes": platform(75, 150, 100),
    "a gap of 500 m, beside the nodes": platform(0, 600, 250),
    "a gap of 500 m, over the nodes": platform(0, 0, 250),
}


def node_fields(name: str) -> tuple[np.ndarray, np.ndarray, vsm.Axes]:
    """Pressure and upright, matched vz of a field survey; the base comes first."""
    harness.run(node_surveys.chain(name, measure=name == "base").partition("&&")[0])
    vz, axes = vsm.read_survey("vz.rsf")
    return vsm.read_rsf(f"{name}-p.rsf")[0], vz, axes


def by_nodes(p: np.ndarray, vz: np.ndarray, axes: vsm.Axes, keep: Callable) -> np.ndarray:
    kept = np.flatnonzero(keep(axes.shot.stations.positions[:, :2]))
    axes = replace(axes, shot=replace(axes.shot, n=len(kept), stations=axes.shot.stations[kept]))
    evened = vsm.even_shots([p[kept], vz[kept]], axes)
    (p, axes), (vz, _) = (vsm.grid_shots(field, axes, spacing=25) for field in evened)
    return vsm.deconvolve_updown(*vsm.separate(p, vz, axes, along="shots"), axes)[0]


def carpet_rows() -> list[list[str]]:
    tool, rows = node_surveys.tool(), []
    tool.write_surveys("field", Path())
    surveys = [node_fields(name) for name in node_surveys.SURVEYS]
    for name, keep in CARPETS.items():
        virtual, warned = heeded(lambda: [by_nodes(*each, keep) for each in surveys])  # noqa: B023
        match, repeated, change = tool.scores(*virtual)
        rows.append([name + "*" * warned, f"{match:.3f}", f"{repeated:.1f}%", f"{change:.2f}"])
    return rows


def main() -> None:
    parts = sys.argv[1:] or ["dips", "shots"]
    with harness.workspace():
        if "dips" in parts:
            sparse = f"{SPARSE * RECEIVERS.step:g} m"
            recipes = [f"{name}, {sparse}" for name in ("up-down", "correlation", "MDD")]
            heading = ["seabed", "reflectors", *recipes, f"MDD, {RECEIVERS.step:g} m"]
            harness.table(heading, [dip_row(dips) for dips in DIPS])
        if "shots" in parts:
            harness.table(["shots", "match", "NRMS", "change"], carpet_rows())
    print("* with a warning")


if __name__ == "__main__":
    main()
