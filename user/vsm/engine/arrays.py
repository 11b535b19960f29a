"""The engine's entry points for arrays in memory."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from numpy.typing import ArrayLike

from vsm.annotations import checked
from vsm.arrays import Float32
from vsm.dsp.wavelet import Wavelet
from vsm.engine.correlation import stack, unstacked
from vsm.engine.mdd import deconvolve
from vsm.engine.results import ArrayResult
from vsm.engine.run import RunContext
from vsm.engine.tasks import pool_for
from vsm.engine.traces import ArrayTraces, Fields
from vsm.io import paths
from vsm.redatuming.correlation import Correlation, CorrelationParameters, Norm
from vsm.redatuming.lags import LagSide
from vsm.redatuming.mdd.response import Inversion, MddEquations, MddParameters
from vsm.redatuming.pairs import Pairs
from vsm.redatuming.shots import Shots
from vsm.redatuming.spectrum import Spectrum
from vsm.runtime.resources import Resources
from vsm.survey.axes import Axes, as_survey
from vsm.survey.geometry import Geometry, geometry_of, located
from vsm.survey.requirements import require_fixed_receivers


@checked
def correlate(
    data: ArrayLike,
    axes: Axes,
    *,
    incident: ArrayLike | None = None,
    incident_axes: Axes | None = None,
    max_lag: float | None = None,
    lags: LagSide = "causal",
    norm: Norm | None = None,
    pairs: Pairs | None = None,
    shots: Shots | None = None,
    spectrum: Spectrum | None = None,
    geometry: Geometry | None = None,
    resources: Resources | None = None,
) -> Float32:
    """Turn receivers into virtual sources.

    ``D[a, b, τ] = Σ_k Σ_t incident[k, a, t] · data[k, b, t + τ]``: a plain, linear sum in true
    time. A positive lag reaches receiver ``b`` after ``a``.

    Args:
        data: ``(shot, receiver, time)``, on `axes`.
        incident: The field at the virtual sources, such as the gated downgoing wave. By default
            it is `data`.
        incident_axes: Its axes, if it has other times or only some of the receivers.
        max_lag: The largest lag in seconds; by default the length of the data.
        lags: ``"causal"`` (0 to `max_lag`), ``"acausal"`` (`-max_lag` to 0), ``"both"``, or
            ``"sum"`` (``D(τ) + D(-τ)`` from 0 on).
        norm: ``"rms"`` scales each input trace to unit rms; ``"fold"`` divides each output trace by
            the total weight of its live shots; ``"rms,fold"`` does both.
        pairs, shots, spectrum: Which pairs, which shots, and what filters.
        geometry: Positions, where the axes do not give them.
        resources: Threads, working memory, or a Dask cluster.

    Returns:
        ``(virtual source, receiver, lag)``, on the axes that `virtual_axes` gives.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(20, 0, 0.004), vsm.Axis(2, 0, 10), vsm.Axis(3, 0, 10))
    >>> data = np.zeros(axes.shape)
    >>> data[:, 0, 3] = data[:, 1, 10] = 1
    >>> gather = vsm.correlate(data, axes)[0]
    >>> print(gather[1].argmax(), gather[1].max().round(3))
    7 3.0
    """
    incident_axes, axes = incident_axes or axes, _fixed(axes, geometry)
    options = (pairs or Pairs(), shots or Shots(), spectrum or Spectrum())
    recipe = CorrelationParameters(
        axes, incident_axes, geometry_of(axes), max_lag, lags, norm, *options
    )
    correlation = Correlation(recipe)
    result = ArrayResult(correlation.axes.shape)
    stack(correlation, _fields(data, incident, recipe), context_for(resources), result)
    return result.array


@checked
def correlation_gathers(
    data: ArrayLike,
    axes: Axes,
    source: int,
    *,
    incident: ArrayLike | None = None,
    incident_axes: Axes | None = None,
    max_lag: float | None = None,
    lags: LagSide = "causal",
    norm: Norm | None = None,
    shots: Shots | None = None,
    spectrum: Spectrum | None = None,
    geometry: Geometry | None = None,
) -> Float32:
    """The terms that `correlate` sums, for the virtual source at the receiver of index `source`.

    Returns ``(shot, receiver, lag)``. An event that is flat across shots is stationary, and
    survives the sum.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(20, 0, 0.004), vsm.Axis(2, 0, 10), vsm.Axis(3, 0, 10))
    >>> data = np.zeros(axes.shape)
    >>> data[:, 0, 3] = data[:, 1, 10] = 1
    >>> print(vsm.correlation_gathers(data, axes, 0)[:, 1].argmax(axis=-1))
    [7 7 7]
    """
    incident_axes, axes = incident_axes or axes, _fixed(axes, geometry)
    options = (Pairs([source]), shots or Shots(), spectrum or Spectrum())
    recipe = CorrelationParameters(
        axes, incident_axes, geometry_of(axes), max_lag, lags, norm, *options
    )
    correlation = Correlation(recipe)
    result = ArrayResult((axes.shot.n, *correlation.axes.shape[1:]))
    unstacked(correlation, _fields(data, incident, recipe), context_for(None), result)
    return result.array


@checked
def virtual_axes(
    axes: Axes,
    *,
    incident_axes: Axes | None = None,
    max_lag: float | None = None,
    lags: LagSide = "causal",
    pairs: Pairs | None = None,
    geometry: Geometry | None = None,
) -> Axes:
    """The axes of what `correlate` returns for the same arguments.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(20, 0, 0.004), vsm.Axis(2, 0, 10), vsm.Axis(3, 0, 10))
    >>> vsm.virtual_axes(axes, max_lag=0.02, lags="both").shape
    (2, 2, 11)
    """
    incident_axes, axes = incident_axes or axes, located(axes, geometry)
    recipe = CorrelationParameters(
        axes, incident_axes, geometry_of(axes), max_lag, lags, pairs=pairs or Pairs()
    )
    return Correlation(recipe).axes


@checked
def deconvolve_multidimensional(
    up: ArrayLike,
    down: ArrayLike,
    axes: Axes,
    *,
    inversion: Inversion | None = None,
    wavelet: Wavelet | float | None = None,
    max_lag: float | None = None,
    band: Sequence[float] | None = None,
    shots: Shots | None = None,
    pairs: Pairs | None = None,
    geometry: Geometry | None = None,
    resources: Resources | None = None,
) -> Float32:
    """Virtual sources free of the overburden, by multidimensional deconvolution.

    It finds the ``R`` for which ``up[k, b, t] = Σ_a Σ_τ down[k, a, t - τ] · R[a, b, τ]``, a plain
    sum, by solving ``(DᴴD + εI)·R = DᴴU`` at each frequency.

    Args:
        up, down: ``(shot, receiver, time)``, on `axes`. `down` must not be gated.
        inversion: The velocity at the receivers, the damping and the constraints.
        wavelet: What ``R`` is convolved with: a `Wavelet`, or a Ricker's peak frequency in Hz.
        max_lag: The largest lag in seconds; by default the length of the data.
        band: Two or four corner frequencies of a pass band, in Hz.
        shots: Their taper, weights, mask or half. ``half="noise"`` gives half of even minus odd.
        pairs: Which pairs to return. All are solved for.
        geometry: Positions, where the axes do not give them.
        resources: Threads, working memory, or a Dask cluster.

    Returns:
        ``(virtual source, receiver, lag)``, on the axes that `virtual_axes` gives.

    >>> import numpy as np, vsm
    >>> axes = vsm.Axes(vsm.Axis(20, 0, 0.004), vsm.Axis(2, 0, 10), vsm.Axis(3, 0, 10))
    >>> down = np.random.default_rng(0).standard_normal(axes.shape) * (np.arange(20) < 10)
    >>> response = vsm.deconvolve_multidimensional(0.5 * np.roll(down, 4, axis=-1), down, axes)
    >>> print(response[0, 0].argmax(), response[0, 0].max().round(2))
    4 0.5
    """
    axes = _fixed(axes, geometry)
    problem = MddParameters(
        axes, inversion or Inversion(), shots or Shots(), max_lag, band, wavelet, pairs
    )
    result = ArrayResult(MddEquations(problem).axes.shape)
    fields = ArrayTraces(as_survey("up", up, axes)), ArrayTraces(as_survey("down", down, axes))
    deconvolve(problem, *fields, context_for(resources), result)
    return result.array


def _fixed(axes: Axes, geometry: Geometry | None) -> Axes:
    if geometry is None:
        require_fixed_receivers("axes", axes)
    return located(axes, geometry)


def _fields(data: ArrayLike, incident: ArrayLike | None, recipe: CorrelationParameters) -> Fields:
    traces = ArrayTraces(as_survey("data", data, recipe.axes))
    if incident is None and recipe.incident_axes == recipe.axes:
        return Fields(traces)
    given = data if incident is None else incident
    return Fields(traces, ArrayTraces(as_survey("incident", given, recipe.incident_axes)))


def context_for(resources: Resources | None) -> RunContext:
    scratch = resources.scratch if resources and resources.scratch else None
    return RunContext(pool_for(resources), Path(scratch or paths.scratch_folder()))
