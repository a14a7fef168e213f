"""Under `require_approval`: what waits, what does not, and what can no longer be approved."""

import pytest
from operated_fleet import OperatedFleet, mission_of

from recon_planner.messages import Command
from recon_planner.model import InputError, Poi

FAR = {"x": [400, 0], "y": [400, 200]}
NEW = Poi(id="z", position=(0, 200))


def approved(vehicle=(), names="a"):
    fleet = OperatedFleet(mission_of(FAR, vehicle, names), require_approval=True)
    fleet.scheduler.approve(fleet.proposal().revision)
    fleet.run(5)
    return fleet


def add(fleet, *pois):
    fleet.change(fleet.state.set_pois([*fleet.state.mission.pois, *pois]))


def test_the_first_plan_waits_and_goes_out_as_it_was_proposed():
    fleet = OperatedFleet(mission_of(FAR), require_approval=True)
    fleet.run(30)
    proposed = fleet.proposal()
    assert (fleet.plans, list(fleet.said)) == ([], ["revision 1 waits for approval"])
    fleet.scheduler.approve(1)
    fleet.run(1)
    assert (fleet.plans[0][1], fleet.vehicles["a"].revision) == (proposed.plan, 1)
    assert fleet.state.mission_start == 1030


def test_a_change_waits_while_the_vehicle_goes_on_and_is_flown_from_where_it_then_is(tmp_path):
    fleet = approved()
    add(fleet, NEW)
    proposed = fleet.proposal()
    fleet.run(40)
    assert (fleet.vehicles["a"].revision, len(fleet.done("a"))) == (1, 1)
    fleet.scheduler.approve(proposed.revision)
    fleet.run(1)
    assert fleet.vehicles["a"].revision == proposed.revision
    fleet.finish()
    assert fleet.visits == {"x": 1, "y": 1, "z": 1}
    assert fleet.vehicles["a"].current.distance < 447 + 200 + 447 + 200 + 1


def test_a_call_of_replan_is_answered_before_anyone_has_set_out():
    fleet = OperatedFleet(mission_of(FAR), require_approval=True)
    fleet.fault("a silence")
    fleet.scheduler.approve(fleet.proposal().revision)
    fleet.run(1)
    fleet.scheduler.request_plan()
    assert fleet.proposal().revision > 1


def test_a_poi_that_is_taken_out_waits_too():
    fleet = approved()
    fleet.change(fleet.state.set_pois([]))
    assert fleet.proposal().plan.routes[0].pois == ()
    assert fleet.vehicles["a"].revision == 1


@pytest.mark.parametrize("started", [False, True])
def test_a_proposal_survives_a_restart(started, tmp_path):
    fleet = approved() if started else OperatedFleet(mission_of(FAR), require_approval=True)
    add(fleet, NEW)
    proposed = fleet.proposal()
    fleet.restart(tmp_path / "state.json")
    fleet.run(3)
    assert fleet.state.proposed.plan.routes == proposed.plan.routes
    assert fleet.vehicles["a"].revision == started
    fleet.scheduler.approve(fleet.state.proposed.revision)
    fleet.finish()
    assert fleet.done("a") == {"x", "y", "z"}


@pytest.mark.parametrize("cause", ["pois", "hold"])
def test_an_outdated_proposal_is_refused(cause):
    fleet = approved()
    add(fleet, NEW)
    revision = fleet.proposal().revision
    if cause == "pois":
        add(fleet, NEW.replace(id="w"))
    else:
        fleet.command(Command.HOLD)
    with pytest.raises(InputError, match=f"revision {revision} does not wait"):
        fleet.scheduler.approve(revision)


def test_what_has_come_out_of_reach_is_left_out_and_named():
    fleet = approved()
    add(fleet, NEW.replace(position=(400, -100), window=(0, 52)))
    revision = fleet.proposal().revision
    fleet.run(45)
    fleet.scheduler.approve(revision)
    fleet.run(1)
    assert "Since it was proposed, these have come out of reach: z." in fleet.plans[-1][1].notes


def test_a_return_for_safety_does_not_wait_but_the_take_over_does():
    fleet = approved({"range": 1100}, "ab")
    first, second = sorted("ab", key=fleet.position, reverse=True)
    fleet.fault(f"{first} drain 3")
    fleet.finish()
    assert (fleet.position(first), fleet.vehicles[first].current.failure) == ((0, 0, 0), "")
    assert not fleet.vehicles[second].current.distance
    fleet.scheduler.approve(fleet.proposal().revision)
    fleet.finish()
    assert fleet.done(second) == set(FAR)


def test_a_hold_and_a_resume_need_no_approval():
    fleet = approved()
    fleet.command(Command.HOLD)
    fleet.run(5)
    held = fleet.position("a")
    fleet.run(5)
    assert fleet.position("a") == held
    fleet.command(None)
    fleet.finish()
    assert fleet.done("a") == set(FAR)
