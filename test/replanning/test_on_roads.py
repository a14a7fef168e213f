"""Re-plans of vehicles that keep to roads."""

import pytest
from moving_fleet import MovingFleet
from road_missions import on_roads, one_way

DUAL_CARRIAGEWAY = one_way([[0, 0], [100, 0], [100, 4], [0, 4], [0, 0]])
DRIVE = {"motion": {"model": "differential", "acceleration": 1, "turn_rate": 1}}


def corners(stops):
    return [[round(metres) for metres in stop.position[:2]] for stop in stops]


@pytest.mark.parametrize("vehicle", [{}, DRIVE])
def test_a_vehicle_that_reports_from_beside_its_one_way_road_goes_on_round(vehicle):
    mission = on_roads([DUAL_CARRIAGEWAY], {"a": [90, 0], "behind": [10, 0]}, vehicle=vehicle)
    fleet = MovingFleet(mission, pois=mission.pois[:1])
    fleet.run_until(50, step=5)
    status = fleet.vehicles["rover"].status()
    nearer_the_other = status.model_copy(update={"position": (status.position[0], 2.5, 0.0)})
    fleet.state.update_status(nearer_the_other, fleet.now)
    fleet.silent.add("rover")
    fleet.state.set_pois(mission.pois)
    path = corners(fleet.replan()["rover"])
    ring = [[100, 0], [100, 4], [0, 4], [0, 0]]
    assert path[0][1] == 0
    assert [point for point in path if point[0] in (0, 10, 100)] == [*ring, [10, 0], *ring]


def test_a_vehicle_on_the_spur_of_a_poi_that_is_withdrawn_goes_back_to_the_road():
    mission = on_roads([[[0, 0], [100, 0]]], {"a": [20, 60], "b": [90, 0]})
    fleet = MovingFleet(mission, pois=mission.pois[:1])
    fleet.run_until(50, step=5)
    fleet.state.set_pois(mission.pois[1:])
    assert corners(fleet.replan()["rover"]) == [[20, 30], [20, 31], [20, 0], [90, 0], [0, 0]]
