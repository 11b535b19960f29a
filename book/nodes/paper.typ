#import "../template.typ": *
#import "../references.typ": *

#let synthetic = value("synthetic")
#let repeated = value("repeated")
#let pc(name) = [#num(name, digits: 1)%]
#let part(name, i, scale: 1, digits: auto) = fmt(value(name).at(i) * scale, digits: digits)
#let place(name) = [x~=~#part(name, 0, digits: 0), y~=~#part(name, 1, digits: 0)~m]
#let show-fig(name, caption) = fig(name, caption, stand-in: synthetic, placement: none)

#show: paper.with(
  title: [Monitoring with sparse seabed nodes],
  subtitle: if synthetic [From a carpet of shots to a map of the change] else [A worked example on your own surveys],
  abstract: [
    Seabed nodes lie hundreds of metres apart, too far for any sum over receivers. The shots above
    them are dense, so each node can be redatumed alone, by dividing its upgoing waves by its
    downgoing ones. That removes the sea and the source, once the geophones are matched to the
    hydrophones and the shots are made alike.
    #if synthetic [
      On a synthetic survey of #num("nodes") nodes, the virtual gathers correlate with the true ones
      at #num("chain-match", digits: 3), once their wavelets are made alike. Two surveys of the same
      earth differ by #pc("chain-nrms") of their rms amplitude, where correlation in place of the
      division leaves #pc("correlated-nrms"). A 3D image of the difference puts a change in the
      reservoir within #num("misplacement", digits: 0)~m of its place. The flow that does this is
      also a template for another survey.
    ] else [
      On these #num("nodes") nodes, the #if repeated [repeat] else [monitor] differs from the base
      by #pc("nrms") of their rms amplitude, and the strongest change is centred at #place("centre").
    ]
  ],
)

#if synthetic {
  stand-in[
    Every figure and number comes from modelled surveys over flat layers, which is the earth that
    the method assumes. They show what each step does, not the NRMS to expect in the field.
  ]
}

= The method

A virtual source (Bakulin and Calvert, 2006) is usually made by correlating upgoing with downgoing
waves (Mehta et al., 2007), which leaves the source and the water's multiples in. Multidimensional
deconvolution (Wapenaar et al., 2011) takes them out in any earth, but it sums over receivers, and
nodes are too far apart for that. We use up-down deconvolution (Amundsen, 2001), which assumes flat
layers instead.

Over flat layers, each plane wave of frequency $omega$ and horizontal wavenumber $(k_x, k_y)$ comes
up from the seabed as the downgoing wave times a reflection response $R$. So

$ R(omega, k_x, k_y) = (U thin overline(D)) / (abs(D)^2 + epsilon), $ <divide>

where $U$ and $D$ are the upgoing and downgoing pressure at one node, transformed over time and
over the shots, and $epsilon$ follows the noise. The air gun, its ghost, the tide and all multiples
in the water are in both, and cancel. Transformed back, $R$ is what the node would record from a
source anywhere on the seabed around it, with no sea surface. The flow has five steps.

+ *Geophones* (`sfupdown match=y`). A filter for each node turns its counts into the velocity that
  its hydrophone implies, and the horizontal components turn it upright. Both are measured on the
  base survey and reused, so that they cannot add a difference of their own.
+ *Even shots* (`sfvsshots`). @divide cancels only a signature that all shots share. Each shot's
  departure from the mean is measured over all nodes (@stations, a), and taken out.
+ *A grid* (`sfvsshots`). The transform needs regular shots, so the wandering lines of every survey
  are interpolated to one grid.
+ *Division* (`sfvsudd`). Up and down are separated with the obliquity factor, and divided.
+ *An image* (`sfvskirch`). Virtual sources on every second grid point within #num("reach")~m of
  a node are migrated in 3D,
  #if value("modelled_velocity") [in a column of velocities.] else [
    in a first guess of the velocity: #part("sediments", 0)~m/s at the seabed, rising by
    #part("sediments", 1)~m/s a metre. Depths are only as good as that guess.
  ]

#if synthetic [
  = The synthetic surveys

  #num("nodes") four-component nodes lie under #num("seabed")~m of water, on elastic layers that do
  not attenuate. Shots with a #num("frequency")~Hz Ricker wavelet cover a square of
  #num("carpet", scale: 0.001)~km, every #num("spacing")~m on lines #num("spacing", scale: 2)~m apart.
  The lines wander, #num("lost", scale: 100)% of the shots are lost, and no two surveys share a
  position. Shots vary by #part("spreads", 0, scale: 100)% in strength,
  #part("spreads", 1, scale: 100)% in the size of their bubble and #part("spreads", 2, scale: 100)%
  in its period. Each geophone has its own gain, resonance, heading and a tilt of up to
  #num("tilt")°. Noise is #part("noise", 0, scale: 100)% of the rms pressure and
  #part("noise", 1, scale: 100)% of the rms velocity. The flow is told none of this; it has the
  positions, a nominal water velocity and, for the image alone, the layers' velocities.

  The _repeat_ has #num("tide")~m more tide, water of #part("water", 1) rather than
  #part("water", 0)~m/s, and another bubble, but the same earth. The _monitor_ is shot in the
  repeat's conditions over a patch #num("radius", scale: 2)~m wide in the reservoir, at a depth of
  #num("reservoir")~m. The layers' response is exact. The patch is an approximate Kirchhoff sum of
  its primary reflection, with no multiples.
]

= Virtual sources

@gathers shows the virtual source at one node. NRMS (Kragh and Christie, 2002) is
#box[$200 "rms"(M - B) \/ ("rms"(M) + "rms"(B))$],
here for offsets up to #num("near")~m and lags of #num("tmin") to #num("tmax")~s, over the whole band.
#if repeated [Between repeat and base it should be zero, and is] else [
  There is no repeat, so it holds both noise and change. It is
]
#pc("nrms"). A bad node would stand out in @stations (b).

#show-fig("gathers")[
  One virtual source at all the nodes, and its differences. A difference as large as the rms of the
  base would reach the next trace.
]
#show-fig("stations")[
  (a) The strength of each shot of the base survey, over the mean, with the nodes as triangles.
  (b) The NRMS of each virtual source, between #if repeated [repeat] else [monitor] and base.
]

#if synthetic [
  = What each step buys

  @steps leaves out one step at a time. The _match_ is the correlation of the base's gathers with
  the modelled response without a sea surface, after one short filter for them all
  (`sfnrms measure=match`). In this book, gathers "match" from #num("matches") upwards. The misfit is
  $sqrt(1 - "match"^2)$. The grid cannot be left out, since the transform needs it.

  #let row(name, title) = (title, num(name + "-match", digits: 3), pc(name + "-nrms"))
  #tab(
    ("Recipe", "Match", "NRMS"),
    row("chain", [*The whole chain*]),
    row("summed", [Plain summation, with no obliquity factor]),
    row("unmatched", [One gain for each geophone, with no filter and no tilt]),
    row("uneven", [The shots left uneven]),
    row("correlated", [Plain summation, and correlation in place of the division]),
    name: "steps",
  )[The virtual sources with one step left out, on the synthetic surveys.]

  The division buys most: correlation keeps the bubble and the water's multiples, and has
  #num("correlated-noise", digits: 1) times the NRMS. Even shots come next for repeatability, with a
  factor of #num("uneven-noise", digits: 1). Matching the geophones buys truth instead: without it
  the misfit is #num("unmatched-misfit", digits: 1) times as large, yet the NRMS is #pc("unmatched-nrms").
  Both surveys have the same sensors, and NRMS cannot see an error that they share. The obliquity
  factor buys next to nothing at these short offsets.
]

= The map of the change

@sections cuts through the middle of the image, and @map is the rms of the difference between
depths of #num("top") and #num("bottom")~m. The anomaly, taken as where that exceeds half of its peak,
is centred at #place("centre").
#if value("patch") != () [The patch is at #place("patch"), #num("misplacement", digits: 0)~m away.]
#if repeated [Within the anomaly, the monitor's difference is #num("contrast", digits: 0) times the repeat's.]
Amplitudes fade beyond the nodes, where fewer traces reach, so an anomaly near their edge needs care.

#show-fig("sections")[
  Vertical sections of the base image and of the differences, which have a gain of their own.
]
#show-fig("map")[The rms difference over the reservoir, with the nodes as triangles.]

= Conclusions

#if synthetic [
  Sparse nodes can give repeatable virtual sources if the shots are dense. Up-down deconvolution
  needs no neighbouring receiver, but it does need shots that are alike and sensors that agree, and
  both can be had from the data. A low NRMS does not show that the sensors agree. All of this is
  for flat layers: dip and lateral change in the water add errors that this study does not measure.

  The limit of #num("matches") in @claims is the book's. We chose all the other ranges, and the
  window of the scores, with the results in view.

  #claims()
] else [
  The strongest change between #num("top") and #num("bottom")~m is at #place("centre").
  #if repeated [Judge it against the repeat in @map, which shows what noise alone does.] else [
    Without a repeat survey, judge it against the differences above the reservoir in @sections.
  ]
  The method assumes flat layers, and nothing here tests that.

  #if repeated or value("patch") != () { claims() }
]

= Your own survey

`scons data=FOLDER` runs the same flow on your files, which `survey.py` lists; `sfvsread` makes them
from SEG-Y. Give the depths of the reservoir as `top=` and `bottom=`, and put a column of velocities
in the folder as `vel.rsf`. The virtual sources are `base-vs.rsf` and its kin, and the difference
image is `monitor-change.rsf`.

#references(amundsen2001, bakulin2006, kragh2002, mehta2007, wapenaar2011)
