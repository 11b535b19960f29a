"""The measurements."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from overburden import earth
from shear import seabed
from xarray import DataArray

import vsm

#: The windows of the PP and SS reflections, and of the deepest SS one, up to the offset `NEAR`.
WINDOWS, NEAR = {"p": (0.05, 0.18), "s": (0.13, 0.35), "deepest": (0.26, 0.35)}, 150
#: The virtual source that the original shows, those that are scored, and those of the tables.
SHOWN, SCORED, TABULATED = 900, [900, 1000, 1100, 1200, 1300], slice(850, 950)
#: Gathers are shown, and polarities compared, up to this offset. Shots are limited to `APERTURE`.
FLANK, APERTURE = 200, 300
#: The lengths of the shorter and the longer gate, over that of the S gate.
SCALES = 0.7, 1.5
#: The virtual sources that the recipe makes, and further records that `trials` puts through it.
MADE = "shear", "wide", "vertical", "explosive"
TRIED = "buried", "smooth-fx", "smooth-buried", "buried-fz"
#: The records that the original grades as good, for each wave.
GOOD = {"p": ("p-ex", "p-fz", "vz-ex", "vz-fz"), "s": ("vx-fx",)}


def real(path: Path) -> DataArray:
    """The records of sources in the well, with the dimensions of virtual ones."""
    data = vsm.read(path).drop_vars(["shot_x", "shot_y", "shot_z"])
    return data.rename(shot="source", time="lag")


def match(ours: DataArray, true: DataArray, window: str = "s") -> float:
    """The mean match of the gathers of `ours`."""
    true, (tmin, tmax) = true.reindex_like(ours, method="nearest"), WINDOWS[window]
    limits = {"tmin": tmin, "tmax": tmax, "maxoffset": NEAR}
    return float(ours.vsm.nrms(true, measure="match", mode="gather", **limits).mean())


def virtual(data: DataArray, gate: dict, **summing: object) -> DataArray:
    return data.vsm.correlate(incident=data.vsm.gate(**gate), **summing)


def trials(*paths: Path, gate: dict, summing: dict) -> dict:
    """The match with the real and the ideal force, as the gate, the shots and the earth change."""
    file = {path.stem: path for path in paths}
    force, smooth, ideal = (real(file[name]) for name in ("real", "smooth-real", "ideal-ss"))
    summing = summing | {"at": SCORED}
    found = {name: vsm.read(file[name]).sel(source=SCORED) for name in MADE}
    found |= {name: virtual(vsm.read(file[name]), gate, **summing) for name in TRIED}
    shots = vsm.read(file["vx-fx"])
    found["limited"] = virtual(shots, gate, aperture=APERTURE, aptaper=APERTURE / 3, **summing)
    for name, scale in zip(("short", "long"), SCALES, strict=True):
        ends = {end: scale * gate[end] for end in ("before", "after")}
        found[name] = virtual(shots, gate | ends, **summing)

    score = {name: match(ours, ideal) for name, ours in found.items()}
    numbers = {f"ideal-{name}": value for name, value in score.items()}
    for name in ("shear", "short", "long", "limited", "buried", "smooth-fx", "smooth-buried"):
        numbers[f"real-{name}"] = match(found[name], smooth if "smooth" in name else force)
    return numbers | {
        "real-deepest": match(found["shear"], force, "deepest"),
        "real-ideal": match(ideal.sel(source=SCORED), force),
        "gate-spread": max(abs(score[name] - score["shear"]) for name in ("short", "long")),
        "loss-wide": score["shear"] - score["wide"],
        "loss-vertical": score["shear"] - score["vertical"],
        "order-buried": score["buried-fz"] - score["explosive"],
        "order-surface": score["explosive"] - score["vertical"],
    }


def tables(pp: Path, ss: Path, *records: Path, gates: dict, summing: dict) -> dict:
    """For each of the `records`, the match with PP of its P gate and with SS of its S gate."""
    stations, numbers = vsm.read(records[0]).receiver.values, {}
    for wave, ideal in (("p", real(pp)), ("s", real(ss))):
        row = {}
        for path in records:
            ours = virtual(vsm.read(path).sel(receiver=stations), gates[wave], **summing)
            row[path.stem] = match(ours.sel(source=TABULATED), ideal, wave)
        numbers |= {f"{wave}-{name}": value for name, value in row.items()}
        worst = min(row.pop(name) for name in GOOD[wave])
        numbers[f"margin-{wave}"] = worst - max(row.values())
    return numbers


def polarity(*paths: Path) -> dict:
    """The vertical vibrator against the horizontal one: its S wave, and its virtual gather."""
    z, x, shear, vertical, mixed = map(vsm.read, paths)
    ahead, numbers = (z.shot - z.receiver).values, {}
    for name, sign in (("left", -1), ("right", 1)):
        side = (sign * ahead > 0) & (sign * ahead <= FLANK)
        numbers[f"sign-{name}"] = np.corrcoef(z.values[side].ravel(), x.values[side].ravel())[0, 1]
    numbers["reversal"] = min(-numbers["sign-left"], numbers["sign-right"])
    window = {"lag": slice(*WINDOWS["s"]), "receiver": slice(SHOWN - FLANK, SHOWN + FLANK)}
    shear, vertical, mixed = (g.sel(source=SHOWN, **window) for g in (shear, vertical, mixed))
    for name, gather in (("vertical", vertical), ("mixed", mixed)):
        cross = np.sum(np.fft.rfft(gather) * np.fft.rfft(shear).conj(), axis=-1)
        numbers[f"phase-{name}"] = np.abs(np.angle(cross, deg=True)).max()
    ratio = vertical.std("lag") / shear.std("lag")
    return numbers | {"gap": 100 * float(ratio.sel(receiver=SHOWN) / ratio[0])}


def mean_gathers(down: Path, up: Path, xx: Path, zx: Path, *, tilt: float) -> list[earth.Cube]:
    """The mean gathers of two steered sources, and of two ideal forces of the same dips."""
    ours = [vsm.read(path).sel(lag=slice(*WINDOWS["s"])) for path in (down, up)]
    x, z = (real(path).reindex_like(ours[0], method="nearest") for path in (xx, zx))
    ideal = [np.cos(dip) * x + np.sin(dip) * z for dip in np.radians([tilt, -tilt])]
    step, lags = float(x.receiver[1] - x.receiver[0]), x.lag.values
    offsets = range(-round(FLANK / step), round(FLANK / step) + 1)
    time = vsm.Axis(len(lags), lags[0], lags[1] - lags[0], "Time", "s")
    axes = time, vsm.Axis(len(offsets), -FLANK, step, "Offset", "m")
    return [
        (np.array([np.diagonal(g, k).mean(axis=1) for k in offsets]), axes) for g in ours + ideal
    ]


def steering(*paths: Path) -> dict:
    """The match of the mean steered gathers with the ideal ones of their tilt, and of the other."""
    down, up, ideal_down, ideal_up = (vsm.read_rsf(path)[0] for path in paths)
    same = (vsm.match(down, ideal_down) + vsm.match(up, ideal_up)) / 2
    other = (vsm.match(down, ideal_up) + vsm.match(up, ideal_down)) / 2
    return {"tilt-same": same, "tilt-other": other, "steering-gain": same - other}


def images(*paths: Path) -> dict:
    """Each image's match with the ideal one of its wave, under the middle of the well."""
    window = {"x": slice(800, 1400), "depth": slice(470, 680)}
    ss, pp, shear, surface, sparse, virtual_p = (vsm.read(path).sel(window) for path in paths)
    pairs = {
        "ss": (shear, ss),
        "surface": (surface, ss),
        "sparse": (sparse, ss),
        "pp": (virtual_p, pp),
    }
    numbers = {f"image-{name}": vsm.match(*pair) for name, pair in pairs.items()}
    depth = float(shear.idxmax("depth").median())
    return numbers | {
        "image-gain": numbers["image-ss"] - numbers["image-surface"],
        "ss-over-pp": numbers["image-sparse"] - numbers["image-pp"],
        "depth": depth,
        "depth-error": abs(depth - earth.REFLECTORS[-1]),
    }


def true_times(vs: Path) -> DataArray:
    """The vertical S time from the top geophone to each, through the cells of the model."""
    solid = vsm.read(vs).sel(depth=slice(seabed.SEABED, None))
    cell = float(solid.depth[1] - solid.depth[0])
    times = (cell / solid).cumsum().assign_coords(depth=solid.depth + cell / 2)
    return times.interp(depth=seabed.WELL.values) - float(times.interp(depth=seabed.SOURCE))


def checkshot(
    airguns: Path, converted: Path, force: Path, vs: Path, *, period: float, reach: float
) -> dict:
    """The match of the virtual source's direct wave and reflection, also from a narrower box."""
    times, numbers = true_times(vs), {"narrow": 2 * reach / 3}
    reflected = 2 * times.sel(depth=seabed.REFLECTOR) - times
    # The reflection is scored clear of the direct wave, and of the real source's echo from above.
    events = {
        "direct": times.sel(depth=slice(250, None)),
        "echo": reflected.sel(depth=slice(240, 350)),
    }
    for box, aperture in (("checkshot", reach), ("narrow", numbers["narrow"])):
        near = {"aperture": aperture, "aptaper": aperture / 3}
        ours = vsm.read(airguns).vsm.correlate(incident=converted, sources=[0], **near)[0]
        true = real(force)[0].reindex(lag=ours.lag, method="nearest")
        for name, arrival in events.items():
            window = abs(arrival.reindex_like(times) - ours.lag).values < 1.2 * period
            numbers[f"{box}-{name}"] = vsm.match(ours.values * window, true.values * window)
    return numbers


def velocities(vs: Path, *logs: Path, span: float) -> dict:
    """The velocity of each of the `logs` at the middle of each interval, and its error."""
    ends = np.arange(seabed.SOURCE, seabed.WELL.last + 1, span)
    true = span / np.diff(true_times(vs).sel(depth=ends))
    numbers = {"intervals": ends, "vs-model": true}
    for path in logs:
        name = path.stem.removeprefix("log-")
        found = np.interp(ends[:-1] + span / 2, seabed.WELL.values, vsm.read(path))
        errors = 100 * (found / true - 1)
        numbers[f"vs-{name}"], numbers[f"errors-{name}"] = found, errors
        numbers[f"worst-{name}"], numbers[f"bias-{name}"] = np.abs(errors).max(), errors.mean()
    return numbers
