#import "../template.typ": *

#let m(name) = num(name, digits: 2)
#let span(name) = [#fmt(value(name).first()) to #fmt(value(name).last())]

#show: paper.with(
  title: [A shear source wherever there is a geophone],
  subtitle: [After Bakulin and Calvert (2005)],
  abstract: [
    Correlating the gated S arrival on a buried horizontal geophone with its neighbours' records
    turns that geophone into a shear source. We repeat the experiments of Bakulin and Calvert on
    models of our own, and put numbers on them. Under a scattering overburden that it knows nothing
    of, the method's SS image matches an ideal one to #m("image-virtual")\; surface shots migrated
    with the exact overburden reach #m("image-surface"). A horizontal vibrator makes the best virtual
    shear source, and rotating the geophone's components steers it. On a synthetic stand-in for a
    North Sea well, airguns alone give interval S velocities to within
    #num("worst-virtual", digits: 1)%.
  ],
)

= The idea

Shear waves are hard to use for two reasons. A good shear source is costly on land and absent at
sea, and the near surface is slower and more varied for S than for P. A virtual source avoids both.
Let $u_i (k, alpha, t)$ be component $i$ of the motion at the geophone $alpha$ from shot $k$, and
$w$ a time gate. Then

$ D_(j i)(alpha, beta, tau) = sum_k sum_t w(k, alpha, t) u_i (k, alpha, t) u_j (k, beta, t + tau) $ <sum>

approximates component $j$ at $beta$ from a force along $i$ at $alpha$. The path from the shot down
to $alpha$ is in both traces, and drops out whatever it is (@principle). The virtual force sends on
only those waves that the gate lets in. With $i$ horizontal and the gate on the direct S wave, it
sends S downward and little else, which no real force can do. In our programs that is

```
< vx.rsf sfvsgate vel=VS depth=DEPTH before=BEFORE after=AFTER > incident.rsf
< vx.rsf sfvscorr incident=incident.rsf > shear.rsf
```

#fig("principle")[
  (a) The correlation removes the black path and leaves the red one. (b) A real horizontal force
  radiates P sideways and S both up and down. The virtual one keeps the downward S lobe.
]

= Under a complex overburden

The earth and the survey are those of the overburden paper in this book (@model). The top
#num("overburden") m are elastic and random, under a free surface; the original's own model is not
published. #num("shots") shots, #num("spacing") m apart, are recorded by #num("receivers") geophones
in a horizontal well at #num("well") m. The reflectors are at #num("reflectors") m, and the wavelet
peaks at #num("frequency") Hz. The modelling is in two dimensions, so S means SV.

#fig("model")[S velocity, with the shots (stars) and the well (triangles).]

We compare virtual gathers with two references. The _real_ source is a horizontal force in the well,
in the same earth. The _ideal_ source is that force with nothing above it to reflect, and with its
direct waves subtracted: it holds only the reflections that we want. The _match_ of two gathers is
their normalised correlation after one short filter has equalised the wavelets. We take it from
#span("ss") s, at offsets up to #num("near") m, and average it over #value("scored").len() virtual
sources from #span("scored") m. The filter finds a little likeness in anything, so a match of a few
tenths is no evidence of a reflection.

== The gate

@gates shows what one horizontal geophone records. From a horizontal vibrator the direct S wave is
the strongest event, but converted and scattered waves fill the time between P and S. The S gate
follows a hyperbola of #num("hyperbola") m/s, from #fmt(value("gate").first()) s ahead of it to
#fmt(value("gate").last()) s behind. The wide gate closes at the same time, and opens before P.

#fig("gates")[
  The horizontal geophone at #num("shown") m, from three kinds of shot. The S gate lies between the
  blue and green curves, and the wide gate between the red and green ones.
]

With the S gate, the virtual source matches the real one to #m("against-real") and the ideal one to
#m("match-shear") (@shear). The deepest reflection is clear, and the two weaker ones compete with
noise. The wide gate lowers the match with the ideal source to #m("match-wide"). That is the
direction that the original reports, but the loss is small, because S outweighs P in our records.
The exact gate matters even less: one 30% shorter gives #m("match-short"), and one 50% longer
#m("match-long").

#fig("shear")[
  The virtual shear source at #num("shown") m (black), with the P arrivals (a) in its gate and (b, c)
  out of it. In red is the real source (a, b) or the ideal one (c), scaled to the same rms.
]

== The SS image

Migration averages most of that noise away (@images). The virtual-source data are migrated with the
flat layers below the well and nothing else. The surface shots are migrated with the exact S
velocity, overburden included, by first-arrival traveltimes. Against the image from ideal sources,
the first has a match of #m("image-virtual") and the second #m("image-surface"). The deepest
reflector comes out at #num("depth-virtual") and #num("depth-surface") m. So the virtual sources do
slightly better than an exact overburden model, which no real survey has.

#fig("images")[SS images from the horizontal vibrator and the horizontal geophones.]

= Other sources and components

Could one survey with a P source give both images? With the same S gate, a vertical vibrator reaches
a match of #m("match-vertical") and explosions #m("match-explosive") (@others). Neither sends S
straight down, which is the direction that near-offset reflections need. What they do send there has
been scattered into it.

#fig("others")[
  The virtual shear source at #num("shown") m from two P sources (black), over the real horizontal
  force (red).
]

The S wave of a vertical force also changes sign across the vertical. Our records show this through
the scattering: up to #num("flank") m from the geophone, its correlation with the S wave of the
horizontal vibrator is #m("polarity-left") for shots on the left and #m("polarity-right") on the
right. The original sees a polarity reversal in the virtual gather too. We do not. On either side of
the source, its phase differs from that of the horizontal vibrator's gather by at most
#num("phase-vertical", digits: 0)°. A shot's sign enters @sum twice and cancels, so the reversal
leaves a gap in the illumination and no change of sign.

The original grades three sources and three components by eye. @p-table and @s-table put a match
beside each grade. Each component is correlated with its own direct P or S wave, for virtual sources
at #num("tabulated") m. The P results are matched with the ideal PP reflections of a vertical force,
from #span("pp") s, and the S results with the ideal SS reflections.

#let grades(wave, name, caption, ..rows) = tab(
  ("Receiver", "Explosion", "Vertical force", "Horizontal force"),
  ..("p", "vz", "vx").zip(("Hydrophone", "Vertical", "Horizontal"), rows.pos()).map(((c, title, row)) => (
    title,
    ..("", "-fz", "-fx").zip(row).map(((source, grade)) => [#text(fill: luma(90), grade) #h(0.5em) #m(wave + "-" + c + source)]),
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

The numbers agree with the grades. The worst of the good P pairs leads the best of the poor ones by
#m("margin-p"). For S, the one good pair leads the next by #m("margin-s"). No source is good in both
tables, so here as in the original, PP and SS images of equal quality take two surveys. The grades
agree less well at the bottom: the vertical geophone under a horizontal force, which the original
calls poor to medium for S, has a match of #m("s-vz-fx").

= Steering the source

@sum is linear in the gated component. Rotating that component therefore rotates the virtual force,
after the survey has been shot:

```
< vx.rsf sfvsrotate z=vz.rsf dip=DIP | sfvsgate vel=VS depth=DEPTH > incident.rsf
```

A force radiates S at right angles to itself, so tilting it swings the S lobe to one side. In
@steered, dips of ±#num("tilt")° move the strong part of the reflections from one side of the source
to the other. A single steered gather is noisy: it matches the ideal force of its own tilt to
#m("single-same"), and that of the opposite tilt to #m("single-other"). The layers are flat, so we can
average the gathers of all the virtual sources, and then the matches are #m("mean-same") and
#m("mean-other"). A line of shots can steer only in its own plane.
Two orthogonal shear sources need a patch of shots; the tests of `sfvsrotate` check that case on
analytic data in three dimensions.

#fig("steered")[
  The mean gather of the virtual sources, steered to three dips (black), over ideal forces of the
  same dips (red). The horizontal component is shown.
]

= A shear checkshot from airguns

#stand-in[
  The original uses a velocity model of the Tommeliten field, which we do not have. This section uses
  an invented, finely layered seabed. Only the depths of the virtual source and of the reflector are
  taken from the original.
]

Under #num("water") m of water lie random beds #span("beds") m thick, with a hard interface at
#num("interface") m (@logs). A vertical well holds #num("geophones") horizontal geophones from
#num("top") m down, and airguns with a peak frequency of #num("airgun") Hz pass over it. The water
carries no shear, so every S wave in @airguns was converted from P, most strongly at the seabed. The
gate is a box about that conversion: offsets up to #fmt(value("box").at(0)) m, and times from
#fmt(value("box").at(1)) to #fmt(value("box").at(2)) s.

#fig("airguns", stand-in: true)[
  The top geophone's record of the airguns, and the gate. Both P and S vanish at zero offset, and
  change sign there.
]

The virtual source at the top geophone sends a clear S wave down the well, and the interface sends
it back up (@checkshot). Their matches with those of a real horizontal force are
#m("checkshot-direct") and #m("checkshot-reflection"). The real force also radiates upward, and its
echo from the seabed comes down late in the record. The virtual source lacks that echo. It has false
events of its own, from the P reverberations that share the gate.

#fig("checkshot", stand-in: true)[
  The virtual checkshot from #num("top") m (black), over a real horizontal force there (red).
]

For velocities we mute the records ahead of the gate, and time the strongest wave that is left:

```
< airguns.rsf sfvsgate tmin=OPENS | sfvscheckshot arrival=strongest span=SPAN > vs.rsf
```

Over intervals of #num("interval") m (@velocities), the largest error is
#num("worst-virtual", digits: 1)% and the mean #num("bias-virtual", digits: 1)%. The same timing
of the real source is off by up to #num("worst-real", digits: 1)%. The program works shot by shot, and looks
for the one whose wave is slowest down the well. The sum in @checkshot is less suited: nothing
converts at vertical incidence, so it is made of slightly oblique waves, which cross the geophones
faster than a vertical one. Timed in the same way, it has a mean error of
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

@counterparts pairs the figures, and @claims the findings. The original gives no numbers, so the
ranges that stand for its words are ours, set with our results in view. All of this is one random earth of each kind, in two
dimensions and without noise.

#counterparts(
  ("1", [The principle], [@principle]),
  ("2", [A receiver gather and its gates], [@gates]),
  ("3a, b", [Virtual gathers with and without the first P arrivals], [@shear]),
  ("4a, b", [SS images from virtual sources and from surface shots], [@images]),
  ("5a, b", [Virtual gathers from a vertical vibrator and from explosions], [@others]),
  ("6", [The checkshot and its velocity model], [@checkshot, @logs]),
  ("7", [The airgun record and its gate], [@airguns]),
  ("Tables 1, 2", [Three sources by three components], [@p-table, @s-table]),
)

#claims()

#references(
  [Bakulin, A., and R. Calvert, 2005, Virtual Shear Source: a new method for shear-wave seismic surveys: _SEG Technical Program Expanded Abstracts_.],
)
