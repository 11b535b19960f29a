"""Running a Python function as a step of a flow. As a script, this is the step's process."""

from __future__ import annotations

import inspect
import io
import json
import pickle
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import vsm
from vsm.errors import VsmError


def pack(function: Callable[..., Any], keywords: Mapping[str, Any]) -> tuple[bytes, set[str]]:
    """The call as bytes for another process, and the modules that it refers to."""
    modules: set[str] = set()

    class Pickler(pickle.Pickler):
        def reducer_override(self, item: Any) -> Any:
            if inspect.isfunction(item) or inspect.isclass(item):
                modules.add(item.__module__)
            return NotImplemented

    packed = io.BytesIO()
    try:
        Pickler(packed, protocol=4).dump((function, dict(sorted(keywords.items()))))
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise VsmError(
            "a step's function, and the classes of its keywords, must be defined at the top of a "
            f"module that the SConstruct imports ({error})"
        ) from None
    return packed.getvalue(), modules


def single_values(*sources: Path) -> dict[str, float]:
    """The one sample of each file, under the file's name."""
    numbers = {}
    for source in sources:
        samples, _ = vsm.read_rsf(source)
        if samples.size != 1:
            raise VsmError(f"{source}: has {samples.size} samples, so it is not one number")
        numbers[source.stem] = samples.item()
    return numbers


def json_text(numbers: object, name: str) -> str:
    """Named `numbers` as JSON. They may be NumPy's, and must be finite."""
    if not isinstance(numbers, Mapping):
        raise VsmError(f"{name}: needs a dict of named numbers, not {type(numbers).__name__}")
    lines = []
    for key, value in numbers.items():
        try:
            text = json.dumps(value, allow_nan=False, default=lambda array: array.tolist())
        except (ValueError, AttributeError):
            raise VsmError(f"{name}: {key} is {value!r}, not a finite number or text") from None
        lines.append(f"  {json.dumps(str(key))}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _write(target: Path, content: Any) -> None:
    if target.suffix == ".rsf":
        vsm.write_rsf(target, *(content if isinstance(content, tuple) else (content,)))
        # Without the date in its history, the same samples give the same header.
        target.write_bytes(b"vsm\tStep\n" + target.read_bytes().partition(b"\n")[2])
    elif target.suffix == ".json":
        target.write_text(json_text(content, str(target)))
    elif isinstance(content, str | bytes):
        target.write_bytes(content.encode() if isinstance(content, str) else content)
    else:
        raise VsmError(f"{target}: the step must return text or bytes, or take `target` to write")


def run(call: bytes, targets: list[Path], sources: list[Path]) -> None:
    """Make `targets` from `sources` with a `call` from `pack`."""
    function, keywords = pickle.loads(call)
    if "target" in inspect.signature(function).parameters:
        function(*sources, target=targets[0], **keywords)
        if missing := [str(target) for target in targets if not target.exists()]:
            raise VsmError(f"{function.__name__} did not write {', '.join(missing)}")
        return
    result = function(*sources, **keywords)
    contents = result if len(targets) > 1 or isinstance(result, list) else [result]
    if not isinstance(contents, list | tuple) or len(contents) != len(targets):
        raise VsmError(f"{function.__name__} must return a list of {len(targets)}, one per target")
    for target, content in zip(targets, contents, strict=True):
        _write(target, content)


if __name__ == "__main__":
    sys.path[:], *job = pickle.load(sys.stdin.buffer)
    try:
        run(*job)
    except VsmError as problem:
        sys.exit(str(problem))
