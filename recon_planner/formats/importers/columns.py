"""What the heading of a column, or the name of a property, means."""

import difflib
import functools
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from recon_planner.formats.importers.references import Reference, height_in, reference_of

HEIGHTS = ("height", "alt", "elevation")
COORDINATES = ("lat", "lon", "latlon", "x", "y", "wkt", "mgrs", "utm", "zone", "band", "crs")
DOUBTFUL_HEIGHT = "doubtful_height"
"""It may be that of the flight, the ground or a thing, so it counts only with `heights_above`."""
ABOUT_HEIGHTS = ("height_mode", "height_unit")

# Without case, accents, spaces or punctuation. The first of each is the plainest.
# A shapefile cuts headings to ten characters.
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
    "mgrs": "mgrs usng mgrsgrid mgrsreference mgrscoordinate mgrscoordinates",
    "utm": "utm utmcoordinate utmcoordinates",
    "zone": "zone utmzone gridzone zonenumber",
    "band": "band utmband latitudeband zoneletter hemisphere",
    "crs": "crs epsg srid srs coordinatesystem",
    "height_mode": "altitudemode altmode heightmode altitudereference altref heightreference "
    "altitudemo altitudetype heighttype altitudedatum heightdatum verticaldatum",
    "height_unit": "altitudeunit altitudeunits altunit altunits heightunit heightunits",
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
# These give way to any of the others, and two of them are no conflict.
_LESS_PLAIN = {
    "x": "e utme utmx utmeast utmeasting eastings rechtswert ostwert ost este",
    "y": "n utmn utmy utmnorth utmnorthing northings hochwert nordwert nord norte",
    "height": "flughohe flughoehe flighthei flightheig flyheight flyingheight flightalt "
    "droneheight vlieghoogte hauteurdevol alturadevuelo alturadevoo altezzadivolo "
    "высотаполета 飞行高度 航高",
    "height_unit": "unit units einheit",
    "elevation": "orthometricheight",
}
_MEANINGS = {
    word: meaning
    for table in (_HEADINGS, _LESS_PLAIN)
    for meaning, words in table.items()
    for word in words.split()
}
_LAST_RANK = 4


def _table(*rows: tuple[str, float]) -> dict[str, float]:
    return {word: factor for words, factor in rows for word in words.split()}


_METRES = _table(("m metre metres meter meters", 1), ("ft feet foot", 0.3048), ("km", 1000))
_SECONDS = _table(("s sec secs second seconds", 1), ("min mins minute minutes", 60))
_SECONDS |= _table(("h hr hour hours", 3600))
_DEGREES = _table(("deg degree degrees decimal dd dms ddm wgs wgs84 84 epsg 4326 n e", 1))
UNITS: Mapping[str, Mapping[str, float]] = {
    **dict.fromkeys(("x", "y", "radius", DOUBTFUL_HEIGHT, *HEIGHTS), _METRES),
    **dict.fromkeys(("dwell", "earliest", "latest", "refuel_time"), _SECONDS),
    **dict.fromkeys(("lat", "lon", "latlon"), _DEGREES),
}
_REFERENCE_WORDS: Mapping[Reference, str] = {
    "takeoff": "rel relative relalt relativealt relativealtitude",
    "ground": "agl",
    "sea": "amsl msl asl",
}
_REFERENCES = {word: above for above, words in _REFERENCE_WORDS.items() for word in words.split()}
_NAMED_SYSTEM = re.compile(
    r"[\s_(\[,]*(epsg\W*\d{4,6}|utm\W*(?:zone\W*)?\d\d?\W?[a-z])\b[)\]]?", re.I
)
_OTHER_HEIGHT = re.compile(
    "(?:gps|drone|uav)?(?:h|ht|hgt|height|alt|altitude?|altitudine|hoe?he|hauteur|altura|altezza|"
    "quota|cota|hoogte|wysokosc|vyska|hojde?|høyde|højde|korkeus|высота|高度)(?:en|м)?"
    "(?:(?P<ground>agl|u(?:e?ber)?grund|(?:audessusdu)?sol|sobreelsuelo|dalsuolo)|"
    "(?:u|ue?ber)?(?:nh?n|meer)?|a?msl|asl|m?snm|slm|nap|ngf|npm)"
)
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
    system: str | None = None
    """The coordinate system that the heading names."""

    def measured_from(self, above: Reference) -> "Column":
        """An elevation above the sea stays one. Any other becomes a height or an altitude."""
        if above == "sea" and self.meaning == "elevation":
            return self
        return self._replace(
            meaning="alt" if above in ("sea", "ellipsoid") else "height", above=above
        )


def words_of(text: str) -> list[str]:
    """Runs of letters and digits, in lower case and without accents."""
    plain = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(r"[^\W_]+", "".join(c for c in plain if not unicodedata.combining(c)))


@functools.lru_cache(maxsize=1024)
def column_for(heading: str) -> Column | None:
    """Reads such as `Latitude`, `GPS lat`, `dwell_min` and `Altitude (ft AGL)`."""
    if len(heading) > _MAX_HEADING_LENGTH:
        return None
    if named := _NAMED_SYSTEM.search(heading):
        rest = _by_its_words(heading.replace(named[0], " "))
        if rest and rest.meaning in ("x", "y", "lat", "lon"):
            return rest._replace(heading=heading.strip(), system=named[1])
    column = _by_its_words(heading)
    if column is None or column.unknown_unit:
        return _height_by_phrase(heading) or column or _height_in_other_words(heading)
    return column


def reference_in(text: str) -> Reference | None:
    """Of such as `AGL`, `above take-off` or `relativeToGround`."""
    return reference_of("".join(words_of(text[:_MAX_HEADING_LENGTH])))


def _height_by_phrase(heading: str) -> Column | None:
    """Reads such as `Height above ground (ft)`, `Ellipsoidal height` and `altitudeAMSL`."""
    phrase, scale = _phrase_and_scale(heading)
    if (found := height_in(phrase)) is None:
        return None
    meaning, above = found
    rank = _LAST_RANK + (above == "ellipsoid")
    return Column(heading.strip(), meaning, rank, scale).measured_from(above)


def _height_in_other_words(heading: str) -> Column | None:
    """Reads such as `Höhe (m)`, `Altura sobre el suelo` and `AltFt`."""
    phrase, scale = _phrase_and_scale(re.sub("(?<=[a-z])(?=[A-Z])", " ", heading))
    if not (found := _OTHER_HEIGHT.fullmatch(phrase)):
        return None
    column = Column(heading.strip(), DOUBTFUL_HEIGHT, _LAST_RANK + 1, scale)
    return column.measured_from("ground") if found["ground"] else column


def _phrase_and_scale(heading: str) -> tuple[str, float | None]:
    words = words_of(heading)
    scale = next((_METRES[word] for word in words if word in _METRES), None)
    return "".join(word for word in words if word not in _METRES and word != "in"), scale


def _by_its_words(heading: str) -> Column | None:
    before, *bracketed = re.split(r"[(\[]", heading, maxsplit=1)
    words, remarks = words_of(before), words_of("".join(bracketed))
    for first in (0, 1) if words and words[0] in _LEADING else (0,):
        for last in range(len(words), first, -1):
            word = "".join(words[first:last])
            if meaning := _MEANINGS.get(word):
                rank = 2 * first + (word != _HEADINGS[meaning].split()[0])
                rank = _LAST_RANK if word in _LESS_PLAIN.get(meaning, "").split() else rank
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
            column = column.measured_from(above)
        elif column.meaning in ("x", "y") and (told := _as_told(column, word)):
            column = told
        elif k < len(trailing):
            return None
        elif units and word != "in":
            column = column._replace(unknown_unit=word)
    return column


def _as_told(column: Column, word: str) -> Column | None:
    """Of such as `X (deg)`, `X (longitude)` and `Easting (UTM)`."""
    if word in ("deg", "degree", "degrees", "dd"):
        return column._replace(meaning="lon" if column.meaning == "x" else "lat", rank=_LAST_RANK)
    if _MEANINGS.get(word) in ("lat", "lon"):
        return column._replace(meaning=_MEANINGS[word], rank=_LAST_RANK)
    return column if word == "utm" else None


def columns_of(headings: Sequence[str]) -> tuple[dict[int, Column], tuple[Column, Column] | None]:
    """The columns to use, by index; and two that mean the same and rank alike, if any do."""
    known = [(i, column) for i, text in enumerate(headings) if (column := column_for(text))]
    best: dict[str, Column] = {}
    used, duplicates = {}, None
    for i, column in sorted(known, key=lambda pair: pair[1].rank):
        first = best.get(column.meaning)
        if first is None or column.meaning == "tag":
            used[i] = best[column.meaning] = column
        elif column.rank == first.rank and _must_be_alone(column):
            duplicates = duplicates or (first, column)
    if "alt" in best and best["alt"].above == "ellipsoid" and "elevation" in best:
        used = {
            i: column for i, column in used.items() if column.meaning != "alt"
        }  # The same level.
    return used, duplicates


def _must_be_alone(column: Column) -> bool:
    if column.meaning in ("mgrs", "utm", "zone", "band", "crs", *ABOUT_HEIGHTS):
        return False
    return column.rank < (1 if column.meaning == "name" else _LAST_RANK)


def likely_meant(heading: str) -> str | None:
    """The field that a heading which is not understood may be a typo for."""
    word = "".join(words_of(heading[:_MAX_HEADING_LENGTH]))
    fields = [
        name for name in _HEADINGS if len(name) > 4 and name not in COORDINATES + ABOUT_HEIGHTS
    ]
    return next(iter(difflib.get_close_matches(word, fields, n=1, cutoff=0.8)), None)
