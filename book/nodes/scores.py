"""The numbers that the paper quotes."""

import math
from pathlib import Path

import numpy as np
from settings import Settings

import vsm


def _scored(files: tuple[Path, ...], given: Settings) -> list[np.ndarray]:
    """The traces between near nodes in each file, cut to the lags that are scored."""
    surveys = [vsm.read_survey(file) for file in files]
    nodes = surveys[0][1].receiver.stations.positions
    near = vsm.Geometry(nodes, nodes).offsets() <= given.near
    return [
        cube[near][:, (axes.time.values >= given.tmin) & (axes.time.values <= given.tmax)]
        for cube, axes in surveys
    ]


def _map(change: Path, given: Settings) -> tuple[np.ndarray, np.ndarray]:
    """The rms over the reservoir, and the x and y of each of its points."""
    volume, (depth, x, y) = vsm.read_rsf(change)
    window = volume[..., (depth.values >= given.top) & (depth.values <= given.bottom)]
    return np.sqrt(np.mean(window**2, axis=-1)), np.stack(np.meshgrid(x.values, y.values), axis=-1)


def found(base: Path, later: Path, *changes: Path, settings: Settings) -> dict:
    """The NRMS of the first later survey, and the anomaly on the last one's map.

    The anomaly is where the map is above half of its peak, and its centre is weighted by energy.
    """
    (noise, _), (change, places) = (_map(changes[i], settings) for i in (0, -1))
    inside = change >= change.max() / 2
    centre = np.average(places[inside], axis=0, weights=change[inside] ** 2).tolist()
    numbers = {
        "nrms": vsm.nrms(*_scored((later, base), settings)),
        "centre": centre,
        "contrast": float(np.linalg.norm(change[inside]) / np.linalg.norm(noise[inside])),
    }
    return numbers | ({"misplacement": math.dist(centre, settings.patch)} if settings.patch else {})


def recipes(*files: Path, names: list[str], settings: Settings) -> dict:
    """The match and the NRMS of each recipe, from their bases and repeats, and last the truth."""
    *traces, truth = _scored(files, settings)
    numbers = {}
    for name, base, repeat in zip(names, traces[::2], traces[1::2], strict=True):
        numbers |= {f"{name}-match": vsm.match(base, truth), f"{name}-nrms": vsm.nrms(repeat, base)}
    for name in names[1:]:
        numbers[f"{name}-noise"] = numbers[f"{name}-nrms"] / numbers["chain-nrms"]
        misfits = (1 - numbers[f"{each}-match"] ** 2 for each in (name, "chain"))
        numbers[f"{name}-misfit"] = math.sqrt(next(misfits) / next(misfits))
    return numbers
