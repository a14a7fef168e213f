"""The generated world, read back as geometry and loaded by sdformat."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
import yaml
from hills import ROVER, Hills
from robot_bench import mission_of
from shapely import affinity

from recon_planner import load_mission
from recon_planner.formats.gazebo.world import with_spawn_headings, write_world
from recon_planner.formats.map_file import save_map
from recon_planner.model import InputError
from recon_planner.physics.occupancy import OccupancyMap

YARD = Path(__file__).parents[3] / "config" / "yard.yaml"
ODD_NAMES = ["</model><a b='&\">", "a::b", "a b", "a/b", "__root__", "\x01", "world"]
CELLS = np.random.default_rng(0).random((9, 12)) < 0.5


@pytest.fixture(scope="module")
def sdformat(tmp_path_factory):
    """A program that loads a world with the installed sdformat."""
    listing = shutil.which("pkg-config") and subprocess.getoutput("pkg-config --list-all")
    names = [line.split()[0] for line in (listing or "").splitlines() if line[:8] == "sdformat"]
    if not names:
        refuse = pytest.fail if os.environ.get("CI") else pytest.skip
        refuse("sdformat is not installed; on Debian or Ubuntu: apt install libsdformat-dev")
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", names[0]], text=True)
    source, program = Path(__file__).with_name("load_sdf.cpp"), tmp_path_factory.mktemp("sdf") / "a"
    subprocess.run(["c++", "-std=c++17", source, "-o", program, *flags.split()], check=True)
    return lambda file: subprocess.run([program, file], capture_output=True, text=True)


@pytest.fixture
def everything(tmp_path):
    save_map(OccupancyMap(CELLS, 0.5, (20, 30, 0.7)), tmp_path / "map.yaml")
    square = [[-50, -50], [50, -50], [50, 50], [-50, 50]]
    return mission_of(
        [{"id": name, "position": [k, 9], "line": [[k, 12]]} for k, name in enumerate(ODD_NAMES)],
        [{"id": "far", "position": [7, -3]}],
        vehicles=[{"id": "team/uv", "start": "base"}, {"id": "team_uv", "start": ["far", "base"]}],
        threats=[{"id": "a::b", "position": [4, 4]}],
        keep_out=[
            {"id": ODD_NAMES[0], "polygon": [[2, 2], [5, 2], [5, 6]]},
            {"id": "drum", "centre": [-5, 0], "radius": 2},
        ],
        keep_in=[{"id": "site", "polygon": square}, {"id": "ring", "centre": [0, 0], "radius": 60}],
        map=str(tmp_path / "map.yaml"),
        clearance=0.3,
    )


def footprints(world, model):
    """The solid boxes of a model, seen from above."""
    for part in ElementTree.parse(world).findall(f".//model[@name='{model}']//collision"):
        x, y, *_, yaw = map(float, part.findtext("pose").split())
        long, wide, _ = map(float, part.findtext("geometry/box/size").split())
        box = shapely.box(x - long / 2, y - wide / 2, x + long / 2, y + wide / 2)
        yield affinity.rotate(box, yaw, use_radians=True)


def test_sdformat_loads_the_world_whatever_the_names(sdformat, everything, tmp_path):
    result = sdformat(write_world(everything, tmp_path).world)
    assert (result.returncode, result.stderr) == (0, "")
    models = result.stdout.splitlines()
    assert models[-2:] == ["robot_0_team_uv 0 0 0", "robot_1_team_uv 7 -3 0"]
    assert len(models) == 1 + 2 + len(ODD_NAMES) + 1 + 2 + 2 + 1 + 2


def test_sdformat_loads_the_example_and_would_notice_an_error(sdformat, tmp_path):
    files = write_world(load_mission(YARD), tmp_path)
    assert sdformat(files.world).returncode == 0
    assert [note.split(",")[0] for note in files.notes] == ["robots are solid to each other"]
    valid = files.world.read_text()
    for right, wrong in (("<child>left_wheel", "<child>lefty"), ("mu2>", "mu3>")):
        files.world.write_text(valid.replace(right, wrong))
        assert sdformat(files.world).returncode == 1


def test_walls_stand_on_the_blocked_cells_and_the_edges_of_zones(everything, tmp_path):
    world = write_world(everything, tmp_path).world
    cells = [shapely.box(c / 2, r / 2, (c + 1) / 2, (r + 1) / 2) for r, c in np.argwhere(CELLS)]
    blocked = affinity.rotate(shapely.union_all(cells), 0.7, (0, 0), use_radians=True)
    boxes = list(footprints(world, "map"))
    assert len(boxes) < len(cells)
    assert sum(box.area for box in boxes) == pytest.approx(blocked.area)
    inside = [box.intersection(affinity.translate(blocked, 20, 30).buffer(1e-6)) for box in boxes]
    assert sum(part.area for part in inside) == pytest.approx(blocked.area)
    walls = shapely.union_all(list(footprints(world, "keep_out_0__model_a_b_")))
    assert walls.hausdorff_distance(shapely.LineString([(2, 2), (5, 2), (5, 6), (2, 2)])) < 0.02


def test_the_ground_reaches_a_kilometre_beyond_everything_far_from_the_origin(tmp_path):
    x, y = 500_000, 5_000_000
    save_map(OccupancyMap(CELLS, 500, (x, y, 0)), tmp_path / "map.yaml")
    mission = mission_of(
        [{"id": "road", "position": [x, y], "line": [[x, y - 3000]]}],
        keep_out=[{"id": "lake", "centre": [x - 2000, y], "radius": 1500}],
        map=str(tmp_path / "map.yaml"),
    )
    mission = mission.replace(depots=[mission.depots[0].replace(position=(x, y, 0))])
    world = write_world(mission, tmp_path).world
    # The lake is the westernmost and the road the southernmost. The map is 6000 m by 4500 m.
    (ground,) = footprints(world, "ground")
    assert ground.bounds == pytest.approx((x - 4500, y - 4000, x + 7000, y + 5500), abs=0.01)
    box = ElementTree.parse(world).find(".//model[@name='ground']//collision")
    z, depth = box.findtext("pose").split()[2], box.findtext("geometry/box/size").split()[2]
    assert float(z) + float(depth) / 2 == 0


@pytest.mark.parametrize(
    ("flags", "library", "space"),
    [([], "gz-sim", "gz::sim"), (["--fortress"], "ignition-gazebo", "ignition::gazebo")],
)
def test_the_command_names_the_plugins_and_prints_their_limits(
    ros, flags, library, space, tmp_path
):
    words = [sys.executable, "-m", "recon_planner.nodes.gazebo", *flags, YARD, tmp_path]
    printed = json.loads(subprocess.check_output(words))
    world = ElementTree.parse(tmp_path / "world.sdf")
    assert {(plugin.get("filename"), plugin.get("name")) for plugin in world.iter("plugin")} == {
        (f"{library}-physics-system", f"{space}::systems::Physics"),
        (f"{library}-user-commands-system", f"{space}::systems::UserCommands"),
        (f"{library}-scene-broadcaster-system", f"{space}::systems::SceneBroadcaster"),
        (f"{library}-diff-drive-system", f"{space}::systems::DiffDrive"),
        (f"{library}-odometry-publisher-system", f"{space}::systems::OdometryPublisher"),
    }
    drive = world.find(".//model[@name='robot_0_left']/plugin[left_joint]")
    assert printed["limits"]["left"] == {
        "max_speed": float(drive.findtext("max_linear_velocity")),
        "max_acceleration": float(drive.findtext("max_linear_acceleration")),
        "max_turn_rate": float(drive.findtext("max_angular_velocity")),
    }
    assert printed["top_speeds"] == pytest.approx({"left": 0.22, "right": 0.22})


def test_what_plans_may_graze_is_not_solid(everything, tmp_path):
    files = write_world(everything.replace(clearance=0), tmp_path)
    solid = ElementTree.parse(files.world).findall(".//model/link/collision/../..")
    assert [model.get("name")[:6] for model in solid] == ["ground", "robot_", "robot_"]
    assert [note.split(";")[0] for note in files.notes] == [
        "keep-out zones are only drawn",
        "the map is only drawn",
    ]


def test_the_bridge_joins_each_robots_topics_to_its_vehicle_nodes(everything, tmp_path):
    files = write_world(everything, tmp_path)
    entries = yaml.safe_load(files.bridge.read_text())
    bridged = {e["gz_topic_name"]: (e["ros_topic_name"], e["direction"]) for e in entries}
    assert bridged.pop("/clock") == ("/clock", "GZ_TO_ROS")
    models = ElementTree.parse(files.world).findall(".//model/plugin/..")
    for name, model in zip(("team/uv", "team_uv"), models, strict=True):
        assert bridged.pop(model.findtext("plugin/topic")) == (f"{name}/cmd_vel", "ROS_TO_GZ")
        assert bridged.pop(model.findtext("plugin/odom_topic")) == (f"{name}/odom", "GZ_TO_ROS")
        assert bridged.pop(model.findtext("plugin/tf_topic")) == ("/tf", "GZ_TO_ROS")
    assert not bridged


@pytest.mark.parametrize(
    ("fleet", "expected_error"),
    [
        ([{"id": "kite", "start": "base", "kind": "air"}], r"\('kite'\): is an aircraft"),
        ([{"id": f"uv{k}", "start": "base"} for k in range(17)], "has 17, but"),
    ],
)
def test_a_fleet_that_does_not_fit_is_refused(fleet, expected_error, tmp_path):
    with pytest.raises(InputError, match=expected_error):
        write_world(mission_of(vehicles=fleet), tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_robot_is_spawned_on_its_depots_heading(tmp_path):
    mission = mission_of(vehicle={"motion": "turtlebot3"})
    mission = mission.replace(depots=[mission.depots[0].replace(heading=1.5)])
    world = ElementTree.parse(write_world(mission, tmp_path).world)
    assert world.findtext(".//model[@name='robot_0_uv']/pose") == "0 0 0 0 0 1.5"
    assert with_spawn_headings(mission) is None


def test_the_planner_is_told_how_a_robot_faces_only_if_its_turns_take_time():
    depots = [{"id": "other", "position": [5, 0]}]
    spawned = with_spawn_headings(mission_of([], depots, {"motion": "turtlebot3"}))
    assert [depot.heading for depot in spawned.depots] == [0, None]
    assert with_spawn_headings(mission_of([], depots)) is None


def test_areas_and_roads_are_drawn_on_ground_that_reaches_beyond_them(tmp_path):
    lawn = {"id": "lawn", "polygon": [[0, 0], [3000, 0], [0, 40]], "spacing": 5}
    roads = [{"line": [[0, 0], [0, -2000], [10, -2000]]}]
    world = write_world(mission_of([], areas=[lawn], roads=roads), tmp_path).world
    (ground,) = footprints(world, "ground")
    assert ground.bounds == pytest.approx((-1000, -3000, 4000, 1040))
    for model, boxes in (("area_0_lawn", 3), ("roads", 2)):
        assert len(ElementTree.parse(world).findall(f".//model[@name='{model}']//visual")) == boxes
        assert not list(footprints(world, model))


def test_hills_are_refused_by_name(tmp_path):
    mission = Hills(tmp_path, lambda x, y: x / 10, reach=100).mission([[50, 0]], [ROVER])
    with pytest.raises(InputError, match=r"^elevation: the Gazebo world is flat"):
        write_world(mission, tmp_path)
