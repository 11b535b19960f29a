"""The numbers that the paper quotes, and the claims that they test."""

from vsm.proj import Claim, Constants, Numbers, Step

from common import MATCHES
from overburden import earth
from shear import scores, seabed, survey


def on_land(size: earth.Size, gates: dict, summing: dict, angles: dict, tilt: float) -> None:
    tried = ["real", "smooth-real", "ideal-ss", "vx-fx", *scores.MADE, *scores.TRIED]
    Numbers("trials", tried, scores.trials, gate=gates["s"], summing=summing)
    records = ["ideal-pp", "ideal-ss", *survey.RECORDS]
    Numbers("tables", records, scores.tables, gates=gates, summing=summing)
    signed = "vertical-incident shear-incident smooth-shear smooth-vertical smooth-mixed"
    Numbers("polarity", signed, scores.polarity)
    means = "mean-down mean-up mean-ideal-down mean-ideal-up"
    Step(means, "down up ideal-ss layers-zx", scores.mean_gathers, tilt=tilt)
    Numbers("steering", means, scores.steering)
    images = ("ideal-ss", "ideal-pp", "shear", "vx-fx", "sparse", "pp")
    Numbers("images", [f"{name}-image" for name in images], scores.images)
    Constants(shots=earth.SHOTS.n, spacing=earth.SHOTS.step, burial=earth.SHOT_DEPTH)
    Constants(receivers=size.receivers.n, step=size.receivers.step, well=earth.WELL_DEPTH)
    Constants(overburden=earth.OVERBURDEN, reflectors=earth.REFLECTORS.tolist())
    Constants(frequency=size.frequency, hydrophones=size.hydrophones.last, matches=MATCHES[0])
    Constants(hyperbola=gates["s"]["vel"], gate=[gates["s"]["before"], gates["s"]["after"]])
    Constants(pp=scores.WINDOWS["p"], ss=scores.WINDOWS["s"], near=scores.NEAR, tilt=tilt)
    Constants(shown=scores.SHOWN, scored=scores.SCORED, flank=scores.FLANK)
    Constants(tabulated=[scores.TABULATED.start, scores.TABULATED.stop], aperture=scores.APERTURE)
    Constants(incidence=[angles[wave][0] for wave in "sp"], scales=scores.SCALES)

    Claim(
        "real-shear",
        "The virtual shear source matches a real horizontal force",
        within=MATCHES,
        original="by eye",
        instead=(0.65, 0.8),
        why="It does once the scattering is taken out of our overburden: see the next row.",
    )
    Claim("real-smooth-fx", "It matches the real force under a smooth overburden", MATCHES)
    deepest = "Its deepest reflection matches under the scattering one"
    Claim("real-deepest", deepest, MATCHES, quick=(0.7, None))
    Claim(
        "loss-wide",
        "Letting the P arrivals into the gate lowers the match with SS",
        within=(0.02, None),
        quick=(0, None),
        original="noisier",
        digits=3,
    )
    Claim(
        "gate-spread",
        "A shorter or a longer gate barely changes that match",
        within=(None, 0.05),
        original="not sensitive",
        digits=3,
    )
    Claim(
        "image-gain",
        "The SS image scores no lower than that of surface shots with the exact overburden",
        within=(0, None),
        original="fewer artefacts",
    )
    Claim(
        "ss-over-pp",
        "It scores about as well as the PP image from the same stations, or better",
        within=(-0.05, None),
        original="similar or better",
    )
    Claim("depth-error", "It places the deepest reflector", within=(None, 5), unit="m")
    vertical = "A vertical vibrator gives a lower match with SS than a horizontal one"
    Claim("loss-vertical", vertical, within=(0.05, None), original="inferior")
    Claim(
        "order-buried",
        "Explosions give a lower one still, if the vibrator is buried as they are",
        within=(0, None),
        quick=(-0.05, None),
        original="even poorer",
    )
    Claim("order-surface", "With the vibrator on the surface, explosions lead it", (0, None))
    Claim(
        "reversal",
        "The vertical vibrator's S wave changes sign above the geophone: the weaker correlation",
        within=(0.05, None),
        original="reversal",
    )
    Claim(
        "phase-vertical",
        "Its virtual gather is reversed too: the largest phase shift, under a smooth overburden",
        within=(135, 180),
        original="reversal",
        unit="°",
        digits=0,
        instead=(0, 135),
        quick=(0, 150),
        why="Both correlated traces carry the shot's sign. If only one does, the gather reverses.",
    )
    for wave, table in (("p", "Table 1"), ("s", "Table 2")):
        graded = f"For {wave.upper()} waves, every pair graded good scores above all the others"
        Claim(f"margin-{wave}", graded, within=(0, None), original=table)
    steered = (
        "The mean steered gather is closer to a force of its own tilt than of the opposite one"
    )
    Claim("steering-gain", steered, within=(0.1, None), original="stated")


def at_sea(size: seabed.Size, box: dict, reach: float, span: float) -> None:
    records = "airguns converted force sea-vs"
    Numbers("waves", records, scores.checkshot, period=1 / size.frequency, reach=reach)
    Numbers("velocities", "sea-vs log-virtual log-stack log-real", scores.velocities, span=span)
    Constants(water=seabed.SEABED, beds=seabed.THICKNESS, top=seabed.SOURCE, interval=span)
    Constants(interface=seabed.REFLECTOR, geophones=seabed.WELL.n, airgun=size.frequency)
    Constants(box=[box["tmin"], box["tmax"]], reach=reach)

    direct = "Stand-in: the direct S wave from airguns matches that of a real force"
    Claim("checkshot-direct", direct, MATCHES, original="by eye")
    echo = "Stand-in: so does its reflection"
    Claim("checkshot-echo", echo, MATCHES, quick=(0.6, None), original="visible")
    worst = "Stand-in: the largest error of an interval S velocity"
    Claim("worst-virtual", worst, within=(None, 5), unit="%", digits=1)
