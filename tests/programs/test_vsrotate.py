"""A deviated well under an areal patch of horizontal vibrators, in a homogeneous solid."""

from functools import cache

import numpy as np
import pytest

import vsm
from conditioning import recordings
from support import assert_close, noise
from vsm import Axes, Axis
from vsm.dsp.wavelet import ricker

VP, VS, FREQUENCY = 2000.0, 1000.0, 20.0
WELL = np.array([[0, 0, 400]]) + np.arange(6)[:, None] * [8.0, -5.0, 40.0]
PATCH = 50.0 * np.array([[i, j, 0] for i in range(-9, 10) for j in range(-9, 10)])
SHOTS = np.concatenate([PATCH, PATCH])
FORCES = np.repeat([[1.0, 0, 0], [0, 1.0, 0]], len(PATCH), axis=0)
TURNS = np.array([20.0, -170.0, 95.0, 0.0, -60.0, 150.0])
AXES = Axes(
    Axis(150, 0, 0.008, "Time", "s"),
    Axis(len(WELL), label="Receiver number"),
    Axis(len(SHOTS), label="Shot number"),
)


def far_field(sources, forces, receivers, times):
    """The motion from point forces, (component, source, receiver, time), and its P and S parts."""
    rays = receivers - sources[:, None]
    distance = np.linalg.norm(rays, axis=-1, keepdims=True)
    along = rays * np.sum(rays * forces[:, None], axis=-1, keepdims=True) / distance**2
    return [
        np.moveaxis(motion, -1, 0)[..., None]
        * ricker(times - distance / speed, FREQUENCY)
        / (speed**2 * distance)
        for motion, speed in ((along, VP), (forces[:, None] - along, VS))
    ]


@cache
def waves():
    return far_field(SHOTS, FORCES, WELL, AXES.time.values)


def write(**components):
    for name, samples in components.items():
        vsm.write_rsf(f"{name}.rsf", samples, AXES)


def read(name):
    return vsm.read_rsf(f"{name}.rsf")[0]


def test_two_orthogonal_shear_sources_from_geophones_of_unknown_azimuth(sh):
    x, y, z = sum(waves())
    horizontal = (x + 1j * y) * np.exp(-1j * np.radians(TURNS))[:, None]
    hiss = 0.002 * np.abs(x).max() * noise((3, *AXES.shape))
    write(h1=horizontal.real + hiss[0], h2=horizontal.imag + hiss[1], z=z + hiss[2])
    vsm.write_rsf("sou.rsf", SHOTS)
    vsm.write_rsf("rec.rsf", WELL)
    edge = np.cos(np.pi * SHOTS[:, :2] / 1000).prod(axis=1)
    vsm.write_rsf("edge.rsf", edge)
    places = "sou=sou.rsf rec=rec.rsf"
    sh(
        f"cat h1.rsf | sfvsrotate y=h2.rsf z=z.rsf aim=survey {places} memsize=5 "
        "yout=y.rsf azout=turns.rsf > x.rsf"
    )
    assert np.abs((read("turns") + TURNS + 180) % 360 - 180).max() < 1

    lags = AXES.time.values[:50]
    for azimuth in (30, 120):
        sh(
            f"< x.rsf sfvsrotate y=y.rsf azimuth={azimuth} | "
            f"sfvsgate vel={VS} {places} before=0.06 after=0.06 > incident.rsf"
        )
        virtual = np.array(
            [
                vsm.correlate(
                    read(name), AXES, incident=read("incident"), shots=vsm.Shots(weights=edge)
                )[0, 3:, : len(lags)]
                for name in "xyz"
            ]
        )
        force = np.array([[np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth)), 0]])
        _, shear = far_field(WELL[:1], force, WELL[3:], lags)
        assert vsm.match(virtual, shear[:, 0], reach=4) > 0.97
        across = virtual[1] * force[0, 0] - virtual[0] * force[0, 1]
        assert np.linalg.norm(across) < 0.1 * np.linalg.norm(virtual)


def test_aiming_along_the_ray_separates_p_from_s(sh):
    p, s = waves()
    write(**dict(zip("xyz", p + s, strict=True)))
    rays = WELL - SHOTS[:, None]
    vsm.write_rsf("t.rsf", np.linalg.norm(rays, axis=-1) / VP)
    sh(
        "< x.rsf sfvsrotate y=y.rsf z=z.rsf aim=ray picks=t.rsf before=0.04 after=0.04 "
        "azout=az.rsf dipout=dip.rsf yout=sh.rsf zout=sv.rsf > p.rsf"
    )
    unit = np.moveaxis(rays / np.linalg.norm(rays, axis=-1, keepdims=True), -1, 0)[..., None]
    lit = np.abs(p).max(axis=(0, 3)) > 0  # a force sends no P wave sideways
    assert_close(read("p")[lit], np.sum(unit * p, axis=0)[lit], 1e-4)
    assert_close(np.hypot(read("sh"), read("sv"))[lit], np.linalg.norm(s, axis=0)[lit], 1e-4)
    sh("< x.rsf sfvsrotate y=y.rsf z=z.rsf azimuth=az.rsf dip=dip.rsf > again.rsf")
    assert_close(read("again"), read("p"), 1e-4)


def test_a_dip_for_each_receiver_from_a_text_file(sh):
    x, z = noise((2, *AXES.shape))
    write(x=x, z=z)
    (sh.folder / "dips.txt").write_text("\n".join(map(str, TURNS)))
    sh("< x.rsf sfvsrotate z=z.rsf dip=dips.txt zout=across.rsf > along.rsf")
    expected = (x + 1j * z) * np.exp(-1j * np.radians(TURNS))[:, None]
    assert_close(read("along") + 1j * read("across"), expected)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("azimuth=30", ["two or three components"]),
        ("y=y.rsf", ["how far to turn"]),
        ("y=y.rsf dip=30", ["dip=30", "without z="]),
        ("y=short.rsf azimuth=30", ["y=short.rsf", "axis 1"]),
        ("y=y.rsf aim=survey", ["sou", "is needed"]),
        ("y=y.rsf azimuth=short.rsf", ["azimuth=short.rsf"]),
    ],
)
def test_bad_parameters(sh, arguments, words):
    write(x=np.ones(AXES.shape), y=np.ones(AXES.shape))
    vsm.write_rsf("short.rsf", np.ones(7))
    sh.fails(f"< x.rsf sfvsrotate {arguments} > out.rsf", *words)


@pytest.mark.parametrize("shape", [(6,), (3, 6)])
def test_angles_come_through_a_pipe(sh, shape):
    axes = Axes(AXES.time, AXES.receiver, AXES.shot[:3])
    x, y, angles = noise(axes.shape, 1), noise(axes.shape, 2), 50 * noise(shape)
    for name, samples in (("x", x), ("y", y)):
        vsm.write_rsf(f"{name}.rsf", samples, axes)
    vsm.write_rsf("angles.rsf", angles)
    sh("< x.rsf sfvsrotate y=y.rsf azimuth=<(cat angles.rsf) > out.rsf")
    radians = np.radians(angles)[..., None]
    assert_close(vsm.read_rsf("out.rsf")[0], x * np.cos(radians) + y * np.sin(radians))
    sh.fails("< x.rsf sfvsrotate y=y.rsf azimuth=<(yes 2>&-) > out.rsf", "azimuth=")


def test_constant_offsets_do_not_turn_the_estimates(sh):
    axes = Axes(AXES.time, AXES.receiver)
    wave = np.broadcast_to(ricker(axes.time.values - 0.4, FREQUENCY), axes.shape)
    for name, part, offset in (("x", 0.36, 2), ("y", 0.48, -0.3), ("z", 0.8, 1)):
        vsm.write_rsf(f"{name}.rsf", part * wave + offset, axes)
    sh("< x.rsf sfvsrotate y=y.rsf z=z.rsf aim=ray azout=az.rsf dipout=dip.rsf > out.rsf")
    for name in ("az.rsf", "dip.rsf"):
        np.testing.assert_allclose(vsm.read_rsf(name)[0], np.degrees(np.arctan2(4, 3)), atol=0.01)


def test_a_dead_component_is_reported(sh):
    axes = Axes(AXES.time, AXES.receiver)
    x, y = noise(axes.shape, 1), noise(axes.shape, 2)
    vsm.write_rsf("x.rsf", x, axes)
    for dead in (False, True):
        y[0, 2] *= not dead
        vsm.write_rsf("y.rsf", y, axes)
        done = sh("< x.rsf sfvsrotate y=y.rsf aim=radial > out.rsf")
        assert ("only some components" in done.stderr) == dead


def test_the_heading_of_a_real_seabed_receiver(sh):
    for name in ("H1", "H2", "Z"):
        cube, axes, offsets = recordings.seabed_receiver(name)
        vsm.write_rsf(f"{name}.rsf", cube, axes)
    vsm.write_rsf("sou.rsf", np.column_stack([-offsets, 0 * offsets]))
    vsm.write_rsf("rec.rsf", np.zeros((1, 2)))
    done = sh(
        "< H1.rsf sfvsrotate y=H2.rsf z=Z.rsf aim=survey sou=sou.rsf rec=rec.rsf "
        "azout=turn.rsf picked=t.rsf quality=q.rsf > x.rsf"
    )
    assert abs((read("turn").item() + 15 + 90) % 180 - 90) < 3
    missed = read("t").ravel() - np.hypot(offsets - 136, 1189) / 1474
    assert np.abs(missed[np.abs(offsets - 136) < 1000]).max() < 0.06
    assert read("q").min() > 0.5 and not done.stderr


def test_bounds_and_poor_picks(sh):
    axes = Axes(AXES.time, AXES.receiver)
    early, late = (ricker(axes.time.values - t, FREQUENCY) for t in (0.3, 0.8))
    vsm.write_rsf("x.rsf", early + late + 1e-3 * noise(axes.shape, 1), axes)
    vsm.write_rsf("y.rsf", early - late + 1e-3 * noise(axes.shape, 2), axes)
    command = "< x.rsf sfvsrotate y=y.rsf aim=radial azout=az.rsf > out.rsf"
    for bound, azimuth in (("", 45), ("pickmin=0.5", -45)):
        assert not sh(f"{command} {bound}").stderr
        np.testing.assert_allclose(read("az"), azimuth, atol=1)
    assert "first breaks are poor" in sh(f"{command} pickmin=0.45 pickmax=0.6").stderr
