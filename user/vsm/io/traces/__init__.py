"""Field files, which are lists of traces, to and from survey cubes.

Each kind of file (`segy`, `seg2`, `madagascar`) becomes a `listing.TraceList`. Then `selection`
picks the traces wanted, `binning` finds their shots and receivers, `lines` puts those on axes, and
`cube` delivers the samples. `files` is the way in, and `writing` the way out.
"""
