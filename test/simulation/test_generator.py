import itertools
import math

import pytest

from recon_planner import InputError
from recon_planner.simulation.generator import paper_mission


@pytest.mark.parametrize("seed", range(5))
def test_a_mission_follows_the_papers_recipe(seed):
    mission = paper_mission(30, seed, availability=0.25)
    assert [(d.position[:2], d.refuel) for d in mission.depots] == [
        ((50, 50), False),
        *((corner, True) for corner in itertools.product((25, 75), repeat=2)),
    ]
    assert len(mission.pois) == 30
    assert all(0 <= coordinate <= 100 for poi in mission.pois for coordinate in poi.position)
    first, second = ([poi.reward_for(name) for poi in mission.pois] for name in ("uv1", "uv2"))
    assert first.count(0) == 15
    assert max(first) <= 150
    assert 0 < min(second) <= max(second) <= 170
    assert [vehicle.availability for vehicle in mission.vehicles] == [1, 0.25]
    widest = max(math.dist(a.position, b.position) for a in mission.places for b in mission.places)
    for vehicle in mission.vehicles:
        assert round(vehicle.range / widest, 9) in (2.25, 2.5, 2.75, 3)
        assert vehicle.max_distance == pytest.approx(1.25 * vehicle.range)


def test_only_the_seed_changes_places_and_rewards():
    assert paper_mission(10, 3, 1).pois == paper_mission(10, 3, 0).pois
    assert paper_mission(10, 3).pois != paper_mission(10, 4).pois


def test_of_three_vehicles_the_last_is_the_unreliable_one():
    two, three = paper_mission(10, 3), paper_mission(10, 3, vehicles=3)
    assert [vehicle.availability for vehicle in three.vehicles] == [1, 1, 0.75]
    assert [(p.position, p.rewards["uv3"]) for p in three.pois] == [
        (p.position, p.rewards["uv2"]) for p in two.pois
    ]


@pytest.mark.parametrize("bad", [{"pois": 0}, {"vehicles": 4}, {"availability": 75}])
def test_bad_sizes_are_refused_by_name(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        paper_mission(**{"pois": 5, "seed": 0} | bad)
