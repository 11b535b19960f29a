"""Build the book: every folder of book/ that has an SConstruct.

  scons                 every paper
  scons quickstart      the papers named
  scons check           build them, and test their claims
  scons publish         check them, and copy their PDFs to docs/papers/
  scons -c              remove what was built

Add size=quick for smaller surveys, and -j N to run N steps at once.
"""

import subprocess
import sys
from pathlib import Path

from SCons.Script import ARGLIST, COMMAND_LINE_TARGETS, Exit, GetOption, Help

GOALS = ("check", "publish")
SWITCHES = {"clean": "-c", "keep_going": "-k", "no_exec": "-n", "silent": "-s"}

papers = sorted(path.parent.name for path in Path("book").glob("*/SConstruct"))
Help(f"{__doc__}\nThe papers: {', '.join(papers)}.\n")

# Each paper is a Madagascar project, which must be built from its own folder.
command = [sys.executable, "-m", "SCons", "-Q", f"-j{GetOption('num_jobs')}"]
command += [switch for option, switch in SWITCHES.items() if GetOption(option)]
command += [f"{key}={value}" for key, value in ARGLIST]
command += [target for target in COMMAND_LINE_TARGETS if target in GOALS]

chosen = [Path(target).name for target in COMMAND_LINE_TARGETS if target not in GOALS]
if unknown := [name for name in chosen if name not in papers]:
    sys.exit(f"scons: there is no paper {unknown[0]}; choose from {', '.join(papers)}")

if not GetOption("help"):
    failed = []
    for paper in chosen or papers:
        if subprocess.call([*command, "-C", f"book/{paper}"]):
            failed.append(paper)
            if not GetOption("keep_going"):
                break
    Exit(f"scons: failed: {', '.join(failed)}" if failed else 0)
