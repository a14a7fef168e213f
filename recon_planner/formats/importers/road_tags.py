"""What the properties of a line say about driving it. The terms are OpenStreetMap's."""

import functools
import re
from collections.abc import Mapping, Sequence
from typing import Literal

from recon_planner.formats.importers.columns import words_of
from recon_planner.model import quoted

Tags = Mapping[str, str]
Direction = Literal["both", "forward", "backward", "closed"]

_MOTOR_ROADS = (
    "motorway trunk primary secondary tertiary unclassified residential living_street service "
    "track road"
)
_PATHS = "path footway cycleway bridleway pedestrian"
_NOT_DRIVEN = (
    "steps ladder via_ferrata elevator corridor platform construction proposed planned abandoned "
    "disused razed"
)
_DIRECTION_WORDS: Mapping[Direction, str] = {
    "forward": "yes y true 1 1.0 +1 ft forward forwards oneway one-way x ja oui si sí wahr vrai",
    "backward": "-1 -1.0 tf reverse reversed backward backwards",
    "both": (
        "no n false 0 0.0 b both twoway two-way alternating nein non falsch faux none null n/a -"
    ),
    "closed": "reversible",  # Its direction changes with the time of day.
}
_DIRECTIONS = {word: way for way, words in _DIRECTION_WORDS.items() for word in words.split()}
_KEYS = {"isoneway": "oneway", "fclass": "highway"}
_PACKED = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
_NO = ("", "no", "n", "f", "false", "0", "0.0", "none", "null")


def tags_of(properties: Mapping[str, object]) -> Tags:
    """In lower case, with keys of only letters and digits. GDAL's `other_tags` are unpacked."""
    packed = _PACKED.findall(str(properties.get("other_tags", "")))
    pairs = (
        (_key(key), str(value).strip().casefold().replace("−", "-"))
        for key, value in (*packed, *properties.items())
        if value is not None
    )
    return {key: value for key, value in pairs if value}


@functools.lru_cache(maxsize=1024)
def _key(name: str) -> str:
    word = "".join(words_of(name[:60]))
    return _KEYS.get(word, word)


def is_road(properties: Mapping[str, object]) -> bool:
    """Whether a line with these says that it is one."""
    return not {"highway", "oneway"}.isdisjoint(tags_of(properties))


def is_path(tags: Tags) -> bool:
    """Whether it is meant for people on foot, bicycles or horses."""
    return tags.get("highway") in _PATHS.split()


def is_motor_road(tags: Tags) -> bool:
    return tags.get("highway", "").removesuffix("_link") in _MOTOR_ROADS.split()


def is_impassable(tags: Tags) -> bool:
    """Whether it is steps, or is not there, or admits no vehicle."""
    keys = ("access",) if is_path(tags) else ("motorvehicle", "vehicle", "access")
    access = next((tags[key] for key in keys if key in tags), None)
    return access == "no" or tags.get("highway") in _NOT_DRIVEN.split()


def level(tags: Tags) -> tuple[str, bool, bool]:
    """Lines that cross meet only if this is the same for both."""
    layer = tags.get("layer", "").removesuffix(".0")
    is_numbered = layer.lstrip("-").isdigit()  # In a drawing, the layer is a name.
    bridge, tunnel = (tags.get(key, "") not in _NO for key in ("bridge", "tunnel"))
    return layer if is_numbered else "0", bridge, tunnel


def direction_words(lines: Sequence[Tags]) -> Mapping[str, Direction]:
    """What the values of `oneway` mean in one file. Single letters depend on its other values."""
    values, words = {tags.get("oneway") for tags in lines}, dict(_DIRECTIONS)
    if "b" in values or any("osmid" in tags for tags in lines):  # As in Geofabrik's shapefiles.
        words |= {"f": "forward", "t": "backward"}
    if values & {"ft", "tf"} and "y" not in values:  # As in Esri's networks.
        words["n"] = "closed"
    return words


def direction(tags: Tags, words: Mapping[str, Direction]) -> Direction | None:
    """`None` if it does not say. Raises a `ValueError` for a value that is not understood."""
    if (value := tags.get("oneway")) is None:
        circles = tags.get("junction") in ("roundabout", "circular")
        return "forward" if circles or tags.get("highway") == "motorway" else None
    if (word := value.replace(" ", "")) not in words:
        raise ValueError(
            f"`oneway` is {quoted(value)}, which gives no sure direction; write yes, no, or -1 "
            "for against the order of its points"
        )
    return words[word]
