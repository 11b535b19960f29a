"""The modelled surveys. One reciprocal run for each receiver gives every shot and real source."""

from vsm.proj import Constants, Flow, Step, sized

import dome

size = sized(full=dome.FULL, quick=dome.QUICK)


def add() -> None:
    """Declare the dome's records, and those of a "bare" earth that has no beds above the source."""
    time, deep = size.time, tuple(depth for depth in dome.BEDS if depth > dome.SOURCE)
    record = f"freq={size.frequency:g} nt={time.n} t0={time.origin:g} dt={time.step:g}"
    model = f"vsmodel sou=${{SOURCES[1]}} rec=${{SOURCES[2]}} free=n {record}"
    Step("shots well pair sources", None, dome.positions, size=size)
    Step("outlines", None, dome.outlines)
    Step("vp", None, dome.model, size=size, beds=dome.BEDS)
    Flow("all", "vp sources well", model)
    Step("real vsp around", "all", dome.surveys, size=size, receivers=size.well)
    Step("bare-vp", None, dome.model, size=size, beds=deep)
    Flow("bare-all", "bare-vp sources pair", model)
    Step("bare-real bare-vsp bare-around", "bare-all", dome.surveys, size=size, receivers=dome.PAIR)
    Constants(
        surface=dome.BACKGROUND.surface,
        gradient=dome.BACKGROUND.gradient,
        salt=dome.SALT,
        beds=[len(dome.BEDS), dome.THICKNESS, 100 * dome.CONTRAST],
        frequency=size.frequency,
        cell=size.cell,
        shots=[size.shots.n, size.shots.step, size.shots.origin, size.shots.last],
        receivers=[size.well.n, size.well.step, size.well.origin, size.well.last],
        buried=dome.BURIED,
        source=dome.SOURCE,
        probe=dome.PROBE,
    )
