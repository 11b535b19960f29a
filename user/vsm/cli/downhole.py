"""What sfupdown does with one component alone: the split along a well."""

from __future__ import annotations

from vsm.arrays import Float32
from vsm.cli import inputs, rsf
from vsm.cli.stream import stream
from vsm.conditioning.downhole import WellSplitter
from vsm.errors import ParameterError
from vsm.io import survey

_OF_TWO_COMPONENTS = (
    *("method", "along", "angle", "vel", "rho", "scale", "calibrate", "calibration", "sou"),
    *("vx", "vy", "oriented", "orientation", "match", "matched", "filters"),
)


def split_along_well(par: rsf.Par, wave: str) -> None:
    """Write `wave`, and ``down=`` if it is asked for, from the standard input."""
    data = rsf.Input()
    inputs.locate(data)
    try:
        splitter = WellSplitter(survey.survey_axes(data.header))
    except ParameterError as error:
        problem = "is needed, unless the receivers are in a well"
        cause = f"rec= {error.problem}" if error.problem.startswith("is ") else error.problem
        raise ParameterError("vz", f"{problem} ({cause})") from None
    par.unused("without vz=", *_OF_TWO_COMPONENTS)
    if wave not in ("up", "down"):
        raise ParameterError("vz", f"is needed for wave={wave}")
    outputs = [rsf.Output(), *([rsf.Output("down")] if "down" in par.given else [])]

    def work(_: slice, block: Float32) -> list[Float32]:
        up = splitter.upgoing(block)
        return [up if wave == "up" else block - up, block - up][: len(outputs)]

    stream([data], outputs, work, workspace=splitter.workspace, block_bytes=0)
    splitter.warn()
