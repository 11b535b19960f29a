"""The methods that prepare the recorded fields."""

from __future__ import annotations

from typing import Literal

from xarray import DataArray

from vsm.accessor.method import Data, Methods, Output, Values, face_of
from vsm.dsp.wavelet import Wavelet


class ConditioningMethods(Methods):
    @face_of("sfvsgate")
    def gate(
        self,
        *,
        before: float = 0.05,
        after: float = 0.2,
        taper: float = 0.0,
        keep: Literal["inside", "outside", "all"] = "inside",
        picks: Values | None = None,
        vel: float | None = None,
        maskout: Output | None = None,
        debias: bool = False,
        grad: float = 0.0,
        depth: float | None = None,
        delay: float = 0.0,
        tmin: float | None = None,
        tmax: float | None = None,
        pickmin: float | None = None,
        pickmax: float | None = None,
        vmin: float | None = None,
        vmax: float | None = None,
        sou: Values | None = None,
        rec: Values | None = None,
        picked: Output | None = None,
        quality: Output | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
    ) -> DataArray:
        """Keep each trace about an arrival, by default its first break.

        >>> import vsm
        >>> p, vz = vsm.example_survey()
        >>> direct = p.vsm.gate(vel=1500, picked=True)
        >>> round(float(direct.vsm.outputs["picked"].sel(shot=0, receiver=0)), 3)
        0.096
        """
        return self._run("sfvsgate", locals())

    @face_of("sfupdown")
    def updown(
        self,
        vz: Data | None = None,
        *,
        along: Literal["receivers", "shots"] = "receivers",
        calibrate: bool = False,
        match: bool = False,
        method: Literal["fk", "sum"] = "fk",
        angle: float = 70.0,
        vel: float | None = None,
        rho: float = 1000.0,
        scale: float | Values = 1.0,
        sou: Values | None = None,
        rec: Values | None = None,
        vx: Data | None = None,
        vy: Data | None = None,
        orientation: Values | None = None,
        filters: Data | None = None,
        calibration: Output | None = None,
        oriented: Output | None = None,
        matched: Output | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
    ) -> tuple[DataArray, DataArray]:
        """Split this pressure into its upgoing and its downgoing part.

        >>> import vsm
        >>> p, vz = vsm.example_survey()
        >>> up, down = p.vsm.updown(vz)
        >>> bool(abs(up + down - p).max() < 1e-6 * abs(p).max())
        True
        """
        return self._run_for("sfupdown", locals(), "down")

    @face_of("sfvsrotate")
    def rotate(
        self,
        y: Data | None = None,
        z: Data | None = None,
        *,
        azimuth: float | Values | None = None,
        dip: float | Values | None = None,
        aim: Literal["survey", "radial", "ray"] | None = None,
        azout: Output | None = None,
        picks: Values | None = None,
        before: float = 0.01,
        after: float = 0.06,
        pickmin: float | None = None,
        pickmax: float | None = None,
        vmin: float | None = None,
        vmax: float | None = None,
        sou: Values | None = None,
        rec: Values | None = None,
        dipout: Output | None = None,
        picked: Output | None = None,
        quality: Output | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
    ) -> tuple[DataArray, ...]:
        """Turn this x component with `y`, `z` or both. Return each of them, turned, in that order.

        >>> import vsm
        >>> p, vz = vsm.example_survey()
        >>> x, z = (0 * vz).vsm.rotate(z=vz, dip=90)
        >>> bool(abs(x - vz).max() < 1e-6 * abs(vz).max())
        True
        """
        arguments = dict(locals())
        others = [f"{name}out" for name in "yz" if arguments[name] is not None]
        return self._run_for("sfvsrotate", arguments, *others)

    @face_of("sfspecdecon")
    def specdecon(
        self,
        source: Data | None = None,
        *,
        freq: float | None = None,
        eps: float = 0.001,
        damping: Literal["fixed", "noise"] = "fixed",
        estimate: Literal["near", "receiver"] = "near",
        wavelet: Data | Wavelet | None = None,
        near: int = 11,
        length: float | None = None,
        pad: float = 0.0,
        sou: Values | None = None,
        rec: Values | None = None,
        autocorr: Output | None = None,
        selfdecon: Output | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
    ) -> DataArray:
        """Filter this incident field, so that correlations lose each shot's power spectrum.

        >>> import vsm
        >>> p, vz = vsm.example_survey()
        >>> p.vsm.gate(vel=1500).vsm.specdecon(freq=25, pad=0.5).dims
        ('shot', 'receiver', 'time')
        """
        return self._run("sfspecdecon", locals())

    @face_of("sfupdown")
    def geophone(
        self,
        vz: Data,
        *,
        wave: Literal["vx", "vy", "vz"] = "vz",
        along: Literal["receivers", "shots"] = "receivers",
        calibrate: bool = False,
        match: bool = False,
        method: Literal["fk", "sum"] = "fk",
        angle: float = 70.0,
        vel: float | None = None,
        rho: float = 1000.0,
        scale: float | Values = 1.0,
        sou: Values | None = None,
        rec: Values | None = None,
        vx: Data | None = None,
        vy: Data | None = None,
        orientation: Values | None = None,
        filters: Data | None = None,
        calibration: Output | None = None,
        oriented: Output | None = None,
        matched: Output | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
    ) -> DataArray:
        """One velocity of the geophones, turned upright and matched to this pressure.

        >>> import vsm
        >>> p, vz = vsm.example_survey()
        >>> turned = p.vsm.geophone(-3 * vz, match=True)
        >>> round(float((turned * vz).sum() / (vz * vz).sum()), 1)
        1.0
        """
        return self._run("sfupdown", locals())

    @face_of("sfvsshots")
    def shots(
        self,
        *,
        signatures: Data | None = None,
        spacing: float | None = None,
        estimated: Output | None = None,
        even: bool = True,
        length: float = 0.5,
        grid: bool = True,
        like: Data | None = None,
        vel: float | None = None,
        sou: Values | None = None,
        rec: Values | None = None,
        verb: bool | None = None,
        nthreads: int | None = None,
        memsize: float | None = None,
        nan: Literal["error", "zero"] = "error",
    ) -> DataArray:
        """Make these marine shots alike, and move them onto a regular line or area.

        >>> import vsm
        >>> p, vz = vsm.example_survey()
        >>> p.drop_sel(shot=[30, 200]).vsm.shots().sizes["shot"]  # the lost ones are filled in
        81
        """
        return self._run("sfvsshots", locals())
