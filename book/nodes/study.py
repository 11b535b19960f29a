"""What each step buys: the synthetic's base and repeat again, with one step left out each time."""

from vsm.proj import Claim, Constants, Flow, Numbers

import scores
import synthetic
from common import MATCHES
from settings import Settings

S1, S2, S3, S4 = (f"${{SOURCES[{i}]}}" for i in range(1, 5))
RECIPES = ["chain", "uneven", "unmatched", "summed", "correlated"]


def add(given: Settings) -> None:
    """Declare the flows, numbers and claims of the study."""
    grid, separate = f"vsshots sou={S1} rec={S2} like={S3}", f"updown vz={S1} down=${{TARGETS[1]}}"
    for s in ("base", "repeat"):
        stations = f"{s}-sou rec base-p-grid"
        Flow(f"{s}-p-uneven", f"{s}-p {stations}", f"{grid} even=n")
        Flow(f"{s}-vz-uneven", f"{s}-matched {stations}", f"{grid} even=n")
        Flow(f"{s}-uneven", f"{s}-p-uneven {s}-vz-uneven", f"vsudd vz={S1}")

        # sfvsudd rightly warns of these geophones.
        Flow(f"{s}-vz-unmatched", f"{s}-vz {stations} {s}-guns", f"{grid} signatures={S4}")
        for name, vz, options in (
            ("unmatched", "unmatched", "along=shots calibrate=y"),
            ("summed", "grid", "method=sum"),
        ):
            waves = f"{s}-{name}-up {s}-{name}-down"
            Flow(waves, f"{s}-p-grid {s}-vz-{vz}", f"{separate} {options}")
            Flow(f"{s}-{name}", waves, f"vsudd down={S1}")
        Flow(f"{s}-correlated", waves, f"vscorr incident={S1} aperture=900 aptaper=500")

    files = [f"{s}-{'vs' if r == 'chain' else r}" for r in RECIPES for s in ("base", "repeat")]
    Numbers("recipes", ["truth", *files], scores.recipes, names=RECIPES, settings=given)
    Constants(
        matches=MATCHES[0],
        seabed=synthetic.SEABED,
        reservoir=synthetic.RESERVOIR,
        radius=synthetic.RADIUS,
        lost=synthetic.LOST,
        noise=list(synthetic.NOISE),
        spreads=list(synthetic.SPREADS),
        tilt=synthetic.TILT,
        tide=synthetic.SEASONS["repeat"].tide,
        water=[synthetic.SEASONS[s].water for s in ("base", "repeat")],
    )
    times, percent = {"unit": "×", "digits": 1}, {"unit": "%", "digits": 1}
    Claim("chain-match", "The virtual gathers match the true ones closely", (0.99, None), digits=3)
    Claim("correlated-match", "Those from correlation do not match", (None, MATCHES[0]), digits=3)
    Claim(
        "chain-nrms",
        "They repeat through a changed sea and source",
        (None, 8),
        quick=(None, 10),
        **percent,
    )
    Claim("correlated-noise", "Correlation has a higher NRMS", (3, None), **times)
    Claim("uneven-noise", "Uneven shots raise the NRMS", (1.5, None), **times)
    Claim("unmatched-misfit", "One gain for each geophone raises the misfit", (1.5, None), **times)
