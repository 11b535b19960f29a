"""Surveys into wells, whose times are those of exact rays through flat layers."""

import numpy as np

from vsm import Axes, Axis, Geometry

TOPS, VELOCITIES = np.array([0.0, 200, 420, 560]), np.array([1800.0, 2400, 3000, 2600])


def ray_times(geometry, tops=TOPS, velocities=VELOCITIES):
    """By Snell's law, from shots at depth zero: ``(shot, receiver)``."""
    offsets, depths = geometry.offsets(), geometry.receivers[:, 2]
    crossed = np.clip(depths[:, None] - tops, 0, np.diff(tops, append=np.inf))
    speeds = np.where(crossed > 0, velocities, 1e-3)
    low, high = np.zeros(offsets.shape), np.broadcast_to(1 / speeds.max(axis=1), offsets.shape)
    for _ in range(40):
        p = (low + high) / 2
        sines = p[..., None] * speeds
        short = (crossed * sines / np.sqrt(1 - sines**2)).sum(axis=-1) < offsets
        low, high = np.where(short, p, low), np.where(short, high, p)
    return p * offsets + (crossed * np.sqrt(1 - sines**2) / speeds).sum(axis=-1)


def ricker(times, time, frequency=35.0):
    """A wavelet at each of `times`."""
    squared = (np.pi * frequency * (time.values - times[..., None])) ** 2
    return ((1 - 2 * squared) * np.exp(-squared)).astype(np.float32)


def hole(count=41, top=280.0, step=10.0, tilt=0.0, build=0.0, azimuth=0.0):
    """Levels `step` apart in a hole that leans by `tilt` degrees, and `build` more by its end."""
    lean = np.radians(tilt + build * (np.arange(count - 1) + 0.5) / (count - 1))
    away, down = (np.cumsum(np.append(0, step * f(lean))) for f in (np.sin, np.cos))
    heading = np.radians(azimuth)
    return np.column_stack([away * np.cos(heading), away * np.sin(heading), top + down])


def on_line(x, y=0.0):
    return np.column_stack([x, np.broadcast_to(y, len(x)), np.zeros(len(x))])


def vsp(shots, levels, *, step=0.002, length=0.6, frequency=35.0, **layers):
    """The direct wave, its axes and its geometry."""
    geometry = Geometry(shots, levels)
    time = Axis(round(length / step), 0.0, step, "Time", "s")
    axes = Axes(
        time, Axis(len(levels), 1, 1, "Receiver number"), Axis(len(shots), 1, 1, "Shot number")
    )
    return ricker(ray_times(geometry, **layers), time, frequency), axes, geometry


def truth(depths, tops=TOPS, velocities=VELOCITIES, clear=30.0):
    """The velocity at `depths`, and whether each is `clear` of the interfaces."""
    inside = np.abs(depths[:, None] - tops).min(axis=1) >= clear
    return velocities[np.searchsorted(tops, depths, "right") - 1], inside
