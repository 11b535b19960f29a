"""Running a flow's command, so that it fails if any stage of a pipe does.

A stage whose reader stops early, as ``sfwindow`` does, dies of SIGPIPE. That is no failure, but
``pipefail`` would take it for one. So each program is called through a shell function of its name.
"""

from __future__ import annotations

import re
import shutil
import subprocess
from collections.abc import Collection, Mapping
from pathlib import Path

from vsm.flows import commands, imports

_FORGIVING = """{ command NAME "$@"; local s=$?; [[ $s = 141 && -p /dev/stdout ]] || return $s; }"""
#: For a stage that writes a target as well, which must be whole: the rest of its output is dropped.
_DRAINED = """{
if [[ -p /dev/stdout ]]; then command NAME "$@" | { command cat || command cat > /dev/null; }
else command NAME "$@"; fi; }"""
_NOT_TO_REPLACE = ("command", "local", "return")


def run(command: str, targets: Collection[str], env: Mapping[str, str]) -> int:
    """The exit status of `command`, which is protected text. `targets` are being built."""
    functions: dict[str, str] = {}
    for stage in command.split("|")[:-1]:
        values = {word.partition("=")[2] for word in stage.replace('"', "").split()}
        for name in re.findall(r"(?<![^\s;&(])[\w./][\w./+-]*(?![^\s;&)<>])", stage):
            if name in _NOT_TO_REPLACE or not shutil.which(name, path=env.get("PATH")):
                continue
            if values & set(targets) and not imports.program_module(Path(name).name):
                functions[name] = _DRAINED
            else:
                functions.setdefault(name, _FORGIVING)
    script = [f"function {name} {body.replace('NAME', name)}" for name, body in functions.items()]
    script.append(commands.restore(command))
    bash = shutil.which("bash") or "/bin/bash"
    return subprocess.call([bash, "-o", "pipefail", "-c", "\n".join(script)], env=env)
