"""The measurements and special figures of the well example."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from common import BLUE, ORANGE, REAL

import vsm


def _log(path: Path) -> np.ndarray:
    """The levels of sfvscheckshot's table that have a velocity, from the top down."""
    table = np.genfromtxt(path, delimiter=",", names=True, usecols=range(5))
    return np.sort(table[table["velocity"] > 0], order="depth")


def survey(
    shots: Path, good: Path, trust: Path, *, source: int, poor: float, compared: tuple | None
) -> dict[str, Any]:
    """What was recorded, and how much of it is sound."""
    data, sound = vsm.read(shots), np.atleast_2d(vsm.read(good)) != 0
    depths = data.receiver_z
    part = depths.sel({depths.dims[0]: slice(*compared)}) if compared else depths
    return {
        "shots": len(sound),
        "levels": len(depths),
        "interval": 1000 * (data.time[1] - data.time[0]).item(),
        "top": depths.min().item(),
        "bottom": depths.max().item(),
        "source_depth": depths[source].item(),
        "compared": [part.min().item(), part.max().item()],
        "faulty": np.sum(~sound),
        "traces": sound.size,
        "broken": (np.flatnonzero(~sound.any(axis=0)) + 1).tolist() or "none",
        "trusted": 100 * np.mean(np.atleast_2d(vsm.read(trust))[sound] >= poor),
    }


def channels(fibre: Path) -> dict[str, float]:
    receiver = vsm.read_survey(fibre)[1].receiver
    return {"channels": receiver.n, "apart": receiver.step}


def levels_and_picks(shots: Path, good: Path, trust: Path, *, target: Path, note: str) -> None:
    """Each trace's amplitude and the quality of its pick, with the faulty ones marked."""
    rms, faulty = vsm.read(shots).std("time"), np.atleast_2d(vsm.read(good)) == 0
    decibels = 20 * np.log10(rms.where(rms > 0) / rms.max())
    curves = {"Rms amplitude (dB)": decibels.values, "Quality": np.atleast_2d(vsm.read(trust))}
    depths = np.broadcast_to(rms.receiver_z, faulty.shape)
    titles = ["Trace levels", "First breaks"]
    with vsm.figure(target, cols=2, height=7, titles=titles, note=note) as panels:
        for panel, (label, values) in zip(panels, curves.items(), strict=True):
            panel.plot(values.T, depths.T, ".-", color=REAL, markersize=2, linewidth=0.4)
            panel.plot(values[faulty], depths[faulty], "x", color=ORANGE, label="Faulty")
            panel.set(xlabel=label, ylabel="Depth (m)")
            panel.invert_yaxis()
        panels[1].legend(loc="upper left")


def draw_logs(*tables: Path, target: Path, note: str) -> None:
    """Velocities with their 95% intervals, and the time-depth curves from where all begin."""
    logs = [_log(table) for table in tables]
    datum = max(log["depth"][0] for log in logs)
    titles = ["Interval velocity", "Time-depth curve"]
    with vsm.figure(target, cols=2, height=9, titles=titles, note=note) as (speeds, times):
        for table, log, color in zip(tables, logs, (BLUE, ORANGE), strict=False):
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
        found[f"v_{name}"] = np.array([_slope(log, *interval) for interval in pairwise(ends)])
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


def same_gain(shot: Path, good: Path, *, target: Path) -> None:
    """A shot with each sound trace at unit rms, and the others dead."""
    data = vsm.read(shot).squeeze("shot", drop=True)
    scaled = (data - data.mean("time")) / data.std("time")
    (scaled * vsm.read(good).values.reshape(-1, 1)).vsm.write(target, nan="zero")
