"""Running sfvsplot so that its figure can be read back."""

import os
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

from vsm import Mvsplot
from vsm.plot import style


class Plotter:
    """Runs the program in this process, which spares loading Matplotlib and keeps the figure."""

    def __init__(self, monkeypatch, capfd):
        self.monkeypatch, self.capfd, self.render = monkeypatch, capfd, style.render
        monkeypatch.setattr(style, "render", self._keep)
        monkeypatch.setattr(signal, "signal", lambda *_: None)
        monkeypatch.setenv("VSM_RSF", "embedded")

    def _keep(self, figure, *arguments):
        self.figure = figure
        return self.render(figure, *arguments) if self.rendered else b""

    def run(self, line, *words, source="cube.rsf", rendered=False):
        self.rendered = rendered
        self.monkeypatch.setattr(sys, "argv", ["sfvsplot", "plot=f.png", *line.split(), *words])
        saved = os.dup(0)
        try:
            with Path(source).open("rb") as stream, pytest.raises(SystemExit) as end:
                os.dup2(stream.fileno(), 0)
                Mvsplot.main()
        finally:
            os.dup2(saved, 0)
            os.close(saved)
        self.said = self.capfd.readouterr().err
        return end.value.code

    def __call__(self, line="", *words, **options):
        assert self.run(line, *words, **options) == 0, self.said
        return self.figure.axes

    def pixels(self, axes, x, y):
        """The colours of the PNG at data coordinates."""
        picture = imread("f.png")[::-1, :, :3]
        points = np.column_stack(np.broadcast_arrays(np.atleast_1d(x), y))
        place = self.figure.transFigure.inverted().transform(axes.transData.transform(points))
        return picture[tuple((place[:, ::-1] * picture.shape[:2]).astype(int).T)]
