"""DJI's WPML: the `template.kml` and `waylines.wpml` of a route's KMZ file."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from recon_planner.formats.importers import kml
from recon_planner.formats.importers.degrees import parse_coord
from recon_planner.formats.importers.feature import Coord, Feature, Height, ImportedFile
from recon_planner.formats.importers.references import Reference
from recon_planner.formats.importers.xml_tree import Element
from recon_planner.formats.values import finite
from recon_planner.model import quoted

_HEIGHT_MODES: Mapping[str, Reference] = {
    "relativetostartpoint": "takeoff",
    "abovegroundlevel": "ground",
    "realtimefollowsurface": "ground",
    "egm96": "sea",
    "wgs84": "ellipsoid",
}
_OVERLAPS = {"side_overlap": "overlapw", "front_overlap": "overlaph"}
_UNUSED = {
    "margins round an area": ("margin",),
    "widths of a corridor, of which only the centre line is flown": ("leftextend", "rightextend"),
    "oblique passes of a survey": ("inclinedgimbalpitch", "smartobliqueenable"),
}


class _Takeoff(NamedTuple):
    line: int
    coord: Coord
    above_ellipsoid: float | None


def recognises(root: Element) -> bool:
    """Other KML may declare DJI's namespace, but has none of these."""
    return any(root.find("missionconfig", "templatetype", "executeheightmode"))


def read(roots: Sequence[Element], imported: ImportedFile) -> None:
    """Add the template's waypoints or areas, or else the waylines', and the take-off point.

    DJI Fly leaves the template empty. DJI Pilot makes the waylines from it.
    """
    takeoff = next(filter(None, (_takeoff(root, imported) for root in roots)), None)
    root = next((root for root in roots if any(root.find("placemark"))), roots[0])
    if not any(root.find("placemark")):
        raise imported.error((), "has no waypoints; give the whole .kmz, or its waylines.wpml")
    level = _level_above_the_sea(takeoff, root, imported) if takeoff else None
    kml.refuse_many_points(root, imported)
    imported.is_route = True
    flown = _flown_heights(roots, imported)
    for folder in list(root.find("folder")) or [root]:
        _add_route(folder, takeoff, level, flown, imported)
    if any(feature.shape != "point" for feature in imported.features):
        rows = sum(1 for other in roots if other is not root for _ in other.find("placemark"))
        imported.leave_out("waypoints that DJI made from the outline, which stands for them", rows)
    if takeoff:  # Last, so that it changes no waypoint's number.
        rings = [[takeoff.coord._replace(elevation=level)]]
        imported.add(Feature("point", rings, takeoff.line, "home", tags=["depots"], optional=True))
        if takeoff.above_ellipsoid and level is None:
            imported.note(
                f"Take-off is {takeoff.above_ellipsoid:g} m above the ellipsoid, which does not "
                "give its level above the sea."
            )


def _text(element: Element, *tags: str) -> str:
    return next((found.text for found in element.find(*tags)), "")


def _number(element: Element, *tags: str) -> float | None:
    return finite(text, f"wpml:{tags[0]}") if (text := _text(element, *tags)) else None


def _takeoff(root: Element, imported: ImportedFile) -> _Takeoff | None:
    for element in root.find("takeoffrefpoint"):
        with imported.errors_at(element.line, " (takeOffRefPoint has latitude first)"):
            lat, lon, alt, *_ = (*(part.strip() for part in element.text.split(",")), "", "")
            coord = parse_coord(lat or 0, lon or 0)
            if coord.north or coord.east:
                return _Takeoff(element.line, coord, finite(alt or 0, "the altitude") or None)
    return None


def _level_above_the_sea(takeoff: _Takeoff, root: Element, imported: ImportedFile) -> float | None:
    """A waypoint that has both of its altitudes tells how far the sea is from the ellipsoid."""
    if takeoff.above_ellipsoid is None or _text(root, "heightmode").lower() != "egm96":
        return None
    for placemark in root.find("placemark"):
        with imported.errors_at(placemark.line):
            sea, ellipsoid = _number(placemark, "height"), _number(placemark, "ellipsoidheight")
        if sea and ellipsoid:
            return takeoff.above_ellipsoid - (ellipsoid - sea)
    return None


def _flown_heights(roots: Sequence[Element], imported: ImportedFile) -> list[float]:
    """Those of the waylines, if they count from the ellipsoid, as they do over hills."""
    heights = []
    for folder in (folder for root in roots for folder in root.find("folder")):
        if _text(folder, "executeheightmode").lower() == "wgs84":
            with imported.errors_at(folder.line):
                heights += [_number(each, "executeheight") for each in folder.find("placemark")]
    return [height for height in heights if height is not None]


def _add_route(
    folder: Element,
    takeoff: _Takeoff | None,
    level: float | None,
    flown: Sequence[float],
    imported: ImportedFile,
) -> None:
    start = takeoff.above_ellipsoid if takeoff else None
    with imported.errors_at(folder.line):
        mode = _text(folder, "heightmode", "executeheightmode")
        if mode and mode.lower() not in _HEIGHT_MODES:
            raise ValueError(f"the height mode {quoted(mode)} is unknown; save the route again")
        above = _HEIGHT_MODES.get(mode.lower(), "unknown")
        common, shoot = _number(folder, "globalheight"), _number(folder, "globalshootheight")
        follows = _text(folder, "surfacefollowmodeenable") == "1"
        over_ground = _number(folder, "surfacerelativeheight") if follows else None
        if speed := _number(folder, "autoflightspeed"):
            imported.imply_speed(speed)
    for placemark in folder.find("placemark"):
        whole, parts = kml.contents(placemark, imported)
        with imported.errors_at(placemark.line):
            height = _height(placemark, above, common)
            if over_ground and any(shape != "point" for shape, _ in parts):
                height = Height(over_ground, "ground")
            if height and height.above == "ellipsoid" and start:
                height = Height(height.metres - start, "takeoff")
            for what, tags in _UNUSED.items():
                imported.leave_out(what, any(_number(placemark, tag) for tag in tags))
            if any(shape == "area" for shape, _ in parts):
                fields = _survey(placemark, height, shoot)
                whole = whole._replace(top=_top(height, start, level, flown))
                if height and height.above == "ground":
                    whole = whole._replace(references={"height": "ground"})
            else:
                height = _over_higher_ground(placemark, height, start, imported)
                fields = _actions(placemark, imported)
                parts = [(kind, [[_at(c, height, level) for c in r[0]]]) for kind, r in parts]
        imported.add_parts(whole._replace(fields={**fields, **whole.fields}), parts)


def _height(placemark: Element, above: Reference, common: float | None) -> Height | None:
    own = _number(placemark, "height", "executeheight")
    if common is not None and (own is None or _text(placemark, "useglobalheight") == "1"):
        # The specification measures it from take-off, and programs from the route's reference.
        return Height(common, "unknown" if above == "sea" and own != common else above)
    if own is not None:
        return Height(own, above)
    other = _number(placemark, "ellipsoidheight")
    return None if other is None else Height(other, above if above == "takeoff" else "ellipsoid")


def _top(
    height: Height | None, start: float | None, level: float | None, flown: Sequence[float]
) -> Height | None:
    """Of a survey. With no take-off point, that is taken to be on its lowest ground."""
    if height and height.above == "sea":
        return height if level is None else Height(height.metres - level, "takeoff")
    if height and height.above == "ground" and flown:
        return Height(max(flown) - (start or min(flown) - height.metres), "takeoff")
    return None


def _over_higher_ground(
    placemark: Element, height: Height | None, start: float | None, imported: ImportedFile
) -> Height | None:
    """DJI flies a height above the ground at the altitude that its own terrain model gave."""
    if not (height and start and height.above == "ground"):
        return height
    altitude = _number(placemark, "ellipsoidheight")
    if not altitude or altitude == height.metres or altitude - start < height.metres + 1:
        return height
    imported.note("Waypoints over ground that is higher than take-off keep their altitude.")
    return Height(altitude - start, "takeoff")


def _at(coord: Coord, height: Height | None, level: float | None) -> Coord:
    if height is None:
        return coord
    return coord.at(*height).from_takeoff_at(level) if height.above == "sea" else coord.at(*height)


def _survey(placemark: Element, height: Height | None, shoot: float | None) -> dict[str, object]:
    """The fields of an area. The shoot height is that above what is photographed."""
    fields: dict[str, object] = {}
    if metres := height.metres if height and height.above in ("takeoff", "ground") else shoot:
        fields["height"] = metres
    for field, tag in _OVERLAPS.items():
        percent = _number(placemark, f"orthocamera{tag}") or _number(placemark, f"ortholidar{tag}")
        if percent:
            fields[field] = percent / 100
    return fields


def _actions(placemark: Element, imported: ImportedFile) -> dict[str, object]:
    """The hovers, as `dwell`."""
    actions = list(placemark.find("action"))
    hovers = [each for each in actions if each.text_of("actionactuatorfunc").lower() == "hover"]
    others = len(actions) - len(hovers)
    imported.leave_out("actions that turn the aircraft or work its camera", others)
    dwell = sum(max(_number(hover, "hovertime") or 0, 0) for hover in hovers)
    return {"dwell": float(dwell)} if dwell else {}
