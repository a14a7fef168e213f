"""Re-planning for a fleet that is to finish soonest."""

import pytest
from live_fleet import Fleet

FREE = {"max_distance": None}


def poi(name, x, y, **fields):
    return {"id": name, "position": [x, y], **fields}


def soonest(*pois, **options):
    """Two vehicles at 10 m/s."""
    return Fleet(FREE, objective="makespan", pois=pois, **options)


def add(fleet, *pois):
    mission = fleet.state.mission
    fleet.state.set_pois(mission.replace(pois=[*mission.pois, *pois]).pois)


def under_way(fleet, time):
    """Each has gone straight for its first POI so far."""
    for route in fleet.plan.routes:
        x, y, _ = route.stops[1].position
        share = time / route.stops[1].arrival
        fleet.at(time, route.vehicle, share * x, share * y)


def test_the_value_is_on_the_clock_of_the_mission():
    fleet = soonest(poi("east", 100, 0), poi("west", -100, 0))
    assert (fleet.plan.value, fleet.plan.bound) == (20, 20)
    under_way(fleet, 4)
    add(fleet, poi("far_east", 150, 0))
    assert {"east", "far_east"} in fleet.divert().values()
    assert (fleet.plan.value, fleet.plan.bound) == (pytest.approx(30), None)


def test_a_locked_route_counts():
    fleet = soonest(poi("east", 500, 0), poi("west", -100, 0), settings={"divert_timeout": 0})
    under_way(fleet, 4)
    fleet.divert()
    assert fleet.plan.value == pytest.approx(100)


def test_a_poi_that_is_lost_leaves_the_rest_shared_out():
    fleet = soonest(poi("east", 100, 0), poi("west", -100, 0))
    under_way(fleet, 4)
    # For the least distance, one vehicle would serve both of the new ones.
    add(fleet, poi("a", 100, 900), poi("b", -100, 900), poi("gone", 900, 0, window=[0, 6]))
    routes = fleet.divert()
    assert sorted(map(sorted, routes.values())) == [["a", "east"], ["b", "west"]]
    assert list(fleet.skipped) == ["gone"]
