"""Latitude and longitude as people write them."""

import math
import re

from recon_planner.formats.importers.feature import Coord
from recon_planner.formats.importers.numbers import MAX_LENGTH, SIGNS
from recon_planner.model import quoted

_PART = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
_DEGREE, _MINUTE, _SECOND = "°º˚*", "'′´`‘", '"″”“'
_MARKED = re.compile(
    rf"{_PART}(?:(?:\s*[{_DEGREE}:d]\s*|\s*deg\s*|[\s-]+)"
    rf"{_PART}(?:(?:\s*[{_MINUTE}:m]\s*|[\s-]+){_PART}\s*(?:[{_SECOND}]|[{_MINUTE}]{{2}})?"
    rf"|\s*[{_MINUTE}m])?|\s*[{_DEGREE}d]|\s*deg)?"
)
_LETTERED = re.compile(r"([NSEW]?)\s*([+-]?)\s*(.*?)\s*([NSEW]?)", re.IGNORECASE | re.ASCII)
_PAIRS = (r"\s*[;/]\s*", r",\s+", r"(?<=[NSns])[\s,]+", r"[\s,]+(?=[EWew])", ",", r"\s+")
_LETTERS = {"latitude": "NS", "longitude": "EW"}


def parse_coord(lat: object, lon: object) -> Coord:
    """From numbers or text, or a `ValueError` with the cause and the remedy."""
    north, east = _degrees(lat, "latitude"), _degrees(lon, "longitude")
    if abs(north) <= 90 and -180 <= east <= 360:
        return Coord(north, east - 360 if east > 180 else east)
    if abs(north) <= 180 and abs(east) <= 90:
        raise ValueError(
            f"latitude {north:.10g} is beyond 90°, so it seems to be swapped with longitude "
            f"{east:.10g}; swap them back"
        )
    raise ValueError(
        f"latitude {north:.10g} and longitude {east:.10g} are not both degrees; look for a lost "
        "decimal point, or give projected coordinates as x and y, with their `crs`"
    )


def split_pair(text: str) -> tuple[str, str]:
    """Latitude and longitude from one cell, such as `47.39, 8.54`."""
    for separator in _PAIRS if len(text) <= 2 * MAX_LENGTH else ():
        if len(halves := re.split(separator, text.strip("() "))) == 2:
            return halves[0], halves[1]
    raise ValueError(f"{quoted(text)} is not a latitude and a longitude; write it like 47.39, 8.54")


def _degrees(value: object, axis: str) -> float:
    if value is None or value == "":
        raise ValueError(f"has no {axis}; add it, or remove the entry")
    angle = math.nan
    if isinstance(value, int | float) and not isinstance(value, bool):
        angle = float(value)
    elif isinstance(value, str) and len(value) <= MAX_LENGTH:
        try:
            angle = float(value) if "_" not in value else angle
        except ValueError:
            angle = _from_dms(" ".join(value.translate(SIGNS).split()), axis)
    if not math.isfinite(angle):
        raise ValueError(
            f"{axis} {quoted(value)} is not in degrees; write it like 47.3977 or "
            f"47°23'52\"{_LETTERS[axis][0]}"
        )
    return angle


def _from_dms(text: str, axis: str) -> float:
    # In 47d23m52s the last letter is seconds, not south.
    lettered = _LETTERED.fullmatch(re.sub(r"(m ?[\d.,]+ ?)s", r'\1"', text))
    parts = lettered and _MARKED.fullmatch(lettered[3])
    if not lettered or not parts or (lettered[1] and lettered[4]):
        return math.nan
    letter, minus = (lettered[1] + lettered[4]).upper(), lettered[2] == "-"
    if letter not in _LETTERS[axis]:
        raise ValueError(
            f"{axis} {quoted(text)} is marked {letter}, so latitude and longitude seem to be "
            "swapped; swap them back"
        )
    if letter and minus:
        raise ValueError(f"{axis} {quoted(text)} has both a minus and {letter}; keep one")
    numbers = [float(part.replace(",", ".")) for part in parts.groups() if part]
    if any(n >= 60 for n in numbers[1:]) or not all(n.is_integer() for n in numbers[:-1]):
        raise ValueError(
            f"{axis} {quoted(text)} has minutes or seconds of 60 or more, or after a decimal; "
            "correct it"
        )
    angle = math.fsum(number / 60**k for k, number in enumerate(numbers))
    return -angle if minus or letter in ("S", "W") else angle
