"""A planner that is restarted, with its state file and without."""

import json
import shutil
from pathlib import Path

import pytest
from live_fleet import FAILED, IDLE, UNDER_WAY, Fleet
from pytest import approx
from ros_setups import CROSS

from recon_planner.messages import Action
from recon_planner.model import InputError, Poi, Threat
from recon_planner.replanning.options import ReplanOptions
from recon_planner.replanning.state import LiveState
from recon_planner.replanning.state_file import StateFile
from recon_planner.replanning.tracking.triggers import ReplanTrigger

STORED = Path(__file__).with_name("stored") / "state-v1.json"
RADAR = Threat(id="radar", position=(0, 200), strength=3)
WEST = Poi(id="west", position=(-50, 0))


def mid_mission(path):
    """Ace has served east and failed. Mule is half-way north, and has been diverted to add west."""
    fleet = Fleet(mule={"range": 1000}, threat_budget=1)
    file = StateFile(str(path), fleet.state)
    fleet.state.set_pois([*fleet.state.mission.pois, WEST])
    fleet.state.set_threats([RADAR])
    fleet.publish("ace", FAILED, pois_done=["east"])
    fleet.at(2, "mule", 0, 20)
    fleet.divert()
    fleet.at(5, "mule", 0, 50, fuel=0.95)
    file.save()
    return fleet


def restarted(path=None, **fields):
    fleet = Fleet(mule={"range": 1000}, threat_budget=1, **fields)
    fleet.state = LiveState(fleet.state.from_file, ReplanOptions())
    if path:
        StateFile(str(path), fleet.state)
    return fleet


@pytest.mark.parametrize("stored", [False, True])
def test_a_restart_loses_nothing(stored, tmp_path):
    path = tmp_path / "state.json"
    shutil.copy(STORED, path) if stored else mid_mission(path)
    fleet = restarted(path)
    mule = fleet.state.trackers["mule"]
    assert (mule.travelled, mule.fuel.level) == approx((50, 0.95))
    # Strength 3 on the line of travel, from 200 m off to 150 m.
    assert mule.exposure_taken(fleet.state.mission) == approx(1 / 150**3 - 1 / 200**3)
    assert fleet.at(6, "mule", 0, 60, revision=2) == ReplanTrigger.NONE
    assert fleet.divert() == {"ace": set(), "mule": {"north", "west"}}
    assert list(fleet.sent) == ["ace"]
    assert (fleet.sent["ace"].revision, fleet.sent["ace"].mission_start) == (3, 1000)
    assert not fleet.skipped


def test_without_a_file_it_learns_from_the_vehicles():
    fleet = restarted()
    assert fleet.publish("ace", IDLE, revision=7, pois_done=["east"]) == ReplanTrigger.REPLAN
    assert fleet.publish("mule", UNDER_WAY, revision=9, position=(0, 80)) == ReplanTrigger.REPLAN
    routes = fleet.divert()
    assert routes["ace"] | routes["mule"] == {"north"}
    assert {vehicle_plan.revision for vehicle_plan in fleet.sent.values()} == {10}
    assert (fleet.path("mule")[0], fleet.path("mule")[-1]) == ((0, 80), "base")


def edited(**changes):
    return json.dumps(json.loads(STORED.read_text()) | changes)


@pytest.mark.parametrize(
    ("text", "fields", "complaint"),
    [
        (lambda: STORED.read_text()[:500], {}, "state.json"),
        (lambda: "", {}, "is empty"),
        (lambda: "[]", {}, "must be a mapping"),
        (lambda: edited(version=2, novelty=1), {}, "upgrade recon_planner"),
        (lambda: STORED.read_text().replace('"following":2', '"following":5'), {}, "an order"),
        (edited, {"name": "other"}, "another mission"),
        (edited, {"pois": CROSS["pois"][:1]}, "another mission"),
    ],
)
def test_a_wrong_file_is_refused_and_left_alone(text, fields, complaint, tmp_path):
    path = tmp_path / "state.json"
    path.write_text(text())
    with pytest.raises(InputError, match=f"(?s)state_file.*{complaint}.*Move it away"):
        restarted(path, **fields)
    assert path.read_text() == text()


@pytest.mark.parametrize("motion", [None, "ardurover"])
def test_a_stored_route_of_one_waypoint_can_be_followed(motion, tmp_path):
    path = tmp_path / "state.json"
    mid_mission(path)
    saved = json.loads(path.read_text())
    mule = saved["vehicles"]["mule"]
    stay = next(order for order in mule["orders"] if order["revision"] == mule["published"])
    stay["steps"], stay["revision"], mule["published"], mule["open"] = stay["steps"][:1], 9, 9, [9]
    mule["orders"], mule["following"] = [stay], None
    path.write_text(json.dumps(saved))
    for time in (6, 7):
        fleet = Fleet(mule={"range": 1000, "motion": motion}, threat_budget=1)
        fleet.state = LiveState(fleet.state.from_file, ReplanOptions())
        file = StateFile(str(path), fleet.state)
        fleet.at(time, "mule", 0, 50, revision=9)
        file.save()
        assert file.fault is None
        assert json.loads(path.read_text())["vehicles"]["mule"]["following"] == 9
    assert fleet.divert()["mule"] == {"north", "west"}


def test_a_vehicle_that_is_sent_to_where_it_is_gets_a_leg_to_follow():
    fleet = Fleet()
    fleet.at(2, "mule", 0, 20)
    cycle = fleet.solve(fleet.now)
    cycle.changes["mule"] = cycle.snapshots["mule"].ahead[:1]
    cycle._heads["mule"] = ()
    route, waypoints = cycle.route_of("mule")
    assert [one.action for one in waypoints] == [Action.START, Action.END]
    assert [one.stop.position for one in waypoints] == [(0, 20, 0)] * 2
    assert route.distance == 0


def test_a_state_that_cannot_be_written_down_does_not_end_the_planner(tmp_path):
    fleet = Fleet()
    file = StateFile(str(tmp_path / "state.json"), fleet.state)
    fleet.state.trackers["mule"].exposure = -1.0
    file.save()
    assert "progress is not saved" in file.fault


def test_a_save_that_fails_is_reported_and_tried_again(tmp_path):
    folder = tmp_path / "disk"
    folder.mkdir()
    file = StateFile(str(folder / "state.json"), Fleet().state)
    folder.rmdir()
    file.save()
    assert "progress is not saved" in file.fault
    folder.mkdir()
    file.save()
    assert file.fault is None
    assert [path.name for path in folder.iterdir()] == ["state.json"]
