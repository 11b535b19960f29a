"""Virtual-source gathers, their radiation patterns and their phases, against the ground truth."""

from fnmatch import fnmatch
from pathlib import Path

import numpy as np
from radiation import earth
from radiation.earth import Size
from scipy import fft
from scipy.signal.windows import tukey
from xarray import DataArray

import vsm

#: Near and far offsets (m); the times that hold the four reflections, and later ones (s).
NEAR, FAR, WINDOW, LATE = (0, 150), (200, 350), (0.064, 0.4), (0.4, 0.6)
#: Spectra are judged between these multiples of the peak frequency, at these angles (degrees).
BAND, STEEP, WIDE = (0.5, 1.7), (0, 30), (35, 55)
#: The same as sines, which go on past 1 to the wavenumbers that only S waves have.
SINES = {
    "steep": np.sin(np.radians(STEEP)),
    "wide": np.sin(np.radians(WIDE)),
    "both": np.sin(np.radians([STEEP[0], WIDE[1]])),
    "shear": (1, earth.VP / earth.VS),
}


def on_axes(file: Path, like: DataArray) -> DataArray:
    """The gathers of `file` at the virtual sources and lags of `like`."""
    return vsm.read(file).reindex_like(like, method="nearest", tolerance=1e-4, fill_value=0)


def spectrum(gathers: DataArray) -> DataArray:
    """The middle gather in f-k. All lags count: a pattern spreads each reflection to both sides."""
    gather = gathers.sel(source=0).astype(float)
    receivers, lags = gather.shape
    tapered = gather.values * tukey(receivers, 1 / 3)[:, None]
    axes = {
        "wavenumber": fft.fftfreq(2 * receivers + 1, np.diff(gather.receiver)[0]),
        "frequency": fft.rfftfreq(lags, np.diff(gather.lag)[0]),
    }
    return DataArray(fft.rfft2(tapered, (2 * receivers + 1, lags)), axes).sortby("wavenumber")


def sector(values: DataArray, name: str, size: Size) -> DataArray:
    """The cells in the band and between two `SINES`; the others are NaN."""
    band = values.sel(frequency=slice(*np.multiply(BAND, size.frequency)))
    sine = abs(band.wavenumber) * earth.VP / band.frequency
    return band.where((sine >= SINES[name][0]) & (sine <= SINES[name][1]))


def shape(amplitude: DataArray, size: Size) -> dict[str, float]:
    """In dB: the ripple about a smooth surface, and the levels beyond the steep angles."""
    cells = sector(20 * np.log10(amplitude), "both", size).to_series().dropna()
    f = cells.index.get_level_values("frequency").values
    s = cells.index.get_level_values("wavenumber").values * earth.VP / f
    smooth = np.column_stack([f**0, f, f**2, s**2, s**4, f * s**2])
    level = {name: 20 * np.log10(float(sector(amplitude, name, size).mean())) for name in SINES}
    return {
        "ripple": np.std(cells.values - smooth @ np.linalg.lstsq(smooth, cells.values)[0]),
        "wide": level["wide"] - level["steep"],
        "shear": level["shear"] - level["steep"],
    }


def phase_error(truth: Path, virtual: Path) -> tuple[DataArray, DataArray]:
    """The middle gather's absolute phase error in degrees, and the truth's amplitude."""
    ours = vsm.read(virtual)
    true = spectrum(on_axes(truth, ours))
    return abs(true.copy(data=np.angle(spectrum(ours) * true.conj(), deg=True))), abs(true)


def draw_phases(truth: Path, *virtual: Path, target: Path, size: Size) -> None:
    top = 2.5 * size.frequency
    edge = top / earth.VP
    look = {"color": "viridis_r", "minval": 0, "maxval": 180, "barlabel": "Error (°)"}
    with vsm.figure(target, cols=2, height=6) as panels:
        for panel, file, title in zip(panels, virtual, ("(a) Gated", "(b) Ungated"), strict=True):
            phase_error(truth, file)[0].vsm.plot(ax=panel, title=title, **look)
            panel.plot([-edge, 0, edge], [top, 0, top], "--", color="white")
            panel.set(xlim=(-edge, edge), xlabel="Wavenumber (1/m)")
            panel.set(ylim=(0, top), ylabel="Frequency (Hz)")


def score(file: Path, truth: Path, size: Size) -> dict[str, float]:
    """The scores of a pattern, or of one recipe's virtual gathers."""
    if file.stem.endswith("-fk"):
        return shape(vsm.read(file), size)
    true = vsm.read(truth)
    ours, found = on_axes(file, true), {}
    # The filter reaches 12 samples each way at full size, and as many seconds at quick size.
    match = {"measure": "match", "mode": "gather", "maxlag": 0.048}
    window = {"tmin": WINDOW[0], "tmax": WINDOW[1]}
    for name, (least, most) in (("near", NEAR), ("far", FAR)):
        found[name] = ours.vsm.nrms(true, **match, **window, minoffset=least, maxoffset=most).mean()
    near = ours.astype(float).where(abs(ours.receiver - ours.source) <= NEAR[1])
    early, late = (near.sel(lag=slice(*times)).std(("receiver", "lag")) for times in (WINDOW, LATE))
    found["late"] = 100 * (late / early).mean()
    if "mdd" not in file.stem:
        error, weight = phase_error(truth, file)
        for name in ("steep", "wide"):
            weights = sector(weight, name, size)
            found[f"phase-{name}"] = (error * weights).sum() / weights.sum()
        found["wide"] = shape(abs(spectrum(vsm.read(file))), size)["wide"]
    if file.stem.startswith("varying"):
        flat = on_axes(file.with_name(file.name.replace("varying", "flat")), true)
        found["nrms"] = ours.vsm.nrms(flat, mode="total", **window, maxoffset=NEAR[1])
    return found


def table(truth: Path, *files: Path, size: Size, contrasts: dict[str, tuple[str, str]]) -> dict:
    """Every score as ``FILE-SCORE``, and each contrast of two for each seed and as a mean."""
    each = {file.stem: score(file, truth, size) for file in files}
    found = {f"{name}-{key}": float(x) for name in each for key, x in each[name].items()}
    for name, pair in contrasts.items():
        kind = name.partition("-")[0]
        earths = [stem.removesuffix("-gated") for stem in each if fnmatch(stem, f"{kind}*-gated")]
        first, second = (np.array([found[f"{e}-{key}"] for e in earths]) for key in pair)
        values = first / second if pair[0].endswith("late") else first - second
        found |= {name: values.mean(), f"{name}-each": values}
    return found | {"hybrid-gain": found["flat-hybrid-near"] - found["flat-gated-near"]}
