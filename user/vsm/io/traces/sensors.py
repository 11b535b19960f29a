"""Which sensors of a continuous recording to read, and which receivers they are."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from fnmatch import fnmatchcase

from vsm.errors import FileError, ParameterError
from vsm.io.traces.names import natural, trailing_numbers
from vsm.io.traces.segments import Sensor

#: SEED's channel codes for the names of components.
_PATTERNS = {
    **{"vertical": "*Z", "down": "*Z", "north": "*N", "east": "*E"},
    **{"radial": "*R", "transverse": "*T", "pressure": "?D?"},
}


def station_names(sensors: Collection[Sensor]) -> dict[Sensor, str]:
    """The station's code; with the network's and the location's, where it takes those."""
    networks, locations = defaultdict(set), defaultdict(set)
    for each in sensors:
        networks[each.station].add(each.network)
        locations[each.network, each.station, each.channel].add(each.location)
    several = {key[:2] for key, found in locations.items() if len(found) > 1}

    def name(each: Sensor) -> str:
        network = [each.network] if len(networks[each.station]) > 1 else []
        location = [each.location] if (each.network, each.station) in several else []
        return ".".join([*network, each.station, *location])

    return {each: name(each) for each in sensors}


def choose(name: str, sensors: Mapping[Sensor, str], component: str | int | None) -> list[Sensor]:
    """The sensors of `component`, at most one at each station, in the file called `name`."""
    codes = ", ".join(sorted({each.channel for each in sensors})[:12])
    chosen = list(sensors)
    if component is not None:
        text = str(component)
        pattern = _PATTERNS.get(text.lower(), "*" * (len(text) == 1) + text.upper())
        chosen = [each for each in sensors if fnmatchcase(each.channel.upper(), pattern)]
        if not chosen:
            raise ParameterError("component", f"{name} has only {codes or 'one, with no code'}")
    twice = len({sensors[each] for each in chosen}) < len(chosen)
    if twice or (component is None and len({each.channel[-1:] for each in chosen}) > 1):
        codes = ", ".join(sorted({each.channel for each in chosen})[:12])
        raise FileError(name, f"holds several components; choose one with component=: {codes}")
    return chosen


def station_numbers(
    sensors: Mapping[Sensor, str], listed: Mapping[str, float]
) -> tuple[dict[str, float | None], bool]:
    """The number of each station, and whether those are only their places in order of name.

    If a table has `listed` any of the names, it gives the numbers, and None for the others.
    """
    found: dict[str, float | None] = {}
    for each, name in sensors.items():
        own = f".{each.location}" if name.endswith(f"{each.station}.{each.location}") else ""
        spellings = [name, f"{each.network}.{each.station}{own}"]
        spellings += [f"{net}{each.station}.{each.location}" for net in ("", f"{each.network}.")]
        number = next((listed[s.upper()] for s in spellings if s.upper() in listed), None)
        found[name] = found.get(name) if number is None else number
    if any(number is not None for number in found.values()):
        return found, False
    names: Sequence[str] = sorted(found, key=natural)
    # Codes that differ in their letters, such as A1 and B2, are not numbers in one series.
    alike = len({re.sub(r"\d+", "", name) for name in names}) == 1
    numbers = trailing_numbers(names) if alike else None
    ranked = numbers is None
    return dict(zip(names, numbers or range(1, len(names) + 1), strict=True)), ranked
