#import "../template.typ": *

#let two(name) = num(name, digits: 2)
#let whole(name) = num(name, digits: 0)
#let span(name, digits: 0) = value(name).map(x => fmt(x, digits: digits)).join("–")
#let item(name, i, digits: 1) = fmt(value(name).at(i), digits: digits)

#show: paper.with(
  title: [Virtual sources below a complex overburden],
  subtitle: [A reproduction of Bakulin and Calvert (2006)],
  abstract: [
    Correlating the records of buried receivers turns each into a source, with no model of the
    ground above. We repeat the experiments that introduced this method, on an elastic model of our
    own. The two main results hold. The virtual-source image matches an ideal one to
    #two("image-virtual"), where the surface shots need the exact overburden to reach
    #two("image-surface"). Moving the shots by 5 m changes virtual-source data by
    #item("nrms-virtual", 0)%, and the shot records by #whole("aligned-far")% even after statics.
    Some others do not. Single gathers made from one gated component match those of a real
    source only to #two("virtual-real"), and scattering makes them worse, not better. Adding
    hydrophones and deconvolving raises the match with an ideal source from
    #two("recipe-vz-virtual") to #two("recipe-deconvolved"). A synthetic stand-in replaces the
    original's field study.
  ],
)

= The method

Record a source on a closed surface and play the records backwards: the waves retrace their paths,
meet where the source was, and spread again (@principle, a and b). This is true of any lossless
medium, however rough. By reciprocity, a trace from shot $k$ to a buried receiver $alpha$ is also the
trace from $alpha$ to $k$. So an ordinary survey of a well already holds the records to play back
(@principle, d–f), and the playing back is a correlation:

$ D_(alpha beta)(t) = sum_k S_(k alpha)(-t) * S_(k beta)(t). $ <sum>

$S$ are the recorded traces, and $D$ is what receiver $beta$ would hear from a *virtual source* at
$alpha$. The reversed trace is first gated to its first arrival, which favours P waves. Its wavelet
enters @sum twice, so the original's equation 6 divides it out and puts in a chosen one, $M$:

$ D_(alpha beta)(omega) = sum_k M (overline(S)_(k alpha) S_(k beta)) / (|S_(k alpha)|^2 + epsilon). $ <shaping>

Shots lie only above the well, so the virtual source should radiate only downward (@principle, c).

#fig("principle")[
  Time reversal (a–c) and its use in a well (d–f), as sketches. Stars are shots and triangles
  receivers. Red arrows leave the virtual source $alpha$.
]

= The model and the survey

The geometry is the published one: #num("shots") explosions 5 m apart and 15 m deep, and
#num("receivers") vertical geophones #num("spacing") m apart in a horizontal well at 430 m. The
upper 240 m is heterogeneous, and the reservoir lies at 562–590 m (@model). The original's velocities
and wavelet are not published. Our overburden is a random field (seed #num("seed"), the only one
tried), whose log velocity has a standard deviation of #num("spread") before clipping, and
correlation lengths of #item("lengths", 0, digits: 0) m across and #item("lengths", 1, digits: 0) m
down. Its P velocities span #span("vp") m/s, as in the original. Its S velocities span #span("vs")
m/s; the original's go down to 350 m/s, which would need a finer grid. The flat layers put the first
reflection and the reservoir's base at the published 80 and 140 ms below the well.

`sfvsmodel` solves the elastic equations on a #num("cell") m grid, with a free surface and a
#num("frequency") Hz Ricker wavelet. It fires each receiver once, which by reciprocity gives every
shot, and also *real sources* (explosions) in the well. An *ideal source* is a real one with
nothing above the well to reflect.

#fig("model")[The model, with the shots near its top and the well at 430 m.]

@raw shows one receiver gather. The first arrival varies in time, strength and shape from shot to
shot, so statics cannot repair it. A long coda and a strong S wave follow, and bury the reflections.
Like the original, we mute everything below one fixed hyperbola: that of #num("velocity") m/s,
delayed by #num("delay", scale: 1000, digits: 0) ms.

#fig("raw")[
  (a) Vertical velocity at one receiver, with the mute in red. (b) The part above the mute, with the
  mute made level.
]

= Virtual gathers

We apply @sum with a taper over #num("taper") shots at each end of the line. To score a gather, we
fit one short filter from it to the true gather, which allows for their different wavelets, and take
the normalised correlation. This *match* is 1 for a perfect gather. It covers offsets up to
#num("near") m and times of #span("window", digits: 2) s.

The reflection from the reservoir's base is there, at the right time and with the right moveout
(@virtual and @others). But much else is there too. At 900, 1100 and 1300 m the matches with the real
source are #two("shown-real"); the median along the well is #two("virtual-real"). Part of that gap is
no fault: the real source also hears reflections from above, and itself matches the ideal source
only to #two("real-ideal"). Against the ideal source, the virtual gathers reach
#two("virtual-ideal"). Under a smooth overburden with the same trend they reach
#two("smooth-ideal").

#fig("virtual")[
  The virtual source at 900 m (black), alone and under true gathers (red) of the same rms amplitude.
  The reservoir's base is the hyperbola with its apex at 0.14 s.
]
#fig("others")[
  Virtual (black) and real (red) sources at two more places. (c) uses only the shots within 300 m
  of each pair's specular ray.
]

The gate cleans only one of the two traces in @sum. The other still holds all that comes down after
the first arrival, and that coda correlates into false events. @recipes and @scores test this. We
add hydrophones to the first #num("hydrophones") receivers and separate upgoing from downgoing
waves. Correlating the gated downgoing wave with the upgoing one helps. Deconvolving the upgoing
field by the whole downgoing field (`sfvsmdd`) helps more, because it also removes the overburden's
multiples. Neither recipe is in the original. Its own refinement, @shaping, does harm here, probably because it gives
a shot in a shadow, whose trace is mostly coda, the same weight as any other. (We set $epsilon$ to
#num("damping") of each trace's mean power and leave out distant shots; otherwise it is worse.)

#fig("recipes")[The virtual source at 900 m by five recipes, and the ideal source. Each has its own gain.]

#tab(
  ("Recipe", "Sensors", "Match"),
  ([@sum, no gate], [geophones], two("recipe-ungated")),
  ([@sum, gated (the original's)], [geophones], two("recipe-vz-virtual")),
  ([@shaping, gated, shots within #num("shaped") m], [geophones], two("recipe-shaped")),
  ([Gated downgoing with upgoing], [both], two("recipe-separated")),
  ([Multidimensional deconvolution], [both], two("recipe-deconvolved")),
  name: "scores",
)[Median match with the ideal source, for virtual sources at 850–950 m.]

= Images

Migration sums many gathers, and much of that noise cancels. @images compares Kirchhoff depth
images made with the same mutes. The virtual sources need only the flat layers below the well. The
surface shots are given the exact velocity of every cell, which no real survey would have. The two
images match the ideal one about equally: #two("image-virtual") and #two("image-surface"). They put
the reservoir's base at #whole("depth-virtual") and #whole("depth-surface") m. The weaker reflectors
above it are hardly above the noise in either.

Real sources in the well also radiate upward, and migration folds the echoes down: the interface at
370 m appears at 490 m, and the overburden below 630 m (@images, c). Fitting the virtual-source image
with the ideal image plus these false events gives them only #two("from-above") of their weight
under real sources. So the virtual source does radiate downward. Its image is no cleaner for that,
since it has noise of its own: real sources score #two("image-real").

#fig("images")[Depth images, each at its own gain. White is an increase of impedance.]

= Aperture and scattering

By stationary phase, a reflection is built by the shots near its specular ray (@rays, a). The
original found otherwise: shots within 300 m of that ray recovered offsets to only 120 m, and all
shots to 800 m. It concluded that scattering widens the aperture (@rays, b).

We find what stationary phase predicts (@apertures, a). At offsets of 200–600 m the limited aperture
is the better, at #two("middle-limited") against #two("middle-full"). It fails beyond 600 m, where
the specular ray to the reservoir's base leaves the shot line, and all shots still give
#two("far-full") there. But scattering is not the reason, since a smooth overburden gives
#two("far-smooth").

The widening itself is real, though small. Correlating the gated arrivals of a line only
#fmt(2 * value("short")) m long gives a focus #whole("width-rough") m wide at half height under the
scattering overburden, and #whole("width-smooth") m wide under the smooth one (@apertures, b). A
short gate keeps little of the scattered energy that could sharpen it further.

#fig("rays")[The two pictures of the aperture, as sketches. Blue rays are scattered.]
#fig("apertures")[
  (a) Match of all receiver pairs in bands of 100 m, in a window that follows the PP reflections.
  (b) The virtual source at lag zero, averaged over positions from 900 to 1300 m.
]

= Shots that do not repeat

We move the shot line by 5 m and change nothing else. The difference between two traces $a$ and $b$
is measured as $"NRMS" = 200% times "rms"(a - b) \/ ("rms"(a) + "rms"(b))$, averaged over a gather.
As in the original, the window is 0–700 ms for shots and 0–370 ms for virtual sources.

The raw gathers differ from the first arrival on (@shift), by up to #whole("peak-raw")%. A static
for each trace (`sfvsalign`, #num("statics", digits: 1) ms rms) leaves #whole("aligned-far")% at
offsets to 800 m. The virtual-source data need no statics, and differ by #item("nrms-virtual", 0)%
at offsets to 200 m (@shift-virtual and @nrms). That is #whole("nrms-gain") times less, where the
original finds 2–3 times.

#fig("shift")[The receiver at 900 m, from the shot line (black) and the shifted line (red), and their difference at the same gain.]
#fig("shift-virtual")[The virtual source at 900 m from the same two lines, and the difference at the same gain.]
#fig("nrms")[NRMS for a shift of 5 m, by the largest offset kept. Note the scale of (c).]

The test is kinder than it looks: 5 m is the shot spacing, so the two lines share all but one shot.
@sparse therefore adds lines that share none. The advantage survives while the shots sample the
wavefield, and is lost when they do not.

#tab(
  ("Shot spacing", "Shift", "Shots in common", "NRMS"),
  ([5 m], [5 m], [all but one], [#item("nrms-virtual", 0)%]),
  ([5 m], [2.5 m], [none], [#item("nrms-between", 0)%]),
  ..range(3).map(i => ([#item("spacings", i, digits: 0) m], [5 m], [none], [#item("nrms-sparse", i)%])),
  name: "sparse",
)[Mean NRMS of virtual-source data at offsets to 200 m.]

= Monitoring steam: a stand-in for Peace River

#stand-in[
  The original's Peace River data are proprietary. Everything in this section is modelled. It tests
  the method under the changes that the original reports, and says nothing about that field.
]

A well slanted at 45° holds #num("downhole") geophones below #num("holes") shots, and
#num("surface") more lie on the surface (@site). In a zone below the well, steam lowers the reservoir's P velocity by
#num("heated", scale: 100, digits: 0)%: over its whole thickness left of a sealing fault at
#num("fault") m, and in its lower half to the right. The near surface also changes, delaying
vertical P waves by #num("delay-p", digits: 1) ms and S waves by #whole("delay-s") ms on average.
Each shot gets a new waveform and a strength drawn from 25–250% of its first. The records in the
well then differ by #whole("peace-raw")%, and by #whole("peace-aligned")% after scaling and statics.

#fig("site", stand-in: true)[(a) Shots (red), the well (white) and surface geophones (black). (b) The change in impedance.]

We gate automatically picked first arrivals and apply @shaping, with shots within #num("shaped") m
and $epsilon$ as before. We chose those two settings after a few trials:
with all shots and little damping the images repeat much worse, and more damping blurs them. In @peace-gathers the
virtual source's direct wave is #fmt(-value("upward-virtual"), digits: 0) dB weaker up the well than
down it, while the real source's differs by #fmt(calc.abs(value("upward-real")), digits: 1) dB.

#fig("peace-gathers", stand-in: true)[
  (a, b) A baseline shot at 300 m, and the same in a 1D model, which lacks the scattering.
  (c, d) A virtual and a real source in the middle of the well. Depth increases to the right.
  Reflections rise to the right; in (c), downgoing S waves cross them.
]

Both surveys are migrated with one 1D model (@peace-virtual). The top of the reservoir brightens
#num("brightening", digits: 1) times, its base sags by #whole("sag") m, and the step at the fault
shows (@peace-zooms). The difference matches that from real sources in the well to
#two("change-virtual"). Above the reservoir, at #span("above") m, the NRMS is
#whole("lapse-virtual")%. That is well above the #whole("lapse-real")% of real sources: the late
downgoing waves change with the near surface, and @shaping does not remove them.

The surface survey gets shot balancing, a fan filter against ground roll and, for the monitor, trace
statics. It sees the steam too (@peace-surface; match #two("change-surface")), but its NRMS above
the reservoir is #whole("lapse-surface")%. Its spread is sparse and its processing simple, so that
comparison is only indicative.

#fig("peace-virtual", stand-in: true)[Virtual-source images and their difference, at one gain.]
#fig("peace-surface", stand-in: true)[Images from the surface geophones and their difference, at one gain.]
#fig("peace-zooms", stand-in: true)[
  Details of the virtual-source images. (a, b) The reservoir at one gain, with the true outline of
  the steam. (c) The reflector above it: baseline in black, monitor in red.
]

= Against the original

@claims lists the claims, and @counterparts the figures. Where the original judges by eye, the
threshold is ours. Ours is one realisation of one kind of overburden, in 2D and without noise or
absorption, so a claim that fails here may hold on the original's model. What carries over is the
pattern: the method is strongest after stacking and in repeatability, and single gathers below a
scattering free surface need the downgoing waves removed.

#claims()

#counterparts(
  ("1", [Time reversal], [@principle, a, b]),
  ("2", [The virtual-source experiment], [@principle, d]),
  ("3", [P and S velocities], [@model]),
  ("4, 5", [A raw gather, and its gated first arrivals], [@raw]),
  ("6", [Time reversal of one trace], [@principle, e, f]),
  ("7", [Virtual and real gathers at 900 m], [@virtual]),
  ("8", [The same at 1100 and 1300 m], [@others, a, b]),
  ("9", [Images from virtual sources and from the shots], [@images, a, b]),
  ("10", [Raw gathers of two shot lines, and their difference], [@shift]),
  ("11", [NRMS before and after statics], [@nrms, a, b]),
  ("12", [Virtual gathers of two shot lines, and their difference], [@shift-virtual]),
  ("13", [NRMS of virtual-source data], [@nrms, c]),
  ("14", [Peace River geometry and impedance (stand-in)], [@site]),
  ("15", [A VSP shot, and its 1D synthetic (stand-in)], [@peace-gathers, a, b]),
  ("16", [Virtual and real sources in the slanted well (stand-in)], [@peace-gathers, c, d]),
  ("17", [Baseline and monitor virtual-source images (stand-in)], [@peace-virtual]),
  ("18", [The same from the surface (stand-in)], [@peace-surface]),
  ("19, 20", [Details of the reservoir and above it (stand-in)], [@peace-zooms]),
  ("B-1", [The aperture around the specular ray], [@rays, a]),
  ("B-2", [A gather from that aperture], [@others, c]),
  ("B-3", [Scattering widens the aperture], [@rays, b; @apertures]),
  ("C-1", [Images from real and from virtual sources in the well], [@images, c, a]),
  ("C-2", [Downward radiation], [@principle, c]),
)

#references(
  [Bakulin, A., and R. Calvert, 2006, The virtual source method: Theory and case study: _Geophysics_, *71*.],
)
