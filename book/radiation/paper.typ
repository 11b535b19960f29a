#import "../template.typ": *

#let at(name, i, digits: auto, scale: 1) = fmt(value(name).at(i) * scale, digits: digits)
#let span(name, i) = [#at(name, i)–#at(name, i + 1)]
#let match(name) = num(name, digits: 2)
#let whole(name) = num(name, digits: 0)
#let dB(name) = [#num(name, digits: 1)~dB]

#show: paper.with(
  title: [Correcting what a virtual source radiates],
  subtitle: [After van der Neut and Bakulin (2008)],
  abstract: [
    A virtual source sends down only what the overburden let through. We rebuild a study of that
    radiation pattern under finely layered rock. Against a real source in the well, plain correlation
    has a match of #match("flat-ungated-near")\; a time gate raises it to #match("flat-gated-near"),
    and dividing the pattern out in f-k to #match("flat-ungated-fixed-near"). Most of the original's
    findings hold, but our gate neither narrows the pattern nor quietens the correction. We then let
    the overburden vary sideways, a case that the original leaves open. One pattern for all virtual
    sources reaches only #match("varying-ungated-fixed-near") there. Each source's own pattern, with
    its phase, reaches #match("varying-gated-own-near"), and multidimensional deconvolution
    #match("varying-mdd-near").
  ],
)

= The pattern

Over flat layers, each frequency $f$ and horizontal wavenumber $k$ stands alone. At the receivers
the upgoing field is $U = R D$, where $D$ is the downgoing field and $R$ the reflection response of
all that lies below. A virtual source correlates $U$ with an incident field $D_0$, which is either
$D$ or its first arrival cut out by a gate. That gives

$ C = overline(D_0) U = P R, quad P = overline(D_0) D. $ <pattern>

$|P|$ is the radiation pattern: $|D|^2$ without a gate, and $|D_0| |D|$ with one. The source wavelet
and every reverberation of the overburden are in it. Since $D$ is measured, the pattern can be
exchanged for a chosen one, $T$:

$ C' = T / (|P| + epsilon) C. $ <correction>

We take for $T$ what a vertical force radiates, a Ricker wavelet times the cosine of the angle from
the vertical, faded out where P waves stop propagating. At each frequency $epsilon$ is
#num("eps", scale: 100)% of the pattern's peak. `sfvsradiation` does this.

Without a gate $P$ is real, so $C$ already has the phase of $R$. With a gate it is not, and
@correction leaves the phase of $P$ behind. The original proposes a _hybrid_ for this: the amplitude
of the gated $C$ with the phase of the ungated one.

= The experiment

The geometry is the original's: #num("shots") vertical forces every #num("spacing")~m at
#at("depths", 0)~m depth, and #num("receivers") receivers at #at("depths", 2)~m, below
#at("depths", 1)~m of fine layers and above four reflectors (@earths). Its velocities, receiver
spacing and wavelet are not published, so those are ours. The layers are #span("thickness", 0)~m
thick, with P velocities drawn evenly from #span("speeds", 0)~m/s, S velocities #num("poisson") times
lower and Gardner's densities, under a free surface. The well lies in rock of #num("vp")~m/s; the
reflectors are at #num("reflectors")~m. `sfvsmodel` records #num("record", digits: 1)~s of a
#num("frequency")~Hz Ricker wavelet, elastically, on a #num("cell")~m grid.

#fig("earths")[
  The two earths, with the shots (red) and the receivers (black). They differ only above
  #at("depths", 1)~m.
]

The theory is acoustic, and the original applies it to the vertical velocity of P waves. We obtain just
that (@fields) from the pressure, which holds no S waves, #num("gap")~m above and below the well and
out to ±#num("wide")~m. No real array separates so well; @dual measures the difference. The gate ends
#at("gate", 1, scale: 1000)~ms after a hyperbola of #at("gate", 0)~m/s, and the shots taper over
#num("taper")~m at each end.

#fig("fields")[The vertical velocity of P waves at the middle receiver, in the flat earth.]

The _ground truth_ is the upgoing P wave from a real vertical force in the well, whose layer then
reaches upward without end. It includes waves that left the force as S, which no recipe here can
make, so none can score 1. The _match_ is the correlation with the truth in #span("times", 0)~s, after
one short least-squares filter for the whole gather. We give it for _near_ offsets, up to
#at("offsets", 1)~m, and _far_ ones, #span("offsets", 2)~m. _Late_ is the rms in #span("times", 2)~s,
after the last reflection, over that in the first window. All are means over
#value("sources").len() virtual sources within #at("sources", -1)~m of the middle.

= Flat layers

== Gathers

Plain correlation rings (#[@gathers]a). The gate removes the ringing ahead of each reflection, but
not the multiples behind it (#[@gathers]b). The correction removes most of both (#[@gathers]c), and is
the better of the two at far offsets as well: #match("flat-ungated-fixed-far") against
#match("flat-gated-far") (@recipes). All this is as in the original.

#fig("gathers")[
  The middle virtual gather (red) over the ground truth (black), scaled to the same rms.
]

In the original, gating and correcting together is the cleanest recipe. Here it is not. Its late rms is
#whole("flat-gated-fixed-late")%, against #whole("flat-ungated-fixed-late")% without the gate. The
cause is the phase of $P$: the multiples are in $D$ but not in $D_0$, so they trail each reflection
on one side, and a filter of zero phase cannot cancel them. With that phase removed too
(@own), the late rms falls to #whole("flat-gated-own-late")%.

#let row(title, name) = (
  title,
  ..("flat", "varying").map(earth => {
    let key = earth + "-" + name
    (match(key + "-near"), match(key + "-far"), [#whole(key + "-late")%])
  }).flatten(),
  [#whole(name + "-nrms")%],
)
#tab(
  ("Recipe", [Flat:\ near], [\ far], [\ late], [Varying:\ near], [\ far], [\ late], [NRMS\ between]),
  row([Ungated], "ungated"),
  row([Gated], "gated"),
  row([Ungated, corrected], "ungated-fixed"),
  row([Gated, corrected], "gated-fixed"),
  row([Hybrid], "hybrid"),
  row([Ungated, own complex pattern], "ungated-own"),
  row([Gated, own complex pattern], "gated-own"),
  row([Multidimensional deconvolution], "mdd"),
  name: "recipes",
)[
  Every recipe under both overburdens, and the NRMS between the two at near offsets. The first five
  are the original's.
]

== Spectra

@spectra shows why. The downgoing field is striped by the overburden's resonances, and correlation
squares the stripes. We measure them as the _ripple_: the rms departure from a smooth surface, in
#span("band", 0)~Hz and up to #at("angles", 3)° from the vertical. It is #dB("real-ripple") for a real
force, #dB("ungated-ripple") for the ungated virtual source and #dB("gated-ripple") for the gated one.
The correction leaves #dB("ungated-fixed-ripple") and #dB("gated-fixed-ripple").

#fig("spectra")[
  Amplitude spectra in f-k. Top: what a real force radiates, and the downgoing field of the middle
  shot. Middle: the patterns of @pattern. Bottom: the same after @correction. P waves propagate
  between the dashed lines.
]

The original's gate also narrowed the pattern; ours widens it. At #span("angles", 2)° the ungated
pattern lies at #dB("ungated-wide") relative to its level within #at("angles", 1)°, and the gated one
at #dB("gated-wide"). Whether late arrivals add wide angles depends on the overburden, and on whether
S waves are left in the fields. This finding should not be carried to another site unchecked, and
`sfvsradiation pattern=` checks it.

== Phase, and the hybrid

Within #at("angles", 1)° of the vertical, the phase differs from the truth's by
#whole("ungated-phase-steep")° without the gate and #whole("gated-phase-steep")° with it (@phase). These
are means weighted by the true amplitude; unrelated data would give 90°. At wide angles the errors grow
to #whole("ungated-phase-wide")° and #whole("gated-phase-wide")°. The hybrid (#[@hybrid]a) thus has little
to gain, and moves the near match from #match("flat-gated-near") to #match("flat-hybrid-near").

#fig("phase")[The absolute difference in phase between the middle virtual gather and the truth.]

#fig("hybrid")[
  (a) Gated amplitudes with ungated phases. (b) Multidimensional deconvolution, in the same flat earth.
]

== With real sensors <dual>

A hydrophone and a geophone in the well, summed by `sfupdown`, cannot tell S waves from P. The
ungated near match is then #match("dual-ungated-near"), and the correction raises it to
#match("dual-fixed-near")\; at far offsets, from #match("dual-ungated-far") to
#match("dual-fixed-far"). The correction helps at least as much, from a lower start.

= An overburden that varies sideways <own>

We now bend the same layers by #num("relief")~m and change their velocities by
#num("change", scale: 100)% (both rms), smoothly and at random (#[@earths]b). Every second shot is
modelled, #num("fewer") in all. Each virtual source now has a pattern of its own, and the mean pattern
corrects almost nothing: the ungated near match goes from #match("varying-ungated-near") to
#match("varying-ungated-fixed-near") (#[@lateral]b). The gate still works, as the original expected.

The pattern of one virtual source $a$ can be measured all the same. Correlate $D$, in place of $U$,
with the incident field at $a$; the result is the point-spread function $Gamma$. In any medium,

$ C(a, b) = sum_(a') Gamma(a, a') R(a', b) $ <spread>

at each frequency, where $a'$ and $b$ are receivers. If the earth _below_ the well is flat, $R$
depends only on $b - a'$, and @spread is a convolution whatever lies above. The f-k transform of row
$a$ of $Gamma$ then takes the place of $P$. It is complex, and its phase must go as well
(`sfvsradiation psf= method=complex`). That gives #match("varying-ungated-own-near") ungated and
#match("varying-gated-own-near") gated (#[@lateral]c).

Multidimensional deconvolution (`sfvsmdd`) solves @spread for all rows at once, and needs nothing to
be flat. With its default damping it reaches #match("varying-mdd-near") at near offsets and
#match("varying-mdd-far") at far ones (#[@lateral]d). Our reflectors are flat, which favours the
row-by-row correction; we have not tried that over dipping ones.

#fig("lateral")[The middle virtual gather (red) over the ground truth (black), in the varying earth.]

The original hopes that equal patterns will make surveys repeat. Our two earths share their
reflectors, so they are a time-lapse pair with no real change and a very large false one. The NRMS
between them is #whole("ungated-nrms")% for plain correlation, #whole("gated-fixed-nrms")% with a gate
and the original's correction, #whole("gated-own-nrms")% with a gate and each source's own pattern, and
#whole("mdd-nrms")% by deconvolution. Much is left. One likely cause is that downgoing S waves
convert to P at the reflectors, which @spread, written for P alone, does not account for.

= Against the original

The original judges by eye and gives no scores, so the measures and the ranges in @claims are ours,
set with the results in view. Rows without a figure are our own findings.

#counterparts(
  ("1A–D", [Four virtual gathers over the ground truth], [#[@gathers]a–d]),
  ("2A–C", [Spectra of a real force, and of the ungated and gated downgoing fields], [#[@spectra]a–c]),
  ("2D–G", [Radiation patterns before and after correction], [#[@spectra]d–g]),
  ("3", [Phase differences from the ground truth], [@phase]),
  ("4", [Gated amplitudes with ungated phases], [#[@hybrid]a]),
)

#claims()

#references(
  [van der Neut, J., and A. Bakulin, 2008, The effects of time-gating and radiation correction on
    Virtual Source data: _SEG Technical Program Expanded Abstracts_.],
)
