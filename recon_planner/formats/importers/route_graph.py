"""A route graph of Nav2: GeoJSON whose points are nodes, and whose lines are directed edges.

As in Nav2's loader, coordinates are metres in the map's frame whatever the file's `crs` says, and
an edge runs straight from node `startid` to node `endid` whatever its own geometry is.
"""

from collections.abc import Mapping
from typing import Any

from recon_planner.formats.importers.feature import Coord, Feature, ImportedFile, Location
from recon_planner.formats.values import finite
from recon_planner.model import quoted

NODES = "route nodes"
"""The tag by which `only` picks the nodes, as depots or POIs."""

_ENDS = ("startid", "endid")


def is_route_graph(document: object) -> bool:
    """Whether it has both nodes and edges."""
    features = document.get("features") if isinstance(document, dict) else None
    return (
        isinstance(features, list)
        and any(_is_edge(feature) for feature in features)
        and any(_is_node(feature) for feature in features)
    )


def read(document: Any, imported: ImportedFile) -> None:
    """Add each node, and a line for each two that are joined in one direction or in both."""
    features = {("features", i): feature for i, feature in enumerate(document["features"])}
    nodes = _nodes({at: each for at, each in features.items() if _is_node(each)}, imported)
    edges: dict[tuple[str, ...], Location] = {}
    for location, feature in features.items():
        if _is_edge(feature):
            ends = tuple(_id(_member(feature, "properties").get(key)) for key in _ENDS)
            for key, name in zip(_ENDS, ends, strict=True):
                if name not in nodes:
                    cause = f"its `{key}` is {quoted(name)}, which is the `id` of no node"
                    raise imported.error(location, f"{cause}; correct it, or remove the edge")
            edges.setdefault(ends, location)
        elif not _is_node(feature):
            imported.leave_out("features that are neither nodes nor edges of the route graph")
    for (start, end), at in edges.items():
        if start == end:
            imported.leave_out("edges from a node to itself")
        elif (is_one_way := (end, start) not in edges) or start < end:
            line = Feature("line", [[nodes[start], nodes[end]]], at, f"{start}-{end}")
            stated = {"oneway": is_one_way}
            imported.add(line._replace(tags=("roads",), fields={"noded": True}, properties=stated))
    extras = ("cost", "metadata", "operations")
    if any(key in _member(each, "properties") for each in features.values() for key in extras):
        imported.notes.append("The route graph's costs, speed limits and operations are not used.")


def _nodes(features: Mapping[Any, Any], imported: ImportedFile) -> dict[str, Coord]:
    nodes: dict[str, Coord] = {}
    frames: list[str] = []
    for location, feature in features.items():
        properties, position = feature["properties"], feature["geometry"].get("coordinates")
        name = _id(properties["id"])
        frames.append(str(properties.get("frame") or "map"))
        with imported.errors_at(location):
            if name in nodes:
                raise ValueError(f"is a second node with the id {quoted(name)}; renumber it")
            if frames[-1] != frames[0]:
                both = f"{quoted(frames[-1])}, but the first node is in {quoted(frames[0])}"
                raise ValueError(f"is in the frame {both}; give all nodes in the map's frame")
            if not isinstance(position, list) or len(position) < 2:
                raise ValueError(f"has {quoted(position)} for a position; give x and y")
            nodes[name] = Coord(finite(position[1], "y"), finite(position[0], "x"), False)
        node = Feature("point", [[nodes[name]]], location, f"node-{name}", "id", (NODES, "roads"))
        imported.add(node._replace(optional=True))
    if frames[0] != "map":
        imported.notes.append(f"The frame {quoted(frames[0])} is taken as the mission's frame.")
    return nodes


def _member(feature: object, key: str) -> Mapping[str, Any]:
    member = feature.get(key) if isinstance(feature, dict) else None
    return member if isinstance(member, dict) else {}


def _is_node(feature: object) -> bool:
    is_point = str(_member(feature, "geometry").get("type")).lower() == "point"
    return is_point and _member(feature, "properties").get("id") is not None


def _is_edge(feature: object) -> bool:
    return any(_member(feature, "properties").get(key) is not None for key in _ENDS)


def _id(value: object) -> str:
    """Editors write one number as 3, 3.0 or "3"."""
    return str(value).strip().removesuffix(".0")
