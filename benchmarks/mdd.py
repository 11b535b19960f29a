"""sfvsmdd beside PyLops's MDD on the land set, each as a whole process from file to file."""

from __future__ import annotations

import sys
from pathlib import Path

import harness
import vsm

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
import land


def main() -> None:
    peer = Path(__file__).with_name("pylops_mdd.py").resolve()
    up, down, axes = land.separated()
    with harness.workspace():
        vsm.write_rsf("up.rsf", up, axes)
        vsm.write_rsf("down.rsf", down, axes)
        options = f"vel={land.VELOCITY} taper={land.TAPER} freq=30"
        runs = harness.side_by_side(
            {
                "sfvsmdd": f"< up.rsf sfvsmdd down=down.rsf {options} > ours.rsf",
                "PyLops MDD": f'"{sys.executable}" "{peer}" up.rsf down.rsf theirs.rsf',
            },
            rounds=1,
            runs_each=3,
        )
        ours, theirs = (land.match(vsm.read_rsf(name)[0]) for name in ("ours.rsf", "theirs.rsf"))
    harness.run_table(runs)
    harness.target("speed / PyLops", runs["PyLops MDD"].seconds / runs["sfvsmdd"].seconds, least=25)
    print(f"match: sfvsmdd {ours:.4f}, PyLops {theirs:.4f}")
    harness.target("match / PyLops's", ours / theirs, least=1)


if __name__ == "__main__":
    main()
