"""The filters of a correlation: its band, its method and the wavelet that it is shaped to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from vsm import checks
from vsm.annotations import check_fields
from vsm.dsp.wavelet import Wavelet
from vsm.errors import ParameterError

Method = Literal["correlation", "deconvolution", "coherence"]


@dataclass(frozen=True)
class Spectrum:
    """What is done to the spectrum of each shot's correlation; by default nothing.

    Attributes:
        band: Two or four corner frequencies, in Hz, of a zero-phase pass band with cosine ramps.
        method: ``"correlation"`` is ``I*·U``; ``"deconvolution"`` is ``I*·U / (|I|² + ε)``;
            ``"coherence"`` is ``I*·U / √((|I|² + ε)(|U|² + ε))``. The default is correlation, or
            deconvolution if there is a `wavelet`.
        eps: ε, as a fraction of each trace's mean power over all frequencies; 0.01 by default.
        wavelet: What the result is shaped to: a `Wavelet`, or a Ricker's peak frequency in Hz.
            With deconvolution this is equation 6 of Bakulin and Calvert (2006).
        debias: Whether to remove the constant offset of each trace that has one. By default that
            is done under a band, a division or ``norm="rms"``, and the plain sum warns of them.
        damping: ``"fixed"`` divides each shot by its own spectrum. ``"noise"`` is a deconvolution
            that divides all by their mean spectrum, which keeps their weights, with an ε that
            follows the noise; `eps` is then its least value, by default 0.003 of the typical power.
    """

    band: Sequence[float] | None = None
    method: Method | None = None
    eps: float | None = None
    wavelet: Wavelet | float | None = None
    debias: bool | None = None
    damping: Literal["fixed", "noise"] = "fixed"

    def __post_init__(self) -> None:
        check_fields(self)
        checks.positive("eps", self.eps)
        if self.method == "correlation" and self.wavelet is not None:
            raise ParameterError(
                "method", "keeps the source's wavelet; to shape it, use deconvolution"
            )
        if self.damping == "noise" and self.method not in (None, "deconvolution"):
            raise ParameterError("damping", f"is for deconvolution, not {self.method}")
        if self.eps is not None and not self.whitens:
            raise ParameterError("eps", "has no effect on plain correlation")

    @property
    def whitens(self) -> bool:
        divides = self.method in ("deconvolution", "coherence") or self.damping == "noise"
        return divides or self.wavelet is not None
