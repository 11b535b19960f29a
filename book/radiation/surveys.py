"""The modelling. Each function declares the surveys ``NAME-up`` and ``NAME-down`` of one earth."""

from vsm.proj import QUICK, Flow, Step, sized

from radiation import earth, waves

size = sized(full=earth.FULL, quick=earth.QUICK)
MODEL = f"vsmodel vs=${{SOURCES[1]}} den=${{SOURCES[2]}} {size.recording}"


def layers(name: str, kind: str, seed: int = earth.SEED) -> str:
    """The files of a new earth."""
    files = f"{name}-vp {name}-vs {name}-rho"
    Step(files, None, earth.model, size=size, kind=kind, seed=seed)
    return files


def ground_truth() -> None:
    """A real force in the well, with nothing above it."""
    ideal, uniform = layers("ideal", "ideal"), layers("uniform", "uniform")
    for name, model, below in (
        ("ideal", ideal, 0),
        ("uniform", uniform, 0),
        ("below", uniform, 50),
    ):
        line = size.receivers(earth.WIDE_REACH, earth.WELL_DEPTH + below)
        Flow(name, model, f"{MODEL} free=n s0=0 sz={earth.WELL_DEPTH:g} {line}")
    Step("truth radiated", "ideal uniform below", waves.truth, size=size)


def p_waves(name: str, model: str, every: int, surface: str = "") -> None:
    """P waves alone, from every so many shots."""
    command = f"{MODEL} {size.shots(every)} rec=${{SOURCES[3]}} {surface}"
    Flow(f"{name}-p", f"{model} sensors", command.strip())
    Step(f"{name}-up {name}-down", f"{name}-p", waves.separate, size=size)


def dual_sensor(name: str, model: str, every: int) -> None:
    """The sum and difference of a hydrophone and a geophone, which leave the S waves in."""
    line = size.receivers(earth.WELL_REACH, earth.WELL_DEPTH)
    Flow(f"{name}-p {name}-vz", model, f"{MODEL} {size.shots(every)} {line} vz=${{TARGETS[1]}}")
    solid = f"vel={earth.VP:g} rho={earth.RHO:g} scale={1 - (earth.VS / earth.VP) ** 2:g}"
    separate = f"updown vz=${{SOURCES[1]}} {solid} down=${{TARGETS[1]}}"
    Flow(f"{name}-up {name}-down", f"{name}-p {name}-vz", separate)


def add(sparse: int) -> dict[str, int]:
    """Declare all the surveys, and say of each how many shot points apart its shots are."""
    ground_truth()
    Step("sensors", None, earth.sensors, size=size)
    p_waves("varying", layers("varying", "varying"), 2)
    steps = {"varying": 2}
    for i in range(size.seeds):
        suffix, every = (i + 1, sparse) if i else ("", 1)
        model = layers(f"flat{suffix}", "flat", earth.SEED + i)
        p_waves(f"flat{suffix}", model, every)
        dual_sensor(f"dual{suffix}", model, every)
        steps |= {f"flat{suffix}": every, f"dual{suffix}": every}
        if not QUICK:
            p_waves(f"open{suffix}", model, sparse, "free=n")
            steps[f"open{suffix}"] = sparse
    return steps
