"""The parameters that every program takes. Their lines here are part of each one's help."""

from __future__ import annotations

import sys
from dataclasses import dataclass

from vsm import checks
from vsm.cli.parameters import Par
from vsm.runtime.resources import Resources


@dataclass(frozen=True)
class Common:
    verbose: bool
    resources: Resources
    nonfinite: str


def read_common(par: Par) -> Common:
    # Group: Every program
    verb = par.bool("verb")
    # show progress on standard error; the default is y at a terminal
    nthreads = par.int("nthreads")
    # number of threads; the default is OMP_NUM_THREADS, else all cores
    memsize = par.float("memsize")
    # working memory in MB; the default is RSFMEMSIZE, else half of what is available
    nan = par.string("nan", "error")
    # [error,zero] what to do about NaN or infinity in the input
    checks.one_of("nan", nan, ("error", "zero"))
    return Common(sys.stderr.isatty() if verb is None else verb, Resources(nthreads, memsize), nan)
