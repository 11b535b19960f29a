"""The experiments on the recipe, their figures, and the claims."""

from vsm.proj import Claim, Constants, Flow, Numbers, Result, sized

import curves
import dome
import scores
from common import MATCHES
from earth import size

S = [f"${{SOURCES[{i}]}}" for i in range(8)]
#: The ends of the shortened lines, the one that is shown, and every how many sources they use.
LINES, SHORT = sized(full=[1500, 2500, 3500, 5000, 6500, 8500], quick=[5000]), 5000
EVERY = 4
#: The length of a long taper at the far end of the line, and the gradients of the two charts.
RAMP, GRADIENTS = 3000, {"gentle": 0.4, "strong": 1.6}


def add(*, correlate: str, mute: str, prestack: str, zero: str) -> None:
    """Declare the study, from the commands of the recipe."""
    # One gather: with its negative lags, with buried shots, with a long taper, and shot by shot.
    one, long = f"{correlate} at={dome.SOURCE:g}", f"aperture={dome.RIGHT:g} aptaper={RAMP}"
    Flow("summed", "vsp well", f"{one} lags=sum | {mute}")
    Flow("buried", "around well", f"{one} | {mute}")
    Flow("tapered", "vsp well", f"{one} {long}")
    Flow("cone", "vsp well", f"{one} stack=n")
    Flow("bare-cone", "bare-vsp pair", f"{one} stack=n")
    Flow("bare-muted", "bare-real well pair", f"{mute} sou={S[1]} rec={S[2]}")
    files = "real-muted bare-muted virtual-muted summed buried tapered cone bare-cone"
    Numbers("gathers", files, scores.gathers)

    # Images: with buried shots, with the long taper, and from the shots of shorter lines.
    Flow("buried-zero-image", "around well", f"{correlate} maxoffset=0 | {zero}")
    Flow("tapered-zero-image", "vsp well", f"{correlate} {long} maxoffset=0 | {zero}")
    for last in LINES:
        line = f"{correlate} aperture={last} aptaper=500" if last < dome.RIGHT else correlate
        sources = f"sources=0:{size.well.n - 1}:{EVERY}"
        Flow(f"{last}-image", "vsp well", f"{line} {sources} | {mute} | {prestack}")
        Flow(f"{last}-zero-image", "vsp well", f"{line} maxoffset=0 | {zero}")
    names = [f"{name}{kind}" for name in ("real", "virtual", *LINES) for kind in ("", "-zero")]
    files = [f"{name}-image" for name in (*names, "buried-zero", "tapered-zero")]
    Numbers("images", files, scores.images, size=size, lines=LINES, short=SHORT)

    chart = (
        f"vsaperture vel={dome.BACKGROUND.surface:g} depth=25 ddepth=25 ndepth=200 dip=0 ndip=171"
    )
    for name, gradient in GRADIENTS.items():
        Flow(name, None, f"{chart} grad={gradient:g}")
    Numbers("plans", "gentle strong fan crossing", scores.plans)
    _figures()
    _claims()


def _figures() -> None:
    titles = "title='Real source;Virtual source;Negative lags added;Buried shots added'"
    shown = f"at3={dome.SOURCE:g} min1=0 max1={scores.WINDOW:g} pclip=98.5 gainpanel=each"
    plot = f"vsplot panels={','.join(S[1:4])} {titles} {shown} cols=2 height=12"
    Result("gathers", "real-muted virtual-muted summed buried", plot)
    titles = "title='All beds;No beds above the source'"
    shown = f"at2={dome.PROBE:g} min1=0.4 max1=0.9 min2=2000 pclip=99 height=5.5"
    Result("cones", "cone bare-cone", f"vsplot panels={S[1]} {titles} {shown}")

    first = f"real-image virtual-image {SHORT}-image virtual-image"
    second = f"real-zero-image virtual-zero-image {SHORT}-zero-image tapered-zero-image"
    row = f"Real;Virtual;Line to {SHORT / 1000:g} km"
    titles = f"title='{row};Virtual, model;{row};Long taper'"
    shown = "gainpanel=each aspect=1 pclip=98.5 min1=400 max1=4800 cols=4 height=16"
    plot = f"vsplot panels={','.join(S[1:])} lines=,,,${{SOURCES[8]}},,,, {titles} {shown}"
    Result("images", f"{first} {second} outlines", plot)
    Result("lengths", "images.json", curves.lengths)

    titles = ";".join(f"Gradient {gradient:g} per second" for gradient in GRADIENTS.values())
    shown = "color=viridis_r scale=0.001 minval=0 maxval=20 height=5.5"
    shown += " barlabel='Reflector to shot (km)'"
    Result("charts", "gentle strong", f"vsplot panels={S[1]} title='{titles}' {shown}")


def _claims() -> None:
    Constants(
        short=SHORT,
        every=EVERY,
        ramp=RAMP,
        matches=MATCHES[0],
        window=scores.WINDOW,
        false_lags=scores.FALSE_LAGS,
        false_x=[scores.FALSE_BOX["x"].start, scores.FALSE_BOX["x"].stop],
        scored=[scores.TOP, scores.BASE],
        search=scores.SEARCH,
        significant=scores.SIGNIFICANT,
        moved=scores.DECOY,
    )
    match, percent = {"within": MATCHES, "digits": 2}, {"unit": "%", "digits": 0}
    close, points = {"within": (0.8, None), "digits": 2}, {"unit": "points", "digits": 0}

    text = "Downgoing reflections aside, the virtual gather matches the real one below the source"
    Claim("virtual-bare-below", text, original="very similar", **match)
    Claim(
        "virtual-bare-all",
        "It does over the whole well",
        original="very similar",
        instead=(0.4, 0.65),
        why="Above the source it lacks the flank's reflection, which buried shots supply.",
        **match,
    )
    Claim("summed-real-all", "With its negative lags added, the whole gather matches", **match)
    text = "It has no match with the downgoing reflections"
    Claim("virtual-down-below", text, (None, 0.25), original="absent", digits=2)
    text = "With buried shots it matches, downgoing reflections and all"
    Claim("buried-real-all", text, original="expected", **match)
    Claim("false-bare", "Its false flank fades without the upper beds", (None, 50), **percent)

    for name in ("real", "virtual"):
        text = f"The prestack image from {name} sources places the flank"
        Claim(f"flank-{name}", text, (75, None), original="excellent", **percent)
    Claim("beds-virtual", "Virtual sources place the beds", (75, None), quick=(50, None), **percent)
    Claim("decoy", "Reflectors that are not there are seldom placed", (None, 10), **percent)
    text = "The virtual and the real prestack image correlate"
    Claim("likeness-virtual", text, original="very close", **close)
    Claim(
        "likeness-virtual-zero",
        "So do the zero-offset images",
        original="very similar",
        instead=(0.7, 0.8),
        why="Shots at the surface do not light the beds from below; see the next row.",
        **close,
    )
    Claim("likeness-buried-zero", "With buried shots they do", quick=(0.75, None), **close)
    text = "The false wall beside the well fades without the far shots"
    # The quick size's longer wavelet has a longer mute, which covers most of the wall.
    Claim("false-zero-short", text, (None, 70), quick=(None, 100), **percent)

    text = "The flank is clearer before stack than at zero offset"
    Claim("clearer", text, (2, None), original="sharper", unit="×", digits=1)
    text = f"Much more of it is placed before stack, with a line to {SHORT / 1000:g} km"
    Claim("gain-short", text, (15, None), original="far better", **points)
    text = "With the whole line that advantage is small"
    Claim("gain-long", text, (None, 15), quick=(None, 35), **points)
    text = f"At zero offset, the shots beyond {SHORT / 1000:g} km place much more of the flank"
    Claim("gain-line", text, (15, None), original="far shots needed", **points)
