#!/usr/bin/env python3
"""Repeatability of two surveys, virtual-source data sets or images: NRMS and predictability.

NRMS is 200 rms(monitor - base) / (rms(monitor) + rms(base)), in percent. It is 0 for equal data and
for two dead traces, 141 for unrelated data, and 200 for opposite data or one dead trace.

The output has one value for each trace, each gather or each sample (in a sliding window), or one in
total; it is zero outside the limits. The totals are always printed. They are also header keys for
sfget (nrms, predictability, noise, significance), in any file, and in a pipe with mode=total.

With noise= and basenoise=, from sfvscorr half=noise, measure=noise is the NRMS that noise alone
would give, and measure=significance is rms(difference) / rms(its noise): near 1 if nothing changed.

measure=match scores the input against a true gather whose wavelet differs, from 0 to 1.

Main parameters: base measure mode tmin tmax maxoffset
Keywords: time-lapse, 4D, repeatability

Examples:
  < monitor.rsf sfnrms base=base.rsf tmin=0.2 tmax=0.9 maxoffset=200 mode=total > nrms.rsf
  < monitor.rsf sfnrms base=base.rsf mode=window window=0.08 > section.rsf
  < monitor.rsf sfnrms base=base.rsf measure=difference > difference.rsf
"""

from typing import Any

import numpy as np

from vsm import checks
from vsm.cli import inputs, rsf, timelapse
from vsm.cli.program import program
from vsm.cli.stream import stream
from vsm.io.pieces import require_whole, split_axis
from vsm.survey.axes import Axis, is_offset
from vsm.timelapse.match import REACH, match_of, match_products
from vsm.timelapse.repeatability import MEASURES, Comparison
from vsm.timelapse.selection import Region, Selection
from vsm.timelapse.tally import Tally

NAMES = {
    "time": "tmin, tmax",
    "receivers": "min2, max2",
    "shots": "min3, max3",
    "offset": "minoffset, maxoffset",
    "within": "limits and mask",
}
TITLES = {
    "nrms": ("NRMS", "%"),
    "predictability": ("Predictability", "%"),
    "noise": ("NRMS of the noise", "%"),
    "significance": ("Difference / noise", ""),
    "difference": ("Normalised difference", ""),
    "match": ("Match", ""),
}


@program("sfnrms", names=NAMES)
def main(par: rsf.Par) -> None:
    par.string("base")
    # file: the base survey, with the axes of the input, which is the monitor
    measure = par.string("measure", "nrms")
    # [nrms,predictability,difference,noise,significance,match] what to write
    mode = par.string("mode", "trace")
    # [trace,gather,window,total] what each output value covers
    window = par.float("window")
    # length of the sliding window; the default is 0.1 s, or 25 samples in depth
    max_lag = par.float("maxlag", 0.0)
    # lags (s) that predictability sums over, or that the filter of a match reaches (12 samples)
    par.string("noise")
    # file: the noise of the monitor, from sfvscorr half=noise
    par.string("basenoise")
    # file: the noise of the base; without it, that is taken to be as strong as the monitor's
    check_choices(par, measure, mode)

    monitor = rsf.Input()
    check_split(monitor, measure, mode)
    tags = ["base", *(tag for tag in ("noise", "basenoise") if tag in par.given)]
    files = [monitor, *(timelapse.read_twin(tag, monitor) for tag in tags)]
    region, masks = read_region(par, monitor)
    if window is None:
        window = timelapse.default_window(monitor)
    computed = ("nrms", "total") if measure in ("difference", "match") else (measure, mode)
    comparison = Comparison(region, *computed, window, max_lag, "noise" in par.given)

    # A total is written last, so that its header can carry the summary down a pipe.
    out = None if mode == "total" and not rsf.session().dry else output(monitor, measure, mode)
    if out is not None:
        comparison.blank = out.blank
    of_base = tally_base(files[1], masks, region) if measure == "difference" else None

    reach = round(max_lag / region.axes.time.step) or REACH

    def compare(shots: slice, *blocks: Any) -> tuple[Any, Tally]:
        cubes, mask = blocks[: len(files)], blocks[len(files) :]
        values, tally = comparison(shots, cubes, *mask)
        if of_base:
            values = comparison.difference(cubes[0], cubes[1], of_base)
        elif measure == "match":
            products = match_products(region, shots, reach, *cubes[:2], *mask)
            tally.products = products.sum(axis=(0, 1))
            values = match_of(products if mode == "trace" else products.sum(1), comparison.blank)
        return values, tally

    tally, workspace = Tally(), 4.0 * len(files) + 4
    workspace += 10 * (2 * reach + 2) ** 2 / region.axes.time.n if measure == "match" else 0
    stream([*files, *masks], [out, tally.add], compare, workspace=workspace)

    comparison.require_samples(tally)
    if split_axis(monitor.header):
        return  # the totals of one piece would pass for those of the joined file
    comparison.blank = 0.0
    summary = comparison.summary(tally)
    if measure == "match":
        summary["match"] = float(match_of(np.asarray(tally.products)))
    if out is None and rsf.session().has_output:
        out = output(monitor, measure, mode)
    if out is not None:
        for key, value in summary.items():
            out.put(key, float(f"{value:.7g}"))
        if mode == "total":
            out.write([summary[measure] if tally.live else out.blank])
    report(summary, tally)
    tally.warn_if_misleading(region.axes)


def check_choices(par: rsf.Par, measure: str, mode: str) -> None:
    checks.one_of("measure", measure, (*MEASURES, "difference", "match"))
    if measure == "match":
        checks.one_of("mode", mode, ("trace", "gather", "total"))
    if measure == "difference":
        par.unused("with measure=difference", "mode")
    if mode != "window":
        par.unused("without mode=window", "window")
    if "noise" not in par.given:
        par.unused("without noise=", "basenoise")


def check_split(monitor: rsf.Reader, measure: str, mode: str) -> None:
    """Refuse a piece of a split along any axis that the values are pooled over."""
    if measure == "difference":
        require_whole(monitor.header, range(1, 10), "measure", "do not split")
    pooled = {"total": range(1, 10), "gather": (1, 2)}.get(mode, (1,))
    require_whole(monitor.header, pooled, "mode", "do not split")


def tally_base(base: rsf.Reader, masks: list[rsf.Reader], region: Region) -> Tally:
    """A first pass, for the rms of the base."""
    if not rsf.session().dry:
        for file in (base, *masks):
            file.make_seekable(rsf.session().scratch)
    comparison, tally = Comparison(region, mode="total"), Tally()

    def measure(shots: slice, block: Any, *mask: Any) -> tuple[Any, Tally]:
        return comparison(shots, [block, block], *mask)

    stream([base, *masks], [None, tally.add], measure, workspace=6, passes=2)
    return tally


def read_region(par: rsf.Par, monitor: rsf.Reader) -> tuple[Region, list[rsf.Reader]]:
    """The selected part, and the mask if it is to be streamed with the data."""
    # Group: Choosing what to compare
    tmin = par.float("tmin")
    # start of the time window (s); in an image, the least depth
    tmax = par.float("tmax")
    # end of the time window (s); in an image, the greatest depth
    min_offset = par.float("minoffset")
    # least distance to a receiver: horizontal from a shot, straight from a virtual source
    max_offset = par.float("maxoffset")
    # greatest distance to a receiver: horizontal from a shot, straight from a virtual source
    min2 = par.float("min2")
    # least coordinate on axis 2: receiver, offset or position in an image
    max2 = par.float("max2")
    # greatest coordinate on axis 2
    min3 = par.float("min3")
    # least coordinate on axis 3: shot or virtual source
    max3 = par.float("max3")
    # greatest coordinate on axis 3
    par.string("mask")
    # file: 0 leaves out a trace or a sample; virtual-source data also take their survey's mask
    live = par.bool("live", False)
    # y leaves out the traces that are dead in either survey
    par.string("sou")
    # file: positions of the shots, for offsets; virtual sources take theirs from rec= by default
    par.string("rec")
    # file: positions of the receivers, for offsets
    par.string("pairs")
    # file: sfvscorr's table of pairs, for offsets where the axes only number the traces; with rec=
    axes, offset = timelapse.axes_of(monitor), (min_offset, max_offset)
    mask, masks = None, []
    if "mask" in par.given:
        file = rsf.Input("mask")
        if timelapse.is_per_sample(file, monitor):
            masks = [file]
        else:
            mask = timelapse.read_trace_mask(file, monitor)
    if offset == (None, None):
        par.unused("without minoffset= or maxoffset=", "sou", "rec", "pairs")
    elif timelapse.is_image(monitor) and not is_offset(axes.receiver):
        par.unused("on an image; use min2= and max2=", "minoffset", "maxoffset")
    elif "pairs" in par.given:
        par.unused("with pairs=", "sou")
        near = timelapse.read_pairs_within(axes, offset)
        near &= True if mask is None else mask
        mask, offset = near, (None, None)
    else:
        timelapse.require_offsets(monitor)
        inputs.locate(monitor)
        axes = timelapse.axes_of(monitor)
    selection = Selection((tmin, tmax), (min2, max2), (min3, max3), offset, mask, live=live)
    return Region(selection, axes), masks


def output(monitor: rsf.Reader, measure: str, mode: str) -> rsf.Writer:
    out = rsf.Output()
    if mode == "total":
        out.set_axes([Axis(1)])
    elif measure != "difference" and mode != "window":
        out.set_axes(timelapse.per_trace_axes(monitor, 2 if mode == "trace" else 3))
    out.put("label", TITLES[measure][0])
    out.put("unit", TITLES[measure][1])
    return out


def report(summary: dict[str, float], tally: Tally) -> None:
    line = f"NRMS {summary['nrms']:.2f}%, predictability {summary['predictability']:.2f}%"
    line += f", over {tally.traces:,} trace{'s' * (tally.traces != 1)}"
    if "noise" in summary:
        line += f"; noise alone would give {summary['noise']:.2f}%"
        line += f", so the difference is {summary['significance']:.2f} times the noise"
    if "match" in summary:
        line += f"; match {summary['match']:.4f} through one filter"
    rsf.say(line)


if __name__ == "__main__":
    main()
