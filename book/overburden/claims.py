"""What the original claims, as numbers that the flow measures."""

from functools import partial

from vsm.proj import Claim

from common import MATCHES

Score = partial(Claim, digits=2)
Ratio = partial(Claim, unit="×", digits=2)
Percent = partial(Claim, unit="%", digits=0)


def state() -> None:
    _gathers()
    _images()
    _apertures()
    _repeatability()
    _stand_in()


def _gathers() -> None:
    Score(
        "open-ideal",
        "Gated virtual gathers match those of an ideal source in the well",
        MATCHES,
        original="close, by eye",
        instead=(0.7, 0.8),
        quick=(0.7, None),
        why="A near miss, owed to scattering: see the next row.",
    )
    Score("open-smooth", "Under a smooth overburden they do", MATCHES)
    Score("recipe-surface-loss", "A free surface lowers the match", (0.1, None), quick=(0, None))
    Score(
        "open-gate-gain",
        "The gate makes the gathers clearly less noisy (gain in match)",
        (0.1, None),
        original="less noisy",
        instead=(0.01, 0.1),
        quick=(-0.02, 0.1),
        why="It helps a little, and more under a free surface: see the next row.",
    )
    Score("recipe-gate-gain", "Under a free surface it does", (0.1, None), quick=(0.02, None))
    Score(
        "recipe-shaping-gain",
        "Shaping by the shots' mean spectrum improves on plain correlation (gain in match)",
        (0, None),
        original="argued",
        quick=(-0.3, None),
    )
    own = "Where shots are alike, dividing each by its own spectrum does harm (match)"
    Score("recipe-open-fixed", own, (None, 0.6), quick=(None, 0.8))
    deconvolved = "With hydrophones, deconvolution recovers a match under the free surface"
    Score("recipe-deconvolved", deconvolved, MATCHES, quick=(0.6, None))


def _images() -> None:
    Ratio(
        "open-image-ratio",
        "With no overburden model, the image is as good as the shots' with the exact one",
        (0.9, None),
        original="similar",
    )
    Ratio("least-image-ratio", "The same, in the worst of the other fields", (0.9, None))
    depth = "The reservoir's base is imaged at its depth (error)"
    Claim("open-depth-error", depth, (0, 8), original="yes", unit="m")
    Score(
        "open-from-above",
        "Virtual sources make few reflections from above (share of a real source's)",
        (0, 0.3),
        original="absent or weak",
    )
    Score(
        "open-cleanliness",
        "So their image is cleaner than that of real sources in the well (gain in match)",
        (0.02, None),
        original="superior",
    )
    Score("least-cleanliness", "The same, in the worst of the other fields", (0.02, None))


def _apertures() -> None:
    Score(
        "open-middle-gain",
        "All shots beat those about a straight ray at offsets of 200–600 m (gain in match)",
        (0.05, None),
        original="limit of 120 m",
        instead=(-0.15, 0.05),
        why="The limited aperture recovers these offsets as well as all shots do.",
    )
    Score("open-far-over-straight", "The same, at 600–800 m", (0.05, None), original="to 800 m")
    Score(
        "open-far-over-smooth",
        "Those long offsets are owed to scattering (gain over a smooth overburden)",
        (0.05, None),
        original="impossible without",
        instead=(-0.6, -0.1),
        why="A smooth overburden gives them too, and so do the shots about the bent ray.",
    )
    bent = (
        "There, all shots do no better than those about the bent ray (greatest gain, other fields)"
    )
    Score("most-far-over-bent", bent, (None, 0), quick=(None, 0.05))
    Ratio(
        "open-sharpening",
        "Scattering sharpens the focus of a short line of shots",
        (1.05, None),
        original="argued",
        quick=(0.95, None),
    )


def _repeatability() -> None:
    Percent(
        "open-raw-high",
        "Moving the shots can ruin the repeatability of raw gathers (95th percentile)",
        (100, None),
        original="up to 140%",
        instead=(70, 100),
        quick=(25, 45),
        why="It depends on the band, which the original does not give: see the next row.",
    )
    Percent("octave-raw-high", "In our highest octave it can", (100, None), quick=(30, None))
    Ratio("open-offset-growth", "Long offsets repeat worse", (1.1, None), original="yes")
    statics = "The move needs statics of a few milliseconds (rms)"
    Claim("open-statics", statics, (1.5, 3.5), original="2–3 ms", unit="ms", digits=1)
    Percent(
        "open-by-shot",
        "A static for each shot leaves a large NRMS",
        (50, None),
        original="above 50%",
        instead=(30, 50),
        quick=(8, 20),
        why="It rises with frequency, but stays short even in our highest octave.",
    )
    gain = "Virtual sources repeat at least twice as well as shots after statics"
    Ratio("open-nrms-gain", gain, (2, None), original="2–3×", digits=0)


def _stand_in() -> None:
    Claim(
        "upward-virtual",
        "Stand-in: a virtual source sends little up the well (over what it sends down)",
        (None, -6),
        original="absent",
        quick=(None, -2),
        unit="dB",
        digits=1,
    )
    Ratio(
        "lapse-gain",
        "Stand-in: above the reservoir, its images repeat better than the surface survey's",
        (2, None),
        original="far better",
        quick=(0.2, None),
    )
    Ratio(
        "shaping-lapse",
        "Stand-in: where shots differ, shaping each makes the images repeat better",
        (1.2, None),
        original="argued",
        quick=(1, None),
    )
    change = "Stand-in: the images' change matches that from real sources"
    Score("change-virtual", change, (0.9, None), original="fault and zones")
    top = "Stand-in: steam brightens the top of the reservoir"
    Ratio("brightening", top, (1.2, None), original="yes")
    base = "Stand-in: steam moves the base of the reservoir down"
    Claim("sag", base, (3, 12), original="yes", unit="m", digits=1)
