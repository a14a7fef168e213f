"""Vehicles that are slow, stuck or thirsty, judged by what the simulated ones did."""

import math

import pytest
from operated_fleet import OperatedFleet, mission_of
from pytest import approx
from recorded_fleet import KINDS, RULE

# 7 POIs on a circle through the base. The way round is 796 m.
RING = {
    f"p{k}": [130 * math.sin(k * math.tau / 8), 130 - 130 * math.cos(k * math.tau / 8)]
    for k in range(1, 8)
}
EAST = {f"p{k}": [100 * k, 0] for k in (1, 2, 3)}


def the_one_out(fleet):
    return max(fleet.vehicles, key=lambda name: fleet.vehicles[name].current.distance)


@pytest.mark.parametrize(
    ("kind", "longest", "unreported"),
    [("air", 84, ("waypoint", "fuel")), ("multirotor", 125, ())],
)
def test_a_slow_vehicle_keeps_its_max_duration(kind, longest, unreported):
    mission = mission_of(RING, KINDS[kind] | {"max_duration": longest})
    fleet = OperatedFleet(mission, unreported=unreported)
    fleet.fault("a slow 0.7")
    fleet.finish()
    assert len(fleet.plans[0][1].routes[0].pois) == 7
    assert fleet.position("a") == (0, 0, 0)
    assert fleet.vehicles["a"].current.time <= longest
    assert len(fleet.done("a")) >= 2
    assert fleet.has_said("'a' is late: its route would end") < 25


def test_lateness_that_risks_nothing_changes_no_route():
    fleet = OperatedFleet(mission_of(RING))
    fleet.fault("a slow 0.7")
    fleet.finish()
    assert list(fleet.said) == ["'a' is slow: it makes 70 % of its speed"]
    assert (len(fleet.plans), len(fleet.done("a"))) == (1, 7)


def test_a_window_that_a_slow_vehicle_would_miss_goes_to_another():
    pois = {"near": [100, 0], "far": {"position": [400, 0], "window": [0, 55]}}
    fleet = OperatedFleet(mission_of(pois, names="ab"))
    fleet.run(1)
    fleet.fault(f"{(slow := the_one_out(fleet))} slow 0.5")
    fleet.finish()
    assert fleet.visits == {"near": 1, "far": 1}
    assert "far" not in fleet.done(slow)
    assert fleet.has_said("is late for the window of far") < 10


def test_a_slow_relay_is_planned_for_before_the_link_is_lost():
    radio = {"station": [0, 0], "station_range": 300, "relay_range": 200}
    mission = mission_of({"far": [470, 0]}, names="ab", radio=radio)
    scout, relay = mission.vehicles
    pois = [mission.pois[0].replace(vehicles=["a"])]
    fleet = OperatedFleet(mission.replace(pois=pois, vehicles=[scout, relay.replace(relay=True)]))
    fleet.fault("b slow 0.4")
    fleet.finish()
    assert fleet.has_said("would cost 'a' its radio link")
    assert fleet.simulation.seconds_unlinked() == approx({"a": 0, "b": 0}, abs=1e-3)
    assert fleet.done("a") == {"far"}


def test_the_pace_survives_a_restart_and_rises_again(tmp_path):
    fleet = OperatedFleet(mission_of({"near": [300, 0]}, {"max_duration": 120}))
    fleet.fault("a slow 0.7")
    fleet.run(10)
    fleet.restart(tmp_path / "state.json")
    assert fleet.state.trackers["a"].timekeeper.estimator.measured == approx(0.7)
    fleet.reload(mission_of({"near": [300, 0], "far": [500, 0]}, {"max_duration": 120}))
    fleet.run(3)
    assert [one.id for one in fleet.plans[-1][1].skipped] == ["far"]  # 1000 m take it 143 s.
    fleet.fault("a slow 1")
    fleet.finish()
    assert (fleet.state.trackers["a"].pace, fleet.done("a")) == (1, {"near", "far"})


@pytest.mark.parametrize("kind", ["air", "multirotor"])
def test_a_stuck_vehicle_is_relieved_within_15_s(kind):
    pois = {name: {"position": at, "window": [0, 45 + at[0] / 8]} for name, at in EAST.items()}
    fleet = OperatedFleet(mission_of(pois, KINDS[kind], "ab"))
    fleet.run_until(lambda: fleet.position(the_one_out(fleet))[0] > 40)
    stuck, since = the_one_out(fleet), fleet.now
    fleet.fault(f"{stuck} stuck")
    fleet.run_until(lambda: all(one.current.distance for one in fleet.vehicles.values()))
    assert fleet.now - since < 15
    fleet.run(55)
    fleet.fault(f"{stuck} slow 1")
    fleet.finish()
    assert fleet.visits == dict.fromkeys(EAST, 1)
    assert (fleet.done(stuck), fleet.position(stuck)) == (set(), (0, 0, 0))


def test_one_that_is_stuck_at_its_depot_is_relieved_too():
    fleet = OperatedFleet(mission_of(EAST, names="ab"))
    fleet.fault("a stuck")
    fleet.fault("b stuck")
    fleet.run(1)
    idle, stuck = sorted("ab", key=lambda name: fleet.vehicles[name].activity)
    fleet.fault(f"{idle} slow 1")
    fleet.run_until(lambda: len(fleet.visits) == 3, 15 + 60)
    assert not fleet.done(stuck)


def test_alone_it_goes_on_with_its_work_once_it_is_free(tmp_path):
    fleet = OperatedFleet(mission_of(EAST))
    fleet.run(5)
    fleet.fault("a stuck")
    fleet.run(15)
    fleet.restart(tmp_path / "state.json")
    fleet.run(2)
    assert len(fleet.plans[-1][1].skipped) == 3
    fleet.fault("a slow 1")
    fleet.finish()
    assert fleet.done("a") == set(EAST)
    assert fleet.vehicles["a"].current.distance < 660


@pytest.mark.parametrize("kind", ["multirotor", "fixed_wing", "differential"])
def test_dwells_waits_and_turns_are_no_lateness(kind):
    pois = {
        "x": {"position": [150, 0], "dwell": 25},
        "y": {"position": [0, 90], "window": [110, 200]},
    }
    fleet = OperatedFleet(mission_of(pois, KINDS[kind]))
    fleet.finish()
    assert (fleet.said, len(fleet.plans), fleet.done("a")) == ({}, 1, {"x", "y"})


@pytest.mark.parametrize("fault", ["slow 1", "slow 0.7", "stuck"])
def test_noisy_positions_hide_no_fault_and_feign_none(fault):
    mission = mission_of({"x": [100, 0], "y": [100, 40]}, {"speed": 2, "max_duration": 124})
    fleet = OperatedFleet(mission, unreported=["waypoint"], depot_radius=5)
    fleet.noise = 1.0
    fleet.run(10)
    fleet.fault(f"a {fault}")
    fleet.run(120 if fault == "slow 1" else 35)
    if fault == "slow 1":
        assert (fleet.said, len(fleet.plans)) == ({}, 1)
    elif fault == "stuck":
        assert fleet.has_said("is stuck") < 10 + 15
    else:
        assert fleet.has_said("is slow") and not fleet.has_said("is stuck")


@pytest.mark.parametrize("seconds", [7, 30])
def test_a_vehicle_keeps_clear_of_one_that_halts_in_front_of_it(seconds):
    pois = {n: {"position": [x, 0], "vehicles": [n[0]]} for n, x in (("a1", 400), ("b1", 300))}
    fleet = OperatedFleet(mission_of(pois, KINDS["ground"], "ab", separation=RULE))
    fleet.run(25)
    fleet.fault(f"{(first := the_one_out(fleet))} stuck")
    fleet.run(seconds)
    fleet.fault(f"{first} slow 1")
    fleet.finish()
    assert fleet.closest()[0] >= RULE["horizontal"] - 1e-3
    assert fleet.visits == {"a1": 1, "b1": 1}
    assert fleet.has_said("is stuck") < 29


def test_the_drain_estimate_survives_diversions_and_restarts(tmp_path):
    pois = {f"p{k}": [25 * k, 15 * (k % 2)] for k in range(1, 7)}
    fleet = OperatedFleet(mission_of(pois, {"range": 400}), replan_time_limit=2)
    fleet.fault("a drain 1.3")
    fleet.solve_time = 2.0  # So a new route begins 20 m behind the vehicle.
    fleet.run_until(lambda: fleet.state.trackers["a"].fuel.burn_factor > 1)
    for step in range(60):
        if step == 40:
            fleet.restart(tmp_path / "state.json")
        fleet.run(0.25)
        assert fleet.state.trackers["a"].fuel.burn_factor == approx(1.3)
    assert fleet.vehicles["a"].revision > 1
    fleet.finish()
    assert fleet.position("a") == (0, 0, 0)


def test_an_autopilot_that_brakes_at_each_diversion_is_not_slow():
    """ArduCopter begins its leg anew. After three uploads it had crawled at 1 m/s for 7 s."""
    pois = {f"p{k}": [600 + 100 * k, 50 * k] for k in range(4)}
    mission = mission_of(pois, {"motion": "arducopter"})
    fleet = OperatedFleet(mission.replace(pois=mission.pois[:1]))
    fleet.run_until(lambda: fleet.position("a")[0] > 200)
    copter = fleet.vehicles["a"]
    for count in (2, 3, 4):
        fleet.change(fleet.state.set_pois(mission.pois[:count]))
        fleet.run_until(lambda count=count: copter.revision == count, 5)
        fleet.fault("a slow 0.15")
        fleet.run(4)
    fleet.fault("a slow 1")
    fleet.run(20)
    assert not fleet.has_said("is slow")
    fleet.fault("a slow 0.7")
    fleet.run(20)
    assert fleet.has_said("is slow")
