"""Coordinates in the system that a file or an option names, to WGS 84 degrees, through PROJ."""

import contextlib
import functools
import importlib
import logging
import math
import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from recon_planner.formats.importers.columns import HEIGHTS
from recon_planner.formats.importers.degrees import parse_coord
from recon_planner.formats.importers.feature import Coord, Feature, ImportedFile
from recon_planner.formats.importers.references import Reference
from recon_planner.model import printable, quoted

if TYPE_CHECKING:
    from pyproj import CRS

_log = logging.getLogger(__name__)
WGS84 = "EPSG:4326"
_UTM = re.compile(r"(?:wgs\W?84\W*)?utm\W*(?:zone\W*)?(\d\d?)\W*([c-hj-np-x]|north|south)", re.I)
_NAMES_A_FILE = re.compile(
    r"(grids?|file|model|init)\s*=(?!\s*(@null|epsg:\d+)(?![^\s\"]))|_GRIDS|file\"|^\{|PARAMETERFILE|GEOIDMODEL",
    re.IGNORECASE,
)
_MAX_LENGTH = 20_000
_NEAR, _FAR = 0.5, 20.0  # Degrees beyond a system's area. Countries stretch one UTM zone.
_ACCURATE = 5.0


def is_local(name: str | None) -> bool:
    """Whether it says that coordinates are metres in the mission's frame."""
    return str(name).strip().lower() == "local"


def utm(zone: int, south: bool) -> str:
    """The name of a zone's system, on WGS 84."""
    if not 1 <= zone <= 60:
        raise ValueError(f"UTM has no zone {zone}; give one from 1 to 60")
    return f"EPSG:{(32700 if south else 32600) + zone}"


@functools.lru_cache(maxsize=128)
def system_named(name: str) -> "CRS":
    """By a code, a name, a UTM zone, WKT or a PROJ string, or else a `ValueError`."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    text = name.strip()
    if zone := _UTM.fullmatch(text):
        side = zone[2].lower()
        text = utm(int(zone[1]), side in ("s", "south") or side < "n")
    elif code := re.fullmatch(r"(?:epsg\W*)?(\d{4,6})(?:\.0)?", text, re.IGNORECASE):
        text = f"EPSG:{code[1]}"
    remedy = "give its code, such as EPSG:2056, or a zone, such as `UTM 32N`"
    if len(text) > _MAX_LENGTH or _NAMES_A_FILE.search(text):
        raise ValueError(f"the coordinate system refers to a file, which is not opened; {remedy}")
    with contextlib.suppress(CRSError, UnicodeError):
        system = CRS.from_user_input(text)
        # PROJ takes any word for the first system that has it in its name.
        exact = re.search(r"[:=\[]", text) or _letters(text) == _letters(system.name)
        if exact and (system.is_geographic or system.is_projected):
            return system
    raise ValueError(f"{quoted(name)} is not a known coordinate system of the Earth; {remedy}")


@functools.lru_cache(maxsize=128)
def is_known(name: str) -> bool:
    with contextlib.suppress(ValueError):
        return system_named(name) is not None
    return False


def _letters(text: str) -> str:
    return re.sub(r"\W", "", text).lower()


def metres_per_unit(system: "CRS") -> float:
    """Of x and y. It is 1 for degrees, whose heights are metres."""
    return system.axis_info[0].unit_conversion_factor if system.is_projected else 1.0


def in_degrees(features: Sequence[Feature], name: str, imported: ImportedFile) -> list[Feature]:
    """The features, whose `east` and `north` are x and y in this system, on WGS 84."""
    if not features:
        return []
    with imported.errors_at(features[0].location):
        system = system_named(name)
    x, y = np.array([(c.east, c.north) for f in features for ring in f.rings for c in ring]).T
    with imported.errors_at(features[0].location):
        lon, lat = _transformed(system, x, y, imported)
    places = iter(zip(lat.tolist(), lon.tolist(), strict=True))
    scale, above = _vertical(system)
    if scale != 1 and any(coord.alt for each in features for coord in each.rings[0]):
        imported.note(f"Altitudes are taken in the coordinate system's unit, of {scale:.4g} m.")
    is_attribute = (isinstance(each.fields.get(k), float) for each in features for k in HEIGHTS)
    if metres_per_unit(system) != 1 and any(is_attribute):
        imported.note("Heights among the attributes are metres, unless their name has `ft`.")

    def converted(coord: Coord) -> Coord:
        north, east = parse_coord(*next(places))[:2]
        coord = coord._replace(north=north, east=east, in_degrees=True)
        return coord if coord.alt is None else coord.at(coord.alt * scale, above)

    result = []
    for feature in features:
        with imported.errors_at(feature.location):
            rings = [[converted(coord) for coord in ring] for ring in feature.rings]
        result.append(feature._replace(rings=rings))
    return result


def _vertical(system: "CRS") -> tuple[float, Reference]:
    """The metres in a unit of z, and what z is measured from."""
    if len(system.axis_info) < 3:
        return metres_per_unit(system), "unknown"
    axis = system.axis_info[2]
    scale = axis.unit_conversion_factor * (-1 if axis.direction == "down" else 1)
    return scale, "ellipsoid" if "ellipsoid" in axis.name.lower() else "sea"


def _transformed(system: "CRS", x: Any, y: Any, imported: ImportedFile) -> tuple[Any, Any]:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    flat, name = system.to_2d() if system.is_compound else system, printable(system.name[:80])
    if flat.is_geographic and flat.name.startswith("WGS 84"):
        return x, y
    with _offline():
        try:
            transformer = Transformer.from_crs(flat, WGS84, always_xy=True)
        except ProjError:
            raise ValueError(f"{name} cannot be converted; export it as {WGS84}") from None
        swapped = np.array(transformer.transform(y[:1].tolist(), x[:1].tolist()))
        lon, lat = np.array(transformer.transform(x.tolist(), y.tolist()))
        with contextlib.suppress(ProjError, AttributeError, NotImplementedError):
            transformer = transformer.get_last_used_operation()
        accuracy, method = transformer.accuracy, transformer.description
    beyond = _beyond(flat, lon, lat)
    worst = int(beyond.argmax())
    place = f"x {x[worst]:.10g}, y {y[worst]:.10g} lies outside the area of {name}"
    if beyond.min() > _NEAR and not _beyond(flat, *swapped)[0]:
        raise ValueError(f"{place}, but would not if they were swapped; x is east and y is north")
    if beyond[worst] > _FAR:
        raise ValueError(f"{place}; correct it, or name the right system")
    within = f", to within {accuracy:g} m" if accuracy > 0 else ""
    imported.note(f"Coordinates are converted from {name}{within}.")
    if "ballpark" in method.lower() or accuracy > _ACCURATE:
        error = f"{accuracy:g} m" if accuracy > 0 else "hundreds of metres"
        message = "%s: the datum of %s may put places off by %s; for better, export it as %s"
        _log.warning(message, imported.source, name, error, WGS84)
    return lon, lat


def _beyond(system: "CRS", lon: Any, lat: Any) -> Any:
    """Degrees from each point to the area that the system is made for."""
    area = system.area_of_use
    west, south, east, north = area.bounds if area else (-180, -90, 180, 90)
    half = ((east - west) % 360 or 360) / 2
    with np.errstate(invalid="ignore"):
        across = abs((lon - west - half + 180) % 360 - 180) - half
        degrees = np.maximum(np.maximum(south - lat, lat - north), np.maximum(across, 0))
    return np.where(np.isfinite(degrees), degrees, math.inf)


@contextlib.contextmanager
def _offline() -> Iterator[None]:
    """With PROJ_NETWORK set, PROJ would download the grids that it lacks."""
    network: Any = importlib.import_module("pyproj.network")  # Its stubs hide these functions.
    was_enabled = network.is_network_enabled()
    network.set_network_enabled(False)
    try:
        yield
    finally:
        network.set_network_enabled(was_enabled)
