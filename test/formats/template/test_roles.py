"""What `init` makes of each feature, and what it says of that."""

import itertools
import random
import re
from pathlib import Path

import pytest
import shapely
from init_runs import box, ids, line, point, run, site, started
from source_files import EAST, NORTH, geojson, item, kml, placemark, qgc_plan, wpl

from recon_planner import load_mission, plan

POINTS = {"points.csv": "name,lat,lon\na,0.001,30.001\nb,0.002,30.002"}


def test_a_polygon_named_no_fly_zone_is_kept_out_of():
    mission = started(site(box("No-fly zone", 0, 0, 1, 1)))
    assert (ids(mission)["keep_out"], mission.keep_in, mission.areas) == (["No-fly zone"], (), ())


@pytest.mark.parametrize(("options", "least"), [([], 35), (["--buffer", "60"], 65)])
def test_the_route_keeps_away_from_obstacles(capsys, options, least):
    targets = placemark("home", "30,0") + placemark("a", "30.006,0")
    hazards = placemark("Crane", "30.004,0.001")
    hazards += placemark("Power line", "30.002,-0.003 30.002,0.002", "LineString")
    folders = f"<Folder><name>Targets</name>{targets}</Folder>"
    folders += f"<Folder><name>Obstacles</name>{hazards}</Folder>"
    mission = started({"site.kml": kml(folders)}, *options)
    (route,) = plan(mission, method="search", iterations=50).routes
    path = shapely.LineString([stop.position[:2] for stop in route.stops])
    assert list(route.pois) == ["a"]
    wire = shapely.LineString([(2 * EAST, -3 * NORTH), (2 * EAST, 2 * NORTH)])
    assert min(path.distance(wire), path.distance(shapely.Point(4 * EAST, NORTH))) > least - 0.01
    said = capsys.readouterr().out
    assert said.startswith("site.kml:\n  1 depot: 'home'\n  1 POI: 'a'\n")
    assert f"1 keep-out zone, {least - 5} m round a line: 'Power line'" in said


CASES = {
    "a wire among targets": (
        site(point("Tower", 0, 0), point("Home farm", 1, 0), line("Stromleitung", (5, 0), (5, 1))),
        {"pois": ["Tower", "Home farm"], "keep_out": ["Stromleitung"]},
    ),
    "wires alone": (site(line("Power line", (5, 0), (5, 1))), {"pois": ["Power line"]}),
    "a file of hazards": (
        POINTS | {"obstacles.csv": "name,lat,lon\nHome,0.005,30\nsilo,0.006,30\noak,0.007,30.001"},
        {"pois": ["a", "b"], "keep_out": ["Home", "silo", "oak"]},
    ),
    "a file of corners": (
        POINTS | {"nfz.csv": "lat,lon\n0.005,30\n0.006,30\n0.007,30.001"},
        {"pois": ["a", "b"], "keep_out": ["point-1"]},
    ),
    "a boundary alone": (site(box("Field boundary", 0, 0, 2, 2)), {"areas": ["Field boundary"]}),
    "a boundary with fields": (
        site(box("Site boundary", -1, -1, 5, 3), box("A", 0, 0, 2, 2), box("B", 2, 0, 4, 2)),
        {"areas": ["A", "B"], "keep_in": ["Site boundary"]},
    ),
    "one name twice": (
        site(box("Untitled", 0, 0, 3, 3), box("Untitled", 1, 1, 2, 2)),
        {"areas": ["Untitled"], "keep_out": ["Untitled"]},
    ),
    "a field and points": (
        POINTS | {"field.geojson": geojson(box("", 0, 0, 3, 3))},
        {"pois": ["a", "b"], "areas": ["area-1"]},
    ),
    "a walk round a field": (
        site(line("Field 7", (0, 0), (2, 0), (2, 2), (0, 2), (0, 0.01))),
        {"areas": ["Field 7"]},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_names_shapes_and_file_names_give_the_roles(case):
    files, expected = CASES[case]
    assert ids(started(files)) == {"depots": ["home"]} | expected


def test_ids_may_repeat_between_files_and_among_obstacles():
    files = {f"{name}.csv": f"id,lat,lon\n1,0,30.00{k}" for k, name in enumerate("ab")}
    files["hazards.csv"] = "name,lat,lon,radius\ntree,0.002,30,9\ntree,0.003,30,9"
    found = ids(started(files))
    assert (found["pois"], found["keep_out"]) == (["1", "b-1"], ["tree", "tree-2"])


def test_a_landing_zone_is_a_depot_at_its_middle():
    mission = started(site(box("Landing zone", 0, 0, 2, 2), point("a", 5, 0)))
    assert mission.depots[0].id == "Landing zone"
    assert mission.depots[0].position == pytest.approx((EAST, NORTH, 0), abs=1e-2)


def test_the_user_has_the_last_word(capsys):
    shapes = point("Obstacle 1", 0, 0), point("b", 1, 0), point("c", 2, 0), box("d", 5, 5, 6, 6)
    roles = ["obstacle 1=pois", "b=keep-out", "c=none", "d=areas"]
    mission = started(site(*shapes), *(word for role in roles for word in ("--role", role)))
    assert ids(mission) == {
        "depots": ["home"],
        "pois": ["Obstacle 1"],
        "areas": ["d"],
        "keep_out": ["b"],
    }
    assert "Left out, features that --role leaves out: 1 ('c')" in capsys.readouterr().out


def test_rally_points_are_depots_unless_their_file_has_a_home(capsys):
    rally = {"rally.txt": wpl(item(5100, 0, 30, 40), item(5100, 0.003, 30, 40))}
    depots = started(rally | POINTS).depots
    assert [(d.id, d.position[2], d.refuel) for d in depots] == [
        ("rally", 0, True),
        ("rally-2", 0, True),
    ]
    depots = started(rally | POINTS, "--home", "0,30.001", "--force").depots
    assert [depot.refuel for depot in depots] == [True, False, False]
    started(qgc_plan([item(16, 0, 30.001, 40)], rally=[[0.003, 30, 40]]), "--force")
    assert "Left out, rally points, as the file has a home: 1" in capsys.readouterr().out


def test_every_feature_is_accounted_for_and_no_hazard_is_a_target(capsys):
    names = ["Home", "Crane", "NFZ", "Obstacle", "Field", "Boundary", "Road", "a", "", "Geofence"]
    types = ["", "", "", "POIs", "Depots", "Obstacles", "Geofence", "Threats", "Roads", "Areas"]
    for seed, options in itertools.product(range(12), ([], ["--ground"])):
        rng, shapes = random.Random(seed), []
        for k in range(rng.randint(1, 6)):
            x, y, name, kind = 3 * k, rng.random(), rng.choice(names), rng.choice(types)
            choices = (
                point(name, x, y),
                line(name, (x, y), (x, 2), (x + 1, 2)),
                box(name, x, y, x + 2, 3),
            )
            shapes.append(rng.choice(choices))
            shapes[-1][2].update(type=kind, reward=k + 2)
        Path("f.geojson").write_text(geojson(*shapes))
        code, printed = run("init", "f.geojson", "--force", *options), capsys.readouterr()
        assert code == 0, (seed, printed.err)
        counts = re.findall(r"^  (?:Left out, .*?: )?(\d+)", printed.out, re.MULTILINE)
        assert sum(map(int, counts)) == len(shapes), seed
        mission = load_mission("mission.yaml")
        for target in (*mission.pois, *mission.areas):
            if not target.id.startswith("example"):
                stated = shapes[int(target.reward) - 2][2]
                assert {stated["name"], stated["type"]}.isdisjoint(
                    {"NFZ", "Obstacle", "Obstacles", "Threats"}
                )
