"""The threat budget across re-plans.

The radar stands on the line of the trip north, 100 m beyond its end. From distance a to b on such
a line, strength 3 gives an exposure of 1 / a³ - 1 / b³.
"""

import pytest
from live_fleet import FAILED, IDLE, UNDER_WAY, Fleet
from pytest import approx

from recon_planner.model import Threat
from recon_planner.replanning.tracking.triggers import ReplanTrigger

RADAR = Threat(id="radar", position=(0, 200), strength=3)
ONE_WAY = 1 / 100**3 - 1 / 200**3
NORTH = 2 * ONE_WAY
# Square to the line, 200 m off: 3 × 2 × (x / (d² + x²) + atan(x / d) / d) / 2d², with x = 100.
EAST = 3 * (100 / 50_000 + 0.4636476 / 200) / 200**2


def fleet_with(threats=(RADAR,), **fields):
    """Each serves one POI on straight legs: ace east, and mule north."""
    return Fleet(mule={"max_distance": 450}, threats=threats, detours={"method": "none"}, **fields)


def taken(fleet, name):
    return fleet.state.trackers[name].committed(fleet.state.mission)


def test_the_same_threats_trigger_nothing_and_survive_new_pois():
    fleet = fleet_with(threats=())
    assert fleet.state.set_threats([RADAR]) == ReplanTrigger.REPLAN
    assert fleet.state.set_threats([RADAR]) == ReplanTrigger.NONE
    fleet.state.set_pois(fleet.state.mission.pois[1:])
    fleet.replan()
    assert fleet.plan.exposure == approx(NORTH)


@pytest.mark.parametrize(("share", "served"), [(1.01, {"east"}), (0.99, set())])
@pytest.mark.parametrize("back", [False, True])
def test_kept_and_travelled_routes_are_deducted(share, served, back):
    fleet = fleet_with(threats=(), threat_budget=NORTH + share * EAST)
    fleet.publish("mule", UNDER_WAY)
    fleet.state.set_threats([RADAR])
    if back:
        fleet.publish("mule", IDLE, pois_done=["north"])
    assert fleet.replan()["ace"] == served
    assert not fleet.state.errors()


def test_a_new_threat_is_not_charged_for_the_way_behind():
    fleet = fleet_with(threats=(), threat_budget=1)
    fleet.publish("mule", UNDER_WAY, position=(2, 50), pois_done=["north"])
    fleet.state.set_threats([RADAR])
    assert taken(fleet, "mule") == approx(1 / 150**3 - 1 / 200**3)


def test_a_threat_that_is_gone_stays_charged_for_the_way_behind():
    fleet = fleet_with(threat_budget=1)
    fleet.publish("mule", UNDER_WAY, position=(0, 50))
    fleet.state.set_threats([])
    fleet.publish("mule", IDLE)
    assert taken(fleet, "mule") == approx(1 / 150**3 - 1 / 200**3)


@pytest.mark.parametrize(
    ("position", "charge"), [((0, 100), ONE_WAY), ((70, 50), NORTH), (None, NORTH)]
)
def test_a_failed_vehicle_is_charged_in_full_unless_it_says_where(position, charge):
    fleet = fleet_with(threat_budget=1)
    fleet.publish("mule", UNDER_WAY)
    fleet.publish("mule", FAILED, position=position)
    assert taken(fleet, "mule") == approx(charge)


def test_a_reported_exposure_replaces_the_estimate():
    fleet = fleet_with(threat_budget=2 * NORTH)
    fleet.publish("mule", UNDER_WAY)
    assert (
        fleet.publish("mule", IDLE, pois_done=["north"], exposure=NORTH)
        == ReplanTrigger.RESTART_SOLVE
    )
    assert fleet.publish("mule", exposure=1.9 * NORTH) == ReplanTrigger.REPLAN
    assert fleet.publish("mule", exposure=1.9 * NORTH) == ReplanTrigger.NONE
    assert fleet.replan() == {"ace": set(), "mule": set()}


@pytest.mark.parametrize(
    ("threat", "budget", "complaint"),
    [
        (RADAR, {"threat_budget": 1e-6}, "budget of 1e-06 is overdrawn: exposure is 1.75e-06"),
        (RADAR.replace(position=(0, 50)), {"threat_budget_fraction": 1}, "right through a threat"),
    ],
)
def test_an_exceeded_budget_is_named_and_leaves_nothing_for_the_rest(threat, budget, complaint):
    fleet = fleet_with(threats=(), **budget)
    fleet.publish("mule", UNDER_WAY)
    fleet.state.set_threats([threat])
    assert fleet.replan() == {"ace": set(), "mule": {"north"}}
    (error,) = fleet.state.errors()
    assert complaint in error
    assert "kept by mule" in error
    fleet.state.set_threats([])
    assert not fleet.state.errors()


def test_a_fraction_follows_the_threats_until_a_vehicle_sets_out():
    fleet = fleet_with(threat_budget_fraction=1)
    fleet.state.set_threats([RADAR.replace(strength=6)])
    fleet.replan()
    fleet.publish("mule", UNDER_WAY)
    fleet.state.set_threats([RADAR.replace(strength=6.6)])
    assert fleet.replan() == {"ace": set(), "mule": {"north"}}
    budget = approx(2 * (NORTH + EAST))
    assert fleet.state.threat_budget == fleet.plan.threat_budget(fleet.state.mission) == budget


def test_a_fraction_is_not_resolved_at_nothing_before_any_threat_is_known():
    fleet = fleet_with(threats=(), threat_budget_fraction=0.9)
    fleet.publish("mule", UNDER_WAY)
    assert fleet.replan()["ace"] == {"east"}
    fleet.state.set_threats([RADAR])
    assert fleet.replan()["ace"] == set()
    assert fleet.state.threat_budget == approx(0.9 * (NORTH + EAST))
