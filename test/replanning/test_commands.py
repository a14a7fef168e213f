"""Holds, recalls and vehicles that join, judged by what the simulated vehicles did."""

import math
import shutil
from pathlib import Path

import pytest
from live_fleet import Fleet
from operated_fleet import OperatedFleet, mission_of
from operations import operation, problems
from pytest import approx
from recorded_fleet import KINDS, RULE, survey

from recon_planner.messages import Command
from recon_planner.model import Depot, InputError, Poi
from recon_planner.replanning.options import ReplanOptions
from recon_planner.replanning.state import LiveState
from recon_planner.replanning.state_file import StateFile

HOLD, RECALL = Command
FAR = {"x": [600, 0], "y": [600, 200]}
HOME = (0, 0, 0)


def under_way(kind="ground", seconds=25, names="a", vehicle=(), **fields):
    fleet = OperatedFleet(mission_of(FAR, KINDS[kind] | dict(vehicle), names, **fields))
    fleet.run(seconds)
    return fleet


@pytest.mark.parametrize("kind", ["ground", "multirotor"])
def test_a_hold_stands_through_replans_and_restarts_until_resume(kind, tmp_path):
    fleet = under_way(kind, vehicle={"max_duration": 400})
    told = fleet.position("a")
    assert fleet.command(HOLD) == "held: a"
    fleet.run(8)
    held = fleet.position("a")
    assert math.dist(told, held) < 5 * KINDS[kind]["speed"]
    fleet.change(fleet.state.set_pois([*fleet.state.mission.pois, Poi(id="z", position=(500, 0))]))
    fleet.run(3)
    fleet.restart(tmp_path / "state.json")
    fleet.run(20)
    assert fleet.position("a") == held
    assert list(fleet.said) == ["'a' is held"]
    fleet.command(None, "a")
    fleet.finish()
    assert (fleet.done("a"), fleet.position("a")) == ({"x", "y", "z"}, HOME)


@pytest.mark.parametrize("kind", ["air", "multirotor", "fixed_wing"])
def test_a_held_aircraft_comes_home_on_its_own_plan_with_its_reserve(kind):
    fleet = under_way(kind, vehicle={"endurance": 300, "reserve": 0.2})
    fleet.command(HOLD, "a")
    fleet.run(3)
    aircraft = fleet.vehicles["a"]
    fleet.simulation.advance(100)  # The planner is gone.
    assert math.hypot(*fleet.position("a")[:2]) > 100
    fleet.simulation.advance(200)
    assert (fleet.position("a"), fleet.done("a")) == (HOME, set())
    assert 0.2 < aircraft.fuel < 0.31


def test_in_an_uncertain_wind_the_hold_is_a_window_too():
    fleet = under_way("air", vehicle={"endurance": 300}, wind={"velocity": [2, 0], "spread": 0.3})
    fleet.command(HOLD)
    fleet.run(5)
    held, (wait,) = (
        fleet.position("a"),
        (w for w in fleet.vehicles["a"].vehicle_plan.waypoints if w.window),
    )
    assert wait.window[0] == wait.stop.departure > 150
    fleet.run(20)
    assert fleet.position("a") == held
    fleet.command(None)
    fleet.run(5)
    assert fleet.position("a")[0] > held[0]


def test_a_drain_during_a_hold_ends_it_sooner():
    fleet = under_way("multirotor", vehicle={"endurance": 300})
    fleet.command(HOLD)
    fleet.run(10)
    fleet.fault("a drain 2")
    fleet.finish()
    assert (fleet.position("a"), fleet.vehicles["a"].current.failure) == (HOME, "")
    assert 100 < fleet.now < 170


def test_a_hold_before_the_start_keeps_the_vehicle_at_its_depot():
    fleet = OperatedFleet(mission_of(FAR, names="ab", objective="makespan"))
    fleet.command(HOLD, "a")
    fleet.finish()
    assert (fleet.vehicles["a"].current.distance, fleet.done("b")) == (0, set(FAR))


@pytest.mark.parametrize("kind", ["differential", "fixed_wing"])
def test_a_recall_sends_home_at_once_and_keeps_the_pois(kind, tmp_path):
    fleet = under_way(kind)
    fleet.command(RECALL)
    fleet.finish()
    fleet.restart(tmp_path / "state.json")
    fleet.run(5)
    assert (fleet.position("a"), fleet.visits) == (HOME, {})
    assert fleet.vehicles["a"].current.distance < 2 * 30 * KINDS[kind]["speed"] + 200
    assert {one.reason for one in fleet.plans[-1][1].skipped} == {"no vehicle is free to serve it"}
    fleet.command(None)
    fleet.finish()
    assert fleet.done("a") == set(FAR)


def test_a_strip_that_a_hold_breaks_off_is_served_later():
    fleet = OperatedFleet(mission_of({"s": {"position": [50, 0], "line": [[600, 0]]}}))
    fleet.run_until(
        lambda: (
            fleet.state.trackers["a"].progress and fleet.state.trackers["a"].progress.leg[1].line
        )
    )
    fleet.run(5)
    fleet.command(HOLD)
    fleet.run(2)
    held = fleet.position("a")
    fleet.run(60)
    assert (fleet.position("a"), fleet.visits) == (held, {})
    fleet.command(None)
    fleet.finish()
    assert fleet.visits == {"s": 1}


def test_others_take_its_pois_and_go_round_it():
    fleet = OperatedFleet(mission_of({"x": [400, 0]}, KINDS["ground"], "ab", separation=RULE))
    fleet.run(20)
    first, second = sorted("ab", key=fleet.position, reverse=True)
    fleet.command(HOLD, first)
    fleet.run_until(lambda: fleet.done(second) and fleet.position(second) == HOME, 200)
    assert fleet.closest()[0] >= RULE["horizontal"] - 1e-3
    assert fleet.position(first)[0] > 100


def test_one_that_waits_behind_a_held_vehicle_goes_on_after_resume():
    lane = [{"id": "lane", "polygon": [[-5, -5], [505, -5], [505, 5], [-5, 5]]}]
    pois = {n: {"position": [x, 0], "vehicles": [n[0]]} for n, x in (("a1", 500), ("b1", 480))}
    fleet = OperatedFleet(mission_of(pois, KINDS["ground"], "ab", separation=RULE, keep_in=lane))
    fleet.run(30)
    fleet.command(HOLD, max("ab", key=fleet.position))
    fleet.run(60)
    fleet.command(None)
    fleet.run_until(lambda: len(fleet.visits) == 2 and fleet.simulation.at_rest, 600)
    assert fleet.closest()[0] >= RULE["horizontal"] - 1e-3


def test_an_unknown_vehicle_refuses_the_whole_command():
    fleet = under_way(seconds=2)
    with pytest.raises(InputError, match="unknown vehicle 'b'"):
        fleet.command(HOLD, "a", "b")
    assert fleet.state.trackers["a"].command is None


def test_a_vehicle_that_cannot_be_diverted_is_named():
    fleet = OperatedFleet(mission_of(FAR), divert_timeout=0)
    fleet.run(2)
    assert "a cannot be diverted" in fleet.command(RECALL)
    fleet.run(2)
    assert fleet.has_said("'a' is recalled, but cannot be diverted")


@pytest.mark.parametrize("by", ["reload", "restart"])
def test_a_vehicle_joins_with_its_own_depot(by, tmp_path):
    small = mission_of({"near": [50, 0], "far": [2000, 0]}, {"range": 500})
    newcomer = small.vehicles[0].replace(id="b", start="hut")
    hut = Depot(id="hut", position=(1900, 0))
    large = small.replace(depots=[*small.depots, hut], vehicles=[*small.vehicles, newcomer])
    fleet = OperatedFleet(small, large)
    fleet.run(7)
    if by == "reload":
        assert fleet.reload(large) == "the mission is reloaded; b joined"
    else:
        fleet.restart(tmp_path / "state.json", large)
    fleet.finish()
    assert (fleet.done("a"), fleet.done("b")) == ({"near"}, {"far"})
    assert fleet.vehicles["a"].current.distance == approx(100)


def test_a_stored_state_file_opens_with_a_larger_fleet(tmp_path):
    path = shutil.copy(Path(__file__).with_name("stored") / "state-v1.json", tmp_path)
    mission = Fleet(mule={"range": 1000}, threat_budget=1).state.from_file
    larger = mission.replace(vehicles=[mission.vehicles[0].replace(id="new"), *mission.vehicles])
    StateFile(path, state := LiveState(larger, ReplanOptions()))
    assert state.trackers["mule"].travelled == approx(50)
    assert (list(state.trackers["ace"].done), state.trackers["new"].starts) == (["east"], ("base",))
    with pytest.raises(InputError, match="a vehicle is gone"):
        StateFile(path, LiveState(mission.replace(vehicles=mission.vehicles[:1]), ReplanOptions()))


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"names": "b"}, "vehicle 'a' is gone"),
        ({"vehicle": {"kind": "air"}}, "another kind"),
        ({"depots": [{"id": "base", "position": [5, 0]}]}, "depot 'base' is gone or has moved"),
    ],
)
def test_a_reload_that_would_void_the_progress_is_refused(change, complaint):
    fleet = under_way(seconds=2)
    before = fleet.state.mission
    with pytest.raises(InputError, match=complaint):
        fleet.reload(mission_of(FAR, **change))
    assert fleet.state.mission is before


def test_a_reload_keeps_the_pois_of_the_topic():
    fleet = under_way(seconds=2)
    fleet.change(fleet.state.set_pois([Poi(id="z", position=(9, 9))]))
    assert "topic pois stays" in fleet.reload(mission_of(FAR, names="ab"))
    assert [poi.id for poi in fleet.state.mission.pois] == ["z"]


def test_a_whole_operation(tmp_path):
    assert not problems(operation(5, survey(5, "multirotor", 10), tmp_path / "state.json"))


def test_a_held_fixed_wing_does_not_circle_where_another_comes_in_to_land():
    """At 46 s, v1 turns in to land from the east. V2 follows it down, from the layer above."""
    wind = {"velocity": [3, 1], "spread": 0.5, "max_dry_chance": 0.1}
    mission = survey(27, "fixed_wing", 6, wind=wind)
    fleet = OperatedFleet(mission.replace(pois=mission.pois[::2]))
    fleet.run(45.75)
    fleet.command(Command.HOLD, "v1")
    fleet.run(40)
    assert fleet.has_said("cannot be kept") is None
    assert fleet.closest()[0] >= RULE["horizontal"]
