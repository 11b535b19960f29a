"""Which way a vertical component points. Ours is positive down, and SEED's Z is positive up."""

from __future__ import annotations

from vsm.errors import warn
from vsm.io.header import Header

#: The ``label=`` of samples that were recorded as Z.
UPWARD = "Upward motion"


def check_positive_down(header: Header) -> None:
    """Warn if a vertical component says that it is positive up."""
    if header.keys.get("label") == UPWARD:
        warn(
            f"{header.name}: was recorded as Z, which is positive up, but is taken as positive "
            "down; read it with sfvsread component=down"
        )
