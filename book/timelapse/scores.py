"""The numbers that the paper quotes."""

from pathlib import Path

import numpy as np

import vsm
from timelapse import mars

RECIPES = ("total", "separated", "gated", "decon", "gated-decon", "mdd", "dense")
#: The two-way times that are scored, and the distance left out at each end of the line.
TIMES, MARGIN = (0.2, 2.3), 500.0
#: The residual bubble is looked for at these lags.
BUBBLE = (0.3, 0.42)


def reservoir_window() -> tuple[float, float]:
    top, base = mars.reservoir_times()
    return top - 0.04, base + 0.04


def _cut(file: Path, times: tuple[float, float], margin: float = MARGIN) -> np.ndarray:
    image, (time, x) = vsm.read_rsf(file)
    inner = (x.values >= margin) & (x.values <= x.last - margin)
    return image[inner][:, (time.values >= times[0]) & (time.values <= times[1])]


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.square(values, dtype=np.float64))))


def images(*files: Path) -> dict[str, float]:
    """From each recipe's base, repeat, aligned repeat, aligned monitor and shifts."""
    found, window = {}, reservoir_window()
    for i, name in enumerate(RECIPES):
        base, raw, repeat, monitor, shifts = files[5 * i : 5 * i + 5]
        still, changed = (vsm.nrms(_cut(x, window), _cut(base, window)) for x in (repeat, monitor))
        found |= {
            name: vsm.nrms(_cut(repeat, TIMES), _cut(base, TIMES)),
            f"{name}-unaligned": vsm.nrms(_cut(raw, TIMES), _cut(base, TIMES)),
            f"{name}-still": still,
            f"{name}-changed": changed,
            f"{name}-detection": changed / still,
            # The change that would give a ratio of 2, if the difference scales with the change.
            f"{name}-limit": mars.SLOWING * np.sqrt(3 / ((changed / still) ** 2 - 1)),
            f"{name}-shift": 1e3 * float(np.percentile(np.abs(_cut(shifts, TIMES)), 95)),
        }
    return found | {
        "by-separation": found["separated"] / found["total"],
        "by-gate": found["gated"] / found["separated"],
        "by-decon": found["decon"] / found["separated"],
        "by-all": found["gated-decon"] / found["total"],
        "by-last": found["gated-decon"] / min(found["gated"], found["decon"]),
        "least-detection": min(found[f"{name}-detection"] for name in RECIPES),
        "kept": min(found[f"{name}-changed"] for name in RECIPES) / found["total-changed"],
        "by-mdd": found["dense"] / found["gated-decon"],
    }


def multiple(total: Path, separated: Path) -> dict[str, float]:
    """The rms at the sea surface's time, over that at the reservoir."""
    time = 2 * mars.WATER_DEPTH / mars.BASE.water
    before, after = (
        _rms(_cut(file, (time - 0.05, time + 0.05))) / _rms(_cut(file, reservoir_window()))
        for file in (total, separated)
    )
    return {"multiple-total": before, "multiple-separated": after, "multiple-cut": before / after}


def aliasing(sparse: Path, dense: Path) -> dict[str, float]:
    """How well the sparse array's MDD agrees with the dense one's, in the middle gather's shape."""
    (ours, axes), (theirs, fine) = vsm.read_survey(sparse), vsm.read_survey(dense)
    both = np.intersect1d(axes.receiver.values, fine.receiver.values, return_indices=True)
    middle = len(both[0]) // 2
    near = np.abs(both[0] - both[0][middle]) <= 600
    times = (axes.time.values >= 0.6) & (axes.time.values <= TIMES[1])
    a, b = (x[i[middle], i[near]][:, times] for x, i in zip((ours, theirs), both[1:], strict=True))
    return {"aliased-match": vsm.match(a, b)}


def receiver_gather(file: Path, position: float) -> tuple[np.ndarray, vsm.Axes]:
    """One receiver's ``(shot, lag)``."""
    cube, axes = vsm.read_survey(file)
    return cube[:, np.abs(axes.receiver.values - position).argmin()], axes


def bubbles(*files: Path, position: float, aperture: float) -> dict[str, float]:
    """From the base and repeat autocorrelations, then the self-decons, at one receiver."""
    gathers = [receiver_gather(file, position) for file in files]
    axes = gathers[0][1]
    near = (np.abs(axes.shot.values - position) <= aperture) & gathers[0][0].any(axis=1)
    a, b, c, d = (gather[near] / gather[near].max(axis=1).mean() for gather, _ in gathers)
    lags = axes.time.values
    late, main = (lags >= BUBBLE[0]) & (lags <= BUBBLE[1]), np.abs(lags) <= 0.05
    beyond = lags > 0.2
    return {
        "bubble-lag": float(lags[beyond][a.mean(axis=0)[beyond].argmax()]),
        "bubble-size": 100 * float(a.mean(axis=0)[late].max()),
        "lobe-ratio": _rms((b - a)[:, main]) / _rms((b - a)[:, late]),
        "bubble-cut": _rms((b - a)[:, late]) / _rms((d - c)[:, late]),
    }
