"""The words that say what a height is measured from. Phrases have only lower case and digits."""

import re
from collections.abc import Mapping
from typing import Literal

Reference = Literal["takeoff", "ground", "sea", "ellipsoid", "origin", "unknown"]
"""What a height is measured from. Above the `origin`, it is z in the mission's frame."""

_REFERENCE_PHRASES: Mapping[Reference, str] = {
    "takeoff": "ato|ahl|rel|relative|(takeoff|home|launch|start)(point)?",
    "ground": "agl|(ground|terrain|surface)(level)?",
    "sea": "a?msl|asl|abs|absolute|(mean)?sea(level)?|egm(96|2008)|navd88|nh?n|um|uber(nh?n|meer)",
    "ellipsoid": "hae|(wgs84)?ellips(oid|oidal)?(wgs84)?|ell|wgs84",
}
_PREPOSITION = "(?:(?:above|over|from|rel(?:ative)?to)(?:the)?)?"
_HEIGHT_PHRASE = re.compile(r"(.*?)(height|altitude|alt|elevation|elev)(.*)")


def reference_of(phrase: str) -> Reference | None:
    """Of such as `agl`, `abovetakeoff` or `relativetoground`."""
    forms = _REFERENCE_PHRASES.items()
    return next((to for to, form in forms if re.fullmatch(f"{_PREPOSITION}({form})", phrase)), None)


def height_in(phrase: str) -> tuple[str, Reference] | None:
    """`alt` or `elevation`, and its reference, of such as `heightaboveground` or `mslaltitude`."""
    before, name, after = "", "alt", phrase
    if found := _HEIGHT_PHRASE.fullmatch(phrase):
        before, name, after = found.groups()
    elif phrase not in ("hae", "msl", "asl"):
        return None
    above = None if before and after else reference_of(before + after)
    # The height of the ground, or of take-off, is not one above it.
    if above is None or (above in ("ground", "takeoff") and before not in ("", "agl", "relative")):
        return None
    return "elevation" if name.startswith("elev") else "alt", above
