"""Which robots of the generated world are solid to each other."""

import itertools
from pathlib import Path
from xml.etree import ElementTree

import pytest
import shapely
from robot_bench import mission_of

from recon_planner import load_mission, plan
from recon_planner.formats.gazebo.world import write_world

YARD = Path(__file__).parents[3] / "config" / "yard.yaml"
DEPOTS = [{"id": f"d{k}", "position": [k, 1]} for k in range(16)]
DEPOTS += [{"id": "beside", "position": [0.2, 1]}]
SEPARATION = {"horizontal": 0.5}


def solid_pairs(folder, fleet, **fields):
    """The robots, by number, that collide, and the notes. Every part must rest on the ground."""
    vehicles = [{"id": f"uv{k}", **vehicle} for k, vehicle in enumerate(fleet)]
    files = write_world(mission_of([], DEPOTS, vehicles=vehicles, **fields), folder)
    world = ElementTree.parse(files.world)
    ground = int(world.findtext(".//model[@name='ground']//collide_bitmask"))
    masks = []
    for model in world.findall(".//model/plugin/.."):
        (mask,) = {int(part.text) for part in model.iter("collide_bitmask")}
        assert mask & ground
        masks.append(mask)
    pairs = itertools.combinations(range(len(fleet)), 2)
    return [(i, j) for i, j in pairs if masks[i] & masks[j]], files.notes


def test_robots_are_solid_to_each_other_only_with_a_separation(tmp_path):
    fleet = [{"start": f"d{k}"} for k in range(16)]
    assert solid_pairs(tmp_path, fleet) == ([], [])
    pairs, (note,) = solid_pairs(tmp_path, fleet, separation=SEPARATION)
    assert len(pairs) == 16 * 15 / 2
    assert "exempts one that stands at a depot" in note


@pytest.mark.parametrize(
    "second", [{"start": "d0"}, {"start": "beside"}, {"start": "d1", "end": ["d1", "d0"]}]
)
def test_robots_that_may_stand_on_one_spot_pass_through_the_others(second, tmp_path):
    fleet = [{"start": "d0"}, second, {"start": "d2", "end": "d2"}, {"start": "d3"}]
    pairs, notes = solid_pairs(tmp_path, fleet, separation=SEPARATION)
    assert pairs == [(2, 3)]
    assert notes[0].startswith("'uv0', 'uv1' pass through")
    assert "give each its own depot" in notes[0]


def test_a_fleet_at_one_depot_is_not_said_to_be_solid(tmp_path):
    pairs, (note,) = solid_pairs(tmp_path, [{"start": "d0"}] * 2, separation=SEPARATION)
    assert pairs == []
    assert "pass through" in note


def test_a_separation_too_small_for_the_robots_is_warned_of(tmp_path):
    fleet = [{"start": "d0"}, {"start": "d1"}]
    pairs, notes = solid_pairs(tmp_path, fleet, separation={"horizontal": 0.2})
    assert pairs == [(0, 1)]
    assert "set separation.horizontal to 0.35 or more" in notes[-1]


def test_the_example_serves_everything_and_keeps_clear_of_the_other_robots_dock():
    """The rule does not see to the latter."""
    mission = load_mission(YARD)
    routes = plan(mission, method="search", iterations=100, threads=1).routes
    assert {stop.id for route in routes for stop in route.stops} >= {p.id for p in mission.pois}
    for route, other in itertools.permutations(routes):
        path = shapely.LineString([stop.position[:2] for stop in route.stops])
        assert path.distance(shapely.Point(other.stops[0].position[:2])) > 0.5
