"""The measurements and special figures of the field example."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from common import BLUE, GREEN, GREY, MATCHES, ORANGE, VIRTUAL
from xarray import DataArray

import vsm

CURVES = {
    "virtual": ("Scaled, shots behind", VIRTUAL),
    "unscaled": ("Unscaled, shots behind", ORANGE),
    "unselected": ("Scaled, all other shots", BLUE),
    "plain": ("Unscaled, all other shots", GREEN),
    "chance": ("Traces in reverse order", GREY),
}


@dataclass(frozen=True)
class Score:
    """How virtual shots are compared with real ones.

    The sources in `up` are scored on the receivers from `near` to `far` stations after them, and
    those in `down` on the receivers before them. Traces are filtered to `band`, cut to `length`
    seconds, sampled every `step`, and scaled to unit energy.
    """

    up: range
    down: range
    near: int
    far: int
    band: tuple[float, float, float, float]
    length: float
    step: float

    def pairs(self, first: int) -> tuple[np.ndarray, np.ndarray]:
        """A column of sources and rows of their receivers, on the line from receiver `first`."""
        sources = first + np.array([*self.up, *self.down])[:, None]
        sides = np.repeat([1, -1], [len(self.up), len(self.down)])[:, None]
        return sources, sources + sides * np.arange(self.near, self.far + 1)

    def gathers(self, path: Path, sources: np.ndarray, receivers: np.ndarray) -> np.ndarray:
        data, axes = vsm.read_survey(path)
        if receivers.min() < 0 or receivers.max() >= axes.receiver.n:
            raise vsm.VsmError(f"the settings in SConstruct need over {axes.receiver.n} receivers")
        frequencies = np.fft.rfftfreq(2 * axes.time.n, axes.time.step)
        passed = np.sin(np.interp(frequencies, self.band, [0, np.pi / 2, np.pi / 2, 0])) ** 2
        spectra = np.fft.rfft(data[sources, receivers], 2 * axes.time.n) * passed
        times = np.arange(0, self.length, self.step) - axes.time.origin
        cut = (spectra @ np.exp(2j * np.pi * np.outer(frequencies, times))).real
        sizes = np.linalg.norm(cut, axis=-1, keepdims=True)
        return cut / np.where(sizes > 0, sizes, 1)


def _levels(shots: Path) -> DataArray:
    """The rms of each trace in dB below the greatest, and NaN for a dead one."""
    rms = vsm.read(shots).astype(float).std("time")
    return 20 * np.log10(rms.where(rms > 0) / rms.max())


def _spacing(rec: Path) -> float:
    return np.median(np.linalg.norm(np.diff(vsm.read(rec), axis=0), axis=1))


def own_shots(shots: Path, sou: Path, rec: Path) -> list[tuple[np.ndarray, Any]]:
    """The shot within a quarter of a spacing of each receiver, and a mask that drops it there."""
    data, axes = vsm.read_survey(shots)
    geometry = vsm.Geometry(vsm.read_rsf(sou)[0], vsm.read_rsf(rec)[0])
    distances = np.hypot(geometry.offsets(), geometry.depths())
    nearest, close = distances.argmin(axis=0), distances.min(axis=0) < _spacing(rec) / 4
    if close.sum() < 2:
        raise vsm.VsmError("no shots were fired at receivers, so there is nothing to compare with")
    mask = np.ones(distances.shape)
    mask[nearest[close], close] = 0
    real = data[nearest] * close[:, None, None]
    return [(real, replace(axes, shot=axes.receiver)), (mask, [axes.receiver, axes.shot])]


def quality(shots: Path, rec: Path, picks: Path, others: Path, *, agree: float) -> dict[str, Any]:
    """What was recorded, and how far in ms the pick from A to B is from that from B to A."""
    levels, axes = _levels(shots), vsm.read_survey(shots)[1]
    square = np.ix_(*np.nonzero(vsm.read(others).values == 0))
    times = np.where(levels.notnull(), vsm.read(picks), np.nan)[square]
    misfit = 1000 * abs(times - times.T)[np.triu(np.isfinite(times - times.T), 1)]
    return {
        "shots": axes.shot.n,
        "receivers": axes.receiver.n,
        "interval": 1000 * axes.time.step,
        "start": 1000 * axes.time.origin,
        "spacing": _spacing(rec),
        "colocated": len(times),
        "dead": (np.flatnonzero(levels.isnull().all("shot")) + 1).tolist() or "none",
        "dead_share": 100 * levels.isnull().values.mean(),
        "range": np.ptp(np.nanpercentile(levels, [1, 99])),
        "mismatch": np.median(misfit),
        "agreeing": 100 * np.mean(misfit <= agree),
        "pairs": len(misfit),
    }


def map_and_levels(shots: Path, sou: Path, *, target: Path, note: str) -> None:
    levels = _levels(shots)
    levels.median("shot").vsm.plot(
        panels=[levels],
        style=["map", "image"],
        sou=[sou, None],
        title=["Layout", "Trace levels"],
        barlabel=["Median rms (dB)", "Rms (dB)"],
        color="viridis",
        height=7,
        note=note or None,
        plot=target,
    )


def scores(real: Path, good: Path, *recipes: Path, score: Score, lines: list[int]) -> dict:
    """For each recipe and line, the match of each gather and their median."""
    found: dict[str, Any] = {}
    sound = vsm.read(good).mean("shot").values > 0.5
    for line, first in enumerate(lines, 1):
        sources, receivers = score.pairs(first)
        true = score.gathers(real, sources, receivers)
        cuts = {path.stem: score.gathers(path, sources, receivers) for path in recipes}
        cuts["chance"] = cuts["virtual"][:, ::-1]
        fired = true.any(axis=(1, 2))
        for name, cut in cuts.items():
            each = np.array(list(map(vsm.match, cut, true)))
            found |= {f"{name}{line}": np.median(each[fired]), f"{name}{line}_each": each}
        keep = (sound[sources] & sound[receivers])[..., None]
        each = np.array(list(map(vsm.match, cuts["virtual"] * keep, true * keep)))
        found[f"sound{line}"] = np.median(each[fired & sound[sources[:, 0]]])
        found[f"gain{line}"] = found[f"virtual{line}"] - found[f"unselected{line}"]
    return found


def score_curves(scores: Path, *, target: Path, score: Score, lines: list[int], note: str) -> None:
    found, gap = json.loads(scores.read_text()), len(score.up)
    titles = [f"Line {i + 1}, {way}" for i in range(len(lines)) for way in ("up", "down")]
    with vsm.figure(target, cols=len(titles), height=6.5, titles=titles, note=note) as panels:
        for i, panel in enumerate(panels):
            line, side = divmod(i, 2)
            sources = np.split(score.pairs(lines[line])[0] + 1, [gap])[side]
            for name, (label, color) in CURVES.items():
                matches = np.split(found[f"{name}{line + 1}_each"], [gap])[side]
                panel.plot(sources, matches, color=color, label=label)
            panel.axhline(MATCHES[0], color=GREY, linestyle=":")
            panel.set(xlabel="Virtual source", ylabel="Match", ylim=(0, 1))
            panel.label_outer()
        panel.figure.legend(handles=panel.lines[:-1], loc="outside upper center", ncols=3)
