#import "../template.typ": *
#import "../references.typ": *

#let safod = value("safod")
#let fibre = value("has_fibre")
#let repeat = value("has_repeat")
#let whole(name) = num(name, digits: 0)
#let tenths(name) = num(name, digits: 1)

#show: paper.with(
  title: [A velocity log from the records of a well],
  subtitle: if safod [A worked example at SAFOD] else [A worked example on your own well],
  abstract: [
    The time that a wave takes along a well, from level to level, does not depend on when it was
    made, on its wavelet, or on the ground above. We take #num("shots") shots into #num("levels") geophones from
    their files to a velocity log by correlation, with no trace edited and no time picked by hand.
    #if fibre [
      #if safod [An earthquake] else [A record] on fibre in the same well gives a second log, and
      over long intervals the two agree to #tenths("off_fibre")%.
    ]
    #if repeat [
      Two shots at one place differ by #whole("nrms_shots")% of their rms amplitude, and the
      virtual sources made from them by #whole("nrms_virtual")%.
    ]
    The flow that does this is also a template for another well.
  ],
)

= The records

#if safod [
  The San Andreas Fault Observatory at Depth (SAFOD) is a well near Parkfield, California.
  A. Lellouch published these records under the MIT licence, at
  `github.com/ariellellouch/SAFODDAS`. By the notes that come with them, C. Criley fired the shots,
  S. Hickman located them and L. Powell timed them. Two charges, of 5 and 7 pounds, were fired
  about 40 m from the wellhead.
]
There are #num("shots") shots into #num("levels") levels, from #whole("top") to #whole("bottom") m
deep, sampled every #num("interval") ms.
#if safod [
  The files are bare samples, so `sfvsread` is told their shape, and takes the positions from the
  published table of levels and from two rows for the shots:

  ```
  sfvsread tape="geo_surv_shot_*" shape=time:2001,receiver:80:1 dt=0.00025 \
      stations=PGSIarray_rec_coords_pos1.txt,shots.csv > shots.rsf
  ```
]

= Faults and first breaks

One pass of `sfvsgate` finds the faulty traces, picks the first breaks, and gates the direct wave
from #fmt(1000 * value("gate").at(0)) ms ahead of them to #fmt(1000 * value("gate").at(1)) ms behind:

```
< shots.rsf sfvsgate before=BEFORE after=AFTER \
    maskout=good.rsf picked=picks.rsf quality=trust.rsf > direct.rsf
```

It rejects #num("faulty") of the #num("traces") traces (@quality). The levels that fail in every
shot are: #num("broken"). Of the picks on sound traces, #whole("trusted")% have a quality of #num("poor") or
more. At 0.5, the arrival is twice the noise ahead of it.
#if safod [The worst levels are far louder than their neighbours, and would rule any plain sum.]

#fig("quality")[
  (a) The amplitude of each trace, and (b) the quality of its pick. There is a curve for each shot.
]

`sfupdown` tells the waves that come up the well from those that go down by their moveout (@waves).
#if safod [
  Under the direct wave lie many weak events that rise from it toward the surface, as reflections
  do. Noise takes on the same dip, as it has ahead of the first breaks, so we do not interpret them.
]

#fig("waves")[
  (a) A shot, with its first breaks in red. (b) Its upgoing part. Each trace is scaled to unit rms.
]

= A source in the well

Dividing every trace by the gated wave at one level removes the charge's wavelet, its firing time
and the path down to that level. What remains is a virtual source (Bakulin and Calvert, 2006): a
shot fired there, here at #whole("source_depth")
m, with a #num("frequency") Hz wavelet of our choice (@virtual). Its wave passes that level at lag
zero. Levels above it are reached earlier, so their lags are negative.

```
< shots.rsf sfvscorr incident=direct.rsf mask=good.rsf \
    sources=LEVEL freq=FREQUENCY damping=noise > virtual.rsf
```

#fig("virtual")[The virtual source, with each trace scaled to its peak. Faulty levels are empty.]

= The velocity log

The slope of that event is the velocity along the well, as in the virtual checkshot of Bakulin and
Calvert (2005). `sfvscheckshot` measures it at every level,
shot by shot, and needs only the shots as they were read:

```
< shots.rsf sfvscheckshot table=geophones.csv > velocity.rsf
```

Each velocity in @logs is the mean over about #whole("span") m, and its 95% interval is typically
±#tenths("doubt")%. With a walkaway the program finds the shot whose wave runs along the well.
#if safod [
  Two shots at one place leave no such choice, so it corrects for their offset by straight rays. At
  the top levels that correction is large: the program warns of them, and their intervals are wide.
]

#if fibre [
  #if safod [
    The fibre has #num("channels") channels, #num("apart") m apart, and we take the first to be at the surface. It recorded an
    earthquake (@fibre), whose P wave comes from below. Neither its place nor its time is given to
    the program, which takes the wave to run along the well. If it does not, the velocities are too
    high, so their agreement with those of the geophones is also a test of that.
  ] else [
    The same command makes a log of the record on fibre in @fibre.
  ]

  #fig("fibre")[The record on fibre, each channel scaled to unit rms.]
]

#fig("logs")[(a) Interval velocities, with their 95% intervals shaded. (b) The times that they add up to.]

#let columns = (
  (("Geophones", "v_geophones"),)
    + if fibre { (("Fibre", "v_fibre"),) }
    + if repeat { (("First shot alone", "v_first"), ("Second shot alone", "v_second")) }
)
#let ends = value("ends").map(depth => fmt(depth, digits: 0))
#tab(
  ("Depths (m)", ..columns.map(column => column.first())),
  ..range(ends.len() - 1).map(i => (
    [#ends.at(i) to #ends.at(i + 1)],
    ..columns.map(column => value(column.last()).at(i)).map(v => if v > 0 { fmt(v, digits: 0) } else [–]),
  )),
  name: "velocities",
)[Velocities in m/s: the slopes of the time-depth curves.]

@velocities has the velocities of longer intervals.
#if fibre [Geophones and fibre differ by at most #tenths("off_fibre")%.]
#if safod [
  They share no source and no sensor, and their waves travel in opposite directions. The steps in the
  fibre's log lie a little above those of the geophones, so its first channel may be deeper than we
  took it to be. We have no
  sonic log, so this agreement is the only outside check, and it ends where the fibre does. Below
  that the arrival is weak and several levels are broken.
]

#if repeat [
  = Repeatability

  We process each of two shots as a survey of its own, with its own picks and mask, and compare them
  from #value("compared").map(depth => fmt(depth, digits: 0)).join(" to ") m (@repeat).
  #if safod [That leaves out the virtual source's own level, which is divided by itself.] NRMS (Kragh and Christie,
  2002) is the rms of the difference over the mean rms of the two. With every trace scaled to unit
  rms, the shots have an NRMS of #whole("nrms_shots")%. One matching filter for the whole shot
  (`sfvsalign`) evens out their timing and wavelets, and leaves #whole("nrms_aligned")%. Their virtual
  sources, with no scaling, have #whole("nrms_virtual")%\; these hold only the band of their wavelet,
  while the shots hold all that was recorded. The velocities from the two differ by at most
  #tenths("off_repeat")% (@velocities).

  #fig("repeat")[
    The two shots as recorded (a, b) and as virtual sources (c, d), each trace scaled to its peak.
  ]
]

= Conclusions

Correlation between the levels of a well gives their velocities from unedited records, without a
firing time or a model of the near surface.
#if fibre [Fibre and geophones agree to #tenths("off_fibre")% over long intervals.]
#if repeat [
  Moving the source into the well takes the NRMS between two shots from #whole("nrms_shots")% to
  #whole("nrms_virtual")%.
]
#if safod [
  With shots at one place, this well tests the timing and the handling of bad channels. It does not
  test the search for a stationary shot, nor the imaging of reflections. We chose all the ranges
  in @claims with the results in view. No real shot was fired in the well, so nothing here says that
  the virtual source matches one.

  #claims()
]

= Your own well

`scons data=vsp.sgy` runs this flow on a SEG-Y file with depths and coordinates in its headers,
whether it holds one shot or a walkaway. The virtual source, the gate, the tabulated depths, a record
on fibre and a pair of repeated shots are settings at the top of the `SConstruct`. The log is in
`geophones.csv`.

#references(bakulin2005, bakulin2006, ..if repeat { (kragh2002,) })
