#import "../template.typ": *
#import "../references.typ": bakulin2004

#let pc(name) = [#num(name, digits: 0)%]
#let two(name) = num(name, digits: 2)
#let item(name, i, digits: auto) = fmt(value(name).at(i), digits: digits)
#let km(name, ..i) = {
  let metres = if i.pos() == () { value(name) } else { value(name).at(..i) }
  [#fmt(calc.round(metres / 1000, digits: 1))~km]
}
#let short = str(value("short"))

#show: paper.with(
  title: [A salt flank seen from the well],
  subtitle: [After Lu, Willis, Campman, Ajo-Franklin and Toksöz],
  abstract: [
    Where velocity grows with depth, waves from distant shots turn, pass a well and strike the
    underside of a salt overhang. Correlating the well's receivers with each other turns them into
    sources, and only the velocity between well and salt is then needed for an image. We repeat a
    synthetic test of this idea. Prestack migration of the virtual sources puts
    #pc("flank-virtual") of the flank within a quarter of a wavelength of its place, against
    #pc("flank-real") for real sources in the well. Its advantage over a zero-offset image depends
    on the shot line. With shots out to #km("short") the two show #pc("flank-" + short) and
    #pc("flank-" + short + "-zero") of the flank; out to #km("shots", 3), the zero-offset image
    reaches #pc("flank-virtual-zero"). A virtual gather lacks the waves that leave its source
    upwards, and shots buried around the model restore them.
  ],
)

= The survey

Lu et al. apply the virtual source method (Bakulin and Calvert, 2004) to a walkaway VSP beside a
salt dome. Our model (@model) is acoustic, with a constant density and an absorbing surface. Its
sediments have the velocity $v(z) = v_0 + k z$, with $v_0$ = #num("surface")~m/s and $k$ =
#num("gradient") per second. The salt, at #num("salt")~m/s, overhangs by up to
#item("dips", 0, digits: 0)°. There are #item("beds", 0) beds, #item("beds", 1)~m thick and
#item("beds", 2)% faster than their surroundings. They are nearly flat at the well, and dip by up to
#item("dips", 1, digits: 0)° at the salt.

A vertical well holds #item("receivers", 0) pressure receivers, #item("receivers", 1)~m apart from
#km("receivers", 2) to #km("receivers", 3). There are #item("shots", 0) shots, #item("shots", 1)~m
apart from #km("shots", 2) to #km("shots", 3), with a Ricker wavelet of #num("frequency")~Hz. We
model them by finite differences on a #num("cell")~m grid. The same runs give a real source at every
receiver, to compare with. They also give _buried shots_, used only in tests, which carry the line
down the model's right side and back along a depth of #num("buried")~m, at twice the spacing.

The salt's velocity, the beds' number and contrast, and the receivers are those of the original. Its
text gives no values for the gradient, the shapes, the shot line or the wavelet, so those are ours.

#fig("model")[
  The model, the shots and the receivers, with the rays by way of the steepest point of the overhang.
]

@vsp shows what three receivers record. The steeper event that follows the first arrival, and falls
further behind with offset, is the reflection from the salt.

#fig("vsp")[The records of all shots at three receivers.]

= Sources in the well

With $p(s, a, t)$ the record of shot $s$ at receiver $a$, the virtual source at $a$ gives at $b$

$ D(a, b, tau) = sum_s w_s sum_t p(s, a, t) thin p(s, b, t + tau). $ <sum>

The weights $w_s$ taper #num("taper") shots at each end of the line. No velocity enters, and nothing
is gated. Setting $b = a$ sums autocorrelations, which gives a zero-offset section for a small part
of the work. The original mutes negative lags and all that precedes the direct wave. We mute the
direct wave as well, up to #num("mute") periods after its traveltime, in real and virtual data alike.

#fig("gathers")[
  Sources at #km("source"), with the direct wave muted and each with its own gain. The flank's
  reflection is the curved event; the straight ones are from the beds.
]

@gathers compares the sources at #km("source"). We score a virtual gather by its _match_: its
correlation with the real one over the first #num("window")~s, after one short filter for the whole
gather has removed the difference in wavelet. It "matches" from #num("matches") upwards.

#let scores(title, name) = (title, ..("below", "above", "all").map(part => two(name + "-" + part)))
#tab(
  ("Virtual gather, and what it is scored against", "At and below the source", "Above it", "Whole well"),
  scores([Positive lags, against the real gather], "virtual-real"),
  scores([The same, against it without downgoing reflections], "virtual-bare"),
  scores([Negative lags added, against the real gather], "summed-real"),
  scores([Buried shots added, against the real gather], "buried-real"),
  name: "matches",
)[The match of the virtual source at #km("source").]

== What the virtual gather lacks

The beds above the source send reflections down in the real gather only. The original reports the
same gap, so a fair score leaves them out. For that we model the real source again, in an earth
without those beds. Below the source the match then rises from #two("virtual-real-below") to
#two("virtual-bare-below") (@matches). Against what the upper beds add there, it is
#two("virtual-down-below").

Above the source the match stays at #two("virtual-bare-above"), because the flank's reflection is
missing too. It needs a wave that passes the virtual source on its way _up_ to the flank. @sum is
complete only for shots that surround the receivers (Wapenaar, 2004), and the original expects that
buried sources would fill the gap. They do: with them the whole gather matches, at
#two("buried-real-all").

There is a cheaper remedy for the flank. The reverse path, from the shallower receiver down to the
source, is lit from the surface, and @sum puts it at negative lags. Adding those to the positive lags
gives #two("summed-real-all"), though the downgoing reflections below the source are still absent.
For migration we keep only positive lags, as the original does. Each such path is still in the
gather of the shallower receiver.

== A false flank

In place of the missing reflection, @gathers#[b] has a curved event that comes too early.
@cones shows the terms of @sum for the receiver at #km("probe"). The flank's event is still getting
later at the last shot, so it has no stationary point on the line, and should cancel in the sum.
Without the beds above the source it is one smooth curve, and mostly does. Those beds break it into
branches, which cancel less well. Removing the beds leaves #pc("false-bare") of the rms between
#item("false_lags", 0) and #item("false_lags", 1)~s. The end of the line matters less: a taper of
#km("ramp") there leaves #pc("false-tapered").

#fig("cones")[
  Each shot's correlation of the receivers at #km("source") and #km("probe"), at one gain. The
  flank's event runs down to the right, and those of the deep beds run up.
]

= The images

Reverse-time migration uses $v(z)$ alone, without salt or beds. For a prestack image, each gather is
sent back from the receivers by finite differences. A point at depth $z$ and distance $r$ from the
source at depth $z_a$ takes that field at the time

$ t = 2 / k "arsinh" (k r) / (2 sqrt(v(z_a) v(z))), $

so no wavefield is stored. For a zero-offset image, the whole section is sent back in one run, at
half the velocity, and the image is the field at time zero. @images shows the results.

#fig("images")[
  Prestack images (top) and zero-offset images (bottom), each with its own gain. All but (a) and (e)
  are from virtual sources.
]

The virtual and the real image have a correlation of #two("likeness-virtual") before stack, and
#two("likeness-virtual-zero") at zero offset. The real zero-offset image (e) also has events from the
beds' undersides, which the line does not light. With the buried shots the correlation is
#two("likeness-buried-zero").

The virtual zero-offset image (f) has a false wall between #item("false_x", 0) and
#item("false_x", 1)~m. It comes from the far shots. The rms between the beds there falls to
#pc("false-zero-short") if the line stops at #km("short") (g), and to #pc("false-zero-tapered") with
the taper of #km("ramp") (h). But the same shots light the overhang, which fades with the wall, so we
keep the short taper.

== How much is in its place?

We follow the flank from #km("scored", 0) to #km("scored", 1), and each bed from the salt to the well.
At each point we take the image's envelope along the normal, and find its peak within one wavelength
(at most #num("search")~m). The point is _placed_ if that peak is within a quarter of a wavelength at
the peak frequency, and at least #num("significant") times the clutter. The clutter is the image's rms
in the sediments, away from any reflector. As a control, reflectors moved by #num("moved")~m pass at no
more than #num("decoy", digits: 1)% of their points in the four main images.

#let row(title, name) = (
  title,
  pc("flank-" + name),
  [#num("error-" + name, digits: 0)~m],
  num("strength-" + name, digits: 1),
  pc("beds-" + name),
)
#tab(
  ("Image", "Flank placed", "Its error", "Its strength", "Beds placed"),
  row([Prestack, real], "real"),
  row([Prestack, virtual], "virtual"),
  row([#h(1em) with the line to #km("short")], short),
  row([Zero offset, real], "real-zero"),
  row([Zero offset, virtual], "virtual-zero"),
  row([#h(1em) with the line to #km("short")], short + "-zero"),
  row([#h(1em) with the long taper], "tapered-zero"),
  name: "placement",
)[
  What each image places. The error is the median distance of the peak from the flank, and the
  strength its median ratio to the clutter.
]

Virtual sources place the flank about as well as real ones (@placement). Before stack it stands
#num("clearer", digits: 1) times as far above the clutter as at zero offset. The beds gain nothing
from prestack migration.

= How far must the shots go?

We shorten the line by leaving out its far shots, and make both images again (@lengths). These
prestack images use one virtual source in #num("every")#if not quick [, which on the whole line places
#fmt(value("placed").last(), digits: 0)% of the flank instead of #pc("flank-virtual")]. The prestack
image loses little until the line is short, but the zero-offset image needs all of it. So the
advantage of prestack migration is #num("gain-short", digits: 0) percentage points with a line to
#km("short"), and #num("gain-long", digits: 0) with the whole line. The original finds the advantage
large, and its text does not give the length of its line.

#fig("lengths")[
  The share of the flank that is placed, against the end of the shot line. A point is lit if a ray
  from a shot passes through the array, and is reflected there to a receiver.
]

Rays give the trend. In a linear gradient each is an arc of a circle. One that leaves depth $z$ at an
angle $theta$ from straight up has the ray parameter $p = sin theta slash v(z)$, and reaches the
surface at the distance

$ X = (p z (v(z) + v_0)) / (cos theta + sqrt(1 - p^2 v_0^2)). $

At normal incidence $theta$ is the reflector's dip, counted on past 90° for an overhang. @charts
gives $X$ for the original's two gradients. At a depth of #km("source") in the gentler one, a bed
that dips at 30° needs #km("gentle", 0), a vertical flank needs #km("gentle", 1), and an overhang of
30° needs #km("gentle", 2). The stronger gradient shortens the last to #km("strong", 2).

#fig("charts")[
  The horizontal distance from a reflector to the shot that lights it at normal incidence. The darkest
  colour includes all greater distances.
]

Offset between source and receiver relaxes this. The rays in @model meet the overhang at a depth of
#km("point", 1). The deeper the receiver, the nearer the shot: they start between #km("fan", 0) and
#km("fan", 1). On their way in they pass the well between #km("crossing", 0) and #km("crossing", 1),
and the receivers there are the virtual sources that see this point.

Rays are only a guide. In @lengths the lit and the
placed share differ on average by #num("ray-error", digits: 0) points before stack, and by
#num("ray-error-zero", digits: 0) at zero offset.

= Conclusions

Virtual sources in a well image an overhanging flank as well as real sources would, with no velocity
but the local one. Prestack migration gives the clearer flank, and needs a much shorter shot line than
the zero-offset image does. A single virtual gather is less faithful than the image. It matches the
real one below the source, but for the downgoing reflections. Above the source it lacks the flank and
has a false one, so add the negative lags before reading it.

= Against the original

@counterparts lists the figures and @claims the claims. The original judges by eye, and gives no
thresholds. That for a match is the standard of this book. We chose all the others with the results
in view, as we did the line to #km("short"), the windows about the false events, and the division of
the gather at the source. They guard what we found; they are not predictions.

#counterparts(
  ("1, 7", [The model and the survey; a fan of turning rays], [@model]),
  ("2", [Receiver gathers at 2, 3 and 4 km], [@vsp]),
  ("3a, b", [A real and a virtual source at 3 km], [@gathers#[a], b]),
  ("4a, b", [Prestack images from real and virtual sources], [@images#[a], b]),
  ("5a, b", [Zero-offset images from real and virtual sources], [@images#[e], f]),
  ("6", [Look-up charts of the shot's distance], [@charts]),
)
#claims()

#references(
  bakulin2004,
  [Lu, R., M. Willis, X. Campman, J. Ajo-Franklin, and N. Toksöz, Imaging salt dome flank and dipping
    sediments using time reversed acoustics: Earth Resources Laboratory, Department of Earth,
    Atmospheric and Planetary Sciences, Massachusetts Institute of Technology.],
  [Wapenaar, K., 2004, Retrieving the elastodynamic Green's function of an arbitrary inhomogeneous
    medium by crosscorrelation: _Physical Review Letters_, *93*, 254301.],
)
