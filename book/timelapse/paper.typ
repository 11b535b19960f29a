#import "../template.typ": *
#import "../references.typ": *

#let pc(name) = [#num(name, digits: 1)%]
#let two(name) = num(name, digits: 2)
#let part(name, i, scale: 1) = fmt(value(name).at(i) * scale)

#show: paper.with(
  title: [Repeatable virtual sources on the seabed],
  subtitle: [After Mehta, Sheiman, Snieder and Calvert (2008)],
  abstract: [
    Seabed sensors stay where they are from one survey to the next, but the sea and the air guns do
    not. Mehta et al. made virtual sources at the Mars field more repeatable in three steps:
    separating up from down, gating the direct arrival, and dividing out each shot's power
    spectrum. We rebuild their comparison on a synthetic survey of the same geometry. Two images of
    an unchanged earth differ by #pc("total-nrms") of their rms amplitude with no step, and by
    #pc("long-decon-nrms") with all three. They found 34% and 14%. The gate helps here only if it
    cuts off the guns' bubble, and its gain does not depend on S waves. Two methods that they did not
    try do better on the same array: multidimensional deconvolution leaves #pc("mdd-nrms"), and
    up-down deconvolution #pc("udd-nrms").
  ],
)

#stand-in[
  The Mars data are proprietary. Every figure and every number of ours comes from a modelled survey
  over flat layers. It can test the ranking of the recipes and the reasons for it, but not how well
  a field survey repeats.
]

= The recipes

A shot $k$ with spectrum $S_k$ is recorded at receivers $A$ and $B$. Correlating the two records and
summing over the shots turns $A$ into a source (Bakulin and Calvert, 2006):

$ V(A, B) = sum_k overline(I_k (A)) thin U_k (B) thin F_k. $

The shots' positions and the phase of $S_k$ drop out of the sum. Their power $abs(S_k)^2$ does not,
and neither do paths through the water. The recipes of Mehta et al. (2008) differ in the incident
field $I$, the recorded field $U$ and the filter $F$.

- *Total with total* uses pressure for both fields. The virtual source radiates upward as well, and
  the sea surface sends that back (@rays, a).
- *Down with up*, or separation, takes $I$ and $U$ from the sum and the difference of hydrophone and geophone
  (Mehta et al., 2007; `sfupdown`). A wave that reaches $B$ from above is then left out (b). A wave
  that visits the sea surface between two reflections from below is not (c).
- *Gating* keeps only the direct arrival in $I$ (`sfvsgate`). The original gives no length for its
  gate, so we try two. The _short gate_ closes #num("short") s after the arrival, before the guns'
  bubble. The _long gate_ closes after #num("long") s, and holds it.
- *Source deconvolution* sets $F_k = W \/ abs(S_k)^2$, with the power taken from the long gate at
  $A$, so that all shots of all surveys carry the wavelet $W$ (`sfspecdecon`). The original filters
  correlation gathers. We filter $I$, which gives the same sum for less work.

// A path is a list of points in cm. The seabed is at 1, and a reflector at 2.3.
#let ray(points, stroke) = place(curve(
  stroke: stroke,
  curve.move(points.first().map(x => x * 1cm)),
  ..points.slice(1).map(point => curve.line(point.map(x => x * 1cm))),
))
#let sketch(title, solid, dashed) = stack(spacing: 4pt, text(size: 9pt, title), box(width: 5cm, height: 2.4cm, {
  set align(top + left)
  place(rect(width: 100%, height: 1cm, fill: rgb("#dcecf7")))
  ray(((0, 2.3), (5, 2.3)), gray)
  if solid != none { ray(solid, black) }
  if dashed != none { ray(dashed, (paint: rgb("#0072b2"), dash: "dashed")) }
  place(dx: 0.6cm, dy: 0.85cm)[A]
  place(dx: 4.15cm, dy: 0.85cm)[B]
}))
#let primary = ((1, 1), (2.5, 2.3), (4, 1))
#figure(
  grid(
    columns: 3,
    gutter: 0.4cm,
    sketch([(a) Total with total], primary, ((1, 1), (2.5, 0), (4, 1))),
    sketch([(b) Down with up], primary, none),
    sketch([(c) What separation leaves], none, ((1, 1), (1.6, 2.3), (2.5, 0), (3.4, 2.3), (4, 1))),
  ),
  caption: [Paths from a virtual source at A to a receiver at B. Dashed ones cross the water, and change with it.],
) <rays>

We add two recipes. The upgoing field is the downgoing one, $D$, reflected from below:
$U_k (B) = sum_A D_k (A) R(A, B)$. Solving that for $R$ removes the source and every path through
the water at once, those of @rays (c) included.

- *Multidimensional deconvolution* (MDD; Wapenaar et al., 2011; `sfvsmdd`) solves it as it stands.
  The sum runs over receivers, so they must sample the waves.
- *Up-down deconvolution* (UDD; Amundsen, 2001; `sfvsudd`) takes the layers to be flat, and divides $U$
  by $D$ at each receiver, plane wave by plane wave. The shots must then sample the waves.

= The stand-in

As at Mars, #num("receivers") dual sensors lie #num("spacing") m apart under #num("water_depth") m of
water. There are #num("shots") shots, #num("shot_spacing") m apart, and #num("gap") more are missing
where a platform stands (@setting). The reservoir lies #num("reservoir", digits: 1) s below the seabed.

The layers are flat and elastic, so the reflectivity method gives every trace with no grid. The
sources are lines, the wavelet is a #num("frequency") Hz Ricker, and there is no salt. There is no
absorption either. In its place the contrasts fade with depth, so that the reservoir is faint
beside the water's multiples, as it is at Mars.

#fig("setting", stand-in: true)[The P velocity, with the shots (stars) and receivers (triangles), both thinned.]

There are three surveys, whose differences are in @changes. They are our choices, since the original
gives no values. The repeat, like the 2005 survey at Mars, has no change below the seabed, so its
image should equal the base's. The monitor is shot in the repeat's conditions over a reservoir whose
P velocity is #num("slowing", scale: 100)% lower. The water also changes during a survey. Each shot
meets one of five seas, #num("swell") m apart in height and #num("chill") m/s in velocity, chosen by
a slow drift along the line plus a random part.

#tab(
  ("Mean", "Base", "Repeat and monitor"),
  ([Tide], [#part("tide", 0) m], [#part("tide", 1) m]),
  ([Water velocity], [#part("water", 0) m/s], [#part("water", 1) m/s]),
  ([Each bubble pulse over the last], part("bubble", 0), part("bubble", 1)),
  ([Bubble period], [#part("period", 0, scale: 1000) ms], [#part("period", 1, scale: 1000) ms]),
  name: "changes",
)[
  What changes in the stand-in. Each shot also has its own bubble, strength and known position, with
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
virtual source, and $W$ is the Ricker's autocorrelation. The original mutes wide angles just below
the seabed in its conventional image. We do so in every image: each gather is muted until
#num("muted") s after the direct wave, and Kirchhoff migration keeps reflection angles up to
#num("incidence")°. It uses the base's velocities, and its image is converted to time. A later image
$M$ is then aligned with the base's, $B$, by local shifts of at most #num("maxshift", scale: 1000) ms.

*Two scores* are used, both without #num("margin") m at each end of the line. The NRMS (Kragh and
Christie, 2002) is $200 "rms"(M - B) \/ ("rms"(M) + "rms"(B))$, in percent, over the whole image.
The _match_ compares the deep image, from #part("deep", 0) to #part("deep", 1) s, with the true one:
that of real sources at the seabed, with no sea surface. It is their correlation after one short
filter, and they are said to match from #num("matches") upwards.

= Separation

With total fields, the sea surface is the strongest reflector in the gather (@gathers, a) and in the
image (@images, b), at #two("surface") s. Its rms is #num("total-multiple", digits: 1) times the
reservoir's. Its multiples cover the deep image, whose match is only #two("total-match"). Separation
lowers the sea surface to #two("separated-multiple") times the reservoir, and raises the match to
#two("separated-match") (@images, c). That is the original's main picture. The NRMS falls from
#pc("total-nrms") to #pc("separated-nrms") (@repeat, @recipes).

#fig("gathers", stand-in: true)[
  A virtual gather of the base survey, a third of the way along the cable. Amplitudes are multiplied by
  the lag, and each panel has its own gain. The blank traces in (d) are under the platform.
]

#place(auto, float: true)[
  #fig("images", stand-in: true, placement: none)[
    Images of the base survey, each with its own gain: (a) of the upgoing waves from the real shots,
    (b) to (f) of virtual sources, and (g) the true image. The sea surface is at #two("surface") s,
    and the reservoir at #num("reservoir", digits: 1) s.
  ]
  #fig("repeat", stand-in: true, placement: none)[
    Repeat minus base after alignment, over the base's rms: the original's normalised difference.
    All panels have one gain. Nothing has changed below the seabed, so all should be blank.
  ]
]

#let row(r, title, original) = (title, original, pc(r + "-nrms"), pc(r + "-unaligned"), two(r + "-match"))
#tab(
  ("Recipe", "Original NRMS", "NRMS", "Unaligned", "Match"),
  row("total", [Total with total], [34%]),
  row("separated", [Down with up], [26%]),
  row("long", [Down with up, long gate], [17%]),
  row("short", [Down with up, short gate], [17%]),
  row("decon", [Down with up, source deconvolution], [16%]),
  row("long-decon", [All three steps, with the long gate], [14%]),
  row("mdd", [MDD], [—]),
  row("udd", [Up-down deconvolution], [—]),
  name: "recipes",
)[Repeat against base on the synthetic stand-in, beside the original's Table 1, which has one gate.]

= What the gate does

The original's gate multiplied the NRMS by 0.65, and the authors credit it with keeping S waves out
of the virtual source. Our short gate multiplies it by #two("by-short-nrms"), and our long one by
#two("by-long-nrms"). Both remove little of the downgoing energy within the aperture: the long one
#pc("long-removes"), and the short one #pc("short-removes"). To find why the short one helps, we change one thing at a time
(@controls).

#let control(test, title) = (
  title, ..("separated", "long", "short").map(r => pc(r + "-" + test)), two("by-long-" + test), two("by-short-" + test),
)
#tab(
  ("Experiment", "No gate", "Long", "Short", "Long / none", "Short / none"),
  control("nrms", [As above]),
  ..if not quick {
    (
      control("fluid", [Sediments that carry no S waves]),
      control("same-guns", [The same mean bubble in both surveys]),
      control("unmuted", [No mute]),
    )
  },
  name: "controls",
)[NRMS of down with up under each gate, on the synthetic stand-in. #if quick [The other experiments run at full size only.]]

Without S waves, the gain is the same. With the same mean bubble in both surveys it is gone, although the
water still changes. So our gate helps by taking the bubble out of the incident field, and removing
the water's multiples from that field gains nothing. #if not quick [The mute matters too: without it, the short
gate's ratio is only #two("by-short-unmuted"), which would not meet our claim.]

This does not show that the original's explanation is wrong. Our sensors couple perfectly to a flat
seabed that never changes, so S waves have no way to differ between surveys. Nor need the bubble
explain their gain: the window of their Figure 8 holds it, as our long gate does. If that was also
their gate, it removed something that our stand-in lacks.

= Source deconvolution

The autocorrelations of the direct arrival (@sources) show the residual bubble, and it differs
between the surveys at every shot, as in the original. Dividing it out multiplies the NRMS by
#two("by-decon"), and all three steps together by #two("by-all"). The original has 0.62 and 0.41.
The filter also takes out the guns' ghost, and so lowers the band (@images, d), which by itself
would favour the NRMS. #if not quick [But the bubble explains most of the gain: with the same mean
bubble and no filter, the NRMS is #pc("separated-same-guns"), against #pc("decon-nrms") with the filter.]

The deconvolution must measure the bubble, so it goes with the long gate. Adding that gate
multiplies the NRMS by #two("by-last"), where the original has 0.88. That agrees with @controls, in
which the long gate never helps.

#fig("sources", stand-in: true)[
  Autocorrelations of the downgoing arrival in the long gate, at the receiver three quarters along
  the cable. They are clipped far below their peak, and the blank is the platform.
]

= Deconvolving up by down

Even after all three steps the sea surface stays in the image, at #two("long-decon-multiple") times
the reservoir (@images, d). MDD weakens it to #two("mdd-multiple"), and up-down deconvolution to
#two("udd-multiple"). What MDD leaves is under the platform. The two have an NRMS of #pc("mdd-nrms") and #pc("udd-nrms"), against
#pc("decon-nrms") for the best correlation.

Neither is used at its best. Receivers #num("spacing") m apart alias horizontal water waves above
#fmt(value("water").at(0) / 2 / value("spacing")) Hz, which is most of our band, and `sfvsmdd` warns of
that. Up-down deconvolution assumes one sea for all shots, and gives nothing at receivers under the
platform. But it also assumes flat layers, which ours are, so the stand-in flatters it.

= Is a real change seen?

A recipe could lower the NRMS by erasing the signal. So we compare the monitor with the base in a
window about the reservoir, and divide that NRMS by the repeat's in the same window (@detection,
@monitor). We call the change detected if the ratio is at least 2. Total fields miss it. The other
three recipes show it at nearly the same size, and differ in the floor under it.

#let seen(r, title) = (title, pc(r + "-still"), pc(r + "-changed"), num(r + "-detection", digits: 1))
#tab(
  ("Recipe", "No change", "Change", "Ratio"),
  seen("total", [Total with total]),
  ..if not quick { (seen("long-decon", [All three steps]),) },
  seen("mdd", [MDD]),
  ..if not quick { (seen("udd", [Up-down deconvolution]),) },
  name: "detection",
)[NRMS about the reservoir, on the synthetic stand-in.]

#fig("monitor", stand-in: true)[Monitor minus base in the deep image, at the gain of @repeat.]

= Against the original

A field survey has waves on the sea, imperfect coupling and structure. The stand-in has none of
these, so the claims in @claims about the NRMS are ratios between recipes. Each comes from one
draw of the layers, the seas and the guns.

The threshold of a match is the book's standard. All other thresholds are ours, and were chosen with
results in view; the original sets none. So were the short gate, the mute, the window of the match,
the size of the reservoir's change, and the fading of the contrasts. We also chose layers with no
reflector at the time of the sea surface.

#claims()

#counterparts(
  ("1", [The geometry], [@setting]),
  ("2", [The conventional image], [@images (a)]),
  ("3", [Virtual gathers of three recipes], [@gathers]),
  ("4, 6, 7, 9, 10", [Images of three of the five recipes, and differences of all], [@images, @repeat]),
  ("5", [Ray paths], [@rays]),
  ("8", [Autocorrelations; we leave out the self-decons], [@sources]),
  ("Table 1", [NRMS of the five recipes], [@recipes]),
)

= Conclusions

Separation uncovers the reservoir, and separation and source deconvolution each make the image more
repeatable, by about as much as at Mars. A gate helps in our stand-in only when it cuts off the
bubble, which source deconvolution removes better. Whether it also removes S waves in the field, we
cannot test. Where both components are recorded, deconvolving up by down is worth trying first: in
our stand-in, with the original's spacing, it leaves less than half the NRMS of their three steps.

#references(
  amundsen2001,
  bakulin2006,
  kragh2002,
  mehta2007,
  [Mehta, K., J. L. Sheiman, R. Snieder, and R. Calvert, 2008, Strengthening the virtual-source method
    for time-lapse monitoring: _Geophysics_, *73*, no. 3, S73–S80.],
  wapenaar2011,
)
