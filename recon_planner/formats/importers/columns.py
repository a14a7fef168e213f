"""What the heading of a column, or the name of a property, means."""

import difflib
import functools
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

Reference = Literal["takeoff", "ground", "sea", "ellipsoid", "origin", "unknown"]
"""What a height is measured from. Above the `origin`, it is z in the mission's frame."""

HEIGHTS = ("height", "alt", "elevation")
COORDINATES = ("lat", "lon", "latlon", "x", "y", "wkt")

# Without case, accents, spaces or punctuation. The first of each is the plainest.
_HEADINGS = {
    "id": "id identifier",
    "name": "name label title poi point site waypoint wp nom nombre nome naam bezeichnung",
    "tag": "role kind type layer category folder",
    "lat": "lat latitude latitud latitudine breite breitengrad",
    "lon": "lon longitude long lng longitud longitudine lange laenge langengrad laengengrad",
    "latlon": "latlon latlong latlng latitudelongitude",
    "x": "x east easting xcoord xcoordinate",
    "y": "y north northing ycoord ycoordinate",
    "wkt": "wkt geometry geom",
    "height": "height z agl relalt relativealt relativealtitude flightheight flightaltitude",
    "alt": "alt altitude amsl",
    "elevation": "elevation ele elev groundelevation",
    "reward": "reward score value prize",
    "required": "required mandatory",
    "dwell": "dwell dwelltime hold holdtime hover hovertime loiter loitertime servicetime",
    "window": "window",
    "earliest": "earliest windowstart",
    "latest": "latest windowend",
    "sensor": "sensor",
    "max_visits": "maxvisits",
    "transmit": "transmit",
    "group": "group",
    "rewards": "rewards",
    "refuel": "refuel recharge",
    "refuel_time": "refueltime",
    "open_cost": "opencost",
    "strength": "strength",
    "radius": "radius",
}
_MEANINGS = {word: meaning for meaning, words in _HEADINGS.items() for word in words.split()}


def _table(*rows: tuple[str, float]) -> dict[str, float]:
    return {word: factor for words, factor in rows for word in words.split()}


_METRES = _table(("m metre metres meter meters", 1), ("ft feet foot", 0.3048), ("km", 1000))
_SECONDS = _table(("s sec secs second seconds", 1), ("min mins minute minutes", 60))
_SECONDS |= _table(("h hr hour hours", 3600))
_DEGREES = _table(("deg degree degrees decimal dd dms ddm wgs wgs84 84 epsg 4326 n e", 1))
UNITS: Mapping[str, Mapping[str, float]] = {
    **dict.fromkeys(("x", "y", "radius", *HEIGHTS), _METRES),
    **dict.fromkeys(("dwell", "earliest", "latest", "refuel_time"), _SECONDS),
    **dict.fromkeys(("lat", "lon", "latlon"), _DEGREES),
}
_REFERENCE_WORDS: Mapping[Reference, str] = {
    "takeoff": "rel relative relalt relativealt relativealtitude",
    "ground": "agl",
    "sea": "amsl msl asl",
}
_REFERENCES = {word: above for above, words in _REFERENCE_WORDS.items() for word in words.split()}
_LEADING = ("gps", "point", "poi", "site", "waypoint", "wp", "decimal", "wgs84", "position", "pos")
_MAX_HEADING_LENGTH = 60


class Column(NamedTuple):
    """A heading that is understood."""

    heading: str
    meaning: str
    rank: int
    """Of two columns with one meaning, that of the lower rank is used."""
    scale: float | None = None
    """To metres or seconds, if the heading has a unit."""
    unknown_unit: str | None = None
    above: Reference = "unknown"
    """For a height."""


def words_of(text: str) -> list[str]:
    """Runs of letters and digits, in lower case and without accents."""
    plain = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(r"[^\W_]+", "".join(c for c in plain if not unicodedata.combining(c)))


@functools.lru_cache(maxsize=1024)
def column_for(heading: str) -> Column | None:
    """Reads such as `Latitude`, `GPS lat`, `dwell_min` and `Altitude (ft AGL)`."""
    if len(heading) > _MAX_HEADING_LENGTH:
        return None
    before, *bracketed = re.split(r"[(\[]", heading, maxsplit=1)
    words, remarks = words_of(before), words_of("".join(bracketed))
    for first in (0, 1) if words and words[0] in _LEADING else (0,):
        for last in range(len(words), first, -1):
            word = "".join(words[first:last])
            if meaning := _MEANINGS.get(word):
                rank = 2 * first + (word != _HEADINGS[meaning].split()[0])
                column = Column(
                    heading.strip(), meaning, rank, above=_REFERENCES.get(word, "unknown")
                )
                if qualified := _qualified(column, words[last:], remarks):
                    return qualified
    return None


def _qualified(column: Column, trailing: list[str], remarks: list[str]) -> Column | None:
    units = UNITS.get(column.meaning, {})
    for k, word in enumerate(trailing + remarks):
        if word in units:
            column = column._replace(scale=units[word])
        elif (above := _REFERENCES.get(word)) and column.meaning in HEIGHTS:
            meaning = "alt" if above == "sea" else "height"
            if column.meaning != "elevation" or meaning == "height":
                column = column._replace(meaning=meaning, above=above)
        elif k < len(trailing):
            return None
        elif units and word != "in":
            column = column._replace(unknown_unit=word)
    return column


def columns_of(headings: Sequence[str]) -> tuple[dict[int, Column], tuple[Column, Column] | None]:
    """The columns to use, by index; and two that mean the same and rank alike, if any do."""
    known = [(i, column) for i, text in enumerate(headings) if (column := column_for(text))]
    best: dict[str, Column] = {}
    used, duplicates = {}, None
    for i, column in sorted(known, key=lambda pair: pair[1].rank):
        first = best.get(column.meaning)
        if first is None or column.meaning == "tag":
            used[i] = best[column.meaning] = column
        elif column.rank == first.rank and (column.meaning != "name" or not column.rank):
            duplicates = duplicates or (first, column)
    return used, duplicates


def likely_meant(heading: str) -> str | None:
    """The field that a heading which is not understood may be a typo for."""
    word = "".join(words_of(heading[:_MAX_HEADING_LENGTH]))
    fields = [name for name in _HEADINGS if len(name) > 4 and name not in COORDINATES]
    return next(iter(difflib.get_close_matches(word, fields, n=1, cutoff=0.8)), None)
