"""GPX 1.0 and 1.1, from GPS receivers and hiking programs."""

from recon_planner.formats.importers.degrees import spot_at
from recon_planner.formats.importers.feature import Contents, Feature, Spot
from recon_planner.formats.importers.xml_tree import Element
from recon_planner.formats.values import finite


def read(root: Element, contents: Contents) -> None:
    """Add waypoints and the points of routes as points, and each run of a track as a line."""
    for child in root.find("wpt", "rte", "trk"):
        if child.tag == "trk":
            runs = [[_spot(p, contents) for p in run.find("trkpt")] for run in child.find("trkseg")]
            contents.add_parts(_named(child), (("line", [run]) for run in runs if run))
            continue
        route = [child.text_of("name")] if child.tag == "rte" else []
        for point in child.find("rtept") if route else [child]:
            named = _named(point)
            contents.add(
                named._replace(rings=[[_spot(point, contents)]], tags=[*named.tags, *route])
            )


def _named(element: Element) -> Feature:
    name = " ".join(element.text_of("name").split())
    return Feature("point", (), element.line, name, "label", [element.text_of("type")])


def _spot(point: Element, contents: Contents) -> Spot:
    try:
        spot = spot_at(point.attributes.get("lat"), point.attributes.get("lon"))
        ground = point.text_of("ele")
        return spot._replace(elevation=finite(ground, "ele")) if ground else spot
    except ValueError as error:
        raise contents.error(point.line, error) from None
