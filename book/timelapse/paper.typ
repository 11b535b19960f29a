#import "../template.typ": *

#let pc(name) = [#num(name, digits: 1)%]
#let part(name, i, scale: 1) = fmt(value(name).at(i) * scale)

#show: paper.with(
  title: [Repeatable virtual sources on the seabed],
  subtitle: [After Mehta, Sheiman, Snieder and Calvert (2008)],
  abstract: [
    Seabed sensors stay where they are from one survey to the next, but the sea and the air guns do
    not. Mehta et al. made virtual sources at the Mars field more repeatable in three steps:
    separating up from down, gating the direct arrival, and dividing out each shot's power
    spectrum. We rebuild their comparison on a synthetic survey of the same geometry. The NRMS of
    migrated images falls from #pc("total") with no step to #pc("gated-decon") with all three,
    where they found 34% and 14%. Separation and source deconvolution do the work here, and the
    gate does not help. Multidimensional deconvolution, which they did not try, gives #pc("mdd") on
    their array and #pc("dense") on a denser one.
  ],
)

#stand-in[
  The Mars data are proprietary. Every figure and every number of ours comes from a modelled survey
  over flat layers. It can test the ranking of the recipes and the reasons for it, but not the size
  of the NRMS in the field.
]

= Five recipes, and a sixth

A shot $k$ with spectrum $S_k$ is recorded at receivers $A$ and $B$. Correlating the two records and
summing over the shots turns $A$ into a source:

$ V(A, B) = sum_k overline(I_k (A)) thin U_k (B) thin F_k. $

The shots' positions and the phase of $S_k$ drop out of the sum. Their power $abs(S_k)^2$ does not,
and neither do paths through the water. The recipes differ in the incident field $I$, the recorded
field $U$ and the filter $F$.

- *Total with total* uses pressure for both fields. The virtual source radiates upward as well, and
  the sea surface sends that back (@rays, a).
- *Down with up* takes $I$ and $U$ from the sum and the difference of hydrophone and geophone
  (`sfupdown`). A wave that reaches $B$ from above is then left out (b). A wave that visits the
  sea surface between two reflections from below is not (c).
- *Gating* keeps only the direct arrival in $I$ (`sfvsgate`).
- *Source deconvolution* sets $F_k = W \/ abs(S_k)^2$, with the power taken from the gated downgoing
  arrival at $A$, so that all shots of all surveys carry the wavelet $W$ (`sfspecdecon`). The
  original filters correlation gathers. We filter $I$, which gives the same sum for less work.

The last two, alone and together, complete the original's five. Our sixth is multidimensional
deconvolution (MDD, `sfvsmdd`). The upgoing field is the downgoing one, $D$, reflected from below:
$U_k (B) = sum_A D_k (A) R(A, B)$. Solving that for $R$ removes the source and every path through
the water at once, those of @rays (c) included. But the sum runs over receivers, so they must
sample the waves.

#fig("rays")[
  Paths from a virtual source at A to a receiver at B. Dashed ones cross the water, and change with
  it.
]

= The stand-in

As at Mars, #num("receivers") dual sensors lie #num("spacing") m apart under #num("water_depth") m of
water. There are #num("shots") shots, #num("shot_spacing") m apart, and #num("gap") more are missing
where a platform stands (@setting). The sediments are elastic.

We scaled the rest to a few minutes of computing. The layers are flat, so the reflectivity method
gives every trace, and a tide of less than a metre, with no grid. The sources are lines, and the
wavelet is a #num("frequency") Hz Ricker. The reservoir lies #num("reservoir_time", digits: 1) s below
the seabed rather than 3 to 4 s, and there is no salt.

#fig("setting", stand-in: true)[The survey and the layers.]

There are three surveys, whose differences are in @changes. They are our choices, since the original
gives no values. The repeat, like the 2005 survey at Mars, has no change below the seabed, so its
NRMS against the base should be zero. The monitor is shot in the repeat's conditions over a
reservoir whose P velocity is #num("slowing", scale: 100)% lower.

#tab(
  ("", "Base", "Repeat and monitor"),
  ([Tide], [0 m], [#num("tide") m]),
  ([Water velocity], [#part("water", 0) m/s], [#part("water", 1) m/s]),
  ([Each bubble pulse over the last, mean], part("bubble", 0), part("bubble", 1)),
  ([Bubble period, mean], [#part("period", 0, scale: 1000) ms], [#part("period", 1, scale: 1000) ms]),
  name: "changes",
)[
  What changes. In each survey, each shot also has its own bubble, strength and position, with
  standard deviations of #part("spreads", 0, scale: 100)% in the bubble's size,
  #part("spreads", 1, scale: 100)% in its period, #part("spreads", 2, scale: 100)% in strength
  and #num("misplacement") m in position. White noise has an rms of #num("noise", scale: 100)% of the
  largest sample.
]

*Depulsing* differs from the original's, which measured each shot's pulse near the cable. Our
surveys are modelled as already filtered by their nominal signature, which holds the first
#num("echoes") echoes of the mean bubble and no more, so a residual bubble remains. `sfvsshots` then
measures how each shot differs from its neighbours, and takes that out of both components.

*Imaging* is the same for every recipe. Correlations use shots within #num("aperture") m of the
virtual source, and the gate closes #num("after") s after the direct arrival, to hold the residual
bubble. $W$ is the Ricker's autocorrelation, so all recipes aim at one band. All virtual gathers go
through Kirchhoff depth migration with the base survey's velocities, and are converted to time. The
repeat is then aligned with the base by local shifts of at most 4 ms. NRMS is
$200 "rms"(M - B) \/ ("rms"(M) + "rms"(B))$, from #part("times", 0) to #part("times", 1) s, leaving
out #num("margin") m at each end. @conventional is an image without virtual sources, for comparison.

#fig("conventional", stand-in: true)[
  The upgoing waves of the base survey, migrated from the real shots.
]

= Separation and gating

With total fields, the sea surface is a strong reflector in the gather (@gathers, a) and in the
image (@total), at the two-way time through the water. Its rms is
#num("multiple-total", digits: 2) times the reservoir's. Separation lowers that to
#num("multiple-separated", digits: 2) (@separated). The rest is path (c) with the seabed as both
reflectors, and what plain summation leaks at oblique angles. Alignment absorbs the tide's delay of
that reflection, so what stands out in the difference is its echoes, one residual bubble above and
below it, and those of the seabed.

#fig("gathers", stand-in: true)[
  The virtual gather at the middle receiver, in the base survey. Each panel has its own gain.
]
#fig("total", stand-in: true)[
  Total with total: NRMS #pc("total"). Here and below, the images are in units of the base's rms,
  so (c) is the original's normalised difference, magnified. The red mark is the reservoir.
]
#fig("separated", stand-in: true)[Down with up: NRMS #pc("separated").]
#fig("gated", stand-in: true)[Gated down with up: NRMS #pc("gated").]

The gate multiplies the NRMS by #num("by-gate", digits: 2) (@gated), where the original's took off a
third. They credit it with keeping S waves out of the virtual source. Our sensors lie on a flat
seabed and couple perfectly, so the downgoing field is a pure water wave, with no S waves to remove.
The gate takes out the later water multiples, but leaves the bubble, which matters more.
That is the likely reason; we cannot test it on their data.

= Source deconvolution

The autocorrelations of the direct arrival (@sources) show the residual bubble at
#num("bubble-lag", digits: 2) s, at #num("bubble-size", digits: 0)% of the peak. As in the original,
the main lobe repeats and the bubble does not: the rms difference in the lobe is
#num("lobe-ratio", digits: 2) of that at the bubble. At offsets beyond the aperture, later arrivals enter the
gate and make curved events, like the original's. The self-decons, which are the autocorrelations through
their own filters, differ #num("bubble-cut", digits: 0) times less at the bubble's lag. That shows
that the filters invert the estimates, not that the estimates are right. The images show the latter
(@decon, @gated-decon).

#fig("sources", stand-in: true)[
  Autocorrelations of the gated downgoing arrival at the receiver three quarters along the cable,
  and the differences between the surveys. The peak is 1, and the clip 0.15. The blank is the
  platform.
]
#fig("decon", stand-in: true)[Down with up, deconvolved: NRMS #pc("decon").]
#fig("gated-decon", stand-in: true)[Gated down with up, deconvolved: NRMS #pc("gated-decon").]

#let row(name, title, original, ..causes) = (
  title, original, pc(name), pc(name + "-unaligned"), num(name + "-shift", digits: 1), ..causes.pos(),
)
#tab(
  ("Recipe", "Original", "Ours", "Unaligned", "Shift (ms)", "Water", "Source"),
  row("total", [Total with total], [34%], [stays], [stays]),
  row("separated", [Down with up], [26%], [less], [stays]),
  row("gated", [Gated down with up], [17%], [less], [stays]),
  row("decon", [Down with up, deconvolved], [16%], [less], [goes]),
  row("gated-decon", [Gated, deconvolved], [14%], [less], [goes]),
  row("mdd", [MDD at #num("spacing") m], [—], [goes], [goes]),
  row("dense", [MDD at #num("dense_spacing") m], [—], [goes], [goes]),
  name: "recipes",
)[
  NRMS of repeat against base, on the synthetic stand-in, beside the original's Table 1. 95% of the
  aligning shifts are smaller than the shift given; the original's were about ±2 ms. The last columns
  say what each recipe does in theory to changes in the water and in the source.
]

= Multidimensional deconvolution

Receivers #num("spacing") m apart alias horizontal water waves above
#fmt(value("water").at(0) / 2 / value("spacing")) Hz, which is most of our band, and `sfvsmdd` warns of
that. So we also model an array at #num("dense_spacing") m, with the same shots. Its data are
separated in f-k, and neither depulsed nor evened.

On the dense array, MDD removes the sea surface from the image, except under the platform, where
the shots are missing (@dense). It lowers the NRMS to
#pc("dense"). On the original array it reaches #pc("mdd") (@mdd), where the best correlation has
#fmt(calc.min(value("decon"), value("gated-decon")), digits: 1)%.
The reflections that form the image come up steeply, and steep waves are not aliased. The gathers
are less safe than the images: at the middle of the line, from 0.6 s on and within 600 m, the two
arrays' gathers match to #num("aliased-match", digits: 2). Flat layers flatter this result, for dip
would send oblique waves into the image.

#fig("mdd", stand-in: true)[MDD with receivers every #num("spacing") m: NRMS #pc("mdd").]
#fig("dense", stand-in: true)[MDD with receivers every #num("dense_spacing") m: NRMS #pc("dense").]

= Is a real change seen?

A recipe could lower the NRMS by erasing the signal. So we compare the monitor with the base in a
window about the reservoir, and divide that NRMS by the repeat's in the same window (@detection,
@change). We call the change detected if the ratio is at least 2. Every recipe detects this one, and all
show it at nearly the same size. They differ in the floor under it, and so in the smallest change
that they could detect: by linear scaling, a slowing of #num("total-limit", scale: 100, digits: 2)% with
total fields, #num("gated-decon-limit", scale: 100, digits: 2)% with all three steps, and
#num("dense-limit", scale: 100, digits: 2)% with MDD on the dense array. These floors are low because the
reservoir is the brightest reflector. A fainter one would need a larger change.

#let seen(name, title) = (
  title, pc(name + "-still"), pc(name + "-changed"), num(name + "-detection", digits: 1),
  if value(name + "-detection") >= 2 [yes] else [no],
  [#num(name + "-limit", scale: 100, digits: 2)%],
)
#tab(
  ("Recipe", "No change", "Change", "Ratio", "Detected", "Smallest slowing"),
  seen("total", [Total with total]),
  seen("separated", [Down with up]),
  seen("gated", [Gated down with up]),
  seen("decon", [Down with up, deconvolved]),
  seen("gated-decon", [Gated, deconvolved]),
  seen("mdd", [MDD at #num("spacing") m]),
  seen("dense", [MDD at #num("dense_spacing") m]),
  name: "detection",
)[NRMS about the reservoir, on the synthetic stand-in.]

#fig("change", stand-in: true)[
  Monitor minus base for each recipe, clipped at half the base's rms about the reservoir.
]

= Against the original

The original's NRMS values are all higher than ours. A field survey has a rough sea, water that
varies along the line and during the shooting, imperfect coupling, and more noise. The stand-in has
none of these, so the claims in @claims are ratios between recipes.

#claims()

#counterparts(
  ("1", [The geometry], [@setting]),
  ("2", [The conventional image], [@conventional]),
  ("3", [Virtual gathers of three recipes], [@gathers]),
  ("4", [Total with total: images and difference], [@total]),
  ("5", [Ray paths], [@rays]),
  ("6", [Down with up], [@separated]),
  ("7", [Gated down with up], [@gated]),
  ("8", [Autocorrelations and self-decons], [@sources]),
  ("9", [Down with up, deconvolved], [@decon]),
  ("10", [Gated down with up, deconvolved], [@gated-decon]),
  ("Table 1", [NRMS of the five recipes], [@recipes]),
)

#references([
  Mehta, K., J. L. Sheiman, R. Snieder, and R. Calvert, 2008, Strengthening the virtual-source method
  for time-lapse monitoring: _Geophysics_.
])
