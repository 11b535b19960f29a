#import "../template.typ": *
#import "../references.typ": *

#let snieder2004 = [Snieder, R., 2004, Extracting the Green's function from the correlation of coda
  waves: A derivation based on stationary phase: _Physical Review E_, *69*, 046610.]

#let soda = value("soda")
#let band = value("band").map(fmt).join("–")
#let span(name) = value(name).map(fmt).join("–")
#let (source, receiver) = value("pair")
#let lines = range(1, value("lines") + 1).map(str)
#let scores(name) = lines.map(line => num(name + line, digits: 2))
#let score(name) = scores(name).join(" and ")
#let reached = lines.filter(line => value("virtual" + line) >= value("matches")).len()

#show: paper.with(
  title: [From field files to virtual shots],
  subtitle: if soda [A worked example on the Soda Lakes survey] else [A worked example on your own survey],
  abstract: [
    A land survey with shots at its geophones can test the virtual source method against the truth:
    make a virtual shot at a geophone from the other shots, and compare it with the real one fired
    there. We read the #num("origin") data, check them, pick first breaks, inspect a correlation
    gather and sum. Once their wavelets are made alike, virtual and real shots have a median
    correlation of #score("virtual")#if soda [ on the survey's two lines].
    #if reached == 0 [That is short of the #num("matches") from which this book says that they match.]
    Traces in the wrong order reach #num("chance1", digits: 2). An easier test, in which the shots
    nearest to the real one count most, gives #score("unscaled"). The flow that does this is
    also a template for another survey.
  ],
)

= The data

#if soda [
  The survey was recorded by M. Steiner and A. Flores Orozco, who published it under the MIT licence
  with their software formikoj (`github.com/geophilik/formikoj`, in
  `examples/processing/soda_lakes`).
  #if value("origin") == "SEG-Y" [This build reads a copy that was decimated and converted to SEG-Y.]
]
There are #num("shots") shots into #num("receivers") receivers, #num("spacing", digits: 1)~m apart,
sampled every #num("interval") ms from #num("start") ms. Of the receivers, #num("colocated") had a
shot fired on them. `sfvsread` bins the traces into a cube that knows their positions:

```
sfvsread tape=line.sgy > shots.rsf
sfvsread tape=raw/ stations=geometry.csv > shots.rsf
```

@map is the first check. Trace levels should peak where shot and receiver meet, which confirms the
geometry; a stripe is a bad channel or a weak shot. Here #num("dead_share", digits: 1)% of the traces
are dead (channels dead throughout: #num("dead")). They are zeros and add nothing to any sum. The
levels of the rest span #num("range", digits: 0) dB between their 1st and 99th percentiles, so an
unscaled sum over shots would hear only the nearest.

#fig("map")[
  (a) Shots as stars, and receivers as discs that show their median level. (b) The level of every
  trace; dead ones are white.
]

#if soda [
  The records (@shots) are mostly slow, dispersive surface waves, with a weak refraction ahead of
  them. So this survey tests the retrieval of surface waves, and says nothing about reflections.
]

#fig("shots")[Three shot records, each trace scaled to unit rms.]

= First breaks

`sfvsgate` picks the first arrivals by itself (@picks). There are no true picks to compare with,
but the time from A to B must equal that from B to A, and the two are picked on different records.
Over #num("pairs") such pairs the median difference is #num("mismatch", digits: 1) ms, and
#num("agreeing", digits: 0)% agree within #num("agree") ms. That measures consistency: a picker that was late
on every trace would pass too.

#fig("picks")[The start of the same records, at a higher gain, with the automatic picks in red.]

With buried receivers, a gate on these picks would be the incident field. Waves along the surface
need no gate, so we correlate whole traces.

= Which shots matter

Correlating two receivers removes the path that their waves share, and a sum over shots makes one of
them a virtual source (Bakulin and Calvert, 2006). For a shot in line with both,
what remains is the path from one to the other, wherever on that line the shot was. @gather shows
the correlation of receivers #source and #receiver for each shot, before the sum. Shots behind the
virtual source give a flat event at positive lag, and those beyond the receiver its mirror image.
Shots between the two, or off the line, give lags that are too short. An even spread of such shots
would cancel in the sum (Snieder, 2004); those of a line or two do not. `endfire=`#raw(str(value("endfire"))) keeps
only the shots behind the virtual source, within #num("endfire")° of its line to the receiver.

#fig("gather")[
  The correlation gather of receivers #source and #receiver, in the band #band Hz: (a) every shot;
  (b) the shots that `endfire` keeps.
]

= Virtual against real

One command makes a virtual source of every receiver:

#raw(block: true, "< shots.rsf sfvscorr norm=rms endfire=" + str(value("endfire")) + " > virtual.rsf")

A shot fired at the virtual source is not behind it, so
the real shot in @virtual took no part in the virtual one. The two do not coincide wiggle for wiggle:
a real source has a wavelet that starts at time zero, and a virtual one has the autocorrelation of
its incident waves, which is centred there.
#if soda [The virtual shots also hold events ahead of the surface waves that the real ones lack.]

#fig("virtual")[
  Real shots beside the virtual ones at the same receivers, in the band #band Hz, each trace scaled to its peak.
  No filter has been fitted and no shift applied.
]

The _match_ (`sfnrms measure=match`) allows for that difference. It fits one short filter from a
whole virtual gather to the real one, and correlates the result with the real one. We score the sources at
receivers #span("up") on the receivers #num("near") to #num("far") stations up the line, and those
at #span("down") on the receivers as far down it#if lines.len() > 1 [, and the same stations of the second line]. Traces are filtered to #band Hz, cut to
#num("length") s at #num("step", scale: 1000) ms, and scaled to unit energy. @recipes and @scores
give the result, with and without each ingredient of the recipe.

#tab(
  ("Shots summed", "Traces scaled", ..lines.map(line => "Line " + line)),
  ([Behind the virtual source], [Yes], ..scores("virtual").map(strong)),
  ([As the first row, without the faulty channels], [Yes], ..scores("sound")),
  ([Behind the virtual source], [No], ..scores("unscaled")),
  ([All but those at the two receivers], [Yes], ..scores("unselected")),
  ([All but those at the two receivers], [No], ..scores("plain")),
  ([All, with the real shot itself (not a fair test)], [No], ..scores("circular")),
  ([As the first row, with the traces in reverse order], [Yes], ..scores("chance")),
  name: "recipes",
)[The median match of virtual with real shots.]

#fig("scores")[
  The match of each gather, looking up and down the line. From the dotted line upwards, a virtual
  shot "matches" the real one.
]

#if soda [
  Choosing the shots matters most. Scaling the traces lowers the match. Without it the strong shots
  just behind the virtual source rule the sum, and those were fired within metres of the real one.
  The scaled sum, in which far shots count as much, is the harder test, and the better guide to a
  survey that has no shots near its receivers. A plain sum over all shots looks best of all, but it
  holds the real shot; leave that out before trusting any such comparison.

  The second line scores lower. It has dead and noisy channels, but they explain little of that:
  without those that `sfvsgate` finds, it goes from #scores("virtual").last() to
  #scores("sound").last(). We have not found what causes the rest.
]

= Conclusions

Virtual shots from the scaled shots behind each receiver reach a match of #score("virtual"), and those
from all other shots #score("unselected").
#if reached == 0 [By the book's standard of #num("matches"), they resemble the real shots but do not match them.]
#if soda [
  Of the fair tests, only the unscaled sum of the shots behind passes that, and it leans on shots next to the real one. All of this is for
  surface waves.

  The limit of #num("matches") in @claims is the book's. We chose the other ranges with the results
  in view, and those of the first two rows lie just below what was measured.

  #claims()
]

= Your own survey

`scons data=line.sgy` runs this flow on a SEG-Y file with coordinates in its headers, and
`scons data=FOLDER` on SEG-2 files with a `geometry.csv`. The stations to show and to score, the
band and the window are settings at the top of the `SConstruct`. The comparison needs shots at some
receivers; without them, `scons virtual.sgy` still makes the virtual shots, as SEG-Y.

#references(bakulin2006, snieder2004)
