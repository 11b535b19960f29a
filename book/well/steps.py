"""The measurements and special figures of the well example."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

import vsm

#: Places in the cycle of colours that `vsm.figure` sets.
BLACK, RED = "C0", "C1"
#: A pick of lower quality is poor.
POOR = 0.5


def _depths(rec: Path) -> np.ndarray:
    return vsm.read_rsf(rec)[0][:, -1]


def _per_trace(path: Path) -> np.ndarray:
    return np.atleast_2d(vsm.read_rsf(path)[0])


def _log(path: Path) -> np.ndarray:
    """The levels of sfvscheckshot's table that have a velocity, from the top down."""
    table = np.genfromtxt(path, delimiter=",", names=True, usecols=range(5))
    return np.sort(table[table["velocity"] > 0], order="depth")


def survey(shots: Path, rec: Path, good: Path, trust: Path, *, source: int) -> dict[str, Any]:
    """What was recorded, and how much of it is sound."""
    axes, depths = vsm.read_survey(shots)[1], _depths(rec)
    sound = _per_trace(good) != 0
    return {
        "shots": axes.shot.n,
        "levels": axes.receiver.n,
        "interval": 1000 * axes.time.step,
        "top": depths.min(),
        "bottom": depths.max(),
        "source_depth": depths[source],
        "faulty": int(np.sum(~sound)),
        "traces": sound.size,
        "broken": [int(i) + 1 for i in np.flatnonzero(~sound.any(axis=0))] or "none",
        "trusted": 100 * np.mean(_per_trace(trust)[sound] >= POOR),
    }


def levels_and_picks(
    shots: Path, rec: Path, good: Path, trust: Path, *, target: Path, note: str
) -> None:
    """Each trace's amplitude and the quality of its pick, with the faulty ones marked."""
    rms, depths = vsm.read_survey(shots)[0].std(axis=-1), _depths(rec)
    faulty = _per_trace(good) == 0
    curves = {"Rms amplitude (dB)": 20 * np.ma.log10(rms / rms.max()), "Quality": _per_trace(trust)}
    titles = ["Trace levels", "First breaks"]
    with vsm.figure(target, cols=2, height=7, titles=titles, note=note) as panels:
        for panel, (label, values) in zip(panels, curves.items(), strict=True):
            panel.plot(values.T, depths, ".-", color=BLACK, markersize=2, linewidth=0.4)
            where = np.broadcast_to(depths, faulty.shape)[faulty]
            panel.plot(values[faulty], where, "x", color=RED, markersize=4, label="Faulty")
            panel.set(xlabel=label, ylabel="Depth (m)")
            panel.invert_yaxis()
        panels[1].legend(loc="upper left")


def draw_logs(*tables: Path, target: Path, note: str) -> None:
    """Velocities with their 95% intervals, and the time-depth curves from where all begin."""
    logs = [_log(table) for table in tables]
    datum = max(log["depth"][0] for log in logs)
    titles = ["Interval velocity", "Time-depth curve"]
    with vsm.figure(target, cols=2, height=9, titles=titles, note=note) as (speeds, times):
        for table, log, color in zip(tables, logs, (BLACK, RED), strict=False):
            depth, velocity, reach = log["depth"], log["velocity"], log["uncertainty"]
            style = {"color": color, "label": table.stem.capitalize(), "linewidth": 1}
            speeds.fill_betweenx(
                depth, velocity - reach, velocity + reach, color=color, alpha=0.2, linewidth=0
            )
            speeds.plot(velocity, depth, **style)
            times.plot(log["time"] - np.interp(datum, depth, log["time"]), depth, **style)
        speeds.set(xlabel="Velocity (m/s)", ylabel="Depth (m)")
        times.set(xlabel=f"One-way time from {datum:.0f} m (s)", ylabel="Depth (m)")
        for panel in (speeds, times):
            panel.invert_yaxis()
            panel.locator_params(axis="x", nbins=6)
            panel.legend(loc="upper right")


def interval_velocities(*tables: Path, depths: list[float] | None) -> dict[str, Any]:
    """The slope of each time-depth curve between `depths`; zero where it does not reach."""
    logs = {table.stem: _log(table) for table in tables}
    main = logs["geophones"]
    ends = np.array(depths or np.linspace(*main["depth"][[0, -1]], 5))
    found: dict[str, Any] = {"ends": ends, "span": np.median(main["span"])}
    found["doubt"] = 100 * np.median(main["uncertainty"] / main["velocity"])
    for name, log in logs.items():
        slopes = [_slope(log, top, bottom) for top, bottom in pairwise(ends)]
        found[f"v_{name}"] = np.array(slopes)
    for name, pair in (("fibre", ("fibre", "geophones")), ("repeat", ("first", "second"))):
        if pair[0] in logs:
            ours, theirs = (found[f"v_{each}"] for each in pair)
            both = ours * theirs > 0
            found[f"off_{name}"] = 100 * np.abs(ours[both] / theirs[both] - 1).max(initial=0)
    return found


def _slope(log: np.ndarray, top: float, bottom: float) -> float:
    part = log[(log["depth"] >= top) & (log["depth"] <= bottom)]
    if len(part) < 2 or np.ptp(part["depth"]) < 0.6 * (bottom - top):
        return 0.0
    return 1 / np.polyfit(part["depth"], part["time"], 1)[0]


def same_gain(*paths: Path) -> list[tuple[np.ndarray, vsm.Axes]]:
    """Two shots, given with their masks: each trace that is sound in both, at unit rms."""
    sound = (_per_trace(paths[2]) * _per_trace(paths[3]) != 0)[..., None]
    scaled = []
    for data, axes in map(vsm.read_survey, paths[:2]):
        centred = data - data.mean(axis=-1, keepdims=True)
        sizes = np.where(sound, centred.std(axis=-1, keepdims=True), np.inf)
        scaled.append((centred / sizes, replace(axes, shot=vsm.Axis(1))))
    return scaled


def depths_of(shot: Path, rec: Path, *, receivers: tuple[float, float] | None) -> dict[str, Any]:
    """The least and greatest depth of the `receivers` between two coordinates on axis 2."""
    places = vsm.read_survey(shot)[1].receiver.values
    first, last = receivers or (-np.inf, np.inf)
    depths = _depths(rec)[(places >= first) & (places <= last)]
    return {"compared": [depths.min(), depths.max()]}
