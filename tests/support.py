"""What many tests share: running programs as a user would, and the outside data."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from vsm import Axes, Axis

TOP = Path(__file__).resolve().parents[1]

needs_madagascar = pytest.mark.skipif(
    not os.environ.get("RSFROOT"), reason="needs a Madagascar installation: set RSFROOT"
)


def shared_data():
    """The folder of outside data. Tests that need it skip where it is absent, but fail in CI."""
    folder = Path(os.environ.get("VSM_DATA", TOP.parent / "shared" / "data"))
    if not folder.is_dir():
        reason = f"the outside data are not in {folder}; set VSM_DATA"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return folder


def environment(**changes):
    """The environment of a user who has installed vsm and keeps binaries beside their headers."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return os.environ | {"PATH": path, "DATAPATH": "./"} | changes


class Shell:
    """Runs command lines in bash, in one folder."""

    def __init__(self, folder):
        self.folder = folder

    def run(self, command, **changes):
        return subprocess.run(
            ["bash", "-o", "pipefail", "-c", command],
            cwd=self.folder,
            env=environment(**changes),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=900,
        )

    def __call__(self, command, **changes):
        """Run a command that must succeed."""
        done = self.run(command, **changes)
        assert done.returncode == 0, done.stderr
        return done

    def fails(self, command, *words, **changes):
        """Run a command that must fail with one line holding all `words`, and leave no debris."""
        done = self.run(command, **changes)
        assert done.returncode != 0, "it succeeded"
        assert len(done.stderr.splitlines()) == 1, done.stderr
        for word in words:
            assert word in done.stderr, done.stderr
        assert not list(self.folder.glob(".vsm-*"))
        return done


def survey_axes(shots, receivers, samples, *, dt=0.004, t0=0.0, spacing=10.0):
    """Axes with the shots and receivers `spacing` metres apart, both centred on zero."""
    return Axes(
        Axis(samples, t0, dt, "Time", "s"),
        Axis(receivers, -spacing * (receivers - 1) / 2, spacing, "Receiver", "m"),
        Axis(shots, -spacing * (shots - 1) / 2, spacing, "Shot", "m"),
    )


def noise(shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape, dtype=np.float32)


def assert_close(actual, expected, tolerance=1e-5):
    """Equal to within `tolerance` of the expected peak."""
    assert np.shape(actual) == np.shape(expected)
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance * np.abs(expected).max())
