import matplotlib as mpl
import pytest
from matplotlib.image import imread

from vsm.plot.style import figure


def test_figure_writes_titled_panels(tmp_path):
    before = dict(mpl.rcParams)
    with figure(tmp_path / "a.png", cols=2, width=12.7, height=5.08, titles=["$_$"]) as panels:
        panels[0].plot([0, 1])
    assert [axes.get_title("left") for axes in panels] == ["(a) $_$", "(b)"]
    assert imread(tmp_path / "a.png").shape[:2] == (400, 1000)
    assert dict(mpl.rcParams) == before


def test_an_error_keeps_the_old_figure(tmp_path):
    (tmp_path / "a.pdf").write_text("old")
    with pytest.raises(ZeroDivisionError), figure(tmp_path / "a.pdf") as (axes,):
        axes.plot([1 / 0])
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
