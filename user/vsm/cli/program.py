"""Turning a function into a program: help, one-line errors, signals and the exit status."""

from __future__ import annotations

import atexit
import gc
import os
import signal
import sys
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from vsm.cli import rsf, selfdoc
from vsm.cli.parameters import Par
from vsm.cli.session import DryRun, Session, say
from vsm.errors import ParameterError, VsmError, VsmWarning
from vsm.io.backend import choose_backend
from vsm.io.staging import PipeClosedError

#: The cores' names for arguments, and the programs' names for the same things.
_NAMES = {
    "threads": "nthreads",
    "megabytes": "memsize",
    "velocity": "vel",
    "density": "rho",
    "frequency": "freq",
    "max_lag": "maxlag",
    "max_offset": "maxoffset",
    "geometry.shots": "sou",
    "geometry.receivers": "rec",
}
#: Arguments that come from the standard input.
_FROM_STDIN = ("data", "axes")


class _Signalled(BaseException):
    pass


@dataclass(frozen=True)
class Program:
    """The program `name`, whose work is `body`. Calling it runs it on this process's arguments.

    `names` gives the parameter for each argument of a core that is spelled differently, so that
    errors speak the user's words.
    """

    name: str
    body: Callable[[Par], None]
    names: Mapping[str, str]

    @cached_property
    def source(self) -> str:
        """The text of its module, from which its documentation and parameters are read."""
        return Path(self.body.__code__.co_filename).read_text(encoding="utf-8")

    def run(self, session: Session) -> None:
        """Do the work, leaving out parameters that have no effect and were not really asked for.

        The body has read such a parameter by the time that this shows, so it starts again.
        """
        while True:
            try:
                return self.body(session.par)
            except ParameterError as error:
                key = self.names.get(error.name, error.name)
                if not (session.par.is_dispensable(key, error.problem) and session.start_over()):
                    raise
                del session.par.given[key]

    def __call__(self) -> None:
        arguments = sys.argv[1:]
        if {"-h", "--help"} & set(arguments) or (not arguments and os.isatty(0)):
            signal.signal(signal.SIGPIPE, signal.SIG_DFL)
            print(selfdoc.help_text(self.name, self.source))
            print(f"This copy of vsm is in {Path(__file__).parents[1]}.")
            return
        status = _run(self)
        gc.freeze()  # a last search for garbage would only delay the exit
        sys.exit(status)


def program(
    name: str, names: Mapping[str, str] | None = None
) -> Callable[[Callable[[Par], None]], Program]:
    """Make ``main(par)`` a `Program`. In `names`, ``"data"`` stands for the standard input."""
    return lambda body: Program(name, body, _NAMES | dict(names or {}))


def _run(main: Program) -> int:
    name = main.name
    _report_warnings(name)
    _catch_signals()
    _keep_heap()
    par = session = None
    try:
        defaults = {p.name: p.defaults for p in selfdoc.parameters(main.source)}
        par = Par(sys.argv[1:], defaults, defaults)
        session = Session(name, par, choose_backend())
        with rsf.running(session):
            session.announce(selfdoc.side_outputs(main.source))
            main.run(session)
    except (DryRun, PipeClosedError):
        return 0
    except ParameterError as error:
        culprit = _culprit(main.names.get(error.name, error.name), par, session)
        say(name, f"{culprit}: {error.problem}")
    except VsmError as error:
        say(name, str(error))
    except OSError as error:
        say(name, f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        say(name, "out of memory; check the sizes in the headers, or set a smaller memsize=")
    except _Signalled as stop:
        number = stop.args[0]
        say(name, f"stopped by {signal.Signals(number).name}")
        # Die of the signal itself, so that a shell loop or a build stops too.
        atexit._run_exitfuncs()
        signal.signal(number, signal.SIG_DFL)
        os.kill(os.getpid(), number)
    else:
        return 0
    return 1


def _culprit(key: str, par: Par | None, session: Session | None) -> str:
    if par is not None and key in par.given:
        return f"{key}={par.given[key][:200]}"
    if key in _FROM_STDIN and session is not None and session.stdin is not None:
        return session.stdin.name
    return key


def _report_warnings(name: str) -> None:
    said: set[str] = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in said:
            said.add(str(message))
            say(name, f"warning: {message}")

    warnings.showwarning = show
    warnings.simplefilter("always", VsmWarning)


def _catch_signals() -> None:
    def stop(number: int, frame: object) -> None:
        raise _Signalled(number)

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, stop)


def _keep_heap() -> None:
    """Stop glibc from giving back each block's temporaries, only to fault them in again.

    It raises its thresholds to the size of the largest mapping freed so far.
    """
    np.empty(16 << 20, np.uint8)
