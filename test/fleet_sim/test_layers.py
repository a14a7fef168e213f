"""A simulated aircraft that flies above its `cruise_height`, under a `separation`."""

from pytest import approx
from shown_fleets import QUAD, layered

from recon_planner.check.places import PlaceIndex
from recon_planner.model import Motion
from recon_planner.replanning.dispatch import waypoints_of
from recon_planner.routing.route_legs import RouteLegs


def test_its_takeoff_and_landing_reach_to_its_layer():
    """30 m at 2 m/s, with none of the 4 s that a run from rest to rest would lose."""
    mission, plan = layered()
    motion = Motion.model_validate(QUAD | {"settle_time": 4})
    vehicle, stops = mission.vehicles[1].replace(motion=motion), plan.routes[1].stops
    seconds = RouteLegs(mission, vehicle, stops, [30, 100, 100, 100, 300, 30]).seconds()
    assert (seconds[0], seconds[-1]) == approx((15, 15))


def test_it_is_told_where_a_strip_ends_that_it_sees_from_its_layer():
    mission, plan = layered()
    waypoints = waypoints_of(PlaceIndex(mission), plan.routes[1])
    assert [one.line for one in waypoints] == [None, None, None, "road", None, None, None]
