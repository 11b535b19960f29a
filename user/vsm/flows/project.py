"""One SConstruct's rules, over Madagascar's ``rsf.proj`` or the stand-in for it."""

from __future__ import annotations

import atexit
import hashlib
import importlib
import os
import pickle
import shlex
import subprocess
import sys
import sysconfig
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from SCons import Node
from SCons.Script import Action, GetOption

from vsm.errors import VsmError
from vsm.flows import binaries, commands, imports, shell, standin, step
from vsm.flows.folders import Folders, search_path
from vsm.io import paths

#: Files as Madagascar takes them: a list, or one string with spaces between the names.
Names = str | Sequence[str] | None
#: What a rule written in Python does with its targets and sources. It raises `VsmError` to fail.
Work = Callable[[list[Path], list[Path]], object]

#: Variables that a job on another node needs, besides those that Madagascar sends.
_REMOTE = ("VSM_", "DEVITO_", "NUMBA_", "OPENBLAS_", "MKL_")


def files(names: Names, suffix: str = ".rsf") -> list[str]:
    """The file for each of `names`: one without a dot gets the `suffix`."""
    listed = names.split() if isinstance(names, str) else [str(name) for name in names or ()]
    return [name if "." in name else name + suffix for name in listed]


class Project:
    def __init__(self, folders: Folders) -> None:
        self.folders = folders
        self.env = _madagascar_or_standin()
        self._plain_flow = self.env.Flow
        self.env.Flow = self.flow  # the pieces of a split flow come back through here
        self.env.Replace(SPAWN=self._spawn, ESCAPE=commands.escape, PRINT_CMD_LINE_FUNC=_show)
        self._pass_environment()
        self._targets: dict[Any, int | None] = {}
        atexit.register(_remove_unfinished, self._targets)

    def _spawn(self, sh: str, escape: Any, program: str, words: list[str], env: Any) -> int:
        building = [str(node) for node in self._targets if node.get_state() == Node.executing]
        return shell.run(" ".join(words), building, env)

    def _pass_environment(self) -> None:
        own = {key: str(value) for key, value in self.env["ENV"].items()}
        path = [sysconfig.get_path("scripts"), os.environ.get("PATH"), own["PATH"]]
        self.env["ENV"] = (own | os.environ) | {
            "DATAPATH": own["DATAPATH"],
            "PATH": os.pathsep.join(filter(None, path)),
            "PYTHONPATH": search_path(),
        }
        for key, value in os.environ.items():
            if key.startswith(_REMOTE):
                self.env.environ += f" {key}={commands.protect(shlex.quote(value))}"

    def flow(self, target: Names, source: Names, flow: str, *more: Any, **options: Any) -> Any:
        """Madagascar's ``Flow``, which also knows our programs and the code behind them."""
        if not flow:
            return None
        flow = commands.with_prefix(commands.protect(flow), imports.program_module)
        if isinstance(self.env, standin.StandInProject):
            targets = files(target, options.get("suffix", ".rsf"))
            sources = files(source, options.get("src_suffix", ".rsf"))
        else:  # it adds the suffixes itself, after it has named the pieces of a split
            targets, sources = files(target, ""), files(source, "")
        nodes = self._plain_flow(targets, self._located(sources), flow, *more, **options)
        if nodes:
            modules = map(imports.program_module, commands.programs(flow))
            self._track(nodes, filter(None, modules))
        return nodes

    def step(
        self,
        targets: list[str],
        sources: list[str],
        function: Callable[..., Any],
        keywords: Mapping[str, Any],
    ) -> Any:
        """A rule that calls `function` in a process of its own."""
        call, modules = step.pack(function, keywords)
        path = list(sys.path)  # SCons restores it once the SConstruct is read

        def work(targets: list[Path], sources: list[Path]) -> None:
            job = pickle.dumps([path, call, targets, sources])
            command = [sys.executable, "-P", "-m", step.__name__]
            if subprocess.run(command, input=job, env=self.env["ENV"]).returncode:
                raise VsmError(f"{name} failed")

        name = getattr(function, "__name__", "step")
        label = f"{name}({', '.join(sources)}) > {' '.join(targets)}"
        nodes = self.rule(targets, self._located(sources), work, label, call)
        self._track(nodes, [*modules, "vsm.write_rsf"])
        self.env.Default(nodes)
        return nodes

    def rule(self, targets: Any, sources: Any, work: Work, label: str, key: bytes = b"") -> Any:
        """A rule that does `work` here, and again when its sources or its `key` change."""
        action = Action(_work, strfunction=lambda *_: label)
        nodes = self.env.Command(targets, sources, action, VSM_WORK=work)
        self.env.Depends(nodes, self.env.Value(hashlib.sha256(key).hexdigest()))
        return nodes

    def phony(self, name: str, sources: Any, work: Callable[[], object], label: str) -> Any:
        """Add `work`, done every time and after `sources` are built, to the target `name`."""
        rule = self.env.AlwaysBuild(self.rule(f".{name}", [], lambda *_: work(), label))
        self.env.Depends(rule, sources)
        return self.env.Alias(name, rule)

    def _located(self, sources: list[str]) -> list[str]:
        """`sources` as the working folder sees them."""
        made = [name for name in sources if self.env.Entry(name).has_builder()]
        return [name if name in made else self.folders.locate(name) for name in sources]

    def _track(self, nodes: Any, modules: Iterable[str]) -> None:
        """Tie `nodes` to the code of `modules`, and headers to their binaries."""
        self.env.Depends(nodes, [self.file(path) for path in imports.closure(modules)])
        self._targets.update({node: _modified(node) for node in nodes})
        headers = _headers(nodes)
        if not headers:
            return
        self.env.AddPostAction(nodes[0], Action(_add_checksums, None))
        if GetOption("clean"):
            # A failed build leaves the binary of the one before without its header.
            named = (paths.binary_name(h, self.env.path) for h in headers if h.parent.is_dir())
            names = [*named, *(f"{self.env.path}{header}@" for header in headers)]
            orphans = [self.file(Path(name)) for name in names]
            self.env.Clean(nodes, self.binaries(headers, self.env.path) + orphans)
        elif any(header.exists() and not binaries.binary_of(header) for header in headers):
            self.env.AlwaysBuild(nodes)

    def binaries(self, headers: Iterable[Path], prefix: str) -> list[Any]:
        """The nodes of the binaries that were written for `headers`."""
        found = (binaries.own_binary(header, prefix) for header in headers)
        return [self.file(binary) for binary in found if binary]

    def file(self, path: Path) -> Any:
        """The node of a file, even if its path holds a ``$``."""
        return self.env.fs.File(str(path))


def _madagascar_or_standin() -> Any:
    wanted = os.environ.get("VSM_RSF", "")
    if wanted != "embedded":
        try:
            return importlib.import_module("rsf.proj").project
        except ImportError as error:
            if wanted == "madagascar":
                raise VsmError(f"VSM_RSF=madagascar: cannot use rsf.proj: {error}") from None
    return standin.StandInProject()


def _headers(nodes: Any) -> list[Path]:
    return [Path(str(node)) for node in nodes if str(node).endswith(".rsf")]


def _add_checksums(target: Any, source: Any, env: Any) -> None:
    for header in _headers(target):
        binaries.add_checksum(header)


def _work(target: Any, source: Any, env: Any) -> int:
    try:
        env["VSM_WORK"]([Path(str(node)) for node in target], [Path(str(node)) for node in source])
    except VsmError as error:
        print(error, file=sys.stderr)
        return 1
    return 0


def _show(command: str, *_: object) -> None:
    sys.stdout.write(commands.restore(command) + "\n")
    sys.stdout.flush()


def _modified(node: Any) -> int | None:
    file = Path(node.abspath)
    return file.stat().st_mtime_ns if file.is_file() else None


def _remove_unfinished(targets: Mapping[Any, int | None]) -> None:
    """Remove what a failed or interrupted command wrote, given the targets' times from before.

    SCons would take it for good, once the command's inputs were changed back.
    """
    for node, before in targets.items():
        unfinished = node.get_state() in (Node.executing, Node.failed)
        if unfinished and _modified(node) not in (before, None):
            Path(node.abspath).unlink()
