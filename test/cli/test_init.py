import json
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest
import yaml
from hand_maps import drawn_map
from init_runs import run, started
from jsonschema import validate
from source_files import EAST, NORTH, SITE, SQUARE, geojson, gpx, item, qgc_plan, ring

from recon_planner import load_mission, plan


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def serves_every_poi(mission):
    found = plan(mission, method="search", iterations=200)
    return bool(mission.pois) and found.found and not found.skipped


def test_from_nothing_it_plans_and_suits_the_schema_that_it_names(capsys):
    assert run("init") == 0
    said, text = capsys.readouterr().out, Path("mission.yaml").read_text(encoding="utf-8")
    assert "is only an example" in said
    assert said.endswith("Next: recon-planner export mission.yaml\n")
    address = text.splitlines()[0].removeprefix("# yaml-language-server: $schema=")
    schema = json.loads(Path(url2pathname(urlparse(address).path)).read_bytes())
    validate(yaml.safe_load(text), schema)
    assert serves_every_poi(load_mission("mission.yaml"))
    hints = text.partition("# More rules to try:\n")[2].replace("\n# ", "\n")[2:]
    Path("more.yaml").write_text(text + hints, encoding="utf-8")
    assert load_mission("more.yaml").objective == "cost"


@pytest.mark.parametrize("name", SITE)
def test_each_format_gives_a_mission_that_plans(name, capsys):
    mission = started(SITE[name], name=name)
    z = 40 if name.endswith(("plan", "waypoints")) else 30
    for place, at in zip(mission.places, [(0, 0, 0), (EAST, 0, z), (0, NORTH, z)], strict=True):
        assert place.position == pytest.approx(at, abs=1e-3)
    assert (mission.origin.lat, mission.origin.lon, mission.vehicles[0].kind) == (0, 30, "air")
    assert len(mission.keep_in) == name.endswith(("geojson", "kml", "plan"))
    assert serves_every_poi(mission)
    assert not capsys.readouterr().err


def test_a_spreadsheet_becomes_a_flyable_file_in_two_commands():
    started("Masts\n\nName;Breite;Länge\nNord;47,4;8,55\nSüd;47,399;8,551\n")
    assert run("export", "mission.yaml", "--time-limit", "1", "--method", "search") == 0
    (flown,) = Path().rglob("drone1.plan")
    visited = [each["params"][4:] for each in json.loads(flown.read_bytes())["mission"]["items"]]
    assert pytest.approx([47.399, 8.551, 30], abs=1e-7) in visited


@pytest.mark.parametrize(
    ("options", "preset"),
    [
        ([], "arducopter"),
        (["--ground"], "ardurover"),
        (["--motion", "ArduPlane"], "arduplane"),
        (["--motion", "turtlebot3"], "turtlebot3"),
    ],
)
def test_every_vehicle_is_safe_to_send_as_it_stands(options, preset):
    mission = started("id,lat,lon\nhome,0,30\na,0,30.003\nb,0.002,30", *options)
    (vehicle,), (depot,) = mission.vehicles, mission.depots
    assert (vehicle.motion.preset, vehicle.reserve) == (preset, 0.2)
    assert min(vehicle.endurance, depot.refuel_time, mission.clearance) > 0
    assert serves_every_poi(mission)


def test_the_plan_of_a_fixed_wing_gives_a_fixed_wing():
    content = qgc_plan([item(16, 0, 30.005)], vehicleType=1, cruiseSpeed=17)
    (vehicle,) = started(content).vehicles
    assert (vehicle.is_fixed_wing, vehicle.speed) == (True, 17)


def test_a_battery_is_never_enlarged_to_reach_a_poi(capsys):
    """11 km and back at 10 m/s is over 37 minutes, and 25 less a fifth are 20."""
    mission = started("id,lat,lon\nhome,0,30\nnear,0,30.01\nfar,0,30.1")
    assert "Out of reach, and so skipped: 'far'. The" in capsys.readouterr().out
    assert mission.vehicles[0].endurance == 25 * 60
    assert [each.id for each in plan(mission, method="search", iterations=50).skipped] == ["far"]


def test_options_replace_the_guesses():
    options = ["--home", "0°N, 29.999°E", "--height", "12", "--range", "900", "--vehicles", "2"]
    mission = started("id,lat,lon,height\na,0,30,80", *options)
    assert mission.pois[0].position == pytest.approx((EAST, 0, 12), abs=1e-3)
    assert mission.depots[0].position == (0, 0, 0)
    assert mission.vehicles[0].motion.cruise_height == 12
    assert [vehicle.range for vehicle in mission.vehicles] == [900, 900]


@pytest.mark.parametrize(
    ("content", "options", "level", "heights", "words"),
    [
        ("lat,lon,alt\n0,30,50\n0,30.001,60", [], 0, [50, 60], "taken as above take-off"),
        ("lat,lon,alt\n0,30,450\n0,30.001,460", ["--takeoff-alt", "420"], 420, [30, 40], "420 m"),
        ("id,lat,lon,alt\nBase,0,30,450\na,0,30.001,451", [], 450, [1], "take-off: 'a' (1 m)"),
        ("lat,lon,ele\n0,30,450\n0,30.001,460", [], 450, [30, 40], "elevations are the ground"),
        ("lat,lon\n0,30", ["--height", "0"], 0, [0], "--height is raised to the `cruise_height`"),
        ("lat,lon\n0,30", ["--ground"], 0, [0], "The rover goes"),
        (qgc_plan([item(16, 0, 30.001)], vehicleType=10), [], 100, [0], "The rover goes"),
        ("lat,lon\n-78.7,35.7", [], 0, [30], "Are latitude and longitude swapped?"),
        ("x,y\n10,20", [], 0, [30], "where they lie on the Earth is not known"),
        ("lat,lon,sensor\n0,30,ir\n0,30.01,", [], 0, [30, 30], "carries every sensor"),
    ],
)
def test_it_says_what_it_assumes(capsys, content, options, level, heights, words):
    mission = started(content, *options)
    assert (mission.origin.alt if mission.origin else 0) == level
    assert [poi.position[2] for poi in mission.pois] == heights
    assert words in capsys.readouterr().out
    assert words in Path("mission.yaml").read_text(encoding="utf-8").replace("\n# ", " ")
    assert serves_every_poi(mission)


def test_a_polygon_round_the_pois_is_a_fence_and_another_is_an_obstacle():
    pond = ring([(-0.0005, 30.0004), (-0.0005, 30.0006), (0.0005, 30.0005)])
    shapes = [("Point", [lon, 0], {"radius": 5}) for lon in (30.003, 30, 30.001)]
    shapes += [("Polygon", [pond], {"name": "pond"}), ("Polygon", [ring(SQUARE)], {})]
    mission = started(geojson(*shapes))
    assert [[z.id for z in zones] for zones in (mission.keep_in, mission.keep_out)] == [
        ["area-2"],
        ["pond"],
    ]
    assert mission.depots[0].position[:2] == pytest.approx(mission.pois[1].position[:2], abs=1e-3)


def test_a_fence_or_a_map_alone_gets_example_pois_that_can_be_reached(tmp_path):
    hole = ring([(lat * 0.9, 30 + (lon - 30) * 0.9) for lat, lon in SQUARE])
    assert serves_every_poi(
        started(geojson(("Polygon", [ring(SQUARE), hole], {"name": "Geofence"})))
    )
    assert run("init", drawn_map(tmp_path, "....#..... ....#..... ....#.....", 1.0), "--force") == 0
    mission = load_mission("mission.yaml")
    assert all(place.position[0] > 5 for place in mission.places)
    assert serves_every_poi(mission)


def test_odd_names_stay_text_and_the_file_is_named_from_the_missions_folder(capsys):
    Path("out").mkdir()
    name = "no: #1\n'é'.gpx"
    point = '<wpt lat="0" lon="30"><name>007: [x] #\x9b</name></wpt>'
    Path(name).write_text(gpx(point), encoding="utf-8")
    assert run("init", name, "-o", "out/m.yaml") == 0
    assert load_mission("out/m.yaml").pois[0].id == "007: [x] #\x9b"
    assert yaml.safe_load(Path("out/m.yaml").read_bytes())["pois"][0]["file"] == f"../{name}"
    assert "\x9b" not in capsys.readouterr().out


def test_a_warning_is_given_once_and_a_dash_prints_the_mission_alone(capsys):
    Path("f.csv").write_bytes("id,lat,lon\ncrête,0,30".encode("cp1252"))
    assert run("init", "f.csv", "-o", "-") == 0
    printed = capsys.readouterr()
    assert printed.err.count("Windows-1252") == 1
    assert yaml.safe_load(printed.out)["pois"] == [{"file": "f.csv", "height": 30}]
    assert [path.name for path in Path().iterdir()] == ["f.csv"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["good.csv"], "exists already"),
        (["good.csv", "-o", "./good.csv", "--force"], "is one of the files to read"),
        (["bad.csv", "--force"], "bad.csv:3: pois[1]: duplicate id"),
        (["gone.csv", "--force"], "gone.csv: cannot be read"),
        (["--force", "--home", "120,30"], "--home: latitude 120 is beyond"),
        (["--force", "--vehicles", "0"], "--vehicles: must be"),
        (["--force", "--range", "nan"], "--range: must be"),
        (["--force", "--height", "inf"], "--height: must be"),
        (["--force", "--motion", "arducoptr"], "did you mean 'arducopter'?"),
        (["--force", "--ground", "--motion", "arduplane"], "--ground is for ground vehicles"),
        (["--force", "--buffer", "0"], "--buffer: must be"),
        (["--force", "--takeoff-alt", "nan"], "--takeoff-alt: must be"),
        (["--force", "--heights-above", "see"], "did you mean 'sea'?"),
        (["--force", "--rovers", "1", "--ground"], "--rovers: adds rovers to aircraft"),
        (["good.csv", "--force", "--role", "pois"], "is not NAME=LIST"),
        (["good.csv", "--force", "--role", "point-1=poi"], "did you mean 'pois'?"),
        (["good.csv", "--force", "--role", "mast=pois"], "no feature, folder or file is called"),
        (["good.csv", "--force", "--role", "point-1=roads"], "which `roads` cannot take"),
        (["gone.tif", "--force"], "gone.tif: cannot be read"),
        (["a.tif", "b.asc", "--force"], "only one elevation file"),
        (["-o", "m.json"], "cannot hold the comments"),
        (["-o", "nowhere/m.yaml"], "there is no folder"),
    ],
)
def test_a_failure_is_exit_2_and_changes_no_file(capsys, arguments, words):
    before = {"mission.yaml": "mine", "good.csv": "x,y\n1,2", "bad.csv": "id,x,y\na,1,2\na,3,4"}
    for name, text in before.items():
        Path(name).write_text(text)
    assert run("init", *arguments) == 2
    assert words in capsys.readouterr().err
    assert {path.name: path.read_text() for path in Path().iterdir()} == before


@pytest.mark.parametrize("name", SITE)
def test_a_file_of_places_given_as_a_mission_points_to_init(capsys, name):
    Path(name).write_text(SITE[name])
    assert run("plan", name) == 2
    assert "recon-planner init" in capsys.readouterr().err


MASTS = "name,x,y\nhome,0,0\neast,900,50\nwest,900,-50\n"


def test_a_fleet_shares_places_that_have_no_rewards(capsys):
    mission = started(MASTS, "--vehicles", "2")
    assert "ends as soon as it can" in capsys.readouterr().out
    assert "# objective:" not in Path("mission.yaml").read_text(encoding="utf-8")
    found = plan(mission, method="search", iterations=200)
    assert [len(route.pois) for route in found.routes] == [1, 1]


@pytest.mark.parametrize(
    ("content", "fleet"),
    [(MASTS, "1"), (MASTS + "far,90000,0\n", "2"), ("name,x,y,reward\na,0,9,1\nb,9,0,5\n", "2")],
)
def test_one_vehicle_a_place_out_of_reach_or_a_reward_keeps_the_objective(content, fleet):
    assert started(content, "--vehicles", fleet).objective == "reward"
