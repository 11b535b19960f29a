"""The part of Madagascar's ``rsf.proj.Project`` that flows need, for machines without it."""

from __future__ import annotations

import re
import shutil
from pathlib import Path
from typing import Any

from SCons.Defaults import DefaultEnvironment
from SCons.Script.SConscript import SConsEnvironment

from vsm.errors import VsmError
from vsm.flows import binaries
from vsm.io import paths

#: The first word of a stage. Madagascar leaves a word after ``;`` or ``(`` to the shell.
_STAGE = re.compile(r"(^|\| ?|&& ?)(\w+)(?![^\s|&])")
#: Options that say only where and in how many pieces a flow runs.
_PARALLEL = {"split", "reduce", "np", "jobmult", "local", "noderotate", "wall"}


class StandInProject(SConsEnvironment):
    def __init__(self) -> None:
        DefaultEnvironment(tools=[])  # or parallel jobs race to set it up, compilers and all
        super().__init__(tools=[])
        self.path = binaries.data_path(Path.cwd())
        paths.folder_of(self.path).mkdir(parents=True, exist_ok=True)
        self.environ = ""
        self["ENV"]["DATAPATH"] = self.path

    def Flow(
        self,
        target: list[str],
        source: list[str],
        flow: str,
        stdout: int = 1,
        stdin: int = 1,
        rsfflow: int = 1,
        suffix: str = ".rsf",
        prefix: str = "sf",
        src_suffix: str = ".rsf",
        **parallel: object,
    ) -> Any:
        """Run `flow` unsplit, as Madagascar does with one job. Names come with their suffixes."""
        if unknown := sorted(set(parallel) - _PARALLEL):
            raise VsmError(f"{target[0]}: {unknown[0]}= is no option of Flow without Madagascar")
        command = " ".join(flow.split())
        if rsfflow:
            command = _STAGE.sub(self._with_prefix, command)
        if stdin and source:
            command = f"< $SOURCE {command}"
        command += {1: " > $TARGET", 0: " >/dev/null"}.get(stdout, "")
        nodes = self.Command(target, source, command)
        self.Default(nodes)
        return nodes

    def _with_prefix(self, stage: re.Match[str]) -> str:
        """Madagascar's programs keep their short names where they are on the path."""
        found = shutil.which(f"sf{stage[2]}", path=self["ENV"]["PATH"])
        return f"{stage[1]}sf{stage[2]}" if found else stage[0]

    def Plot(self, target: str, *_: object, **__: object) -> Any:
        raise VsmError(f"{target}: Vplot figures need Madagascar; draw it with vsplot")

    Result = Plot

    def End(self) -> None:
        pass
