"""Vehicles stay apart through re-plans, judged by where the simulated ones really were."""

import math
import threading

import pytest
from recorded_fleet import KINDS, RULE, RecordedFleet, flown_with_faults

from recon_planner.model import Mission
from recon_planner.replanning import diagnostics

APART = RULE["horizontal"] - 1e-3


def mission_of(kind, pois, depots=None, **fields):
    """`pois` are by vehicle. With `depots`, each has its own."""
    pads = depots or {"pad": [0, 0]}
    own = [
        {"id": f"{name}{k}", "position": position, "sensor": name}
        for name, positions in pois.items()
        for k, position in enumerate(positions)
    ]
    vehicles = [
        {"id": name, "start": f"at_{name}" if depots else "pad", "sensors": [name], "range": 6000}
        | KINDS[kind]
        for name in pois
    ]
    places = [{"id": f"at_{n}" if depots else n, "position": at} for n, at in pads.items()]
    mission = {"depots": places, "pois": own, "vehicles": vehicles, "separation": RULE}
    return Mission.from_data(mission | fields)


def crossroads(**fields):
    """At 5 m/s, a is at the origin after 20 s and b after 32 s, and each is back after 100 s."""
    pois, depots = {"a": [[200, 0]], "b": [[0, 100]]}, {"a": [-100, 0], "b": [0, -160]}
    return mission_of("ground", pois, depots, **fields)


def done(fleet):
    return {poi for one in fleet.vehicles.values() for poi in one.current.done}


@pytest.mark.parametrize("kind", ["multirotor", "fixed_wing", "differential"])
def test_new_pois_a_lost_vehicle_and_high_drain(kind, tmp_path):
    fleet = flown_with_faults(0 if kind == "differential" else 2, kind, tmp_path / "state.json")
    assert fleet.closest()[0] >= APART
    assert not fleet.errors
    assert len(done(fleet)) >= 10
    for one in fleet.vehicles.values():
        assert one.current.failure == "broke" or one.current.position == (0, 0, 0)


@pytest.mark.parametrize("kind", ["multirotor", "fixed_wing", "ground"])
@pytest.mark.parametrize("lowest", ["a", "b"])
def test_vehicles_called_home_together_arrive_in_turn_and_least_fuel_first(kind, lowest):
    pois, rule = {"a": [[1500, 0]], "b": [[0, 1500]]}, {"horizontal": 12, "time": 8}
    mission = mission_of(kind, pois, separation=rule)
    fleet = RecordedFleet(mission, stuck_timeout=0)
    fleet.fly(60)
    ahead = max(fleet.vehicles, key=lambda name: fleet.vehicles[name].current.distance)
    gap = abs(fleet.vehicles["a"].current.distance - fleet.vehicles["b"].current.distance)
    fleet.stall(ahead, seconds := gap / mission.vehicles[0].speed)
    fleet.run_until(fleet.now + seconds + 0.5)
    for name in pois:
        fleet.lose_fuel(name, 150 if name == lowest else 180)
    fleet.run_until(fleet.now + 0.1)
    fleet.state.set_pois([])
    fleet.replan()
    fleet.finish(0.5)
    first, second = sorted(pois, key=fleet.landing_time)
    assert first == lowest
    assert fleet.landing_time(second) - fleet.landing_time(first) >= 8 - 0.5
    assert fleet.closest(vertical=math.inf)[0] >= APART
    assert {one.current.position for one in fleet.vehicles.values()} == {(0, 0, 0)}


@pytest.mark.parametrize("lowest", ["a", "b"])
def test_aircraft_on_their_last_legs_give_way_on_their_reserves(lowest):
    pois, rule = {"a": [[600, 0]], "b": [[0, 600]]}, {"horizontal": 12, "time": 4}
    mission = mission_of("multirotor", pois, separation=rule)
    fleet = RecordedFleet(
        mission.replace(vehicles=[v.replace(reserve=0.3) for v in mission.vehicles])
    )
    fleet.fly(100)
    metres = {name: math.hypot(*one.current.position[:2]) for name, one in fleet.vehicles.items()}
    seconds = abs(metres["a"] - metres["b"]) / 10
    fleet.stall(min(metres, key=metres.get), seconds)
    fleet.run_until(fleet.now + seconds + 0.5)
    for name in pois:
        fleet.lose_fuel(name, 90 if name == lowest else 100)
    fleet.finish(0.5)
    assert min(pois, key=fleet.landing_time) == lowest
    assert fleet.closest(vertical=math.inf)[0] >= APART
    assert {one.current.position for one in fleet.vehicles.values()} == {(0, 0, 0)}
    assert not fleet.errors
    assert "'a' is sent home on its reserve" in fleet.warnings


def test_a_launch_that_is_overdue_when_its_plan_is_ready_is_planned_again():
    mission = crossroads()
    fleet = RecordedFleet(mission, mission.pois[1:])
    fleet.state.set_pois(mission.pois)
    cycle = fleet.state.begin_cycle(0.0, 1.0)
    cycle.solve(threading.Event(), method="search", iterations=50)
    assert [fleet.state.is_too_late(cycle, now) for now in (0.9, 1.1)] == [False, True]


def test_lateness_within_the_time_changes_no_route():
    fleet = RecordedFleet(crossroads())
    fleet.fly(2)
    fleet.stall("a", 7)  # They now cross 5 s apart. 12 m take 3.4 s of that, so 4 s are not left.
    fleet.fly(10)
    assert fleet.plans == 1
    assert not fleet.replan()
    assert not fleet.warnings


def test_lateness_that_ends_in_a_meeting_calls_for_one_plan():
    fleet = RecordedFleet(crossroads(), stuck_timeout=0)
    fleet.fly(2)
    fleet.stall("a", 12)
    fleet.fly(40)
    assert fleet.plans == 2
    fleet.finish(0.5)
    assert fleet.closest()[0] >= APART
    assert done(fleet) == {"a0", "b0"}


def test_without_the_rule_that_meeting_is_only_warned_of():
    fleet = RecordedFleet(crossroads(separation=None), stuck_timeout=0)
    fleet.fly(4)
    assert not fleet.state.approaches.warnings
    fleet.stall("a", 12)
    fleet.fly(16)
    (warning,) = fleet.state.approaches.warnings
    assert warning.startswith("Risk of collision: a and b come within 0 m at [0, 0, 0], at 32 s.")
    fleet.fly(20)
    assert (fleet.plans, fleet.state.approaches.warnings) == (1, [])
    assert fleet.closest()[0] < 0.1


@pytest.mark.parametrize("keeps_its_route", ["silent", "locked"])
def test_a_launch_waits_for_a_vehicle_whose_route_cannot_change(keeps_its_route, tmp_path):
    mission = crossroads()
    options = {"divert_timeout": 0} if keeps_its_route == "locked" else {}
    fleet = RecordedFleet(mission, mission.pois[1:], **options)
    fleet.fly(5)
    if keeps_its_route == "silent":
        fleet.silent.add("b")
    fleet.fly(6)
    fleet.state.set_pois(mission.pois)  # Leaving at 12 s, a would be at the origin with b.
    leaves = fleet.replan()["a"][0].departure
    assert leaves == pytest.approx(12 + 12 * math.sqrt(2) / 5 + 4, abs=0.01)
    if keeps_its_route == "locked":
        fleet.restart(tmp_path / "state.json")
        assert fleet.state.trackers["a"].published.route.stops[0].departure == leaves
    fleet.finish(0.5)
    assert fleet.closest()[0] >= APART
    assert done(fleet) == {"a0", "b0"}


def test_a_failed_robot_is_driven_round():
    fleet = RecordedFleet(crossroads())
    fleet.fly(20)
    fleet.vehicles["a"].fail("broke")
    fleet.finish(0.5)
    assert fleet.vehicles["a"].current.position == pytest.approx((0, 0, 0))
    assert fleet.closest()[0] >= APART
    assert done(fleet) == {"b0"}


def test_beside_the_pad_it_stops_launches_but_no_return():
    mission = mission_of("ground", {"a": [[100, 0]], "b": [[0, 100]], "c": [[-100, 0]]})
    # A POI may go on naming a vehicle that has failed.
    mission = mission.replace(pois=[one.replace(vehicles=[*"abc"]) for one in mission.pois])
    fleet = RecordedFleet(mission, mission.pois[1:2])
    fleet.fly(14)
    fleet.state.set_pois(mission.pois[:2])
    fleet.replan()
    fleet.fly(2)
    fleet.vehicles["a"].fail("broke")  # After 1 s on its way.
    fleet.state.set_pois(mission.pois)
    fleet.fly(1)
    error = next(diagnostics.errors(fleet.state, None))
    assert error == ("the separation cannot be kept: a and b come within 5 m at [5, 0, 0], at 40 s")
    fleet.finish(0.5)
    assert fleet.vehicles["b"].current.position == (0, 0, 0)
    assert not fleet.vehicles["c"].current.distance
    reasons = {one.id: one.reason for one in fleet.plan.skipped}
    assert reasons["c0"] == "there is no room for it once vehicles are kept apart"


def test_aircraft_keep_their_layers_and_a_later_one_gets_a_free_one():
    pois = {"a": [[400, 0], [400, 300]], "b": [[500, 100], [300, 100]], "c": [[450, 50]]}
    mission = mission_of("multirotor", pois)
    fleet = RecordedFleet(mission, mission.pois[:4])
    before = {r.vehicle: r.stops[1].position[2] for r in fleet.plan.routes if r.stops}
    assert sorted(before.values()) == [20, 27.5]
    fleet.fly(30)
    more = [poi.replace(id=f"far_{poi.id}", position=(600, 200)) for poi in mission.pois[1:3]]
    fleet.state.set_pois([*mission.pois, *more])
    for name, stops in (sent := fleet.replan()).items():
        heights = {stop.position[2] for stop in stops if stop.kind == "poi"}
        assert heights == {before.get(name, 35)}
    assert sent.keys() == pois.keys()


def test_a_plan_does_not_warn_of_a_meeting_that_its_waits_have_removed():
    pois = {"a": [[600, 0]], "b": [[0, 600], [0, 300]], "c": [[-600, 0]]}
    mission = mission_of("multirotor", pois)
    fleet = RecordedFleet(mission, mission.pois[:1])
    fleet.fly(20)
    fleet.state.set_pois(mission.pois)
    fleet.replan()
    assert not [note for note in fleet.state.plan.notes if "Risk of collision" in note]
    fleet.finish(0.5)
    assert len(done(fleet)) == 4
    assert fleet.closest()[0] >= APART
