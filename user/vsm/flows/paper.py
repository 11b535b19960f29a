"""The rules that make a flow a paper: typesetting, checking, publishing and borrowing."""

from __future__ import annotations

import filecmp
import json
import os
import shutil
import subprocess
import sys
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from SCons.Script import ARGUMENTS, COMMAND_LINE_TARGETS, GetOption

from vsm.errors import FileError, VsmError
from vsm.flows import binaries, claims
from vsm.flows.folders import QUICK, search_path
from vsm.flows.project import Project
from vsm.io.header import format_keys

_MAX_PUBLISHED_BYTES = 2_000_000


@dataclass
class Paper:
    """What the SConstruct has declared so far: the nodes of `figures` and `numbers`, and claims."""

    project: Project
    figures: dict[str, Any] = field(default_factory=dict)
    numbers: list[Any] = field(default_factory=list)
    claims: list[claims.Claim] = field(default_factory=list)

    def finish(self) -> None:
        """Declare ``paper.pdf``, ``check`` and ``publish``."""
        env, folders = self.project.env, self.project.folders
        results = [*self.numbers, *self.figures.values()]
        if folders.is_paper:
            pdf = self._declare_pdf(results)
            results.append(pdf)
        check = self._phony("check", results, self._check)
        if folders.is_paper:
            self._phony("publish", [check], self._publish)
        if folders.quick and "publish" in COMMAND_LINE_TARGETS:
            raise VsmError("publish: only a full-size paper is published; leave out size=quick")
        quick = Path(QUICK)
        if GetOption("clean") and "size" not in ARGUMENTS and (quick / "SConstruct").is_symlink():
            left = self.project.binaries(quick.rglob("*.rsf"), binaries.data_path(quick))
            env.Default(everything := env.Alias("quick-size"))
            env.Clean(everything, [*left, QUICK])

    def _phony(self, name: str, sources: list[Any], work: Any) -> Any:
        return self.project.phony(name, sources, work, f"{name} {self.project.folders.source.name}")

    def _declare_pdf(self, results: list[Any]) -> Any:
        project, env, folder = self.project, self.project.env, self.project.folders.source
        texts = sorted([*folder.glob("*.typ"), *folder.parent.glob("*.typ"), *folder.glob("*.bib")])
        code = [Path(__file__), Path(claims.__file__)]
        sources = [*results, *map(project.file, texts + code)]
        key = repr((self.claims, list(self.figures))).encode()
        pdf = project.rule("paper.pdf", sources, self._typeset, "typeset paper.typ", key)
        env.Default(pdf)
        # The paper beside the SConstruct is that of the size last asked for.
        shown, quick = folder / "paper.pdf", folder / QUICK / "paper.pdf"
        shows_quick = shown.exists() and quick.exists() and filecmp.cmp(shown, quick, shallow=False)
        if shows_quick != project.folders.quick:
            env.AlwaysBuild(pdf)
        elif shows_quick:
            env.Clean(pdf, project.file(shown))
        return pdf

    def _read_numbers(self) -> dict[str, Any]:
        return claims.read_numbers(Path(str(node)) for node in self.numbers)

    def _check(self) -> None:
        claims.check(self.claims, self._read_numbers(), quick=self.project.folders.quick)

    def _typeset(self, targets: list[Path], sources: list[Path]) -> None:
        try:
            import typst
        except ImportError:
            raise VsmError("typesetting needs Typst: pip install 'vsm[book]'") from None
        folders, numbers = self.project.folders, self._read_numbers()
        book = folders.source.parent
        flow = {
            "quick": folders.quick,
            "numbers": numbers,
            "figures": {
                name: f"/{Path(node.abspath).relative_to(book)}"
                for name, node in self.figures.items()
            },
            "claims": [
                asdict(claim) | asdict(claim.judge(numbers, quick=folders.quick))
                for claim in self.claims
            ],
        }
        try:
            _, warnings = typst.compile_with_warnings(
                str(folders.source / "paper.typ"),
                output=str(targets[0]),
                root=str(book),
                ignore_system_fonts=True,
                sys_inputs={"flow": json.dumps(flow)},
            )
        except typst.TypstError as error:
            raise VsmError(error.diagnostic or error.message) from None
        for warning in warnings:
            print(warning.diagnostic, file=sys.stderr)
        if folders.quick:
            shutil.copyfile(targets[0], folders.source / "paper.pdf")

    def _publish(self) -> None:
        folder = self.project.folders.source
        pdf = folder / "paper.pdf"
        if (size := pdf.stat().st_size) >= _MAX_PUBLISHED_BYTES:
            raise FileError(pdf.name, f"takes {size / 1e6:.2f} MB; a published one is under 2 MB")
        published = folder.parents[1] / "docs" / "papers" / f"{folder.name}.pdf"
        published.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(pdf, published)
        print(f"wrote {published}")

    def borrow(self, paper: str, names: list[str]) -> Any:
        """A rule that has another `paper` build `names`, and takes them without their samples."""
        folders = self.project.folders
        lender = folders.source.parent / paper
        if not (lender / "SConstruct").is_file():
            raise VsmError(f"Borrow: there is no paper {paper} beside {folders.source.name}")
        options = ["-Q", f"-j{GetOption('num_jobs')}", f"size={QUICK if folders.quick else 'full'}"]

        def work(targets: list[Path], sources: list[Path]) -> None:
            command = [sys.executable, "-m", "SCons", *options, *names]
            if subprocess.call(command, cwd=lender, env=os.environ | {"PYTHONPATH": search_path()}):
                raise VsmError(f"{paper} could not build {' '.join(names)}")
            for name, target in zip(names, targets, strict=True):
                original = lender / QUICK / name if folders.quick else lender / name
                shutil.copyfile(original, target)
                binary = binaries.binary_of(original) if target.suffix == ".rsf" else None
                if binary not in (None, original):
                    with target.open("a", encoding="utf-8") as header:
                        header.write(format_keys({"in": str(binary)}))

        env = self.project.env
        nodes = self.project.rule(names, [], work, f"borrow {' '.join(names)} from {paper}")
        env.SideEffect(".borrowing", nodes)  # one at a time: they may share steps
        env.Default(env.AlwaysBuild(nodes))
        return nodes
