"""The virtual checkshot: velocities along a well, with no model of what lies above it.

`well` lays out the levels, `timing` times one arrival on each of them, `stationary` finds the shot
whose wave runs along the well, and `velocities` makes the log.
"""
