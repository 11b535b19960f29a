"""The layered earth of van der Neut and Bakulin (2008), a laterally varying one, and the survey."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter

from vsm import Axis

Cube = tuple[np.ndarray, tuple[Axis, ...]]

#: The year of the original. Further overburdens take the seeds after it, and none was discarded.
SEED = 2008
SHOT_DEPTH, OVERBURDEN, WELL_DEPTH, BOTTOM = 2.0, 200.0, 250.0, 800.0
#: Half the lengths of the line of shots, of the well, and of the line on which waves are separated.
SHOT_REACH, WELL_REACH, WIDE_REACH = 800.0, 400.0, 700.0
#: Half the width of the varying earth, which keeps the shots away from its absorbing sides.
REACH = 896.0
#: The virtual sources that are scored.
SOURCES = Axis(5, -160.0, 80.0, "Virtual source", "m")
#: Pressure is sampled this far above and below the well.
GAP = 1.0
#: The ranges from which the overburden's layers are drawn.
SPEEDS, THICKNESS, VP_OVER_VS = (1900.0, 4000.0), (4.0, 16.0), 1.8
#: Top, P velocity, S velocity and density of the well's layer, and of those below four reflectors.
LAYERS = np.array(
    [
        [OVERBURDEN, 3000, 1650, 2200],
        [400, 3700, 2050, 2450],
        [520, 3100, 1700, 2200],
        [640, 3900, 2150, 2500],
        [760, 3200, 1750, 2250],
    ]
)
VP, VS, RHO = (float(value) for value in LAYERS[0, 1:])
#: In the varying earth: the rms relief of the layers (m), the rms change of their velocities, and
#: the widths in z and x (m) of the Gaussian that smooths both.
RELIEF, CHANGE, SMOOTHING = 8.0, 0.1, (24.0, 32.0)


@dataclass(frozen=True)
class Size:
    """The grid step, the Ricker wavelet's peak frequency, and the sampling of the records."""

    cell: float
    frequency: float
    spacing: float
    time: Axis
    seeds: int

    def line(self, reach: float) -> Axis:
        return Axis(round(2 * reach / self.spacing) + 1, -reach, self.spacing, "Receiver", "m")

    def receivers(self, reach: float, depth: float) -> str:
        line = self.line(reach)
        return f"nr={line.n} r0={line.origin:g} dr={line.step:g} rz={depth:g}"

    def shots(self, every: int = 1) -> str:
        line = self.line(SHOT_REACH)[::every]
        return f"ns={line.n} s0={line.origin:g} ds={line.step:g} sz={SHOT_DEPTH:g}"

    @property
    def recording(self) -> str:
        time = self.time
        return f"source=fz freq={self.frequency:g} nt={time.n} dt={time.step:g} t0={time.origin:g}"


FULL = Size(4.0, 30.0, 5.0, Axis(326, -0.1, 0.004), seeds=5)
QUICK = Size(8.0, 16.0, 20.0, Axis(138, -0.096, 0.008), seeds=1)


def model(*, size: Size, kind: str, seed: int = SEED) -> list[Cube]:
    """P velocity, S velocity and density of one `kind` of earth.

    "flat" and "varying" have an overburden. In "ideal" the well's layer reaches upward without end,
    and in "uniform" downward too.
    """
    depth = Axis(round(BOTTOM / size.cell) + 1, 0.0, size.cell, "Depth", "m")
    count = round(2 * REACH / size.cell) + 1 if kind == "varying" else 1
    across = Axis(count, -REACH, size.cell, "Distance", "m")
    z = np.tile(depth.values, (count, 1))
    layer = np.searchsorted(LAYERS[1:, 0], z) * (kind != "uniform")
    vp, vs, rho = (LAYERS[layer, i] for i in (1, 2, 3))
    if kind in ("flat", "varying"):
        above = z < OVERBURDEN
        vp[above] = overburden(z, across, seed, varying=kind == "varying")[above]
        vs[above], rho[above] = vp[above] / VP_OVER_VS, 310 * vp[above] ** 0.25
    return [(values, (depth, across)) for values in (vp, vs, rho)]


def overburden(z: np.ndarray, across: Axis, seed: int, *, varying: bool) -> np.ndarray:
    """Its P velocity at depths `z`, ``(x, z)``. Both sizes sample the same random earth."""
    rng = np.random.default_rng(seed)
    bottoms, speeds = np.cumsum(rng.uniform(*THICKNESS, 60)), rng.uniform(*SPEEDS, 60)
    z = np.minimum(z, OVERBURDEN)
    if not varying:
        return speeds[np.searchsorted(bottoms, z)]
    cell, stride = FULL.cell, round(across.step / FULL.cell)
    shape = round(2 * REACH / cell) + 1, round(BOTTOM / cell) + 1
    widths = [width / cell for width in SMOOTHING[::-1]]
    fields = (gaussian_filter(rng.standard_normal(shape), widths, mode="wrap") for _ in range(2))
    relief, change = ((field / field.std())[::stride, ::stride] for field in fields)
    layered = speeds[np.searchsorted(bottoms, z + RELIEF * relief)]
    return np.clip(layered * (1 + CHANGE * change), 0.9 * SPEEDS[0], 1.1 * SPEEDS[1])


def sensors(*, size: Size) -> Cube:
    """Rows of x, z: the wide line just above the well, and then just below it."""
    x = size.line(WIDE_REACH).values
    rows = np.array([[at, WELL_DEPTH + side * GAP] for side in (-1, 1) for at in x])
    return rows, (Axis(2), Axis(len(rows)))
