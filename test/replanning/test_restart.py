"""A planner with no state file has published revision 1 before it learns of an earlier one.

That plan is CROSS's best: ace to east, and mule to north.
"""

import pytest
from live_fleet import IDLE, UNDER_WAY, Fleet

from recon_planner.replanning.tracking.triggers import ReplanTrigger


@pytest.mark.parametrize("revision", [1, 4])
def test_a_poi_that_a_late_first_status_lists_leaves_the_plan(revision):
    fleet = Fleet()
    assert (
        fleet.at(20, "ace", 60, 0, revision=revision, pois_done=["east"], distance=140)
        == ReplanTrigger.REPLAN
    )
    assert fleet.divert() == {"ace": set(), "mule": {"north"}}
    assert fleet.sent["ace"].revision == fleet.state.revision == revision + 1
    assert (fleet.path("ace")[0], fleet.path("ace")[-1]) == ((60, 0), "base")


def test_a_vehicle_on_another_route_of_the_same_revision_is_planned_from_its_pose():
    fleet = Fleet()
    assert fleet.at(8, "ace", 0, 80, distance=80) == ReplanTrigger.REPLAN
    assert fleet.divert() == {"ace": {"north"}, "mule": {"east"}}
    assert {vehicle_plan.revision for vehicle_plan in fleet.sent.values()} == {2}


def test_routes_that_begin_alike_are_told_apart_where_they_part():
    fleet = Fleet()
    assert fleet.at(0, "ace", 0, 1) == ReplanTrigger.RESTART_SOLVE
    assert [fleet.at(8, "ace", 0, 80), fleet.at(9, "ace", 0, 90, distance=90)] == [
        ReplanTrigger.NONE,
        ReplanTrigger.REPLAN,
    ]
    assert fleet.divert()["ace"] == {"north"}


def test_one_vehicle_s_past_makes_the_others_revisions_ambiguous():
    fleet = Fleet()
    assert fleet.at(3, "mule", 0, 30) == ReplanTrigger.RESTART_SOLVE
    fleet.at(3, "ace", 60, 0, pois_done=["east"])
    assert fleet.at(4, "mule", 0, 40) == ReplanTrigger.REPLAN
    assert fleet.divert()["mule"] == {"north"}
    assert fleet.sent["mule"].revision == 2


@pytest.mark.parametrize("revision", [1, 4])
def test_an_idle_vehicle_that_ignores_the_revision_gets_its_route_under_a_higher_one(revision):
    fleet = Fleet()
    assert fleet.publish("mule", IDLE, revision=revision, position=(0, 0)) == ReplanTrigger.REPLAN
    fleet.at(3, "ace", 30, 0)
    assert fleet.divert() == {"ace": {"east"}, "mule": {"north"}}
    assert fleet.sent["mule"].revision == revision + 1


def test_a_vehicle_that_cannot_be_diverted_keeps_the_pois_that_it_is_likely_to_serve():
    fleet = Fleet()
    fleet.at(20, "ace", 60, 0, pois_done=["east"])
    fleet.publish("mule", UNDER_WAY, revision=1)
    assert fleet.divert() == {"ace": set(), "mule": {"north"}}
    assert "mule" not in fleet.sent


def test_a_vehicle_that_takes_the_new_revision_is_believed():
    fleet = Fleet()
    fleet.at(8, "ace", 0, 80)
    fleet.divert()
    assert fleet.at(8.5, "ace", 0, 85) == ReplanTrigger.RESTART_SOLVE
    assert fleet.at(9, "ace", 0, 90) == ReplanTrigger.NONE


def test_a_first_status_from_the_planned_route_calls_for_no_plan():
    fleet = Fleet()
    triggers = [
        fleet.at(3, "ace", 30, 0),
        fleet.at(16, "ace", 90, 0, pois_done=["east"], waypoint=2),
    ]
    assert triggers == [ReplanTrigger.RESTART_SOLVE, ReplanTrigger.NONE]
    assert not fleet.state.restart.detected
