"""Which list of a mission the name of a type, a folder or a feature stands for."""

import functools
import re
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from recon_planner.formats.importers import role_words as words
from recon_planner.formats.importers.columns import words_of

HAZARD_LISTS = ("keep_out", "threats")
_MARKS = {
    "depots": "depot base home launch takeoff",
    "pois": "poi pointofinterest pointsofinterest",
    "areas": "area",
    "roads": "road",
    "threats": "threat",
    "keep_out": "keepout nofly nogo nfz exclusion",
    "keep_in": "keepin inclusion fence geofence boundary",
}
_LIST_OF = {word: name for name, marks in _MARKS.items() for word in marks.split()}
_MAX_MARK_LENGTH = 60
_YES = ("true", "yes", "y", "1", "1.0", "x", "ja", "oui", "si", "sí", "wahr", "vrai")
_CLAUSE_BREAK = re.compile(r"[:;,()\[\]_/!–—]| - ")


class Role(NamedTuple):
    """The list that a file means a feature for, and how that is known."""

    list: str
    basis: Literal["mark", "hazard", "hint"]
    """A mark is a whole type or folder name. A hazard's words leave no doubt, and a hint's do."""


@functools.lru_cache(maxsize=1024)
def list_named_by(tag: str) -> str | None:
    """The list of a mission that a type or a folder's name marks, such as `No-fly zones`."""
    word = "".join(words_of(tag[:_MAX_MARK_LENGTH]))
    stems = (word, word.removesuffix("s"), re.sub(r"(zone|area|point|site)s?$", "", word))
    return next(filter(None, map(_LIST_OF.get, stems)), None)


def role_of(name: str, tags: tuple[str, ...], shape: str) -> str | None:
    """The list that a file means a feature for, if it says."""
    return role.list if (role := read_role(name, tags, shape)) else None


@functools.lru_cache(maxsize=65536)
def read_role(name: str, tags: tuple[str, ...], shape: str) -> Role | None:
    """A hazard outranks a mark, and a mark a hint. Otherwise the name outranks the tags."""
    marks = [list_named_by(tag) for tag in tags]
    mark = next((each for each in marks if each not in (None, "areas", "roads")), None)
    if mark in HAZARD_LISTS:
        fits = mark == "keep_out" or shape == "point"
        return Role(mark, "mark") if fits else Role("keep_out", "hazard")
    # The folders round one of POIs or depots say nothing about these.
    near = tags[: marks.index(mark)] if mark in ("pois", "depots") else tags
    name = re.sub(r"\d+", "0", name)  # So that numbered names are read only once.
    readings = [_read(name, shape, False), *(_read(tag, shape, True) for tag in near)]
    roles = [role for role in readings if role]
    if hazard := next((role for role in roles if role.basis == "hazard"), None):
        return hazard
    if mark:
        return Role(mark, "mark")
    if hazard := next((role for role in roles if role.list in HAZARD_LISTS), None):
        return hazard
    for each, shapes in (("areas", ("area",)), ("roads", ("line",))):
        if each in marks and shape in shapes and not (roles and roles[0].list == "keep_in"):
            return Role(each, "mark")
    return next(iter(roles), None)


@functools.lru_cache(maxsize=4096)
def _read(text: str, shape: str, is_tag: bool) -> Role | None:
    plain = words.plain(text)
    if _says(words.NO_FLY, plain):
        return Role("keep_out", "hazard")
    for pattern, name in ((words.HAZARD, "keep_out"), (words.THREAT, "threats")):
        if _says(pattern, plain):
            alone = any(_is_only(pattern, words.plain(part)) for part in _CLAUSE_BREAK.split(text))
            sure = (alone or is_tag) and not words.SURVEY.search(plain)
            return Role(name if shape == "point" else "keep_out", "hazard" if sure else "hint")
    return next((Role(name, "hint") for name in _hints(plain, shape)), None)


def _hints(plain: str, shape: str) -> Iterator[str]:
    if words.GEOFENCE.search(plain):
        yield "keep_in"
    if words.SURVEY.search(plain):
        yield "areas" if shape == "area" else "pois"
    if shape != "line" and (words.TAKEOFF.search(plain) or _is_only(words.DEPOT, plain)):
        yield "depots"
    if shape == "area" and (words.FENCE.search(plain) or words.BOUNDARY.search(plain)):
        yield "keep_in"
    if shape == "area" and words.FIELD.search(plain):
        yield "areas"
    if shape == "line" and words.ROAD.search(plain):
        yield "roads"


def _says(pattern: re.Pattern[str], plain: str) -> bool:
    """Whether it has one of the words, other than as in `no obstacles` or `hazard-free`."""
    return any(
        not (words.NOT.search(plain[: found.start()]) or words.FREE_OF.match(plain[found.end() :]))
        for found in pattern.finditer(plain)
    )


def _is_only(pattern: re.Pattern[str], plain: str) -> bool:
    rest, count = pattern.subn("", plain)
    return count > 0 and not words.without_fillers(rest)


def is_no_fly(*labels: str) -> bool:
    """Whether one of these names ground to stay out of, and not a thing that stands on it."""
    return any(_says(words.NO_FLY, words.plain(label)) for label in labels)


def is_only_hazard(label: str) -> bool:
    """Whether it names zones, hazards or threats, and nothing besides."""
    patterns = (words.NO_FLY, words.HAZARD, words.THREAT)
    return any(_is_only(pattern, words.plain(label)) for pattern in patterns)


def hazard_among(properties: Mapping[str, object]) -> str:
    """The words of a description, a class or a flag that call a feature a hazard, if any do."""
    for heading, value in properties.items():
        if (use := _use_of(heading[:_MAX_MARK_LENGTH])) == "flag":
            if str(value).strip().casefold() in _YES:
                return heading
        elif use and isinstance(value, str) and (found := _hazard_in(value[:_MAX_MARK_LENGTH])):
            return found
    return ""


@functools.lru_cache(maxsize=1024)
def _use_of(heading: str) -> str:
    """A column `hazard` may be a finding about a target, so it is no flag."""
    plain = words.plain(heading)
    if _is_only(words.NO_FLY, re.sub("^is ", "", plain)) or plain in ("obstacle", "is obstacle"):
        return "flag"
    return "description" if words.DESCRIBES.search(plain) else ""


@functools.lru_cache(maxsize=4096)
def _hazard_in(text: str) -> str:
    """`Danger: high voltage` may be a remark on a target. `No-fly zone: school` is not."""
    first = _CLAUSE_BREAK.split(text)[0]
    if _is_only(words.NO_FLY, words.plain(first)):
        return first
    return text if is_only_hazard(text) else ""


def is_fence(*labels: str) -> bool:
    """Whether one of these names a fence. A mere boundary may be that of an area to survey."""
    patterns = (words.GEOFENCE, words.FENCE)
    return any(pattern.search(words.plain(label)) for label in labels for pattern in patterns)


def is_overhead(*labels: str) -> bool:
    """Whether one of these names a power line or a crane, which people both inspect and avoid."""
    return any(is_overhead_line(x) or _is_only(words.CRANE, words.plain(x)) for x in labels)


def is_overhead_line(label: str) -> bool:
    """Whether it names a power line, a cableway or the like."""
    return bool(words.OVERHEAD_LINE.search(words.plain(label)))
