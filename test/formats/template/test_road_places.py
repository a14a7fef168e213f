"""First missions on roads."""

import json

import pytest
import shapely
from init_runs import ids, line, point, site, started
from source_files import geojson

from recon_planner import plan

POINTS = {"points.csv": "name,lat,lon\na,0.001,30\nb,0.001,30.003"}
LANES = [((0, 0), (0, 2)), ((0, 2), (3, 2)), ((3, 2), (3, 0))]


def lanes(name, **properties):
    return {name: geojson(*(line("", *ends, **properties) for ends in LANES))}


def lengths_off_road(mission):
    network = shapely.MultiLineString([road.line for road in mission.roads]).buffer(0.1)
    found = plan(mission, method="search", iterations=50)
    assert found.found
    assert not found.skipped
    paths = {
        r.vehicle: shapely.LineString([s.position for s in r.stops]) for r in found.routes if r.pois
    }
    return {vehicle: path.difference(network).length for vehicle, path in paths.items()}


@pytest.mark.parametrize("files", [lanes("f.json", highway="track"), lanes("f.json")])
def test_a_rover_keeps_to_a_network_of_lines(files):
    mission = started(files | POINTS, "--ground")
    assert ids(mission)["pois"] == ["a", "b"]
    assert lengths_off_road(mission) == {"rover1": 0}


def test_aircraft_fly_freely_beside_rovers():
    mission = started(lanes("roads.geojson") | POINTS, "--rovers", "1")
    assert [vehicle.kind for vehicle in mission.vehicles] == ["air", "ground"]
    pois = [
        poi.replace(vehicles=[v]) for poi, v in zip(mission.pois, ["rover1", "drone1"], strict=True)
    ]
    off_road = lengths_off_road(mission.replace(pois=pois))
    assert off_road["rover1"] == 0
    assert off_road["drone1"] > 100


def test_roads_alone_are_strips_for_aircraft_and_give_rovers_examples(capsys):
    assert len(started(lanes("roads.geojson")).pois) == 3
    assert "Roads are flown along" in capsys.readouterr().out
    assert lengths_off_road(started(lanes("roads.geojson"), "--ground", "--force")) == {"rover1": 0}


def test_lines_that_do_not_meet_stay_strips():
    shapes = line("row 1", (0, 0), (0, 2)), line("row 2", (1, 0), (1, 2)), point("a", 3, 3)
    assert not started(site(*shapes), "--ground").roads


@pytest.mark.parametrize(("edges", "end"), [("01 12 20", None), ("01 12", ("end",))])
def test_a_route_graph_gives_a_robot_in_the_maps_frame(edges, end):
    nodes = [("Point", at, {"id": k}) for k, at in enumerate([[1, 1], [6, 1], [6, 5]])]
    joined = [("LineString", [], {"startid": int(a), "endid": int(b)}) for a, b in edges.split()]
    document = json.loads(geojson(*nodes, *joined))
    document["crs"] = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    mission = started(json.dumps(document), name="graph.geojson")
    assert (mission.origin, mission.depots[0].position) == (None, (1, 1, 0))
    assert (mission.vehicles[0].motion.preset, mission.vehicles[0].end or None) == (
        "turtlebot3",
        end,
    )
    assert lengths_off_road(mission) == {"rover1": 0}
