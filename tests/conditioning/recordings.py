"""The outside data that the picker and the quality control are tried on."""

from functools import cache

import numpy as np

import vsm
from field_files import peer
from support import shared_data
from vsm import Axes, Axis


@cache
def soda_lakes():
    """All 116 shots, of which the first 96 stand at the receivers, and their positions."""
    with peer().open(shared_data() / "field" / "sodalakes.sgy", ignore_geometry=True) as file:
        cube = file.trace.raw[:].reshape(116, 96, -1)
    places = np.loadtxt(shared_data() / "field" / "geometry.csv", delimiter=",")[:, :3]
    axes = Axes(Axis(cube.shape[2], -0.01, 0.002), Axis(96), Axis(116))
    return cube, axes, vsm.Geometry(places, places[:96])


def soda_shots(shots):
    """A slice of the shots of `soda_lakes`, as a copy."""
    cube, axes, geometry = soda_lakes()
    some = Axes(axes.time, axes.receiver, axes.shot[shots])
    return cube[shots].copy(), some, geometry.of_shots(shots)


def seabed_receiver(component):
    """176 airgun shots into one receiver, and their offsets."""
    with peer().open(shared_data() / "obs" / f"{component}.segy", ignore_geometry=True) as file:
        traces, offsets = file.trace.raw[:], file.attributes(37)[:].astype(float)
    axes = Axes(Axis(2001, 0, 0.005), Axis(1), Axis(176, 1, 1, "Shot number"))
    return traces[:, None], axes, offsets


def safod_shot(number):
    """One shot into 80 geophones, shallowest first."""
    samples = np.fromfile(shared_data() / "safod" / f"geo_surv_shot_{number}", "<f4")
    axes = Axes(Axis(2001, 0, 0.00025), Axis(80, 46.68, 15.24, "Depth", "m"))
    return samples.reshape(80, 2001)[::-1].copy(), axes


@cache
def earthquake():
    """The fibre record, more of its noise rearranged from ahead of the P wave, and the axes."""
    record = np.fromfile(shared_data() / "safod" / "M2p46", "<f4").reshape(1250, 800).T
    levels = record[:, :360].std(axis=1, keepdims=True)
    parts = [np.roll(record[:, :360] / levels, 170 * i + 90, axis=0) for i in range(4)]
    return record, levels * np.hstack(parts)[:, :1250], Axes(Axis(1250, 0, 0.004), Axis(800))
