"""Synthetic surveys for the benchmarks: a direct wave and a reflection, in noise."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from vsm import Axes, Axis
from vsm.dsp.wavelet import ricker
from vsm.io.rsf import new_file

DEPTH, VELOCITY, DENSITY = 1000.0, 1500.0, 1000.0


def survey_axes(shots: int = 364, receivers: int = 120, samples: int = 2001) -> Axes:
    """By default the standard job. The shots always span 9 km, and the receivers 6 km."""
    return Axes(
        Axis(samples, 0.0, 0.004, "Time", "s"),
        Axis(receivers, -3000.0, 6000 / receivers, "Receiver", "m"),
        Axis(shots, -4550.0, 9100 / shots, "Shot", "m"),
    )


def write_pair(pressure: str, vertical: str, axes: Axes, delay: float = 0.0, seed: int = 0) -> None:
    """Write pressure and vertical velocity, shot by shot, with the waves `delay` seconds late."""
    rng = np.random.default_rng(seed)
    samples = axes.time.n
    pulses = ricker(axes.time.step * np.arange(-samples, samples) - delay, 20).astype(np.float32)
    delayed = np.lib.stride_tricks.sliding_window_view(pulses, samples)[::-1]
    noise = 1e-3 * rng.standard_normal((4 * axes.receiver.n, samples), np.float32)
    with (
        new_file(Path(pressure), f"{pressure}@") as p,
        new_file(Path(vertical), f"{vertical}@") as v,
    ):
        p.set_axes(axes)
        v.set_axes(axes)
        for shot in axes.shot.values:
            rays = np.hypot(axes.receiver.values - shot, [[DEPTH], [DEPTH + 1500]])
            index = np.minimum(np.rint(rays / VELOCITY / axes.time.step).astype(int), samples)
            down, up = delayed[index] * np.float32([[[1.0]], [[0.2]]])
            p.write(down + up + rng.choice(noise, axes.receiver.n))
            v.write((down - up + rng.choice(noise, axes.receiver.n)) / (VELOCITY * DENSITY))
