"""A figure of several files side by side, for a flow to declare."""

from collections.abc import Sequence

from vsm.proj import Result


def panels(name: str, files: str | Sequence[str], options: str, titles: Sequence[str] = ()) -> None:
    """The figure `name`, with one panel for each of `files`. The `options` are sfvsplot's."""
    files = files.split() if isinstance(files, str) else [*files]
    others = ",".join(f"${{SOURCES[{i}]}}" for i in range(1, len(files)))
    titled = f" title='{';'.join(titles)}'" if titles else ""
    Result(name, files, f"vsplot panels={others}{titled} {options}")
