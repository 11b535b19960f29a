#!/usr/bin/env python3
"""Plot gathers, virtual-source data, models, maps, curves and f-k spectra as PDF or PNG.

The figure goes to the standard output, or to plot=. Only the slices that are shown are read.
Coordinates and limits are in the units of the header, as in sfgrey.

Each parameter from panels to barlabel takes one value for all panels, or one for each, separated
by commas; an empty place keeps the default. Texts are separated by semicolons instead. A plus
joins several files in one panel, and a minus is the standard input.

A horizontal slice of a 3D image is a map, and so is its rms between top and bottom. With style=map,
one value for each shot or receiver is drawn at the stations.

Main parameters: panels style at3 pclip color title
Keywords: figure, display, map

Examples:
  < shots.rsf sfvsplot at3=900 tpow=1 picks=picked.rsf > shot.png
  < real.rsf sfvsplot over=vs.rsf overscale=rms at3=900,1100 legend="Real;Virtual" > gathers.pdf
  < base.rsf sfvsplot panels=monitor.rsf,diff.rsf title="Base;Monitor;Difference" > lapse.pdf
  < vp.rsf sfvsplot color=viridis scalebar=y aspect=1 sou=sou.rsf rec=rec.rsf > model.pdf
  < change.rsf sfvsplot top=1280 bottom=1400 rec=rec.rsf > map.pdf
  < nrms.rsf sfvsplot style=map > nodes.pdf
"""

from dataclasses import replace

import numpy as np

from vsm import checks
from vsm.cli import marks, panels, rsf
from vsm.cli.panels import PanelPar
from vsm.cli.parameters import numbers
from vsm.cli.program import program
from vsm.errors import ParameterError, VsmError
from vsm.io.staging import blaming
from vsm.plot import amplitudes, maps, output
from vsm.plot.panel import COLORED, Frame, Gain, Look, Marks, Panel
from vsm.plot.slices import Cut

#: The styles in which a parameter has an effect, where that is not all of them.
_APPLIES = {
    **dict.fromkeys(("color", "scalebar", "barlabel", "minval", "maxval"), COLORED),
    **dict.fromkeys(("clip", "pclip", "sou", "rec"), ("image", "wiggle", "map")),
    **dict.fromkeys(("band", "tpow", "norm"), ("image", "wiggle", "graph", "fk")),
    "picks": ("image", "wiggle"),
    "j2": ("wiggle",),
    "symbol": ("graph",),
}


def _plan(par: PanelPar, files: panels.Files) -> list[tuple[rsf.Reader, Cut]]:
    # Group: What to show
    par.string("panels")
    # file: those of further panels, after the standard input
    par.string("over")
    # file: traces to draw in red over black wiggles, at their coordinates; in a graph, more curves
    at1 = par.float("at1")
    # slice at this coordinate of axis 1; a panel shows the first two axes that are left
    at2 = par.float("at2")
    # slice at this coordinate of axis 2: a receiver gather
    at3 = par.float("at3")
    # slice at this coordinate of axis 3: a shot gather; the default is the middle
    at4 = par.float("at4")
    # slice at this coordinate of axis 4; the default is the middle
    i1 = par.int("i1")
    # slice at this index of axis 1, counting from 0
    i2 = par.int("i2")
    # slice at this index of axis 2
    i3 = par.int("i3")
    # slice at this index of axis 3
    i4 = par.int("i4")
    # slice at this index of axis 4
    attribute = par.string("attribute")
    # [rms,peak,mean] reduce axis 1 to this; the peak keeps its sign; rms if top or bottom is given
    top = par.float("top")
    # first depth or time of the window on axis 1 that is reduced to an attribute
    bottom = par.float("bottom")
    # last depth or time of the window on axis 1 that is reduced to an attribute
    if attribute or (top, bottom) != (None, None):
        attribute = attribute or "rms"
        par.unused("where axis 1 is reduced to an attribute", "at1", "i1")
    at, index = {1: at1, 2: at2, 3: at3, 4: at4}, {1: i1, 2: i2, 3: i3, 4: i4}
    return files.plan(par, at, index, (top, bottom), attribute)


def _frame(par: PanelPar) -> Frame:
    # Group: Limits and shape
    min1 = par.float("min1")
    # start of the first axis shown, which is frequency in an f-k spectrum and x on a map
    max1 = par.float("max1")
    # end of the first axis shown
    min2 = par.float("min2")
    # start of the second axis shown, which is the values in a graph
    max2 = par.float("max2")
    # end of the second axis shown
    transp = par.bool("transp", False)
    # swap the axes: the first runs across the page, or down it in a graph
    aspect = par.float("aspect")
    # vertical exaggeration; 1, as on a map, is true scale
    j2 = par.int("j2")
    # draw every so many wiggle traces; the default is as many as stay legible
    return Frame((min1, max1), (min2, max2), transp, aspect, j2)


def _gain(par: PanelPar) -> Gain:
    # Group: Gain
    clip = par.float("clip")
    # amplitude at the end of the colour scale, or of a wiggle that reaches the next trace
    pclip = par.float("pclip")
    # clip at this percentile of the live samples; the default is 99, or none for data of one sign
    minval = par.float("minval")
    # value at the low end of the colour scale, in dB for f-k spectra
    maxval = par.float("maxval")
    # value at the high end of the colour scale
    gainpanel = par.string("gainpanel", "all")
    # all shares one gain among panels of a kind, each gives its own, a number takes that panel's
    scale = par.float("scale", 1.0)
    # multiply the amplitudes by this
    tpow = par.float("tpow", 0.0)
    # multiply the amplitudes by this power of time
    norm = par.string("norm")
    # [max,rms] divide each trace by its peak or its rms in view
    overscale = par.string("overscale", "1")
    # multiply the amplitudes of over by this; rms matches their rms to that of the black traces
    par.exclusive("clip", "pclip")
    factor = None if overscale == "rms" else par.float("overscale", 1.0)
    return Gain(clip, pclip, (minval, maxval), scale, tpow, norm, factor, gainpanel)


def _marks(par: PanelPar, cut: Cut, panel: Panel) -> Marks:
    # Group: Marks
    par.string("picks")
    # file: times to draw as a curve, one for each trace of the file or of the panel
    par.string("lines")
    # file: rows of x,z to draw as a line, with x across the page and z down it; x,y on a map
    par.string("sou")
    # file: source positions, drawn as stars
    par.string("rec")
    # file: receiver positions, drawn as triangles
    lines, *stations = (marks.read_points(par, tag, panel) for tag in ("lines", "sou", "rec"))
    sources, receivers = (np.vstack(points) if points else None for points in stations)
    picks = () if panel.look.style == "map" else marks.read_picks(par, cut)
    return Marks(picks, tuple(lines), sources, receivers)


def _as_map(par: PanelPar, cut: Cut, panel: Panel) -> Panel:
    """`panel` at true scale with its marks; if it is one trace, at that trace's stations."""
    gain, frame = replace(panel.gain, tpow=0.0, norm=None), panel.frame
    panel = replace(panel, gain=gain, frame=replace(frame, aspect=frame.aspect or 1.0))
    if panel.section.across.n > 1:
        marks.require_grid(cut)
        return replace(panel, marks=_marks(par, cut, panel))
    places, unit, used = marks.read_places(par, cut)
    placed = replace(panel, section=maps.at_stations(panel.section, places, unit, Marks()))
    others = _marks(PanelPar({k: v for k, v in par.given.items() if k != used}), cut, placed)
    return replace(
        panel, section=maps.at_stations(panel.section, places, unit, others), marks=others
    )


def _look(par: PanelPar, cut: Cut) -> Look:
    # Group: Style and labels
    style = par.string("style")
    # [image,wiggle,graph,fk,map] by default: graph of one trace, wiggle with over, map of x and y
    color = par.string("color")
    # a Matplotlib colour map, such as seismic or viridis; the default suits the style
    scalebar = par.bool("scalebar")
    # draw a scale bar; the default is y for fk, for a map or with barlabel
    symbol = par.bool("symbol", False)
    # mark the points of a graph
    par.string("title")
    # the default is the position of the slice; several panels also get letters
    par.string("label1")
    # label of the first axis shown, with its unit; the default is from the header
    par.string("label2")
    # label of the second axis shown, with its unit
    par.string("barlabel")
    # label of the scale bar; the default is from label and unit in the header
    if style is None:
        lone = cut.axes[cut.shown[1]].n == 1
        style = "graph" if lone else "wiggle" if "over" in par.given else "image"
        if style == "image" and cut.is_map and not par.given.keys() & {"norm", "tpow", "picks"}:
            style = "map"
    label1, label2, barlabel = (par.text(key) for key in ("label1", "label2", "barlabel"))
    bar = (style in ("fk", "map") or bool(barlabel)) if scalebar is None else scalebar
    title = par.given.get("title", cut.position())
    look = Look(style, color, bar, symbol, title, label1, label2, barlabel)
    if "over" in par.given and style in COLORED:
        raise ParameterError("over", f"needs style=wiggle or style=graph, not {style}")
    return look


@program("sfvsplot")
def main(par: rsf.Par) -> None:
    # Group: The figure
    par.string("legend")
    # names of the black and red traces, curves, picks, lines, sources and receivers, in that order
    note = par.string("note", "")
    # a remark at the foot of the figure
    band = par.string("band")
    # show only this band: two or four corner frequencies in Hz
    cols = par.int("cols")
    # panels in a row; the default is up to three
    width = par.float("width", 16.0)
    # width of the figure in cm; its text is 8 points high
    height = par.float("height")
    # height of the figure in cm; the default suits the panels
    dpi = par.float("dpi", 200.0)
    # pixels per inch of a PNG, and at most of the images in a PDF
    format = par.string("format")
    # [pdf,png] the default is the suffix of the output, else pdf
    plot = par.string("plot")
    # write the figure to this file instead of the standard output
    checks.one_of("format", format, output.FORMATS)
    if par.given.get("out", "stdout") != "stdout":
        raise ParameterError("out", "names the binary of an RSF file; for a figure, use plot=")
    if par.given.keys() & {"attribute", "top", "bottom"}:
        par.unused("where axis 1 is reduced to an attribute", "band")
    if "over" not in par.given:
        par.unused("without over=", "overscale")
    each = panels.split(par)
    gains, frames = [_gain(p) for p in each], [_frame(p) for p in each]

    # Matplotlib takes most of the run to load, which in a pipe overlaps with the stage before.
    from vsm.plot import compose, style

    names = tuple(panels.texts(par.given["legend"])) if "legend" in par.given else ()
    layout = compose.PageLayout(width, height, cols, dpi, names, note)
    files = panels.Files(several="panels" in par.given or "over" in par.given)
    plans = [_plan(p, files) for p in each]
    looks = [_look(p, plan[0][1]) for p, plan in zip(each, plans, strict=True)]
    for key, styles in _APPLIES.items():
        if not any(look.style in styles for look in looks):
            par.unused(f"unless style is {' or '.join(styles)}", key)
    canvas = rsf.session().canvas
    if plot is None and not rsf.session().has_output and not rsf.session().dry:
        raise VsmError("no output: give it as > figure.pdf, or as plot=figure.png")
    format = output.format_of(plot, format) if plot or canvas is None else "png"
    staged = rsf.output_file("plot") if plot else None
    files.begin()

    drawn = []
    for p, plan, look, gain, frame in zip(each, plans, looks, gains, frames, strict=True):
        panel, cut = Panel(*panels.read_sections(plan), look, gain, frame), plan[0][1]
        if look.style == "map":
            panel = _as_map(p, cut, panel)
        else:
            panel = replace(panel, marks=_marks(p, cut, panel))
        drawn.append(amplitudes.prepared(panel, numbers("band", band)))
    with style.styled(format):
        figure = compose.compose(drawn, layout, canvas)
        if canvas is not None and not plot:
            return
        content = style.render(figure, format, dpi)
    if staged is None:
        output.write_whole(None, content)
    else:
        with blaming(f"plot={plot}", "write"):
            staged.write_bytes(content)


if __name__ == "__main__":
    main()
