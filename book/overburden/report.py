"""The paper's sections and gathers, and the settings of the earth that its text quotes."""

from vsm.proj import Constants, Result, Step

from common import MATCHES
from overburden import changes, earth, lapse, peace, scores, sketches
from panels import panels

S1, S2, S3 = (f"${{SOURCES[{i}]}}" for i in (1, 2, 3))


def draw(recipes: list[str], small: peace.Size, end: float) -> None:
    """`recipes` are compared side by side, and virtual gathers shown to the lag `end`."""
    Result("principle", None, sketches.principle)
    Result("rays", None, sketches.rays)
    velocities = "color=viridis barlabel='Velocity (m/s)'"
    Result(
        "model",
        "vp shots well",
        f"vsplot sou={S1} rec={S2} aspect=1 height=6 {velocities} title='P waves'",
    )
    Result(
        "raw",
        "open-vz open-direct free-vz open-mute",
        f"vsplot panels={S1},{S2} at2=900 picks={S3},,{S3} min1=0.1 max1=0.85 pclip=98 gainpanel=1"
        " title='Absorbing top;What the gate keeps;Free surface' height=7",
    )
    near = "min1=0.05 max1=0.3 gainpanel=each label1='Time (s)'"
    panels(
        "virtual",
        "open-virtual open-virtual open-virtual open-bent open-real open-real open-real ideal",
        f"{near} cols=4 at3=900,1100,1300,1100,900,1100,1300,1100 height=10 title='Virtual, 900 m;"
        "1100 m;1300 m;Limited, 1100 m;Real, 900 m;1100 m;1300 m;Ideal, 1100 m'",
    )
    panels(
        "recipes",
        " ".join(recipes),
        f"{near} cols=4 at3=900 max2=1100 height=9 title='No gate;Gated;Own spectrum;Mean spectrum;"
        "Free: no gate;Gated;Own spectrum;Mean spectrum'",
    )
    panels(
        "images",
        "open-virtual-image open-vz-image open-real-image ideal-image",
        "min1=460 gainpanel=each height=8.5 title='Virtual sources;"
        "Surface shots, exact overburden;Real sources in the well;Ideal sources'",
    )
    for name, base in (("shifted", "vz"), ("shifted-virtual", "virtual")):
        Step(f"{base}-difference", f"open-{name} open-{base}", changes.difference)
    panels(
        "shift",
        "open-vz vz-difference",
        "at2=900 min1=0.15 max1=0.7 min2=500 max2=1300 gainpanel=1 height=5.5"
        " title='Receiver at 900 m;Its change'",
    )
    panels(
        "shift-virtual",
        "open-virtual virtual-difference",
        f"at3=900 min1=0.04 max1={end} gainpanel=1 height=5.5"
        " title='Virtual source at 900 m;Its change'",
    )

    note = "note='Synthetic stand-in, not field data'"
    Result(
        "site",
        "base-vp monitor-vp peace-shots slant",
        f"vsplot panels={S1} sou={S2} rec={S3} {note} {velocities} "
        "title='Baseline;Monitor' height=6.5",
    )
    middle = small.downhole // 2
    panels(
        "peace-gathers",
        "base-vsp flat-vsp base-virtual base-real",
        f"{note} gainpanel=each cols=4 i3=25,25,{middle},{middle} min1=0.05,0.05,0,0"
        " max1=0.6,0.6,0.3,0.3 pclip=97,97,93,88 height=7"
        " title='VSP shot;In the 1D model;Virtual source;Real source'",
    )
    note += " label1='Depth (m)' label2='Distance (m)'"
    for kind in ("virtual", "surface"):
        Result(
            f"peace-{kind}",
            f"base-{kind}-image monitor-{kind}-image {kind}-change outline",
            f"vsplot panels={S1},{S2} lines=,,{S3} {note} pclip=99.5 height=5.8"
            f" title='{kind.title()}, baseline;{kind.title()}, monitor;Difference'",
        )


def quote(size: earth.Size, few: earth.Size, small: peace.Size) -> None:
    Constants(
        matches=MATCHES[0],
        cell=size.cell,
        frequency=size.frequency,
        receivers=size.receivers.n,
        spacing=size.receivers.step,
        few=[few.receivers.n, few.receivers.step],
        shots=earth.SHOTS.n,
        interval=earth.SHOTS.step,
        depths=[earth.SHOT_DEPTH, earth.OVERBURDEN, earth.WELL_DEPTH],
        reservoir=earth.REFLECTORS[1:],
        vp=earth.VP_RANGE,
        vs=earth.VS_RANGE,
        seed=earth.SEED,
        reduced=[earth.REDUCED.cell, earth.REDUCED.frequency, earth.REDUCED.receivers.n],
        spread=earth.SPREAD,
        lengths=earth.LENGTHS,
        near=scores.NEAR,
        window=scores.WINDOW,
        compared=[scores.COMPARED.start, scores.COMPARED.stop],
        downhole=small.downhole,
        surface=small.surface,
        holes=peace.SHOTS.n,
        heated=1 - peace.HEATED[0],
        delays=peace.DELAYS,
        strengths=peace.STRENGTHS,
        fault=peace.FAULT,
        above=lapse.ABOVE,
    )
