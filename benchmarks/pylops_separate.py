"""3D up-down separation by PyLops, one receiver gather at a time: pylops_separate.py P VZ UP."""

import sys

import numpy as np
from pylops.waveeqprocessing import WavefieldDecomposition

import vsm

SPACING, VELOCITY, DENSITY = 25.0, 1500.0, 1000.0


def main() -> None:
    np.seterr(divide="ignore", invalid="ignore")  # PyLops divides by zero, then mends it
    (pressure, axes), (vertical, _) = (vsm.read_survey(name) for name in sys.argv[1:3])
    side = round(axes.shot.n**0.5)
    up = np.empty_like(pressure)
    for i in range(axes.receiver.n):
        p, vz = (field[:, i].reshape(side, side, -1) for field in (pressure, vertical))
        sizes = axes.time.n, (side, side), axes.time.step, (SPACING, SPACING)
        found, _ = WavefieldDecomposition(
            p, vz, *sizes, DENSITY, VELOCITY, critical=98.0, ntaper=3, kind="analytical",
            nffts=(144, 144, 320), dtype="complex64",
        )  # fmt: skip
        up[:, i] = found.reshape(axes.shot.n, -1)
    vsm.write_rsf(sys.argv[3], up, axes)


if __name__ == "__main__":
    main()
