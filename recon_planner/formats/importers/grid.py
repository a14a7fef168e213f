"""UTM and MGRS references, as GPS units and maps print them."""

import re
import warnings

from recon_planner.formats.importers import crs
from recon_planner.formats.importers.feature import Coord
from recon_planner.model import quoted
from recon_planner.model.extras import import_extra

_BANDS = "CDEFGHJKLMNPQRSTUVWX"
_ZONE = re.compile(
    rf"(?:UTM)?\W*(?:ZONE)?\W*(\d\d?)(?:\.0)?\W*(?:([{_BANDS}])|(N|S)(?:ORTH|OUTH))?\W*(?:(N|S)\w*)?"
)
_UTM = re.compile(r"(.{1,20}?)[\s,;]+(\d{6,7}(?:\.\d+)?) ?M?E?[\s,;]+(\d{1,8}(?:\.\d+)?) ?M?N?")
_MGRS = re.compile(rf"(?:\d\d?[{_BANDS}]|[ABYZ])[A-HJ-NP-Z]{{2}}((?:\d\d){{2,5}})")
_METRES_PER_DEGREE = 110_900.0
_BAND_TOLERANCE = 0.5
_LAND_IN_BOTH = range(18, 22)
"""Zones with land both in band S, and at the same northings south of the equator."""


def is_in_a_zone(easting: float, northing: float) -> bool:
    """Whether these can be UTM's metres."""
    return 100_000 <= easting <= 900_000 and 0 <= northing <= 10_000_000


def zone_system(zone: str, northing: float) -> str | None:
    """Of a zone such as `32T`, `32N` or `56 south`. `None` if its hemisphere is not clear."""
    if not (found := _ZONE.fullmatch(zone[:40].upper().strip())):
        raise ValueError(f"{quoted(zone)} is not a UTM zone; write it like 32T or `32 north`")
    number, letter, side = int(found[1]), found[2], found[3] or found[4]
    if side or letter == "N":
        return crs.utm(number, south=side == "S")
    if letter is None:
        return None
    south = letter < "N"
    latitude = (northing - 10_000_000 * south) / _METRES_PER_DEGREE
    above = latitude - (8 * _BANDS.index(letter) - 80)
    fits = -_BAND_TOLERANCE < above < (12 if letter == "X" else 8) + _BAND_TOLERANCE
    if letter == "S":  # Either the band from 32° to 40° north, or south.
        return None if fits and number in _LAND_IN_BOTH else crs.utm(number, south=not fits)
    if not fits:
        raise ValueError(f"the northing {northing:.10g} is not in band {letter}; correct either")
    return crs.utm(number, south)


def split_utm(text: str) -> tuple[str, float, float]:
    """The zone, easting and northing of such as `32T 384981 5150806`."""
    if not (found := _UTM.fullmatch(text[:80].upper().strip())):
        raise ValueError(f"{quoted(text)} is not in UTM; write it like 32T 384981 5150806")
    return found[1], float(found[2]), float(found[3])


def parse_mgrs(text: str) -> tuple[Coord, int]:
    """The south-west corner of the square, and the metres of its side."""
    groups = re.findall(r"(?<=\s)\d+\b", text[:80])
    found = _MGRS.fullmatch(_packed(text))
    if found and len({len(group) for group in groups}) <= 1:
        mgrs = import_extra("mgrs", "reading MGRS")
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)  # The square is not in the band.
            try:
                return Coord(*mgrs.MGRS().toLatLon(found[0])), 10 ** (5 - len(found[1]) // 2)
            except (mgrs.core.MGRSError, RuntimeWarning):
                pass
    raise ValueError(f"{quoted(text)} is not a place in MGRS; write it like 32T LS 84981 50806")


def _packed(text: str) -> str:
    packed = "".join(text[:80].upper().split())
    return packed if packed.isascii() else ""
