"""What the paper claims, and the numbers that it quotes."""

from vsm.proj import Claim, Constants, Numbers

from common import MATCHES
from radiation import earth, scores
from radiation.surveys import size

#: One score less another, or for the late rms one over another, in each earth of a kind.
EVERYWHERE = {
    "gate-gain": ("gated-near", "ungated-near"),
    "correction-gain": ("ungated-fixed-near", "ungated-near"),
    "far-gain": ("ungated-fixed-far", "gated-far"),
    "coverage-gain": ("ungated-fixed-far", "gated-fixed-far"),
    "late-gain": ("ungated-late", "ungated-fixed-late"),
    "late-ratio": ("gated-fixed-late", "ungated-fixed-late"),
    "smoothing": ("ungated-fk-ripple", "gated-fk-ripple"),
    "narrowing": ("ungated-fk-wide", "gated-fk-wide"),
    "shear-cut": ("ungated-fk-shear", "gated-fk-shear"),
    "stays-narrow": ("ungated-fixed-wide", "gated-fixed-wide"),
    "steep-cost": ("gated-phase-steep", "ungated-phase-steep"),
    "wide-cost": ("gated-phase-wide", "ungated-phase-wide"),
}
CONTRASTS = {
    "flat-complex-ratio": ("gated-complex-late", "ungated-fixed-late"),
    "varying-shared-gain": ("ungated-fixed-near", "ungated-near"),
    "varying-own-gain": ("gated-own-near", "gated-fixed-near"),
}


def add(earths: list[str]) -> None:
    """Declare the numbers and the claims, for the surveys of these names."""
    recipes = [f"{gate}{rest}" for gate in ("ungated", "gated") for rest in ("", "-fixed", "-fk")]
    files = [f"{e}-{recipe}" for e in earths for recipe in recipes]
    files += [f"{e}-gated-complex" for e in earths if e.startswith("flat")]
    others = "hybrid", "ungated-own", "gated-own", "mdd"
    files += [f"{e}-{recipe}" for e in ("flat", "varying") for recipe in others]
    kinds = [kind for kind in ("flat", "open", "dual") if kind in earths]
    each = {f"{kind}-{name}": pair for kind in kinds for name, pair in EVERYWHERE.items()}
    Numbers("scores", ["truth", *files], scores.table, size=size, contrasts=each | CONTRASTS)
    Constants(
        kinds=kinds,
        matches=MATCHES[0],
        seeds=size.seeds,
        shots=size.line(earth.SHOT_REACH).n,
        fewer=size.line(earth.SHOT_REACH)[::2].n,
        receivers=size.line(earth.WELL_REACH).n,
        spacing=size.spacing,
        frequency=size.frequency,
        cell=size.cell,
        record=size.time.last,
        depths=[earth.SHOT_DEPTH, earth.OVERBURDEN, earth.WELL_DEPTH],
        reflectors=earth.LAYERS[1:, 0],
        speeds=earth.SPEEDS,
        thickness=earth.THICKNESS,
        poisson=earth.VP_OVER_VS,
        vp=earth.VP,
        relief=earth.RELIEF,
        change=earth.CHANGE,
        gap=earth.GAP,
        wide=earth.WIDE_REACH,
        sources=earth.SOURCES.values,
        offsets=[*scores.NEAR, *scores.FAR],
        times=[*scores.WINDOW, *scores.LATE],
        angles=[*scores.STEEP, *scores.WIDE],
        band=[size.frequency * multiple for multiple in scores.BAND],
    )

    gain = {"within": (0.02, None), "digits": 2}
    # At the quick size's long wavelengths, the match's own filter removes the near ringing.
    near = gain | {"quick": (-0.03, None)}
    times, decibels = {"unit": "×", "digits": 1}, {"unit": "dB", "digits": 1}
    degrees = {"original": "Fig. 3", "unit": "°", "digits": 0}
    Claim("flat-gate-gain", "A gate raises the near match", original="Fig. 1B", **near)
    Claim("flat-correction-gain", "Correction raises the near match", original="Fig. 1C", **near)
    Claim("flat-far-gain", "Correction beats a gate at far offsets", original="Fig. 1B, C", **gain)
    Claim("flat-coverage-gain", "It is better there without a gate", original="Fig. 1C, D", **gain)
    Claim(
        "flat-late-ratio",
        "A gate weakens the late artefacts of the correction",
        within=(None, 1),
        original="Fig. 1D",
        instead=(1, 2.5),
        why="The gated pattern has a phase, which the correction leaves in (next row).",
        **times,
    )
    Claim("flat-complex-ratio", "With that phase removed, it adds hardly any", (None, 1.1), **times)
    Claim("flat-late-gain", "Correction lowers the late rms", (1.5, None), **times)
    pattern = {"within": (1, None), "original": "Fig. 2E", **decibels}
    Claim("flat-smoothing", "A gate lowers the pattern's ripple", **pattern)
    Claim("dual-shear-cut", "A gate narrows a pattern that holds S waves", **pattern)
    Claim(
        "flat-narrowing",
        "It narrows that of P waves alone",
        instead=(-5, 1),
        why="It widens it, and without the free surface leaves it as it is.",
        **pattern,
    )
    if "open" in kinds:
        Claim(
            "open-narrowing", "With no free surface, the width hardly changes", (-1, 1), **decibels
        )
    Claim(
        "flat-stays-narrow",
        "Gated gathers lack wide angles after correction",
        instead=(-1, 1),
        why="The gate took none from the P waves.",
        **pattern | {"original": "Fig. 2G"},
    )
    Claim(
        "flat-ungated-phase-steep",
        "The phase is near the truth's at steep angles",
        (0, 30),
        **degrees,
    )
    Claim("flat-steep-cost", "A gate adds a little to that error", (0, 15), **degrees)
    Claim(
        "flat-wide-cost",
        "It adds to the error at wide angles too",
        within=(5, None),
        quick=(0, 15),
        instead=(-20, 5),
        why="At full size it adds none, with or without a free surface. We have not found why.",
        **degrees,
    )
    Claim(
        "hybrid-gain", "The hybrid adds little to the gate", (0, 0.05), original="Fig. 4", digits=2
    )
    Claim("dual-ungated-fixed-near", "Corrected, dual sensors match the truth", MATCHES, digits=2)
    Claim(
        "varying-shared-gain", "Varying: one pattern for all gains little", (None, 0.05), digits=2
    )
    Claim("varying-own-gain", "Varying: each source's own gains more", quick=(0, None), **gain)
    Claim("varying-mdd-near", "Varying: deconvolution matches closely", (0.9, None), digits=2)
