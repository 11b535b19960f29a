"""The modelling: every record that the recipe starts from."""

from vsm.proj import Flow, Step

from overburden import earth, peace

ELASTIC = "vsmodel vs=${SOURCES[1]} den=${SOURCES[2]}"
#: Vertical geophones, under a top that absorbs.
OPEN = "record=vz free=n"


def elastic(model: str) -> str:
    return f"{model}vp {model}vs {model}rho"


def shoot(target: str, model: str, sources: str, size: earth.Size, options: str = OPEN) -> None:
    """Receivers in the well. One reciprocal run for each gives all `sources`."""
    survey = f"{ELASTIC} {size.recording} sou=${{SOURCES[3]}} {size.well} {options}"
    Flow(target, f"{elastic(model)} {sources}", survey)


def cut(name: str, records: str) -> None:
    """The shot line, the same moved by 5 m and by 2.5 m, and real sources in the well."""
    parts = f"{name}-vz {name}-shifted {name}-between {name}-real"
    Step(parts, records, earth.lines, names="line shifted between well")


def flat_earths(grid: str, size: earth.Size) -> None:
    """The stations; an overburden that does not scatter; and nothing at all above the well."""
    Step(f"{grid}shots {grid}well {grid}sources", None, earth.positions, size=size)
    Step(elastic(f"{grid}smooth-"), None, earth.smooth_model, size=size)
    Step(elastic(f"{grid}target-"), None, earth.target_model, size=size)
    Step(f"{grid}known", f"{grid}target-vp", earth.migration_models)
    shoot(f"{grid}smooth-vz", f"{grid}smooth-", f"{grid}shots", size)
    shoot(f"{grid}ideal", f"{grid}target-", f"{grid}well", size)


def case_study(size: earth.Size) -> None:
    """The earth "open", whose top absorbs."""
    flat_earths("", size)
    Step(elastic(""), None, earth.model, size=size)
    Step("open-exact", "vp", earth.migration_models)
    shoot("open-all", "", "sources", size)
    cut("open", "open-all")


def free_surface(size: earth.Size) -> None:
    """The same earth with a free surface, "free", and with hydrophones beside the geophones."""
    Step("free-shots free-well free-sources", None, earth.positions, size=size)
    shoot("free-all", "", "free-sources", size, "record=vz")
    cut("free", "free-all")
    shoot("free-all-p", "", "free-sources", size, "record=p")
    Step("free-p", "free-all-p", earth.lines, names="line")


def other_fields(seeds: range) -> list[str]:
    """More random overburdens, at the reduced size and with a top that absorbs: their names."""
    flat_earths("reduced-", earth.REDUCED)
    names = [f"s{seed}" for seed in seeds]
    for name, seed in zip(names, seeds, strict=True):
        Step(elastic(f"{name}-"), None, earth.model, size=earth.REDUCED, seed=seed)
        Step(f"{name}-exact", f"{name}-vp", earth.migration_models)
        shoot(f"{name}-all", f"{name}-", "reduced-sources", earth.REDUCED)
        cut(name, f"{name}-all")
    return names


def stand_in(size: peace.Size) -> None:
    """For Peace River: two surveys, recorded in a slanted well and on the surface."""
    Step(" ".join(map(elastic, ("base-", "monitor-", "flat-"))), None, peace.models, size=size)
    Step("peace-shots slant peace-sources peace-receivers", None, peace.positions, size=size)
    Step("outline", None, peace.outline)
    survey = f"{ELASTIC} sou=${{SOURCES[3]}} rec=${{SOURCES[4]}} record=vz"
    survey += f" {earth.recording(size.frequency, size.time)}"
    Flow("flat-vsp", f"{elastic('flat-')} peace-shots slant", survey)
    for name in ("base", "monitor"):
        Flow(f"{name}-all", f"{elastic(f'{name}-')} peace-sources peace-receivers", survey)
        parts = f"{name}-vsp {name}-spread {name}-real"
        Step(parts, f"{name}-all", peace.surveys, size=size, refire=name == "monitor")
