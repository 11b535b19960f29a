"""What a program calls: ``rsf.api``'s `Par`, `Input` and `Output`, and a little more.

Open the standard input before any other file. In a pipe that waits for the stage before, whose
side outputs are then whole.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from vsm.cli.parameters import Par
from vsm.cli.session import Session
from vsm.io.reader import Reader
from vsm.io.writer import Writer
from vsm.runtime.resources import Budget, Estimate

__all__ = ["Estimate", "Input", "Output", "Par", "Reader", "Writer"]

_running: ContextVar[Session] = ContextVar("session")


def session() -> Session:
    """The program's run. Only the thread that started it can ask."""
    return _running.get()


@contextmanager
def running(run: Session) -> Iterator[None]:
    """Serve these calls from `run`; commit its outputs on success, and discard them otherwise."""
    token = _running.set(run)
    try:
        yield
        run.commit()
    except BaseException:
        run.discard()
        raise
    finally:
        _running.reset(token)


def Input(tag: str | None = None, path: str | None = None) -> Reader:
    """The standard input, or the file that the parameter `tag` names (or `path`, from its list)."""
    return session().input(tag, path)


def Output(tag: str | None = None, like: Reader | None = None) -> Writer:
    """The standard output, or the file that the parameter `tag` names.

    It starts with the axes and history of `like`, which is the standard input by default. Make all
    outputs, and set their axes, before `begin`.
    """
    return session().output(tag, like)


def output_file(tag: str) -> Path:
    """Where to write a file that is not RSF; it gets the name in `tag` when the run succeeds."""
    return session().output_file(tag)


def begin(estimate: Estimate | None = None) -> None:
    """Call before the long work, and before writing to the standard output.

    It refuses a job that does not fit on the disk, and ends a dry run.
    """
    session().begin(estimate or Estimate())


def budget() -> Budget:
    """The threads and memory that ``nthreads=`` and ``memsize=`` allow."""
    return session().budget


def say(message: str) -> None:
    """Print one line for people, on standard error."""
    session().say(message)


@contextmanager
def progress(total: int, unit: str = "shot") -> Iterator[Callable[[int], object]]:
    """Give a function to call with each amount done; under ``verb=y`` it shows the time left."""
    if not session().common.verbose:
        yield lambda done: None
        return
    from tqdm import tqdm

    with tqdm(total=total, desc=session().program, unit=unit, mininterval=0.5) as bar:
        yield bar.update
