#import "../template.typ": *
#import "../references.typ": *

#let two(name) = num(name, digits: 2)
#let whole(name) = num(name, digits: 0)
#let span(name, ..how) = value(name).map(x => fmt(x, ..how)).join("–")
#let item(name, i, digits: auto, scale: 1) = fmt(scale * value(name).at(i), digits: digits)
#let others(name, digits: 2) = [#num("least-" + name, digits: digits) to #num("most-" + name, digits: digits)]

#show: paper.with(
  title: [Virtual sources below a complex overburden],
  subtitle: [A reproduction of Bakulin and Calvert (2006)],
  abstract: [
    Correlating the records of buried receivers turns each into a source, with no model of the
    ground above. We repeat the experiments that introduced this method, on an elastic model of our
    own. The main results hold. Virtual sources give as good an image as surface shots that know the
    exact overburden, and a cleaner one than real sources in the well. Moving the shots by
    #num("interval") m changes virtual-source data by #whole("open-nrms")%, and the shot records by
    #whole("open-by-shot")% even after static corrections. Single gathers show the reflections,
    with noise that a free surface makes much worse. One explanation does not hold here: long
    offsets need no scattering, which only degrades them. A synthetic stand-in replaces
    the original's field study.
  ],
)

= The method

Record a source on a closed surface and play the records backwards: the waves retrace their paths,
meet where the source was, and spread again (@principle, a and b). This is true of any lossless
medium, however rough (Fink and Prada, 2001). By reciprocity, a trace from shot $k$ to a buried receiver $alpha$ is also the
trace from $alpha$ to $k$. So an ordinary survey of a well already holds the records to play back
(@principle, d–f), and the playing back is a correlation (Bakulin and
Calvert, 2006):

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

= The model and the scores

The geometry is the published one: #num("shots") explosions #num("interval") m apart and
#item("depths", 0) m deep, and #num("receivers") vertical geophones #num("spacing") m apart in a
horizontal well at #item("depths", 2) m. The upper #item("depths", 1) m is heterogeneous, and the
reservoir lies at #span("reservoir") m (@model). The original's velocities and wavelet are not
published. Our overburden is a random field (seed #num("seed")), whose log velocity has a standard
deviation of #num("spread"), and correlation lengths of #item("lengths", 0) m across and
#item("lengths", 1) m down. Its P velocities are clipped to #span("vp") m/s, as in the original. Its
S velocities span #span("vs") m/s; the original's go down to 350 m/s, which would need a finer grid.

`sfvsmodel` solves the elastic equations on a #num("cell") m grid, with a #num("frequency") Hz Ricker
wavelet. It fires each receiver once, which by reciprocity gives every shot, and also *real sources*
(explosions) in the well. An *ideal source* is a real one with nothing above the well to reflect.
The original mentions no free surface, so the top of our model absorbs. We also model
#item("few", 0) of the receivers, #item("few", 1) m apart and with shorter records, under a free
surface. To see what depends
on the random field, we repeat the study in #num("fields") *other fields* at a reduced size:
#item("reduced", 1) Hz, a #item("reduced", 0) m grid and #item("reduced", 2) receivers. No field was
tried and left out.

To score a gather or an image, we fit one short filter from it to the true one, which allows for
their different wavelets, and take the normalised correlation (`sfnrms measure=match`). This *match*
runs from 0 to 1. As throughout this book, data "match" from #num("matches") upwards. The limits of
50% and 2 times in @claims are the original's. All other thresholds, the windows and the mute are
ours, and we chose them with the results in view.

#fig("model")[P velocity, with the shots near the top and the well below. S velocity and density follow it.]

= Virtual gathers

@raw shows one receiver gather. The first arrival varies in time, strength and shape from shot to
shot, so statics cannot repair it. A coda and an S wave follow, and bury the reflections. Like the
original, we mute everything below one fixed hyperbola: that of #num("velocity") m/s, delayed by
#num("delay", scale: 1000, digits: 0) ms. We then apply @sum, with a taper over #num("taper") shots
at each end of the line.

#fig("raw")[Vertical velocity at the receiver at 900 m, with the mute as a line. All panels have one gain.]

The reflection from the reservoir's base is there, at the right time and with the right moveout
(@virtual). We score offsets up to #num("near") m and times of #span("window", digits: 2) s, and take
the median along the well. Against the real source the score is #two("open-real"). But that is not
a fair test. The real source also hears reflections from above, which a virtual source should not
make, and it scores only #two("open-ceiling") against the ideal source itself. Against the ideal
source the virtual gathers reach #two("open-ideal"), a little short of a match. Scattering is the
cause: under a smooth overburden with the same trend they reach #two("open-smooth"). The other
fields, at their lower frequency, give #others("ideal").

#fig("virtual")[
  Virtual sources (a–c) above real ones (e–g), each at its own gain. The reservoir's base is the
  strongest hyperbola. The events below it in e–g come from above the well. (d) uses only the shots
  within #num("specular") m of the bent specular ray.
]

A free surface lowers the score by #two("recipe-surface-loss") on the same receivers (@scores and
@recipes). It also decides how much the gate matters. The gate gains #two("recipe-gate-gain") under a
free surface, and only #two("open-gate-gain") along the whole well without one.

The original used @shaping only on its field data. Our shots all have one wavelet, and dividing
each by its own spectrum does harm (@scores, with $epsilon$ at #num("eps") of the mean power).
Dividing all by their mean spectrum (`sfvscorr damping=noise`) keeps their weights, and gains a
little.

The gate cleans only one of the two traces in @sum. With hydrophones beside the geophones, we can
also separate upgoing from downgoing waves. Neither of the two recipes that follow is in the
original. Correlating the gated downgoing wave with the upgoing one (Mehta et al., 2007) gives
#two("recipe-separated") under the free surface. Multidimensional deconvolution of the upgoing field
by the whole downgoing one (`sfvsmdd`; Wapenaar et al., 2011) gives #two("recipe-deconvolved").

#fig("recipes")[
  The virtual source at 900 m by the first four recipes of @scores, under an absorbing top (a–d) and a free
  surface (e–h). Each has its own gain.
]

#let both(recipe) = ("open", "free").map(top => two("recipe-" + top + "-" + recipe))
#tab(
  ("Recipe", "Absorbing top", "Free surface"),
  ([@sum, no gate], ..both("ungated")),
  ([@sum, gated (the original's)], ..both("virtual")),
  ([@shaping, each shot's own spectrum, shots within #num("shaped") m], ..both("fixed")),
  ([@shaping, the mean spectrum of all shots], ..both("noise")),
  ([With hydrophones: gated downgoing with upgoing], [—], two("recipe-separated")),
  ([With hydrophones: multidimensional deconvolution], [—], two("recipe-deconvolved")),
  name: "scores",
)[Median match with the ideal source, for virtual sources at #span("compared") m.]

= Images

Migration sums many gathers, and much of their noise cancels. @images compares Kirchhoff depth
images made with the same mutes. The virtual sources need only the flat layers below the well. The
surface shots are given the exact velocity of every cell, which no real survey would have. Both
images match the ideal one: #two("open-image-virtual") and #two("open-image-surface"). In the other
fields the first score is #others("image-ratio") times the second. The virtual sources put the
reservoir's base at #whole("open-depth") m.

Real sources in the well also radiate upward, and migration folds the echoes down: the overburden
appears below the reservoir (@images, c). Fitting the virtual-source image with the ideal image plus
these false events gives them only #two("open-from-above") of their weight under real sources. So
the virtual source does radiate downward, and its image is the cleaner: real sources score
#two("open-image-real").

#fig("images")[Depth images, each at its own gain. White is an increase of impedance.]

= Aperture and scattering

By stationary phase, a reflection is built by the shots near its specular ray (@rays, a). The
original traced that ray at a constant velocity. Shots within #num("specular") m of it recovered
offsets to only 120 m, and all shots to 800 m. It concluded that scattering widens the aperture
(@rays, b), as it does in time-reversal acoustics (Blomgren et al., 2002).

About the straight ray, our limited aperture fails too, but much further out (@apertures, a). At
offsets of 200–600 m it scores #two("open-middle-straight"), and all shots #two("open-middle-all").
Beyond 600 m it falls to #two("open-far-straight"), while all shots still give #two("open-far-all").
Yet scattering is not the reason. The overburden is slow, so the true ray is steeper than the
straight one, and surfaces nearer the well. We bend the ray through the smooth trend
(`sfvscorr reflector= vel=`) and keep the same width. The long offsets then return, at
#two("open-far-bent"). A smooth overburden, which scatters nothing, gives #two("open-far-smooth")
from all shots. The other fields agree: #others("far-straight") about the straight ray,
#others("far-bent") about the bent one, and #others("far-all") from all shots.

Correlating the gated arrivals of a line only #fmt(2 * value("short")) m long gives a focus
#whole("open-width-rough") m wide at half height under the scattering overburden, and
#whole("open-width-smooth") m wide under the smooth one (@apertures, b). That is
#two("open-sharpening") times as sharp; the other fields give #others("sharpening"). So the focus is sharper, but only a little.

#fig("rays")[The two pictures of the aperture, as sketches. Blue rays are scattered.]
#fig("apertures")[
  (a) Match of all receiver pairs in bands of offset, in a window that follows the PP reflections.
  (b) The virtual source at lag zero, averaged over the middle of the well.
]

= Shots that do not repeat

We move the shot line by #num("interval") m and change nothing else. The difference between two
traces $a$ and $b$ is $"NRMS" = 200% times "rms"(a - b) \/ ("rms"(a) + "rms"(b))$ (Kragh and
Christie, 2002). We average it over each gather, and quote the median gather. As in the original,
the window ends at #item("ends", 0, scale: 1000) ms for shots and #item("ends", 1, scale: 1000) ms
for virtual sources, and offsets reach 800 m and #num("near") m.

The raw gathers differ from the first arrival on (@shift, top), by #whole("open-raw")%. One in
twenty differs by #whole("open-raw-high")% or more (@nrms), where the original's worst reach 140%.
One static for each shot (`sfvsalign`, #num("open-statics", digits: 1) ms rms) leaves
#whole("open-by-shot")%, where the original has over 50%. A static for each trace leaves
#whole("open-by-trace")%. These figures depend on the band, which the original does not give. In our
highest octave, #span("octave", digits: 0) Hz, one gather in twenty differs by
#whole("octave-raw-high")%, and shot statics leave #whole("octave-by-shot")%.

The virtual-source data need no statics, and differ by #num("open-nrms", digits: 1)%. That is
#whole("open-nrms-gain") times less than the shots after their statics, and
#others("nrms-gain", digits: 0) times less in the other fields. The original finds 2–3 times.

#fig(("shift", "shift-virtual"))[
  A receiver gather (top) and a virtual source (bottom), and what moving the shots changes in each,
  at the same gain.
]
#fig("nrms")[
  The NRMS of each gather when the shots move by #num("interval") m. The peak in (b) is at the end
  of the line, where only long offsets are left.
]

The test is kinder than it looks: the move equals the shot spacing, so the two lines share all but
one shot. @sparse therefore adds lines that share none. The advantage survives while the shots are
dense, and is lost at the widest spacing.

#tab(
  ("Shot spacing", "Move", "Shots in common", "NRMS"),
  ([#num("interval") m], [#num("interval") m], [all but one], [#num("open-nrms", digits: 1)%]),
  ..range(4).map(i => (
    [#item("spacings", i) m],
    [#num("interval", scale: if i == 0 { 0.5 } else { 1 }) m],
    [none],
    [#item("nrms-sparse", i, digits: 1)%],
  )),
  name: "sparse",
)[NRMS of virtual-source data.]

= Monitoring steam: a stand-in for Peace River

#stand-in[
  The original's Peace River data (McGillivray, 2004) are proprietary. Everything in this section is
  modelled. It tests the method under the changes that the original reports, and says nothing about
  that field.
]

A slanted well holds #num("downhole") geophones below #num("holes") shots, and #num("surface") more
lie on a free surface (@site). In a zone below the well, steam lowers the reservoir's P velocity by
#num("heated", scale: 100, digits: 0)%: over its whole thickness left of a sealing fault at
#num("fault") m, and in its lower half to the right. The near surface also changes, delaying
vertical P waves by #item("delays", 0, scale: 1000) ms and S waves by
#item("delays", 1, scale: 1000) ms on average. Each shot gets a new waveform, and
#span("strengths") times its first strength. The records in the well then differ by
#whole("lapse-raw")%.

#fig("site", stand-in: true)[P velocity in both surveys, with the shots and the well. The steam is the dark patch in (b).]

We gate automatically picked first arrivals and apply @shaping to each shot, with shots within
#num("shaped") m and $epsilon$ as before. We chose those two settings after a few trials on these
data. In @peace-gathers the virtual source's direct wave is
#fmt(-value("upward-virtual"), digits: 0) dB weaker up the well than down it, while the real
source's differs by #fmt(calc.abs(value("upward-real")), digits: 1) dB.

#fig("peace-gathers", stand-in: true)[
  (a, b) A baseline shot, and the same in a 1D model, which lacks the scattering.
  (c, d) A virtual and a real source in the middle of the well. Depth increases to the right.
]

Both surveys are migrated with one 1D model (@peace-virtual, top). The top of the reservoir brightens
#num("brightening", digits: 1) times, its base sags by #whole("sag") m, and the step at the fault
shows. The difference matches that from real sources in the well, at #two("change-virtual"). Above
the reservoir, at #span("above") m, the NRMS is #whole("lapse-virtual")%, against
#whole("lapse-real")% for real sources. Plain correlation of the same shots gives
#whole("lapse-plain")%. So shaping pays between surveys whose shots and near surface differ, which
is where the original used it.

The surface survey gets shot balancing, a fan filter against ground roll and, for the monitor,
statics. It sees the steam too (@peace-virtual, bottom; score #two("change-surface")), but its NRMS
above the reservoir is #whole("lapse-surface")%. Its spread is sparse and its processing simple, so
that comparison is only indicative.

The original's virtual-source images also have higher frequencies than its surface images. We cannot
test that. Surface data cross the near surface twice, and lose their high frequencies if it absorbs;
our modelling has no absorption.

#fig(("peace-virtual", "peace-surface"), stand-in: true)[
  Images from virtual sources (top) and from the surface geophones (bottom), with the true outline
  of the steam. Each row has one gain.
]

= Conclusions

With no model of the overburden, virtual sources image the layers below it as well as shots that
know it exactly. They radiate downward, and they repeat far better than shots when the shots move.
Single gathers are noisier than the images, and much noisier under a free surface, where the gate
matters more.

We do not find that a more complex overburden is better. Scattering lowers the score at every
offset. Long offsets come from the shots that Snell's law predicts, so an aperture should follow the
bent ray. Our overburdens are all of one kind, in 2D and without noise or absorption, so a claim
that fails here may hold on the original's model. @claims lists the claims, and @counterparts the
figures.

#claims()

#counterparts(
  ("1", [Time reversal], [@principle, a, b]),
  ("2", [The virtual-source experiment], [@principle, d]),
  ("3", [P and S velocities], [@model (P)]),
  ("4, 5", [A raw gather, and its gated first arrivals], [@raw, a, b]),
  ("6", [Time reversal of one trace], [@principle, e, f]),
  ("7", [Virtual and real gathers at 900 m], [@virtual, a, e]),
  ("8", [The same at 1100 and 1300 m], [@virtual, b, c, f, g]),
  ("9", [Images from virtual sources and from the shots], [@images, a, b]),
  ("10", [Raw gathers of two shot lines, and their difference], [@shift, top]),
  ("11", [NRMS before and after statics], [@nrms]),
  ("12", [Virtual gathers of two shot lines, and their difference], [@shift, bottom]),
  ("13", [NRMS of virtual-source data], [@nrms]),
  ("14", [Peace River geometry and impedance (stand-in)], [@site]),
  ("15", [A VSP shot, and its 1D synthetic (stand-in)], [@peace-gathers, a, b]),
  ("16", [Virtual and real sources in the slanted well (stand-in)], [@peace-gathers, c, d]),
  ("17", [Baseline and monitor virtual-source images (stand-in)], [@peace-virtual, top]),
  ("18", [The same from the surface (stand-in)], [@peace-virtual, bottom]),
  ("19, 20", [Details of the reservoir and above it (stand-in)], [@peace-virtual, top]),
  ("B-1", [The aperture around the specular ray], [@rays, a]),
  ("B-2", [A gather from that aperture], [@virtual, d]),
  ("B-3", [Scattering widens the aperture], [@rays, b; @apertures]),
  ("C-1", [Images from real and from virtual sources in the well], [@images, c, a]),
  ("C-2", [Downward radiation], [@principle, c]),
)

#references(
  bakulin2006,
  [Blomgren, P., G. Papanicolaou, and H. Zhao, 2002, Superresolution in time-reversal acoustics:
    _Journal of the Acoustical Society of America_, *111*, 230–248.],
  [Fink, M., and C. Prada, 2001, Acoustic time-reversal mirrors: _Inverse Problems_, *17*, R1–R38.],
  kragh2002,
  [McGillivray, P. R., 2004, Microseismic and time-lapse monitoring of heavy oil extraction process at
    Peace River: _74th Annual International Meeting, SEG, Expanded Abstracts_, 572–575.],
  mehta2007,
  wapenaar2011,
)
