"""The promise to users: files of version 1 open whole, and keep their meaning."""

import json
from pathlib import Path

import pytest
import yaml
from source_files import EAST, NORTH

from recon_planner import check, load_mission, load_plan, save_plan

MISSION = Path(__file__).parent / "stored" / "mission-v1.yaml"
PLAN = MISSION.with_name("plan-v1.json")


def test_the_stored_mission_opens_whole():
    written = yaml.safe_load(MISSION.read_text())
    for place in written["depots"] + written["pois"]:
        place["position"] = [*place["position"], 0][:3]
    written["vehicles"][0]["end"] = written["vehicles"][1]["start"] = ["base"]
    read = load_mission(MISSION).model_dump(mode="json", by_alias=True, exclude_unset=True)
    assert read == written


def test_the_stored_plan_opens_whole():
    read = load_plan(PLAN).model_dump(mode="json", exclude_unset=True)
    assert read == json.loads(PLAN.read_text())


def test_the_stored_plan_keeps_its_value():
    # The aircraft earns 0, 10 or 35 with chances 0.8, 0.1 and 0.1.
    verdict = check(load_mission(MISSION), load_plan(PLAN))
    assert verdict.violations == ()
    assert verdict.value == pytest.approx(0.1 * 4.5 + 0.9 * (0.1 * 10 / 0.9))


def test_a_saved_plan_is_plain_json_with_no_number_rounded(tmp_path):
    plan = load_plan(PLAN).replace(value=0.1 + 0.2, bound=None, seconds=1e-7, mission="007")
    save_plan(plan, tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text())["value"] == 0.30000000000000004
    assert load_plan(tmp_path / "plan.json") == plan


def test_the_stored_terrain_files_open_whole_and_keep_their_value():
    mission_file, plan_file = (file.with_name(f"terrain-{file.name}") for file in (MISSION, PLAN))
    mission, plan = load_mission(mission_file), load_plan(plan_file)
    written = yaml.safe_load(mission_file.read_text())
    assert mission.model_dump(mode="json", by_alias=True, exclude_unset=True) == written
    assert plan.model_dump(mode="json", exclude_unset=True) == json.loads(plan_file.read_text())
    # Across a wind of 3 m/s, an airspeed of 5 m/s makes 4 m/s, so 80 m burn 100 m of fuel.
    verdict = check(mission, plan)
    assert (verdict.violations, verdict.value) == ((), pytest.approx(100))


def test_the_stored_mission_with_referenced_files_keeps_its_meaning():
    mission = load_mission(MISSION.parent / "referenced-v1" / "mission.yaml")

    def in_thousandths(position):
        """Of a degree, with any height in metres."""
        return round(position[0] / EAST, 5), round(position[1] / NORTH, 5), *position[2:]

    assert {p.id: in_thousandths(p.position) for p in (*mission.places, *mission.threats)} == {
        "home": (0, 0, 0),
        "pad": (-1, 0, 4),
        "mast-007": (1, 0, 30),
        "mast-8": (0, 1, 30),
        "dyke": (1, 0, 11),
        "wp-1": (-1, -1, 25),
        "inline": (0, -1, 50),
        "nest": (1, -1, 8),
    }
    assert [(poi.reward, poi.dwell) for poi in mission.pois[:4]] == [
        (2, 30),
        (7.5, 0),
        (1, 0),
        (1, 4),
    ]
    assert [depot.refuel for depot in mission.depots] == [True, False]
    assert (mission.pois[0].group, mission.threats[0].strength) == (None, 3)
    assert in_thousandths(*mission.pois[2].line) == (1, 1, 12)
    assert [
        (z.id, in_thousandths(z.centre), z.radius) for z in mission.keep_in + mission.keep_out
    ] == [
        ("fence", (0, 0), 500),
        ("shed", (0, 2), 6),
        ("tree", (-1, 1), 4),
    ]
