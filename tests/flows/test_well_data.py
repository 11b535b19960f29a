"""What the well example does without its records."""

import shutil

from support import TOP


def test_it_says_where_to_get_them(sh):
    shutil.copy(TOP / "SConstruct", sh.folder)
    (sh.folder / "book" / "well").mkdir(parents=True)
    shutil.copy(TOP / "book" / "common.py", sh.folder / "book")
    for name in ("SConstruct", "steps.py", "records.py", "paper.typ"):
        shutil.copy(TOP / "book" / "well" / name, sh.folder / "book" / "well")
    for command, ci, skipped in (
        ("scons", "", True),
        ("scons", "1", False),
        ("scons data=.", "", False),
    ):
        done = sh.run(command, VSM_DATA=str(sh.folder / "none"), CI=ci)
        assert (done.returncode == 0, "Skipped" in done.stderr) == (skipped, skipped)
        assert "github.com/ariellellouch/SAFODDAS" in done.stderr
