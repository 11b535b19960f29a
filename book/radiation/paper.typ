#import "../template.typ": *
#import "../references.typ": *

#let at(name, i, digits: auto, scale: 1) = fmt(value(name).at(i) * scale, digits: digits)
#let span(name, i) = [#at(name, i)–#at(name, i + 1)]
#let match(name) = num(name, digits: 2)
#let whole(name) = num(name, digits: 0)
#let dB(name) = [#num(name, digits: 1)~dB]
#let range-of(name, digits) = {
  let each = value(name + "-each")
  box[#fmt(calc.min(..each), digits: digits) to #fmt(calc.max(..each), digits: digits)]
}
#let kinds = value("kinds")
#let headings = kinds.map(kind => (flat: "P waves", open: "No free surface", dual: "Dual sensors").at(kind))
#let seeds = range(value("seeds")).map(i => if i == 0 { "" } else { str(i + 1) })

#show: paper.with(
  title: [Correcting what a virtual source radiates],
  subtitle: [After van der Neut and Bakulin (2008)],
  abstract: [
    A virtual source sends down only what the overburden let through. We rebuild a study of that
    radiation pattern under finely layered rock, and correlate each virtual gather with that of a
    real source in the well, once their wavelets are made alike. Under one overburden, plain correlation
    reaches
    #match("flat-ungated-near"), a time gate #match("flat-gated-near"), and dividing the pattern out
    #match("flat-ungated-fixed-near"). Over #num("seeds") random ones, most of the original's
    findings hold. But a gate narrows the pattern only by removing S waves; it does not quieten the
    correction, and in our band it does not spoil the phase at wide angles. We then let the overburden vary
    sideways. One pattern for all virtual sources reaches #match("varying-ungated-fixed-near") there,
    each source's own pattern #match("varying-gated-own-near"), and multidimensional deconvolution
    #match("varying-mdd-near").
  ],
)

= The pattern

Over flat layers, each frequency $f$ and horizontal wavenumber $k$ stands alone. At the receivers
the upgoing field is $U = R D$, where $D$ is the downgoing field and $R$ the reflection response of
all that lies below. A virtual source (Bakulin and Calvert, 2004, 2006) correlates $U$ with an
incident field $D_0$, which is either $D$ or its first arrival cut out by a gate (Mehta et al., 2007).
That gives

$ C = overline(D_0) U = P R, quad P = overline(D_0) D. $ <pattern>

$|P|$ is the radiation pattern: $|D|^2$ without a gate, and $|D_0| |D|$ with one. The source wavelet
and every reverberation of the overburden are in it. Since $D$ is measured, van der Neut and
Bakulin (2008), "the original" below, exchange the pattern for a chosen one, $T$:

$ C' = T / (|P| + epsilon) C. $ <correction>

We take for $T$ what a vertical force radiates, a Ricker wavelet times the cosine of the angle from
the vertical, faded out where P waves stop propagating. At each frequency $epsilon$ is
#num("eps", scale: 100)% of the pattern's peak. `sfvsradiation` does this. Without a gate, it is a
stabilised up-down deconvolution (Amundsen, 2001).

Without a gate $P$ is real, so $C$ already has the phase of $R$. With a gate it is not, and
@correction leaves the phase of $P$ behind. The original proposes a _hybrid_ for this: the amplitude
of the gated $C$ with the phase of the ungated one.

= The experiment

The geometry is the original's: #num("shots") vertical forces every #num("spacing")~m at
#at("depths", 0)~m depth, and #num("receivers") receivers at #at("depths", 2)~m, below
#at("depths", 1)~m of fine layers and above four reflectors (@earths). Its velocities, receiver
spacing and wavelet are not given, nor whether it has a free surface, so those are ours. The layers are #span("thickness", 0)~m
thick, with P velocities drawn evenly from #span("speeds", 0)~m/s, S velocities #num("poisson") times
lower and Gardner's densities, under a free surface. The well lies in rock of #num("vp")~m/s; the
reflectors are at #num("reflectors")~m. `sfvsmodel` records #num("record", digits: 1)~s of a
#num("frequency")~Hz Ricker wavelet, elastically, on a #num("cell")~m grid.

#fig("earths")[
  The two earths. They differ only above #at("depths", 1)~m, and the receivers lie at
  #at("depths", 2)~m.
]

The theory is acoustic, and the original applies it to the vertical velocity of P waves. We obtain just
that (@fields) from the pressure, which holds no S waves, #num("gap")~m above and below the well and
out to ±#num("wide")~m. No real array separates so well; @seeds also tries dual sensors. The gate ends
#at("gate", 1, scale: 1000)~ms after a hyperbola of #at("gate", 0)~m/s, and the shots taper over
#num("taper")~m at each end.

#fig("fields")[The vertical velocity of P waves at the middle receiver, in the flat earth.]

The _ground truth_ is the upgoing P wave from a real vertical force in the well, whose layer then
reaches upward without end. It includes waves that left the force as S, which no recipe here can
make, so none can score 1. The _match_ is the correlation with the truth in #span("times", 0)~s, after
one short least-squares filter for the whole gather (`sfnrms measure=match`). In this book, a virtual
source "matches" a real one from #num("matches") upwards. We give it for _near_ offsets, up to
#at("offsets", 1)~m, and _far_ ones, #span("offsets", 2)~m. _Late_ is the rms in #span("times", 2)~s,
after the last reflection, over that in the first window. All are means over
#value("sources").len() virtual sources within #at("sources", -1)~m of the middle.

= Flat layers

== Gathers

Plain correlation rings (#[@gathers]b). The gate removes the ringing ahead of each reflection, but
not the multiples behind it (#[@gathers]c). The correction removes most of both (#[@gathers]e), and is
the better of the two at far offsets as well: #match("flat-ungated-fixed-far") against
#match("flat-gated-far") (@recipes). All this is as in the original. A false event between the second
and third reflections survives every correction; we have not traced it.

#fig("gathers")[
  (a) The ground truth. (b–h) The middle virtual gather in the flat earth, and (i–l) in the varying
  one. Each panel has its own gain.
]

In the original, gating and correcting together is the cleanest recipe. Here it is not
(#[@gathers]f). Its late rms is #whole("flat-gated-fixed-late")%, against
#whole("flat-ungated-fixed-late")% without the gate. The cause is the phase of $P$: the multiples are in
$D$ but not in $D_0$, so they trail each reflection on one side, and a filter of zero phase cannot
cancel them. When we divide by the same pattern with its phase (`method=complex`), the late rms falls
to #whole("flat-gated-complex-late")% (#[@gathers]g).

#let row(title, name) = (
  title,
  ..("flat", "varying").map(earth => {
    let key = earth + "-" + name
    (match(key + "-near"), match(key + "-far"), [#whole(key + "-late")%])
  }).flatten(),
  [#whole("varying-" + name + "-nrms")%],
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

The downgoing field is striped by the overburden's resonances, and correlation squares the stripes
(#[@spectra]d, e). We measure them as the _ripple_: the rms departure from a smooth surface, in
#span("band", 0)~Hz and up to #at("angles", 3)° from the vertical. It is #dB("flat-ungated-fk-ripple")
for the ungated pattern and #dB("flat-gated-fk-ripple") for the gated one. The corrected patterns
(#[@spectra]f, i) are patterns divided by themselves, so we do not score them.

#fig("spectra")[
  Amplitude spectra in f-k, each below its own peak. (a) The P waves of a real force. (b, c) The pattern
  on dual sensors. (d–f) The P waves of the middle shot, the pattern of @pattern, and that after @correction.
  (g–i) The same with a gate.
]

The original's gate also narrowed the pattern. We measure the _width_ as the pattern's level at
#span("angles", 2)° over that within #at("angles", 1)°. It is #dB("flat-ungated-fk-wide") without the
gate and #dB("flat-gated-fk-wide") with it, so our gate widens the pattern. @seeds shows what that
depends on.

== Phase, and the hybrid

Within #at("angles", 1)° of the vertical, the phase differs from the truth's by
#whole("flat-ungated-phase-steep")° without the gate and #whole("flat-gated-phase-steep")° with it
(@phase). These are means weighted by the true amplitude; unrelated data would give 90°. The hybrid
(#[@gathers]d) thus has little to gain, and moves the near match from #match("flat-gated-near") to
#match("flat-hybrid-near"). At wide angles both phases are poor. The original finds the gated one worse
there; ours is the better, at #whole("flat-gated-phase-wide")° against
#whole("flat-ungated-phase-wide")°. That is no rule: in the book's quick size, with a lower frequency
and coarser sampling, the order is the original's.

#fig("phase")[
  The absolute difference in phase between the middle virtual gather and the truth. P waves propagate
  between the lines.
]

== Other overburdens, and dual sensors <seeds>

One random overburden may mislead, so we draw #num("seeds") and record each in three ways: as above;
with no free surface; and with _dual sensors_, a hydrophone and a geophone summed by `sfupdown`, which leave the S
waves in. The added surveys have a shot every #num("sparse")~m. @widths gives the width of each pattern,
and @effects what the gate and the correction do.

#tab(
  ("Overburden", ..headings.map(name => ([#name:\ ungated], [\ gated])).flatten()),
  ..seeds.enumerate(start: 1).map(((i, seed)) => (
    [#i],
    ..kinds.map(kind => ("-ungated", "-gated").map(gate => {
      num(kind + seed + gate + "-fk-wide", digits: 1)
    })).flatten(),
  )),
  name: "widths",
)[The width of the pattern in dB; a lower number is a narrower pattern. The figures show overburden 1.]

#let effect(title, name, digits, only: kinds) = (
  title,
  ..kinds.map(kind => if kind in only { range-of(kind + "-" + name, digits) } else [–]),
)
#tab(
  ("Effect", ..headings),
  effect([Near match gained by the gate], "gate-gain", 2),
  effect([Near match gained by the correction], "correction-gain", 2),
  effect([Far match after correction, lost by the gate], "coverage-gain", 2),
  effect([Late rms after correction, gated over ungated], "late-ratio", 1),
  effect([The same, with the gated pattern's phase removed], "complex-ratio", 1, only: ("flat",)),
  effect([Width lost by the gate (dB)], "narrowing", 1),
  effect([Level at S wavenumbers lost by the gate (dB)], "shear-cut", 0),
  effect([Phase error added by the gate, steep (°)], "steep-cost", 0, only: ("flat", "open")),
  effect([Phase error added by the gate, wide (°)], "wide-cost", 0, only: ("flat", "open")),
  name: "effects",
)[The least and the greatest effect over the overburdens.]

The gate widens the pattern of P waves under every overburden, by
#num("flat-narrowing", scale: -1, digits: 1)~dB on average. #if quick [The quick size leaves out the
surveys with no free surface.] else [Without the free surface it is
#num("open-narrowing", scale: -1, digits: 1)~dB, so the widening comes from that surface.]

With dual sensors the gate does narrow the pattern, but further out. S waves fill wavenumbers that no P
wave has (#[@spectra]b), and the gate lowers their level, over that at steep angles, by #range-of("dual-shear-cut", 0)~dB
(#[@spectra]c). That would account for the original's picture, if its fields held S waves; it does not
say how they were separated. Those wavenumbers are of no use to a P image, though. With dual sensors,
the gate _raises_ the corrected far match, by #num("dual-coverage-gain", scale: -1, digits: 2) on average,
where the original's lowered it.
The correction itself gains most there: under the first overburden it takes the near match from
#match("dual-ungated-near") to #match("dual-ungated-fixed-near").

= An overburden that varies sideways <own>

We now bend the layers of the first overburden by #num("relief")~m and change their velocities by
#num("change", scale: 100)% (both rms), smoothly and at random (#[@earths]b). Every second shot is
modelled, #num("fewer") in all. Each virtual source now has a pattern of its own, and the mean pattern
corrects almost nothing: the ungated near match goes from #match("varying-ungated-near") to
#match("varying-ungated-fixed-near") (#[@gathers]j). The gate still works, as the original expected (#[@gathers]i).

The pattern of one virtual source $a$ can be measured all the same. Correlate $D$, in place of $U$,
with the incident field at $a$; the result is the point-spread function $Gamma$. In any medium,

$ C(a, b) = sum_(a') Gamma(a, a') R(a', b) $ <spread>

at each frequency, where $a'$ and $b$ are receivers. If the earth _below_ the well is flat, $R$
depends only on $b - a'$, and @spread is a convolution whatever lies above. The f-k transform of row
$a$ of $Gamma$ then takes the place of $P$. It is complex, and its phase must go as well
(`sfvsradiation psf= method=complex`). That gives #match("varying-ungated-own-near") ungated and
#match("varying-gated-own-near") gated (#[@gathers]k).

Multidimensional deconvolution (Wapenaar et al., 2011; `sfvsmdd`) solves @spread for all rows at once, and needs nothing to
be flat. With its default damping it reaches #match("varying-mdd-near") at near offsets and
#match("varying-mdd-far") at far ones (#[@gathers]l). Our reflectors are flat, which favours the
row-by-row correction; we have not tried that over dipping ones.

The original hopes that equal patterns will make surveys repeat. Our two earths share their
reflectors, so they are a time-lapse pair with no real change and a very large false one. The NRMS
(Kragh and Christie, 2002) between them is #whole("varying-ungated-nrms")% for plain correlation,
#whole("varying-gated-fixed-nrms")% with a gate and the original's correction,
#whole("varying-gated-own-nrms")% with a gate and each source's own pattern, and
#whole("varying-mdd-nrms")% by deconvolution. Much is left, and we have not found its cause.

= Against the original

The original judges by eye and gives no scores. The limit of #num("matches") in @claims is the book's.
We chose all the other ranges, and the windows, angles and measures, with the results in view. We added
the level at S wavenumbers after the width had failed to show a narrowing. Gains, ratios and
differences in flat layers are means over the overburdens, except the hybrid's; other rows are for the
first. Rows without a figure are our own findings.

#counterparts(
  ("1A–D", [Four virtual gathers over the ground truth], [#[@gathers]a–c, e, f]),
  ("2A–C", [Spectra of a real force, and of the ungated and gated downgoing fields], [#[@spectra]a, d, g]),
  ("2D–G", [Radiation patterns before and after correction], [#[@spectra]b, c, e, f, h, i]),
  ("3", [Phase differences from the ground truth], [@phase]),
  ("4", [Gated amplitudes with ungated phases], [#[@gathers]d]),
)

#claims()

= Conclusions

Over flat layers, dividing out the measured pattern brings a virtual source closer to a real one than
a time gate does, as the original says. A gate smooths the pattern and removes S waves, but takes hardly any
wide angles from the P waves. Gate and correction go well together only if the phase of the pattern is
removed too. Under an overburden that varies sideways, one pattern does not serve all virtual sources.
Each needs its own, or multidimensional deconvolution, and even then two very different overburdens
do not give repeatable data. All of this is for synthetic data in 2D, with no noise.

#references(
  amundsen2001,
  bakulin2004,
  bakulin2006,
  kragh2002,
  mehta2007,
  [van der Neut, J., and A. Bakulin, 2008, The effects of time-gating and radiation correction on
    Virtual Source data: _SEG Technical Program Expanded Abstracts_.],
  wapenaar2011,
)
