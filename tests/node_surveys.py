"""The sparse-node surveys of the outside data, laid out and scored by that folder's own script."""

import importlib.util
import os
from functools import cache

from support import shared_data

SURVEYS = ("base", "repeat", "monitor")


@cache
def tool():
    """The script, as a module."""
    os.environ["NODES"] = str(shared_data() / "nodes")
    spec = importlib.util.spec_from_file_location("tool", shared_data().parent / "tools/nodes.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def chain(name, measure, options=""):
    """The commands from the four components of a field survey to NAME-vs.rsf.

    The geophones are measured, or else those of an earlier survey are used.
    """
    places = f"sou={name}-sou.rsf rec=rec.rsf"
    velocities = " ".join(f"{part}={name}-{part}.rsf" for part in ("vx", "vy", "vz"))
    geophones = "filters=filters.rsf orientation=angles.rsf"
    if measure:
        geophones = "match=y matched=filters.rsf oriented=angles.rsf"
    return (
        f"< {name}-p.rsf sfupdown {velocities} {places} {geophones} wave=vz {options} > vz.rsf && "
        f"< {name}-p.rsf sfvsshots {places} estimated=guns.rsf {options} > p-grid.rsf && "
        f"< vz.rsf sfvsshots signatures=guns.rsf {options} > vz-grid.rsf && "
        f"< p-grid.rsf sfvsudd vz=vz-grid.rsf {options} > {name}-vs.rsf"
    )
