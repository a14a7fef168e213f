"""Lines and route graphs as roads: their directions, and where they meet."""

import json

import pytest

from recon_planner.formats.importers import import_bytes
from recon_planner.formats.importers.feature import Coord, Feature, ImportedFile
from recon_planner.formats.projection import Projector
from recon_planner.formats.roads import connect_roads, file_roads
from recon_planner.model import InputError

EAST = [[0, 0], [1000, 0]]


def entries(imported, snap=None, **options):
    roads = file_roads(imported.features, imported, Projector(lambda: None), **options)
    connect_roads(roads, imported.source, snap)
    return [(road.entry["line"], road.entry["one_way"]) for road in roads]


def drawn(*lines, **options):
    """Each is its points, or those and its properties."""
    imported = ImportedFile("roads.geojson")
    for k, line in enumerate(lines, 1):
        points, properties = line if isinstance(line, tuple) else (line, {})
        coords = [Coord(y, x, in_degrees=False) for x, y in points]
        imported.add(Feature("line", [coords], k, properties=properties))
    return entries(imported, **options)


@pytest.mark.parametrize(
    ("properties", "expected"),
    [
        *(({"oneway": value}, [(EAST, True)]) for value in ("yes", " Yes", True, 1, 1.0, "FT")),
        *(({"ONE_WAY": value}, [(EAST[::-1], True)]) for value in (-1, "-1", "reverse", "TF")),
        *(({"One way": value}, [(EAST, False)]) for value in ("no", False, 0, "", None, "B", "N")),
        ({"junction": "roundabout"}, [(EAST, True)]),
        ({"junction": "roundabout", "oneway": "no"}, [(EAST, False)]),
        ({"highway": "motorway"}, [(EAST, True)]),
        ({"other_tags": '"lanes"=>"2","oneway"=>"-1"'}, [(EAST[::-1], True)]),
        ({"osm_id": "4", "fclass": "service", "oneway": "T"}, [(EAST[::-1], True)]),
        ({"oneway": "reversible"}, []),
        ({"highway": "steps"}, []),
    ],
)
def test_each_spelling_of_a_direction(properties, expected):
    assert drawn((EAST, properties)) == expected


def test_a_letter_that_may_mean_either_direction_is_refused_unless_ignored():
    with pytest.raises(InputError, match=r"roads\.geojson:1: `oneway` is 't'.*ignore: one_way"):
        drawn((EAST, {"oneway": "T"}))
    assert drawn((EAST, {"oneway": "T"}), ignores_one_way=True) == [(EAST, False)]


def test_lines_that_cross_get_a_common_point(caplog):
    (one, _), (other, _) = drawn(EAST, [[400, -50], [400, 50]])
    assert (one, other) == ([[0, 0], [400, 0], [1000, 0]], [[400, -50], [400, 0], [400, 50]])
    assert "where they cross (1)" in caplog.text


@pytest.mark.parametrize("above", [{"bridge": "yes"}, {"tunnel": "T"}, {"layer": 1}])
def test_another_level_is_met_only_at_its_ends(above):
    road, bridge, ramp = drawn(EAST, ([[400, -50], [400, 50]], above), [[400, 52], [400, 300]])
    assert road[0] == EAST
    assert bridge[0][-1] == ramp[0][0]


def test_a_short_gap_is_closed_and_a_wide_one_is_not():
    road, near, far = drawn(EAST, [[300, 90], [300, 2]], [[600, 90], [600, 4]])
    assert road[0] == [[0, 0], [300, 0], [1000, 0]]
    assert near[0] == [[300, 90], [300, 2], [300, 0]]
    assert far[0] == [[600, 90], [600, 4]]
    assert drawn(EAST, [[600, 90], [600, 4]], snap=5)[1][0][-1] == [600, 0]
    assert drawn(EAST, [[300, 90], [300, -2]], snap=0)[0][0] == EAST


def test_a_ring_that_nearly_closes_is_closed():
    ((ring, _),) = drawn([[0, 0], [900, 0], [900, 900], [0, 900], [0, 1]])
    assert ring[0] == ring[-1]


def graph(*edges, frame="map"):
    corners = {0: [1, 1], 1: [6, 1], 2: [6, 5], 3: [8, 3]}
    features = [
        {"properties": {"id": k, "frame": frame if k else "map"}}
        | {"geometry": {"type": "Point", "coordinates": at}}
        for k, at in corners.items()
    ]
    features += [
        {"properties": {"startid": a, "endid": b}, "geometry": {"type": "MultiLineString"}}
        for a, b in edges
    ]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    document = {"type": "FeatureCollection", "crs": crs, "features": features}
    return import_bytes(json.dumps(document).encode(), "graph.geojson")


def test_a_route_graph_is_in_the_frame_directed_and_joined_only_at_its_nodes():
    assert entries(graph((0, 1), (1.0, "0"), (2, 1), (2, 1), (0, 3))) == [
        ([[1, 1], [6, 1]], False),
        ([[6, 5], [6, 1]], True),
        ([[1, 1], [8, 3]], True),
    ]


def test_a_broken_route_graph_is_refused_at_the_feature():
    with pytest.raises(InputError, match=r"features\[4\]: its `endid` is '7'"):
        graph((0, 7))
    with pytest.raises(InputError, match=r"features\[1\]: is in the frame 'dock'"):
        graph((0, 1), frame="dock")
