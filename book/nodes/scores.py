"""The numbers that the paper quotes."""

import math
from pathlib import Path

import numpy as np
from settings import Settings

import vsm


def _compared(file: Path, base: Path, given: Settings, measure: str = "nrms") -> float:
    data = vsm.read(file).sel(lag=slice(None, given.tmax))
    other = vsm.read(base).values[..., : data.lag.size]  # the truth has times, and no stations
    limits = {"maxoffset": given.near, "tmin": given.tmin}
    return data.vsm.nrms(other, measure=measure, mode="total", **limits).item()


def found(base: Path, later: Path, *changes: Path, settings: Settings) -> dict:
    """The NRMS of the first later survey, and the anomaly on the last one's map.

    The anomaly is where the map is above half of its peak, and its centre is weighted by energy.
    """
    reservoir = slice(settings.top, settings.bottom)
    noise, change = ((vsm.read(changes[i]).sel(depth=reservoir) ** 2).sum("depth") for i in (0, -1))
    energy = change.where(change >= change.max() / 4)
    centre = [float((energy * energy[axis]).sum() / energy.sum()) for axis in "xy"]
    numbers = {
        "nrms": _compared(later, base, settings),
        "centre": centre,
        "contrast": float(np.sqrt(energy.sum() / noise.where(energy.notnull()).sum())),
    }
    return numbers | ({"misplacement": math.dist(centre, settings.patch)} if settings.patch else {})


def recipes(truth: Path, *files: Path, names: list[str], settings: Settings) -> dict:
    """The match and the NRMS of each recipe, from their bases and repeats."""
    numbers = {}
    for name, base, repeat in zip(names, files[::2], files[1::2], strict=True):
        numbers[f"{name}-match"] = _compared(base, truth, settings, "match")
        numbers[f"{name}-nrms"] = _compared(repeat, base, settings)
        numbers[f"{name}-noise"] = numbers[f"{name}-nrms"] / numbers["chain-nrms"]
        misfit, least = (1 - numbers[f"{each}-match"] ** 2 for each in (name, "chain"))
        numbers[f"{name}-misfit"] = math.sqrt(misfit / least)
    return numbers
