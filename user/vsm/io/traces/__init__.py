"""Field files, which are lists of traces, to and from survey cubes.

Each kind of file (`segy`, `seg2`, `madagascar`, ...) becomes a `listing.TraceList`. Then
`selection` and `blanks` pick the traces wanted; `binning`, with `offsets` and `jitter`, finds their
shots and receivers; `lines` puts those on axes; and `cube` delivers the samples. `files` is the way
in. `placing` and `writing` are the way out, and `restoring` brings their files back.
"""
