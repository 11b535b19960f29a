"""What every paper of the book means by a match, and the colours in which they draw."""

#: A virtual source "matches" a real one from this value of ``sfnrms measure=match`` upwards.
MATCHES = (0.8, None)

#: Virtual data, and the real or true data beside them, as ``sfvsplot over=`` draws the two.
VIRTUAL, REAL = "#e0141e", "#000000"
#: For whatever else a figure must tell apart.
BLUE, GREEN, ORANGE, GREY = "#0072b2", "#009e73", "#e69f00", "#666666"
