"""The references and the measurements for shear sources under the complex overburden."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from overburden import earth
from overburden.earth import Cube, Size
from shear import scores

import vsm

#: The velocities of the hyperbolas that the direct P and S waves follow.
VP, VS = 1750.0, 790.0
#: The S gate reaches this far ahead of its hyperbola and behind it, in seconds.
BEFORE, AFTER = 0.1, 0.12
#: The windows of the PP and SS reflections, up to the offset `NEAR`.
WINDOWS, NEAR = {"p": (0.05, 0.18), "s": (0.13, 0.35)}, 150
#: The virtual source that the original shows, and those whose matches are averaged.
SHOWN, SCORED = 900, (900, 1000, 1100, 1200, 1300)
#: The virtual sources of the tables, which have hydrophones on both sides.
TABULATED = (850, 900, 950)
#: The records that the original grades as good, for each wave.
GOOD = {"p": ("p", "p-fz", "vz", "vz-fz"), "s": ("vx-fx",)}
#: Polarities are compared, and steered sources shown, up to this offset.
FLANK = 200
#: The tilt of the steered sources, in degrees.
TILT = 45


def whole_space(*, size: Size) -> list[Cube]:
    """The layer of the well alone, as one column: it has only the direct waves."""
    depth = size.axes[0]
    return [(np.full(depth.n, value), (depth,)) for value in earth.LAYERS[1, 1:]]


def gate_lines(*, size: Size) -> list[Cube]:
    """The start of the wide gate, and the start and end of the S gate: a time for each trace."""
    axes = vsm.Axes(size.time, size.receivers, earth.SHOTS)
    geometry = vsm.Geometry.from_axes(axes, earth.WELL_DEPTH - earth.SHOT_DEPTH)
    p, s = (vsm.direct_times(geometry, velocity) for velocity in (VP, VS))
    lines = p - 2 / size.frequency, s - BEFORE, s + AFTER
    return [(times, (axes.receiver, axes.shot)) for times in lines]


def gathers(path: Path, wave: str, at: tuple[float, ...] = SCORED) -> list[np.ndarray]:
    """The gathers of the sources `at` some x, cut to the window of the reflections of `wave`."""
    data, axes = scores.cut(path, *WINDOWS[wave])
    sources = [scores.index(axes.shot, x) for x in at]
    return [data[k, scores.offsets(axes)[k] <= NEAR] for k in sources]


def matches(ours: list[np.ndarray], true: list[np.ndarray], size: Size) -> list[float]:
    pairs = zip(ours, true, strict=True)
    return [scores.match(*pair, size.frequency, size.time.step) for pair in pairs]


def phase(ours: list[np.ndarray], true: list[np.ndarray]) -> float:
    """The phase of `ours` against `true`, in degrees, on the side where it is larger."""
    cross = np.sum(np.fft.rfft(ours) * np.fft.rfft(true).conj(), axis=(0, 2))
    half = len(cross) // 2
    return np.abs(np.angle([cross[:half].sum(), cross[-half:].sum()], deg=True)).max()


def recipes(real: Path, ideal: Path, *paths: Path, size: Size) -> dict:
    """How well each virtual source gives the SS reflections, and with what phase."""
    true, numbers = gathers(ideal, "s"), {}
    for path in (real, *paths):
        found = matches(gathers(path, "s"), true, size)
        numbers[f"shown-{path.stem}"], numbers[f"match-{path.stem}"] = found[0], np.mean(found)
    best = gathers(paths[0], "s")
    for path in paths[1:]:
        numbers[f"phase-{path.stem}"] = phase(gathers(path, "s"), best)
        numbers[f"loss-{path.stem}"] = numbers["match-shear"] - numbers[f"match-{path.stem}"]
    numbers["loss-explosive-more"] = numbers["match-vertical"] - numbers["match-explosive"]
    numbers["against-real"] = np.mean(matches(best, gathers(real, "s"), size))
    numbers["gate-spread"] = max(abs(numbers[f"loss-{name}"]) for name in ("short", "long"))
    return numbers


def polarity(vertical: Path, horizontal: Path) -> dict:
    """The correlation of the two vibrators' direct S waves, from shots on each side."""
    (z, axes), (x, _) = vsm.read_survey(vertical), vsm.read_survey(horizontal)
    ahead, numbers = axes.shot.values[:, None] - axes.receiver.values, {}
    for name, sign in (("left", -1), ("right", 1)):
        side = (sign * ahead > 0) & (sign * ahead <= FLANK)
        numbers[f"polarity-{name}"] = np.corrcoef(z[side].ravel(), x[side].ravel())[0, 1]
    numbers["reversal"] = min(-numbers["polarity-left"], numbers["polarity-right"])
    return numbers


def tables(pp: Path, ss: Path, *records: Path, size: Size) -> dict:
    """For each of the nine `records`, the match with PP of its P gate and with SS of its S gate."""
    period, shots, numbers = 1 / size.frequency, vsm.Shots(taper=scores.TAPER), {}
    gates = {"p": (VP, 2.5 * period, 2.5 * period, pp), "s": (VS, BEFORE, AFTER, ss)}
    for path in records:
        ((data, parts),) = earth.lines(path, names="line")
        axes = vsm.Axes(*parts)
        geometry = vsm.Geometry.from_axes(axes, earth.WELL_DEPTH - earth.SHOT_DEPTH)
        pairs = vsm.Pairs(sources=[scores.index(axes.receiver, x) for x in TABULATED])
        near = np.abs(axes.receiver.values - np.array(TABULATED)[:, None]) <= NEAR
        for wave, (velocity, before, after, reference) in gates.items():
            times = vsm.direct_times(geometry, velocity)
            incident = vsm.gate(data, axes, times, before=before, after=after, taper=0.7 * period)
            virtual = vsm.correlate(data, axes, incident=incident, shots=shots, pairs=pairs)
            lags = axes.time.step * np.arange(virtual.shape[-1])
            window = (lags > WINDOWS[wave][0] - 1e-6) & (lags < WINDOWS[wave][1] + 1e-6)
            ours = [gather[kept][:, window] for gather, kept in zip(virtual, near, strict=True)]
            found = matches(ours, gathers(reference, wave, TABULATED), size)
            numbers[f"{wave}-{path.stem.removeprefix('all-')}"] = np.mean(found)
    for wave, good in GOOD.items():
        row = {name[2:]: value for name, value in numbers.items() if name.startswith(f"{wave}-")}
        others = (value for name, value in row.items() if name not in good)
        numbers[f"margin-{wave}"] = min(row[name] for name in good) - max(others)
    return numbers


def tilted(horizontal: Path, vertical: Path, *, dip: float) -> Cube:
    """The record of a force that dips by `dip` degrees."""
    (x, axes), (z, _) = vsm.read_rsf(horizontal), vsm.read_rsf(vertical)
    return vsm.rotate(x, z, dip)[0], axes


def by_offset(*paths: Path) -> list[Cube]:
    """The mean gather of all the sources. Over flat layers it has the same reflections as each."""
    stacks = []
    for data, axes in (scores.cut(path, *WINDOWS["s"]) for path in paths):
        reach = round(FLANK / axes.receiver.step)
        gather = [np.diagonal(data, k).mean(axis=1) for k in range(-reach, reach + 1)]
        offset = vsm.Axis(len(gather), -FLANK, axes.receiver.step, "Offset", "m")
        stacks.append((np.array(gather), (axes.time, offset)))
    return stacks


def steering(*paths: Path, size: Size) -> dict:
    """The match of two steered sources with two ideal ones: of the same tilt, and of the other."""
    numbers = {}
    singles = [gathers(path, "s") for path in paths]
    stacks = [[stack] for stack, _ in by_offset(*paths)]
    for kind, (*ours, first, second) in (("single", singles), ("mean", stacks)):
        for name, true in (("same", (first, second)), ("other", (second, first))):
            found = [matches(a, b, size) for a, b in zip(ours, true, strict=True)]
            numbers[f"{kind}-{name}"] = np.mean(found)
    return numbers | {"steering-gain": numbers["mean-same"] - numbers["mean-other"]}


def images(ideal: Path, virtual: Path, surface: Path, *, size: Size) -> dict:
    """Each SS image's match with the ideal one, under the middle of the well."""
    true, x, z = scores.image(ideal, 470, 680)
    middle, numbers = (x >= 800) & (x <= 1400), {}
    for name, path in (("virtual", virtual), ("surface", surface)):
        values = scores.image(path, 470, 680)[0][middle]
        wavenumber = 2 * size.frequency / earth.LAYERS[1, 2]
        numbers[f"image-{name}"] = scores.match(values, true[middle], wavenumber, size.cell)
        numbers[f"depth-{name}"] = np.median(z[np.abs(values).argmax(axis=1)])
    numbers["image-gain"] = numbers["image-virtual"] - numbers["image-surface"]
    numbers["depth-error"] = abs(numbers["depth-virtual"] - earth.REFLECTORS[-1])
    return numbers
