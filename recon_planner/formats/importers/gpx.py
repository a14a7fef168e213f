"""GPX 1.0 and 1.1, from GPS receivers and hiking programs."""

from recon_planner.formats.importers.degrees import parse_coord
from recon_planner.formats.importers.feature import Coord, Feature, ImportedFile
from recon_planner.formats.importers.roles import hazard_among
from recon_planner.formats.importers.xml_tree import Element
from recon_planner.formats.values import finite


def read(root: Element, imported: ImportedFile) -> None:
    """Add waypoints and the points of routes as points, and each run of a track as a line."""
    for child in root.find("wpt", "rte", "trk"):
        if child.tag == "trk":
            segments = child.find("trkseg")
            runs = [[_coord(point, imported) for point in s.find("trkpt")] for s in segments]
            imported.add_parts(_named(child), (("line", [run]) for run in runs if run))
            continue
        route = [child.text_of("name")] if child.tag == "rte" else []
        if route and not any(child.find("rtept")):
            imported.leave_out("routes that have no points")
        for point in child.find("rtept") if route else [child]:
            named = _named(point)
            rings = [[_coord(point, imported)]]
            imported.add(named._replace(rings=rings, tags=[*named.tags, *route]))


def _named(element: Element) -> Feature:
    name = " ".join(element.text_of("name").split())
    remark = hazard_among({tag: element.text_of(tag) for tag in ("sym", "desc", "cmt")})
    tags = [element.text_of("type")]
    return Feature("point", (), element.line, name, "label", tags, remark=remark)


def _coord(point: Element, imported: ImportedFile) -> Coord:
    with imported.errors_at(point.line):
        coord = parse_coord(point.attributes.get("lat"), point.attributes.get("lon"))
        ground = point.text_of("ele")
        return coord._replace(elevation=finite(ground, "ele")) if ground else coord
