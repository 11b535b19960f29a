#import "../template.typ": *

#let pc(name) = [#num(name, digits: 0)%]
#let km(name) = [#num(name, scale: 0.001, digits: 1)~km]
#let two(name) = num(name, digits: 2)

#show: paper.with(
  title: [A salt flank seen from the well],
  subtitle: [After Lu, Willis, Campman, Ajo-Franklin and Toksöz],
  abstract: [
    Where velocity grows with depth, waves from distant shots turn, pass a well and strike the
    underside of a salt overhang. Correlating the well's receivers with each other turns them into
    sources, and only the velocity between well and salt is then needed for an image. We repeat a
    synthetic test of this idea and measure its results. Prestack reverse-time migration of the
    virtual sources puts #pc("flank_virtual") of the flank within a quarter of a wavelength, against
    #pc("flank_real") for real sources in the well and #pc("flank_virtual_zero") for zero-offset
    virtual data. For the beds the shares are #pc("beds_virtual"), #pc("beds_real") and
    #pc("beds_virtual_zero"). So the prestack image is not much more complete, but its flank is
    #num("clutter_gain", digits: 1) times as clear. Turning rays say beforehand how long the shot line must be.
  ],
)

= The survey

The model (@model) is acoustic, with a constant density and an absorbing surface. Its sediments have
the velocity $v(z) = v_0 + k z$, with $v_0$ = #num("surface")~m/s and $k$ = #num("gradient") per
second. The salt, at #num("salt")~m/s, overhangs by up to #num("overhang", digits: 0)°. Five beds,
#num("thickness")~m thick and #num("contrast")% faster than their surroundings, are nearly flat at
the well and rise to a dip of #num("steepest_bed", digits: 0)° at the salt.

A vertical well holds #num("receivers") pressure receivers, #num("receiver_spacing")~m apart from
0.5 to 4.5~km. There are #num("shots") shots, #num("shot_spacing")~m apart from #km("first_shot")
to #km("last_shot"), with a Ricker wavelet of #num("frequency")~Hz. We model them by finite
differences on a #num("cell")~m grid. The same runs give a real source at every receiver, to compare
with.

The salt's velocity, the beds' number and contrast, and the receivers are those of the original. Its
text gives no values for the gradient, the shapes, the shot line or the wavelet, so those are ours.

#fig("model")[The model, with the shots at the surface and the receivers in the well.]

@vsp shows what three receivers record. The first arrival comes down from near shots and up from far
ones. The steeper event that follows it, and falls further behind with offset, is the reflection
from the salt.

#fig("vsp")[The records of all shots at three receivers.]

= Sources in the well

With $p(s, a, t)$ the record of shot $s$ at receiver $a$, the virtual source at $a$ gives at $b$

$ D(a, b, tau) = sum_s w_s sum_t p(s, a, t) thin p(s, b, t + tau). $ <sum>

The weights $w_s$ taper #num("taper") shots at each end of the line. No velocity enters, and nothing
is gated. Setting $b = a$ sums autocorrelations, which gives a zero-offset section for a small part
of the work.

@gathers compares the virtual and the real source at #km("source"). The flank's reflection is the
curved event near 0.7~s. The beds below the source send up straight events in both gathers. The beds
above it send events down only in the real one, because few shots send a wave _up_ past the virtual
source to meet them. Stacked along their traveltimes, the downgoing reflections have
#two("downgoing_real") times the amplitude of the upgoing ones in the real gather, and
#two("downgoing_virtual") times in the virtual one. The original reports the same gap.

#fig("gathers")[
  A real and a virtual source at #km("source"), before muting. Each has its own gain, and the direct
  wave is clipped.
]

We score the reflections by their _match_: the correlation with the real gather, over its first
#num("window")~s and with the direct wave muted, after one short filter for the whole gather has
removed the difference in wavelet. The match is only #two("match"):
#two("match_below") at and below the source, where the downgoing reflections are missing, and
#two("match_above") above it. A wave that goes from the
virtual source up to a shallower receiver by way of the flank would have to come from a shot beyond
the end of the line. The reverse path is well lit, however, and @sum puts it at negative lags
(@lags). With those added to the positive lags the whole gather's match is #two("match_summed"). For
migration we keep only positive lags, as the original does. Each such
path is still in the gather of the shallower receiver.

#fig("lags")[
  The virtual source at #km("source"). What is missing at positive lags above the source is there at
  negative lags.
]

= Four images

The original mutes negative lags and all that precedes the direct wave. We remove the direct wave as
well, up to #num("mute") periods after its traveltime, since it would smear along the well. Real and
virtual data get the same mute.

Migration uses $v(z)$ alone, without salt or beds. For a prestack image, each gather is sent back
from the receivers by finite differences. A point at depth $z$ and distance $r$ from the source at
depth $z_a$ takes that field at the time

$ t = 2 / k "arsinh" (k r) / (2 sqrt(v(z_a) v(z))), $

so no wavefield is stored. For a zero-offset image, the whole section is sent back in one run, at
half the velocity, and the image is the field at time zero. @prestack and @zero show the results.
The virtual and the real image have a correlation of #two("likeness_prestack") before stack, and
#two("likeness_zero") at zero offset.

#fig("prestack")[Prestack images, with the background velocity only.]
#fig("zero")[Zero-offset images.]

== How much is in its place?

We follow the flank from #km("top") to #km("base"), and each bed from the salt to the well. At each
point we take the image's envelope along the normal, and find its peak within one wavelength (at
most #num("search")~m). The point is _placed_ if that peak is within a quarter of a wavelength, and
at least #num("significant") times the clutter. The wavelength is that of the peak frequency, so a
quarter of it is #num("quarter", digits: 0)~m at #km("source"). The clutter is the image's rms in
the sediments, away from any reflector. As a control, the same test on reflectors moved by
#num("moved")~m passes at no more than #num("decoy", digits: 1)% of their points.

#let row(title, name) = (
  title,
  ..("flank", "beds")
    .map(part => (
      pc(part + "_" + name),
      [#num(part + "_error_" + name, digits: 0)~m],
      num(part + "_strength_" + name, digits: 1),
    ))
    .flatten(),
)
#tab(
  ("Image", "Flank placed", "Error", "Strength", "Beds placed", "Error", "Strength"),
  row([Prestack, real], "real"),
  row([Prestack, virtual], "virtual"),
  row([Zero offset, real], "real_zero"),
  row([Zero offset, virtual], "virtual_zero"),
  name: "placement",
)[
  The share of each reflector that is placed, with the median distance of the peak from it and the
  median ratio of the peak to the clutter.
]

@placement gives the scores, and @placed shows where they come from. Virtual sources place the flank
about as well as real ones. Before stack it stands #num("clutter_gain", digits: 1) times as far above
the clutter as at zero offset, which is the improvement that the eye sees. The share that is placed
grows less, from #pc("flank_virtual_zero") to #pc("flank_virtual"), and the beds gain nothing. Our
shot line is long enough to light #pc("flank_lit_zero") of the flank even at normal incidence, against
#pc("flank_lit_prestack") with all offsets. The virtual zero-offset image has gaps near the steepest
part of the overhang, where rays predict one. Rays do not know that the contrast fades with depth as the
sediments approach the velocity of salt, and that the deepest part is seen by few pairs of receivers;
no image places it.

Real sources do worse on the beds than virtual ones. The likely cause is that they light a thin bed
from above and from below, which gives images of opposite sign; in @prestack the upper beds split
near the well. Virtual sources light the beds from above only.

#fig("placed")[
  Blue marks what each image places. The right column shows what rays predict for virtual sources:
  points that a shot on the line lights by a ray through the array. Horizontally stretched.
]

= How far must the shots go?

In a linear gradient every ray is an arc of a circle. One that leaves depth $z$ at an angle $theta$
from straight up has the ray parameter $p = sin theta slash v(z)$, and reaches the surface at the
distance

$ X = (p z (v(z) + v_0)) / (cos theta + sqrt(1 - p^2 v_0^2)). $

At normal incidence $theta$ is the reflector's dip, counted on past 90° for an overhang. @charts
gives $X$ for the original's two gradients; subtract the reflector's distance from the well to get
the shot's offset. At a depth of #km("source") in the gentler gradient, a bed that dips at 30° needs
#km("gentle_30"), a vertical flank needs #km("gentle_90"), and an overhang of 30° needs
#km("gentle_120"). The
stronger gradient shortens the last to #km("strong_120").

#fig("charts")[
  The horizontal distance from a reflector to the shot that lights it at normal incidence, for
  $v_0$ = #num("surface")~m/s. Right of the dotted line the reflector overhangs.
]

Offset between source and receiver relaxes this. @fan follows the rays by way of the steepest point
of the overhang, at a depth of #fmt(value("point").at(1))~m. The deeper the receiver, the more steeply
the shot's ray may come down, and the nearer the shot. Shots from #km("fan_near") to #km("fan_far")
reach the receivers from #km("fan_receiver") down. On their way in they pass the well between
#km("fan_shallowest") and #km("fan_deepest"), and the receivers there are the virtual sources that
see this point.

#fig("fan")[Rays from shots on the line, by way of one point of the overhang, to the well.]

= Against the original

@counterparts lists the figures and @claims the claims. The original judges its images by eye, so the
thresholds are ours.

#counterparts(
  ("1", [The model and the survey], [@model]),
  ("2", [Receiver gathers at 2, 3 and 4 km], [@vsp]),
  ("3a, b", [A real and a virtual source at 3 km], [@gathers]),
  ("4a, b", [Prestack images from real and virtual sources], [@prestack]),
  ("5a, b", [Zero-offset images from real and virtual sources], [@zero]),
  ("6", [Look-up charts of the shot's distance], [@charts]),
  ("7", [A fan of turning rays], [@fan]),
)
#claims()

#references([
  Lu, R., M. Willis, X. Campman, J. Ajo-Franklin, and N. Toksöz, Imaging salt dome flank and dipping
  sediments using time reversed acoustics: Earth Resources Laboratory, Massachusetts Institute of
  Technology.
])
