"""What the flow must be told. Each setting may be given on the command line, as in ``top=1200``."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """Lengths are in metres, and depths below the sea surface."""

    top: float  # the map covers the depths from top to bottom
    bottom: float
    dz: float = 10  # the cells of the image
    dx: float = 25
    reach: float = 700  # the largest offset that is migrated
    margin: float = 250  # how far the image extends beyond the nodes
    near: float = 300  # the NRMS is of offsets up to this, and of lags from tmin to tmax
    tmin: float = 0.4
    tmax: float = 1.25
    patch: tuple[float, ...] = ()  # x,y where the change is known to be, to check the map by
