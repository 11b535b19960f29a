"""What the original claims, as numbers that the flow measures."""

from vsm.proj import Claim


def state() -> None:
    _imaging()
    _apertures()
    _repeatability()
    _stand_in()


def _imaging() -> None:
    Claim(
        "virtual-real",
        "Gated virtual gathers resemble those of a real source in the well (median match)",
        original="close, by eye",
        within=(0.8, None),
        instead=(0.25, 0.55),
        quick=(0.2, 0.9),
        digits=2,
        why="Downgoing coda stays in the data, and the real source also hears from above.",
    )
    Claim(
        "gate-gain",
        "The gate makes the gathers less noisy (gain in match)",
        original="yes",
        within=(0.1, None),
        quick=(0.02, None),
        digits=2,
    )
    Claim(
        "shaping-gain",
        "Shaping each shot to one wavelet improves on plain correlation (gain in match)",
        original="argued",
        within=(0, None),
        instead=(-0.4, -0.05),
        quick=(-0.5, 0.3),
        digits=2,
        why="Our shots share one wavelet already, and shaping raises those in shadow.",
    )
    Claim(
        "recipe-deconvolved",
        "With hydrophones, multidimensional deconvolution recovers the ideal gather (match)",
        within=(0.8, None),
        quick=(0.6, None),
        digits=2,
    )
    Claim(
        "image-ratio",
        "With no overburden model, the image is as good as the shots' with the exact one",
        original="similar",
        within=(0.9, None),
        quick=(0.8, None),
        unit="×",
        digits=2,
    )
    Claim(
        "depth-error",
        "The reservoir's base is imaged at its depth (error)",
        original="yes",
        within=(0, 8),
        quick=(0, 20),
        unit="m",
    )
    Claim(
        "from-above",
        "Virtual sources make few reflections from above (share of a real source's)",
        original="absent or weak",
        within=(0, 0.3),
        quick=(0, 0.6),
        digits=2,
    )
    Claim(
        "cleanliness",
        "So their image is cleaner than that of real sources in the well (gain in match)",
        original="superior",
        within=(0.02, None),
        instead=(-0.1, 0.02),
        quick=(-0.4, 0.3),
        digits=2,
        why="Overburden multiples take the place of the reflections from above.",
    )


def _apertures() -> None:
    Claim(
        "aperture-middle",
        "All shots beat a limited aperture at offsets of 200–600 m (gain in match)",
        original="limit of 120 m",
        within=(0.05, None),
        instead=(-0.35, -0.05),
        quick=(-0.5, 0),
        digits=2,
        why="Shots far from the specular ray add more noise than signal.",
    )
    Claim(
        "aperture-far",
        "All shots beat a limited aperture at 600–800 m (gain in match)",
        original="to 800 m",
        within=(0.05, None),
        digits=2,
    )
    Claim(
        "scattering-far",
        "Those long offsets are owed to scattering (gain over a smooth overburden)",
        original="impossible without",
        within=(0.05, None),
        instead=(-0.6, -0.2),
        quick=(-0.7, 0),
        digits=2,
        why="A smooth overburden gives them too, with less noise.",
    )
    Claim(
        "sharpening",
        "Scattering sharpens the focus of a short line of shots",
        original="argued",
        within=(1.05, None),
        quick=(0.95, None),
        unit="×",
        digits=2,
    )


def _repeatability() -> None:
    Claim(
        "peak-raw",
        "A shift of 5 m can ruin the repeatability of raw gathers (peak NRMS)",
        original="up to 140%",
        within=(100, None),
        quick=(30, None),
        unit="%",
        digits=0,
    )
    Claim(
        "offset-growth",
        "Long offsets repeat worse (NRMS to 800 m over that to 200 m)",
        original="yes",
        within=(1.1, None),
        unit="×",
        digits=1,
    )
    Claim(
        "statics",
        "The shift needs statics of a few milliseconds (rms)",
        original="2–3 ms",
        within=(1.5, 3.5),
        unit="ms",
        digits=1,
    )
    Claim(
        "aligned-far",
        "Statics leave a large NRMS",
        original="above 50%",
        within=(50, None),
        instead=(20, 35),
        quick=(8, 20),
        unit="%",
        digits=0,
        why="The figure grows with frequency and with roughness; the original states neither.",
    )
    Claim(
        "nrms-gain",
        "Virtual-source data repeat at least twice as well as shots after statics",
        original="2–3×",
        within=(2, None),
        unit="×",
        digits=0,
    )


def _stand_in() -> None:
    Claim(
        "upward-virtual",
        "Stand-in: a virtual source sends little up the well (over what it sends down)",
        original="absent",
        within=(None, -6),
        quick=(None, -2),
        unit="dB",
        digits=1,
    )
    Claim(
        "lapse-gain",
        "Stand-in: above the reservoir, its images repeat better than the surface survey's",
        original="far better",
        within=(2, None),
        quick=(0.2, None),
        unit="×",
        digits=1,
    )
    Claim(
        "change-virtual",
        "Stand-in: the images show the reservoir's real change (match)",
        original="fault and zones",
        within=(0.9, None),
        digits=2,
    )
    Claim(
        "brightening",
        "Stand-in: steam brightens the top of the reservoir",
        original="yes",
        within=(1.2, None),
        unit="×",
        digits=1,
    )
    Claim(
        "sag",
        "Stand-in: steam moves the base of the reservoir down",
        original="yes",
        within=(3, 12),
        unit="m",
        digits=1,
    )
    Claim(
        "resolution",
        "Stand-in: its images have much shorter wavelengths than the surface survey's",
        original="much shorter",
        within=(1.5, None),
        instead=(0.95, 1.3),
        quick=(0.8, 1.3),
        unit="×",
        digits=2,
        why="Our near surface does not absorb, so surface data keep their high frequencies.",
    )
