"""What is compared with what: the figures, the numbers and the claims."""

from dataclasses import asdict
from functools import partial

from vsm.proj import QUICK, Claim, Constants, Flow, Numbers, Result, sized

from common import MATCHES
from panels import panels
from quickstart import airguns

from timelapse import mars, scores

TITLES = {
    "total": "Total",
    "separated": "Separated",
    "long": "Long gate",
    "short": "Short gate",
    "decon": "Source decon",
    "long-decon": "All three steps",
    "mdd": "MDD",
    "udd": "UDD",
}
RECIPES = list(TITLES)
MONITORED = sized(full=["total", "long-decon", "mdd", "udd"], quick=["total", "mdd"])
#: The recipes of the controls, which ask why a gate helps. The quick size leaves them out.
GATES = sized(full=["separated", "long", "short"], quick=[])
#: The recipes that each survey goes through, and the base with which a later survey is aligned.
WANTED = {"base": RECIPES, "repeat": RECIPES, "monitor": MONITORED}
if GATES:
    WANTED |= dict.fromkeys(["same-guns", "fluid-base", "fluid-repeat"], GATES)
BASES = {"repeat": "base", "monitor": "base", "same-guns": "base", "fluid-repeat": "fluid-base"}
NOTE = "Synthetic stand-in"


def add(size: mars.Size, aperture: float, offset: float) -> None:
    """Declare the figures, numbers and claims."""
    _figures(size, offset)
    _numbers(size, aperture)
    _claims()


def _panels(name: str, files: list[str], titles: list[str], options: str) -> None:
    panels(name, files, f"note='{NOTE}' {options}", titles)


def _figures(size: mars.Size, offset: float) -> None:
    stations = "sou=${SOURCES[1]} rec=${SOURCES[2]} label2='Distance (m)' min1=-150"
    colours = "color=viridis barlabel='P velocity (m/s)'"
    Result("setting", "section fired rec", f"vsplot {stations} {colours} height=5.5 note='{NOTE}'")
    shown = ["total", "separated", "short", "udd"]
    at = size.receiver_at(1 / 3)
    gather = f"at3={at} max2=,,,{at + offset} max1=3.4 tpow=1 gainpanel=each cols=4 height=9"
    _panels("gathers", [f"base-{r}" for r in shown], [TITLES[r] for r in shown], gather)
    receiver = size.receiver_at(3 / 4)
    Result("sources", "base-autocorr repeat-autocorr", scores.bubbles, receiver=receiver, note=NOTE)

    section = "min1=0.4 label1='Time (s)' label2='x (m)'"
    shown = ["total", "separated", "long-decon", "mdd", "udd"]
    images = ["conventional", *(f"base-{r}-image" for r in shown), "truth-image"]
    titles = ["Real shots", *(TITLES[r] for r in shown), "True"]
    _panels("images", images, titles, f"{section} gainpanel=each pclip=99.5 cols=7 height=10.5")
    for s, view in (("repeat", f"{section} height=10.5"), ("monitor", "min1=2.5 height=5")):
        changes = [f"{s}-{r}-change" for r in WANTED[s]]
        for r, change in zip(WANTED[s], changes, strict=True):
            Flow(
                change,
                f"{s}-{r}-aligned base-{r}-image",
                "nrms base=${SOURCES[1]} measure=difference",
            )
        _panels(s, changes, [TITLES[r] for r in WANTED[s]], f"{view} clip=0.7 cols={len(changes)}")


def _numbers(size: mars.Size, aperture: float) -> None:
    tests = {
        "nrms": (RECIPES, "repeat-{r}-aligned base-{r}-image", scores.WHOLE),
        "unaligned": (RECIPES, "repeat-{r}-image base-{r}-image", scores.WHOLE),
        "unmuted": (GATES, "unmuted-{r}-aligned unmuted-base-{r}-image", scores.WHOLE),
        "same-guns": (GATES, "same-guns-{r}-aligned base-{r}-image", scores.WHOLE),
        "fluid": (GATES, "fluid-repeat-{r}-aligned fluid-base-{r}-image", scores.WHOLE),
        "still": (MONITORED, "repeat-{r}-aligned base-{r}-image", scores.RESERVOIR),
        "changed": (MONITORED, "monitor-{r}-aligned base-{r}-image", scores.RESERVOIR),
    }
    files, windows = [], {}
    for test, (recipes, pair, times) in tests.items():
        for r in recipes:
            files += pair.format(r=r).split()
            windows[f"{r}-{test}"] = times
    Numbers("nrms", files, scores.nrms, windows=windows)
    images = [f"base-{r}-image" for r in RECIPES]
    Numbers("images", ["truth-image", *images], scores.images, names=RECIPES)
    where = {"receiver": size.receiver_at(1 / 3), "aperture": aperture}
    Numbers("gates", "base-down base-direct base-pulse", scores.gates, **where)

    pairs = {
        "multiple-cut": ("total-multiple", "separated-multiple"),
        "by-separation": ("separated-nrms", "total-nrms"),
        "by-decon": ("decon-nrms", "separated-nrms"),
        "by-all": ("long-decon-nrms", "total-nrms"),
        "by-last": ("long-decon-nrms", "decon-nrms"),
        "by-mdd": ("mdd-nrms", "long-decon-nrms"),
        "by-udd": ("udd-nrms", "long-decon-nrms"),
    }
    for test in sized(full=["nrms", "unmuted", "same-guns", "fluid"], quick=["nrms"]):
        pairs |= {f"by-{r}-{test}": (f"{r}-{test}", f"separated-{test}") for r in ("long", "short")}
    pairs |= {f"{r}-detection": (f"{r}-changed", f"{r}-still") for r in MONITORED}
    Numbers("ratios", "nrms.json images.json", scores.ratios, pairs=pairs)

    seasons = asdict(mars.BASE), asdict(mars.REPEAT)
    Constants(
        **asdict(size),
        **{key: [each[key] for each in seasons] for key in ("tide", "water", "bubble", "period")},
        spacing=mars.SPACING,
        shot_spacing=mars.SHOT_SPACING,
        water_depth=mars.WATER_DEPTH,
        swell=mars.SWELL,
        chill=mars.CHILL,
        slowing=mars.SLOWING,
        misplacement=mars.MISPLACEMENT,
        noise=mars.NOISE,
        echoes=mars.ECHOES,
        spreads=list(airguns.SPREADS),
        reservoir=scores.TOP,
        surface=scores.SURFACE,
        deep=list(scores.DEEP),
        margin=scores.MARGIN,
        matches=MATCHES[0],
    )


def _claims() -> None:
    ratio = partial(Claim, unit="×", digits=2)
    lower, seen = (None, 0.9), {"original": "by eye", "digits": 2}
    ratio(
        "total-multiple",
        "With total fields, the sea surface outshines the reservoir",
        (1, None),
        **seen,
    )
    ratio("multiple-cut", "Separation weakens it, relative to the reservoir", (2, None), **seen)
    Claim(
        "total-match",
        "With total fields, the deep image does not match the true one",
        (None, MATCHES[0]),
        **seen,
    )
    Claim("separated-match", "After separation it does", MATCHES, **seen)
    ratio("by-separation", "Separation lowers the NRMS", lower, original="0.76×")
    ratio(
        "by-short-nrms",
        "A gate that closes before the bubble lowers it further",
        lower,
        original="0.65×",
    )
    ratio(
        "by-long-nrms",
        "So does a gate that holds the bubble",
        lower,
        original="0.65×",
        instead=(0.9, 1.3),
        why="A gate gains here only by removing the bubble: with the same guns, neither helps.",
    )
    ratio(
        "by-decon",
        "Source deconvolution lowers the NRMS of separated fields",
        lower,
        original="0.62×",
    )
    ratio("by-all", "All three steps at least halve the NRMS", (None, 0.5), original="0.41×")
    ratio(
        "by-last",
        "Gate and deconvolution together beat deconvolution alone",
        (None, 0.95),
        original="0.88×",
        instead=(0.95, 1.4),
        quick=(0.85, 1.4),
        why="This gate must hold the bubble, and such a gate gains nothing here.",
    )
    if not QUICK:
        ratio("by-short-fluid", "The short gate helps in an earth with no S waves", lower)
        ratio("by-short-same-guns", "It does not help if the guns stay the same", (0.95, None))
    ratio("by-mdd", "MDD halves the NRMS of all three steps", (None, 0.5), quick=lower)
    ratio("by-udd", "So does up-down deconvolution", (None, 0.5), quick=lower)
    ratio("total-detection", "Total fields miss the reservoir's change", (None, 2))
    for r in MONITORED[1:]:
        ratio(f"{r}-detection", f"{TITLES[r]}: the change is detected", (2, None))
