"""A planner that is restarted, with its state file and without."""

import json
import shutil
from pathlib import Path

import pytest
from live_fleet import FAILED, IDLE, UNDER_WAY, Fleet
from pytest import approx
from ros_setups import CROSS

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
