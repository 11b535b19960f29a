"""The virtual checkshot: velocities along a well, with no model of what lies above it.

`timing` times one arrival on each level, `slopes` fits each shot's slowness along the well,
`stationary` finds the shot whose wave runs along it, and `velocities` makes the log.
"""
