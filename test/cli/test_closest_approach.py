"""The commands on fleets that meet, and on those with a `separation`."""

import json
from pathlib import Path

import pytest
from shown_fleets import QUAD, crossing, layered

from recon_planner import load_mission, load_plan, save_mission, save_plan
from recon_planner.cli.main import main
from recon_planner.model import Motion

QUICK = ["--method", "search", "--iterations", "200"]
WARNING = "Warning: Risk of collision: "


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        with pytest.raises(SystemExit) as ending:
            main(arguments)
        return ending.value.code, *capsys.readouterr()

    return command


def save(mission, plan):
    save_mission(mission, "m.yaml")
    save_plan(plan, "p.json")


def busy_pair(**changes):
    """Neither has the time to serve everything, so both leave the pad."""
    mission = layered()[0]
    fleet = [vehicle.replace(max_duration=110) for vehicle in mission.vehicles]
    pois = [mission.pois[0].replace(position=(0, 300, 0)), *mission.pois[1:]]
    return mission.replace(vehicles=fleet, pois=pois, **changes)


def test_check_warns_of_a_valid_plan(run):
    save(*crossing())
    code, out, _ = run("check", "m.yaml", "p.json")
    assert (code, out.startswith("Valid")) == (0, True)
    assert f"{WARNING}a and b come within 0 m at [100, 0, 0], at 10 s." in out
    closest = json.loads(run("check", "m.yaml", "p.json", "--json")[1])["closest_approach"]
    assert (closest["vehicles"], closest["horizontal"]) == (["a", "b"], 0)
    assert closest["times"] == pytest.approx([10, 10])
    assert closest["positions"] == [pytest.approx([100, 0, 0])] * 2

    save(*crossing(delay=5))
    assert "Warning" not in run("check", "m.yaml", "p.json")[1]
    assert json.loads(run("check", "m.yaml", "p.json", "--json")[1])["closest_approach"] is None


def test_plan_ends_with_the_warning_wherever_the_plan_goes(run):
    save_mission(busy_pair(separation=None), "m.yaml")
    code, out, _ = run("plan", "m.yaml", *QUICK)
    assert (code, out.count("Risk of"), out.splitlines()[-1].startswith(WARNING)) == (0, 1, True)
    _, out, err = run("plan", "m.yaml", "-o", "-", *QUICK)
    assert (json.loads(out)["status"] != "unknown", err.startswith(WARNING)) == (True, True)


def test_an_altitude_raises_different_cruise_heights_alike(run):
    mission = busy_pair(separation=None)
    higher = mission.vehicles[1].replace(motion=Motion.model_validate(QUAD | {"cruise_height": 30}))
    save_mission(mission.replace(vehicles=[mission.vehicles[0], higher]), "m.yaml")
    code, out, _ = run("export", "m.yaml", "--altitude", "35", *QUICK)
    raised = load_mission("export/routes.mission.yaml").vehicles
    assert (code, [vehicle.motion.cruise_height for vehicle in raised]) == (0, [35, 45])
    assert "high from z = 45 m" in out


def test_simulate_scores_plans_that_keep_the_separation(run):
    mission = busy_pair()
    fleet = [mission.vehicles[0], mission.vehicles[1].replace(availability=0.5)]
    save_mission(mission.replace(vehicles=fleet), "m.yaml")
    code, out, _ = run("simulate", "m.yaml", "--json", "--runs", "20", *QUICK)
    # The sure one takes two of the three POIs.
    assert (code, json.loads(out)["stochastic"]) == (0, pytest.approx(2 + 0.5))


@pytest.mark.parametrize("preset", ["arducopter", "arduplane", "ardurover", "turtlebot3"])
def test_the_fleet_that_init_writes_is_planned_apart(run, preset):
    Path("f.csv").write_text("name,x,y\nhome,0,0\na,500,0\nb,-500,0\nc,0,500\n")
    code, out, _ = run("init", "f.csv", "--motion", preset, "--vehicles", "3")
    assert (code, " m apart" in out, load_mission("mission.yaml").separation.time > 0) == (0, 1, 1)
    code, out, _ = run("plan", "mission.yaml", "-o", "p.json", *QUICK)
    assert (code, "Warning" in out, run("check", "mission.yaml", "p.json")[0]) == (0, False, 0)
    assert sum(bool(route.stops) for route in load_plan("p.json").routes) > 1


def test_init_writes_no_separation_for_one_vehicle(run):
    run("init")
    assert load_mission("mission.yaml").separation is None
