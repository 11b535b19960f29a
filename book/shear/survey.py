"""The modelling: every record that the recipe starts from."""

from vsm.proj import Borrow, Flow, Step

from overburden import earth
from shear import land, seabed

import vsm

ELASTIC = "vsmodel vs=${SOURCES[1]} den=${SOURCES[2]}"
#: Component and source. The vibrators fx and fz are on the surface, and the explosions are buried.
RECORDS = [f"{c}-{source}" for c in ("p", "vz", "vx") for source in ("ex", "fz", "fx")]


def shoot(name: str, model: str, record: str, receivers: vsm.Axis, size: earth.Size) -> None:
    """One reciprocal run for each receiver gives every source, of all three kinds."""
    survey = f"{ELASTIC} {earth.in_well(receivers)} {size.recording} sou=${{SOURCES[3]}}"
    forces = f"record={record} fz_{record}=${{TARGETS[1]}} fx_{record}=${{TARGETS[2]}}"
    Flow(f"{name} {name}-fz {name}-fx", f"{model} fired", f"{survey} {forces}")


def on_land(size: earth.Size) -> None:
    """The earth of book/overburden, and one with the same trend that does not scatter."""
    rough, smooth = "vp vs rho", "smooth-vp smooth-vs smooth-rho"
    Borrow("overburden", f"{rough} well")
    Step(smooth, None, earth.smooth_model, size=size)
    Step("fired", None, land.sources, size=size)
    shoot("all-vx", rough, "vx", size.receivers, size)
    shoot("all-vz", rough, "vz", size.receivers[::2], size)
    shoot("all-p", rough, "p", size.hydrophones[::2], size)
    shoot("smooth-all", smooth, "vx", size.receivers, size)

    cuts = {"smooth-fz": ("smooth-all-fz", land.SURFACE)}
    for c in ("p", "vz", "vx"):
        cuts[f"{c}-ex"] = f"all-{c}", land.BURIED
        cuts |= {f"{c}-{force}": (f"all-{c}-{force}", land.SURFACE) for force in ("fz", "fx")}
    for name, group in (("fx", land.SURFACE), ("buried", land.BURIED), ("real", land.WELL)):
        cuts[f"smooth-{name}"] = "smooth-all-fx", group
    cuts |= {"buried": ("all-vx-fx", land.BURIED), "real": ("all-vx-fx", land.WELL)}
    cuts["buried-fz"] = "all-vx-fz", land.BURIED
    records, groups = zip(*cuts.values(), strict=True)
    Step(list(cuts), list(records), land.cut, groups=groups)
    Step("sparse-fx", "vx-fx", land.sparse)

    # Ideal sources in the well: nothing above them reflects, and their direct waves are subtracted.
    Step("layers-vp layers-vs layers-rho", None, earth.target_model, size=size)
    Step("space-vp space-vs space-rho", None, land.whole_space, size=size)
    flat = f"{ELASTIC} {size.well} {size.recording} sou=${{SOURCES[3]}} free=n source=fx record=vx"
    flat += " fz_vx=${TARGETS[1]} fz_vz=${TARGETS[2]}"
    for m in ("layers", "space"):
        Flow(f"{m}-ss {m}-zx {m}-pp", f"{m}-vp {m}-vs {m}-rho well", flat)
    Step("ideal-ss ideal-pp", "layers-ss space-ss layers-pp space-pp", land.differences)
    Step("exact known-vs known-vp", "vs layers-vs layers-vp", earth.migration_models)


def at_sea(size: seabed.Size) -> None:
    """A stand-in for Tommeliten: airguns, and a real force at the top geophone."""
    model, line = "sea-vp sea-vs sea-rho", seabed.SHOTS
    Step(model, None, seabed.model, size=size)
    Step("borehole", None, seabed.geophones)
    vsp = f"{ELASTIC} rec=${{SOURCES[3]}} record=vx {earth.recording(size.frequency, size.time)}"
    guns = f"ns={line.n} s0={line.origin:g} ds={line.step:g} sz={seabed.AIRGUN_DEPTH:g}"
    Flow("airguns", f"{model} borehole", f"{vsp} {guns}")
    Flow("force", f"{model} borehole", f"{vsp} source=fx s0=0 sz={seabed.SOURCE:g}")
