"""The measurements and special figures of the field example."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

import vsm

#: Places in the cycle of colours that `vsm.figure` sets.
BLACK, RED, BLUE, ORANGE, GREY = "C0", "C1", "C2", "C4", "C7"
RECIPES = {
    "virtual": ("Scaled, shots behind", RED),
    "unscaled": ("Unscaled, shots behind", ORANGE),
    "unselected": ("Scaled, all other shots", BLUE),
    "plain": ("Unscaled, all other shots", BLACK),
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

    def settings(self) -> dict[str, Any]:
        ends = {
            "up": [self.up[0] + 1, self.up[-1] + 1],
            "down": [self.down[0] + 1, self.down[-1] + 1],
        }
        return vars(self) | ends | {"band": list(self.band)}

    def gathers(self, first: int = 0) -> list[tuple[int, np.ndarray]]:
        """Each virtual source and its receivers, on a line that starts at receiver `first`."""
        away = np.arange(self.near, self.far + 1)
        sides = ((self.up, away), (self.down, -away))
        return [(first + a, first + a + steps) for sources, steps in sides for a in sources]

    def prepared(self, traces: np.ndarray, time: vsm.Axis) -> np.ndarray:
        frequencies = np.fft.rfftfreq(2 * time.n, time.step)
        passed = np.sin(np.interp(frequencies, self.band, [0, np.pi / 2, np.pi / 2, 0])) ** 2
        spectra = np.fft.rfft(traces, 2 * time.n) * passed
        times = np.arange(0, self.length, self.step) - time.origin
        cut = (spectra @ np.exp(2j * np.pi * np.outer(frequencies, times))).real
        return _scaled(cut, np.linalg.norm(cut, axis=-1, keepdims=True))


def _scaled(traces: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Dead traces stay zero."""
    return traces / np.where(sizes > 0, sizes, 1)


def _geometry(sou: Path, rec: Path) -> vsm.Geometry:
    return vsm.Geometry(vsm.read_rsf(sou)[0], vsm.read_rsf(rec)[0])


def _spacing(geometry: vsm.Geometry) -> float:
    return float(np.median(np.linalg.norm(np.diff(geometry.receivers, axis=0), axis=1)))


def _shots_at_receivers(geometry: vsm.Geometry) -> tuple[np.ndarray, np.ndarray]:
    """The receivers that had a shot within a quarter of their spacing, and those shots."""
    distances = np.hypot(geometry.offsets(), geometry.depths())
    receivers = np.flatnonzero(distances.min(axis=0) < _spacing(geometry) / 4)
    if len(receivers) < 2:
        raise vsm.VsmError("no shots were fired at receivers, so there is nothing to compare with")
    return receivers, distances.argmin(axis=0)[receivers]


def levels(shots: Path) -> tuple[np.ndarray, tuple[vsm.Axis, ...]]:
    """The rms amplitude of every trace."""
    data, axes = vsm.read_survey(shots)
    return data.std(axis=-1, dtype=np.float64), (axes.receiver, axes.shot)


def quality(shots: Path, sou: Path, rec: Path) -> dict[str, Any]:
    data, axes = vsm.read_survey(shots)
    geometry, rms = _geometry(sou, rec), data.std(axis=-1, dtype=np.float64)
    dead = rms == 0
    return {
        "shots": axes.shot.n,
        "receivers": axes.receiver.n,
        "interval": 1000 * axes.time.step,
        "start": 1000 * axes.time.origin,
        "spacing": _spacing(geometry),
        "colocated": len(_shots_at_receivers(geometry)[0]),
        "dead": [int(i) + 1 for i in np.flatnonzero(dead.all(axis=0))] or "none",
        "dead_share": 100 * dead.mean(),
        "range": 20 * np.log10(np.percentile(rms[~dead], 99) / np.percentile(rms[~dead], 1)),
    }


def map_and_levels(levels: Path, sou: Path, rec: Path, *, target: Path, note: str) -> None:
    rms, geometry = vsm.read_rsf(levels)[0], _geometry(sou, rec)
    centre, dead = geometry.receivers.mean(axis=0), ~rms.any(axis=0)
    shots, receivers = (
        (points - centre)[:, :2].T for points in (geometry.shots, geometry.receivers)
    )
    with vsm.figure(
        target, cols=2, height=7, titles=["Layout", "Trace levels"], note=note
    ) as panels:
        plan, image = panels
        plan.plot(*shots, "o", color=RED, markerfacecolor="none", markeredgewidth=0.5, label="Shot")
        plan.plot(*receivers, ".", color=BLACK, markersize=2, label="Receiver")
        plan.plot(*receivers[:, dead], "x", color=BLUE, markersize=5, label="Dead")
        plan.annotate("1", receivers[:, 0], (4, 2), textcoords="offset points")
        plan.set(xlabel="x from the centre (m)", ylabel="y from the centre (m)", aspect=1)
        plan.legend(loc="lower center", bbox_to_anchor=(0.5, -0.32), ncols=3)
        decibels = 20 * np.ma.log10(rms / rms.max())
        extent = (0.5, rms.shape[1] + 0.5, rms.shape[0] + 0.5, 0.5)
        shown = image.imshow(decibels, extent=extent, vmin=np.percentile(decibels.compressed(), 1))
        image.set(xlabel="Receiver number", ylabel="Shot number")
        image.figure.colorbar(shown, label="Rms amplitude (dB)")


def reciprocity(shots: Path, picks: Path, sou: Path, rec: Path) -> dict[str, float]:
    """How well the pick from A to B agrees with that from B to A, in milliseconds."""
    receivers, fired = _shots_at_receivers(_geometry(sou, rec))
    square = np.ix_(fired, receivers)
    times, live = vsm.read_rsf(picks)[0][square], vsm.read_survey(shots)[0].any(axis=-1)[square]
    misfit = 1000 * np.abs(times - times.T)[np.triu(live & live.T, 1)]
    return {
        "mismatch": np.median(misfit),
        "agreeing": 100 * np.mean(misfit <= 5),
        "pairs": len(misfit),
    }


def without_own_shots(shots: Path, sou: Path, rec: Path) -> tuple[np.ndarray, list[vsm.Axis]]:
    """A mask that drops the trace of each receiver for the shot that was fired on it."""
    axes = vsm.read_survey(shots)[1]
    receivers, fired = _shots_at_receivers(_geometry(sou, rec))
    mask = np.ones(axes.shape[:2])
    mask[fired, receivers] = 0
    return mask, [axes.receiver, axes.shot]


def real_shots(shots: Path, virtual: Path, sou: Path, rec: Path) -> tuple[np.ndarray, vsm.Axes]:
    """The real shot at each virtual source, or zeros where there was none."""
    data, axes = vsm.read_survey(shots)
    receivers, fired = _shots_at_receivers(_geometry(sou, rec))
    real = np.zeros((axes.receiver.n, *data.shape[1:]), np.float32)
    real[receivers] = data[fired]
    return real, replace(axes, shot=vsm.read_survey(virtual)[1].shot)


def _cut(path: Path, score: Score, gathers: list[tuple[int, np.ndarray]]) -> list[np.ndarray]:
    data, axes = vsm.read_survey(path)
    if any(b.min() < 0 or b.max() >= axes.receiver.n for _, b in gathers):
        problem = f"the settings in SConstruct need more than the {axes.receiver.n} receivers"
        raise vsm.VsmError(problem)
    return list(score.prepared(np.array([data[a, b] for a, b in gathers]), axes.time))


def scores(real: Path, *recipes: Path, score: Score, second_line: int | None) -> dict[str, Any]:
    """The match of each gather, for each recipe, and the medians."""
    true = _cut(real, score, score.gathers())
    cuts = {path.stem: _cut(path, score, score.gathers()) for path in recipes}
    cuts["chance"] = [gather[::-1] for gather in cuts["virtual"]]
    each = {name: list(map(vsm.match, cut, true)) for name, cut in cuts.items()}
    fired = [gather.any() for gather in true]
    found: dict[str, Any] = {name: np.median(np.compress(fired, m)) for name, m in each.items()}
    found |= {f"{name}_each": matches for name, matches in each.items()}
    found["margin"] = found["virtual"] - found["chance"]
    found["gain"] = found["virtual"] - found["unselected"]
    found["second"] = "none"
    if second_line is not None:
        pair = (_cut(path, score, score.gathers(second_line)) for path in (recipes[0], real))
        found["second"] = np.median(list(map(vsm.match, *pair)))
    return found


def comparison(
    real: Path, virtual: Path, *, target: Path, sources: tuple[int, int], score: Score, note: str
) -> None:
    """Real and virtual gathers as they are scored, before the matching filter."""
    away = np.arange(score.near, score.far + 1)
    gathers = [(sources[0], sources[0] + away), (sources[1], sources[1] - away)]
    titles = [f"Source at receiver {a + 1}" for a in sources]
    times = np.arange(0, score.length, score.step)
    with vsm.figure(target, cols=2, height=9, titles=titles, note=note) as panels:
        for path, color, label in ((real, BLACK, "Real"), (virtual, RED, "Virtual")):
            for panel, (_, b), cut in zip(panels, gathers, _cut(path, score, gathers), strict=True):
                wiggles = b + 1 + 0.7 * _scaled(cut.T, np.abs(cut).max(axis=1))
                panel.plot(wiggles, times, color=color, linewidth=0.7)[0].set_label(label)
                panel.set(xlabel="Receiver number", ylabel="Time (s)", ylim=(score.length, 0))
        panels[0].legend(loc="lower left")


def score_curves(scores: Path, *, target: Path, score: Score, note: str) -> None:
    found, count = json.loads(scores.read_text()), len(score.up)
    sides = ((score.up, slice(count)), (score.down, slice(count, None)))
    titles = ["Looking up the line", "Looking down the line"]
    with vsm.figure(target, cols=2, height=6.5, titles=titles, note=note) as panels:
        for panel, (sources, part) in zip(panels, sides, strict=True):
            for name, (label, color) in RECIPES.items():
                panel.plot(
                    np.add(sources, 1), found[f"{name}_each"][part], color=color, label=label
                )
            panel.set(xlabel="Virtual source number", ylabel="Match", ylim=(0, 1))
        panels[1].legend(loc="center left", bbox_to_anchor=(1, 0.5))
