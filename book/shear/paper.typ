#import "../template.typ": *
#import "../references.typ": *

#let m(name) = num(name, digits: 2)
#let span(name) = [#fmt(value(name).first()) to #fmt(value(name).last())]

#show: paper.with(
  title: [A shear source wherever there is a geophone],
  subtitle: [After Bakulin and Calvert (2005)],
  abstract: [
    Correlating the gated S arrival on a buried horizontal geophone with its neighbours' records
    turns that geophone into a shear source. We repeat the experiments of Bakulin and Calvert on
    models of our own. Under a scattering overburden, the virtual source gives the strongest
    reflection of a real buried force, but scattered waves blur the weaker ones. Its SS image needs
    no model of the overburden, and is as good as that of surface shots with the exact one, and
    cleaner than the virtual-source PP image. A horizontal vibrator makes the best virtual shear source, and rotating the geophone's components
    steers it. A vertical vibrator makes a poor one, but not the reversed one that the original
    reports. On a synthetic stand-in for a North Sea well, airguns alone give interval S velocities
    to within #num("worst-virtual", digits: 1)%.
  ],
)

= The idea

Shear waves are hard to use for two reasons. A good shear source is costly on land and absent at
sea, and the near surface is slower and more varied for S than for P. A virtual source (Bakulin
and Calvert, 2004, 2005) avoids both.
Let $u_i (k, alpha, t)$ be component $i$ of the motion at the geophone $alpha$ from shot $k$, and
$w$ a time gate. Then

$ D_(j i)(alpha, beta, tau) = sum_k sum_t w(k, alpha, t) u_i (k, alpha, t) u_j (k, beta, t + tau) $ <sum>

approximates component $j$ at $beta$ from a force along $i$ at $alpha$. The path from the shot down
to $alpha$ is in both traces, and drops out whatever it is (@principle): the sum does by
computer what a time-reversal mirror does (Fink and Prada, 2001). The virtual force sends on
only those waves that the gate lets in. With $i$ horizontal and the gate on the direct S wave, it
sends S downward and little else, which no real force can do. Draeger et al. (1998) selected a wave
in this way in the laboratory. In our programs that is

```
< vx.rsf sfvsgate vel=VS depth=DEPTH before=BEFORE after=AFTER > incident.rsf
< vx.rsf sfvscorr incident=incident.rsf > shear.rsf
```

#fig("principle")[
  (a) The correlation removes the black path and leaves the red one. (b) A real horizontal force
  radiates P sideways and S both up and down. The virtual one keeps the downward S lobe.
]

= Under a complex overburden

The earth is that of the overburden paper in this book (@model). The top #num("overburden") m are
elastic and random, under a free surface; we do not have the original's model. #num("shots") shots,
#num("spacing") m apart, are recorded by #num("receivers") horizontal geophones in a well at
#num("well") m. The reflectors are at #num("reflectors") m, and the wavelet peaks at
#num("frequency") Hz. A vibrator is a point force on the surface, and explosions are buried at
#num("burial") m. The modelling is in two dimensions, so S means SV.

#fig("model")[S velocity, and the well (triangles). The shots span the top of the model.]

We compare virtual gathers with two references. The _real_ source is a horizontal force in the well,
in the same earth. The _ideal_ source is that force with nothing above it to reflect, and with its
direct waves subtracted: it holds only the reflections that we want. The _match_ of two gathers is
their normalised correlation, from 0 to 1, after one short filter has equalised the wavelets
(`sfnrms measure=match`). Throughout this book, "matches" means #num("matches") or more. We score
from #span("ss") s, at offsets up to #num("near") m, and average over #value("scored").len() virtual
sources from #span("scored") m. The filter finds a little likeness in anything, so a few tenths are
no evidence of a reflection.

== The gate

@gates shows what one horizontal geophone records. The S gate follows a hyperbola of
#num("hyperbola") m/s, from #fmt(value("gate").first())~s ahead of it to #fmt(value("gate").last()) s
behind. The wide gate closes at the same time, and opens before P. Against the ideal source, the S
gate scores #m("ideal-shear") and the wide one #m("ideal-wide") (@gathers). That is the
direction that the original reports, but the loss is small. The length of the S gate hardly
matters (@trials).

#fig("gates")[The horizontal geophone at #num("shown") m, from three kinds of shot. (b) is the part of (a) in the S gate.]

#fig("gathers")[
  Gathers of the source at #num("shown") m, each with its own gain: (a, d) the two references, and
  (b, c, e, f) virtual sources. All but (c) use the S gate.
]

== Does it match a real force?

Not quite: the whole gather scores #m("real-shear"). The deepest reflection alone matches, at
#m("real-deepest"), and the two weaker ones compete with noise. @trials looks for the cause. It is not
the reference, because the ideal source scores #m("real-ideal") against the real one. It is not the
length of the gate. Distant shots add some of the noise: without them the score is
#m("real-limited"). The largest gain comes from removing the scattering. Under a _smooth_ overburden, which has the same
trend and free surface, the same recipe matches at #m("real-smooth-fx"). So the verdict depends on how
strongly our overburden scatters, and the original's may scatter less.

The vibrator's depth matters too. The original puts its shot line at the surface, but Bakulin and
Calvert (2006) simulate that line with explosions buried at #num("burial") m. With the vibrator as a
force buried there, the score falls to #m("real-buried"), and to #m("real-smooth-buried") under the
smooth overburden.

#tab(
  ("Horizontal vibrator, S gate", "With the real force", "With the ideal force"),
  ..(
    shear: [As described],
    short: [Gate #fmt(value("scales").first()) times as long],
    long: [Gate #fmt(value("scales").last()) times as long],
    limited: [Only shots within #num("aperture") m of the virtual source],
    buried: [Vibrator buried at #num("burial") m],
    smooth-fx: [Smooth overburden],
    smooth-buried: [Smooth overburden, vibrator buried],
  ).pairs().map(((name, title)) => (title, m("real-" + name), m("ideal-" + name))),
  name: "trials",
)[The match of the virtual shear source as the experiment changes.]

== The SS and PP images

Migration averages most of the noise away (@images). The virtual-source data are migrated with the
flat layers below the well and nothing else. The surface shots are migrated with the exact S
velocity, overburden included, by first-arrival traveltimes. Against the image from ideal sources,
the first scores #m("image-ss") and the second #m("image-surface"). That lead is too small to
rank them, but only the second needs a model that no real survey has. The virtual sources put the
deepest reflector at #num("depth") m.

The original finds its SS image as good as its PP image, or better. Our PP image comes from the
vertical vibrator and the gated P wave on vertical geophones, which we model at every second station.
It takes reflection angles up to #fmt(value("incidence").last())°, and the SS image up to
#fmt(value("incidence").first())°, since SS changes sign at wider angles. Against its own ideal image
the PP image scores #m("image-pp"). The SS image from the same stations scores #m("image-sparse"). So we agree: SS is the
cleaner image here. In all four images, the deepest reflector weighs most in the score.

#fig("images")[
  (a, b) SS images from all the horizontal geophones; (b) is given the exact overburden.
  (c, d) Virtual-source SS and PP images from the same stations.
]

= Other sources and components

Could one survey with a P source give both images? With the same S gate, a vertical vibrator scores
#m("ideal-vertical") against the ideal source and explosions #m("ideal-explosive") (@gathers).
Neither sends S straight down, which is the direction that near-offset reflections need. Which of
the two is worse depends on the vibrator's depth. Buried as the explosions are, it scores
#m("ideal-buried-fz") and leads them, as in the original.

== Polarity

The S wave of a vertical force changes sign across the vertical. Up to #num("flank") m from the
geophone, its correlation with the S wave of the horizontal vibrator is #m("sign-left") for shots on
the left and #m("sign-right") on the right. The original sees a polarity reversal in the virtual
gather too, but its text does not say where. Our scattering overburden leaves too little of that gather to read a sign from, so we
test it under the smooth one (@polarity).

There the gather has a gap. Relative to the horizontal vibrator's gather, it is
#num("gap", digits: 0)% as strong at zero offset as at #num("flank") m. Its phase drifts from that
gather's by #num("phase-vertical", digits: 0)° at most, well short of a reversal. A shot's sign
enters @sum twice, and cancels. As a control we let it enter once: we gate the horizontal vibrator's
record, and correlate it with the vertical vibrator's. The two sides then have opposite signs, and
the phase shift reaches #num("phase-mixed", digits: 0)°.

#fig("polarity")[
  Virtual gathers under the smooth overburden, each with its own gain. Only the control (c) changes
  sign across the source. In (a), the reflection coefficient changes sign at wide angles.
]

== Three sources by three components

The original grades these by eye, and @p-table and @s-table put a match beside each grade. Each
component is correlated with its own direct P or S wave. We use every second station up to
#num("hydrophones") m, and the virtual sources from #span("tabulated") m. The P results are scored
against the ideal PP reflections of a vertical force, from #span("pp") s, and the S results against
the ideal SS reflections.

#let grades(wave, name, caption, ..rows) = tab(
  ("Receiver", "Explosion", "Vertical force", "Horizontal force"),
  ..("p", "vz", "vx").zip(("Hydrophone", "Vertical", "Horizontal"), rows.pos()).map(((c, title, row)) => (
    title,
    ..("-ex", "-fz", "-fx").zip(row).map(((source, grade)) => [#text(fill: luma(90), grade) #h(0.5em) #m(wave + "-" + c + source)]),
  )),
  name: name,
  caption,
)
#grades(
  "p", "p-table", [Virtual P sources: the original's grade, and our match.],
  ("good", "good", "poor"), ("good", "good", "poor"), ("poor", "poor", "poor"),
)
#grades(
  "s", "s-table", [Virtual S sources: the original's grade, and our match.],
  ("poor", "poor", "poor"), ("poor", "poor", "poor to medium"), ("poor", "poor to medium", "good"),
)

None of these gathers reaches a match, but the scores part the good from the poor as the grades do. The worst of the good P pairs leads the best of the poor
ones by #m("margin-p"). For S, the one good pair leads the next by #m("margin-s"). No source is good
in both tables, so here as in the original, PP and SS images of equal quality take two surveys. The
two pairs graded poor to medium do not stand out from the poor ones.

= Steering the source

@sum is linear in the gated component. Rotating that component therefore rotates the virtual force,
after the survey has been shot:

```
< vx.rsf sfvsrotate z=vz.rsf dip=DIP | sfvsgate vel=VS depth=DEPTH > incident.rsf
```

A force radiates S at right angles to itself, so tilting it swings the S lobe to one side. In
@steered, dips of ±#num("tilt")° move the strong part of the reflections from one side of the source
to the other. The layers are flat, so we average the gathers of all the virtual sources against the
noise. The mean scores #m("tilt-same") against the ideal force of its own tilt, and #m("tilt-other")
against that of the opposite tilt. A line of shots can steer only in its own plane; two orthogonal
shear sources need a patch of shots.

#fig("steered")[
  Ideal forces of two dips, each beside the mean gather of the virtual sources steered to that dip.
  The horizontal component is shown, at every second station.
]

= A shear checkshot from airguns

#stand-in[
  The original uses a velocity model of the Tommeliten field (Allnor et al., 1997), which we do not
  have. This section uses an invented, finely layered seabed. Only the depths of the virtual source
  and of the reflector are taken from the original.
]

Under #num("water") m of water lie random beds #span("beds") m thick, with a hard interface at
#num("interface") m (@logs). A vertical well holds #num("geophones") horizontal geophones from
#num("top") m down, and airguns with a peak frequency of #num("airgun") Hz pass over it. The water
carries no shear, so every S wave in @checkshot was converted from P. The gate is a box about the
conversion at the seabed: offsets up to #num("reach") m, and times from #span("box") s.

The virtual source at the top geophone sends a clear S wave down the well, and the interface sends
it back up. Their matches with those of a real horizontal force are #m("checkshot-direct") and
#m("checkshot-echo"). The second is marginal: a box that ends at #num("narrow") m gives
#m("narrow-direct") and #m("narrow-echo"). The real force also radiates upward, and its echo from
the seabed comes down late in the record. The virtual source lacks that echo, and has weak false
events of its own.

#fig("checkshot", stand-in: true)[
  (a) The top geophone's record of the airguns. Both P and S vanish at zero offset, and change sign
  there. (b) A real horizontal force at #num("top") m, and (c) the virtual source there.
]

For velocities we mute the records ahead of the gate, and time the strongest wave that is left:

```
< airguns.rsf sfvsgate tmin=OPENS | sfvscheckshot arrival=strongest span=SPAN > vs.rsf
```

Over intervals of #num("interval") m (@velocities), the largest error is
#num("worst-virtual", digits: 1)% and the mean #num("bias-virtual", digits: 1)%. The same timing
of the real source is off by up to #num("worst-real", digits: 1)%. The program works shot by shot, and looks
for the one whose wave is slowest down the well. The sum in @checkshot is less suited. Timed in the
same way, it has a mean error of
#num("bias-stack", digits: 1)%, and a largest of #num("worst-stack", digits: 1)%. No interval
crosses the hard interface. The levels whose intervals do get a blend of its two sides (@logs).

#fig("logs", stand-in: true)[The model, and the interval velocities of the virtual checkshot with their 95% intervals.]

#tab(
  ("Depths (m)", "Model (m/s)", "Virtual (m/s)", "Error (%)", "From the sum (%)", "Real source (%)"),
  ..range(value("vs-model").len()).map(i => (
    [#fmt(value("intervals").at(i)) to #fmt(value("intervals").at(i + 1))],
    ..("vs-model", "vs-virtual").map(name => fmt(value(name).at(i), digits: 0)),
    ..("virtual", "stack", "real").map(name => fmt(value("errors-" + name).at(i), digits: 1)),
  )),
  name: "velocities",
)[Interval S velocities in the synthetic stand-in, and their errors. The model's are averages of its slowness.]

= Against the original

@counterparts pairs the figures, and @claims the findings. The original gives no numbers. The
threshold of #num("matches") for a match is the book's. Every other range is ours, and all but that
for SS against PP were set with our results in view. So were the scoring windows, the gates, the
vibrators' depth, the limit on the shots in @trials and the width of the box at sea. All of this is one random earth of
each kind, in two dimensions and without noise. The grid is coarse for the surface waves of a
vibrator, so the noise that they scatter down is only approximate.

#counterparts(
  ("1", [The principle], [@principle]),
  ("2", [A receiver gather and its gates], [@gates]),
  ("3a, b", [Virtual gathers with and without the first P arrivals], [@gathers]),
  ("4a, b", [SS images from virtual sources and from surface shots], [@images]),
  ("5a, b", [Virtual gathers from a vertical vibrator and from explosions], [@gathers, @polarity]),
  ("6, 7", [The checkshot, its velocity model and the airgun record], [@checkshot, @logs]),
  ("Tables 1, 2", [Three sources by three components], [@p-table, @s-table]),
)

#claims()

= Conclusions

A horizontal vibrator, a horizontal geophone and a gate about the S arrival make a shear source in a
well. Its gathers match those of a real force under a smooth overburden, and fall a little short
under our scattering one. Its image needs no overburden model, and is at least as good as the PP image. P sources make poor shear sources on
land; a vertical vibrator's has a gap at zero offset, and no reversal of polarity. On the synthetic stand-in at sea, the
wave that airguns convert at the seabed is enough for a shear checkshot.

#references(
  [Allnor, R., A. Caiti, and B. Arntsen, 1997, Inversion of seismic surface waves for shear wave
    velocities: _67th Annual International Meeting, SEG, Expanded Abstracts_, 1921–1924.],
  bakulin2004,
  bakulin2005,
  bakulin2006,
  [Draeger, C., D. Cassereau, and M. Fink, 1998, Acoustic time reversal with mode conversion at a
    solid-fluid interface: _Applied Physics Letters_, *72*, 1567–1569.],
  [Fink, M., and C. Prada, 2001, Acoustic time-reversal mirrors: _Inverse Problems_, *17*, R1–R38.],
)
