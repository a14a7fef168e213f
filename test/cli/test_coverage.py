"""What `plan` and `check` say of areas."""

import json

import pytest
from area_missions import CAMERA, FIELD, survey

from recon_planner import save_mission
from recon_planner.cli.main import main


def test_plan_and_check_give_each_areas_share(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")
    field = {"id": "field", "polygon": FIELD, "height": 80, "side_overlap": 0.5}
    areas = [field, field | {"id": "wood", "required": False}]
    save_mission(survey(None, [{"motion": "arducopter", "camera": CAMERA}], areas=areas), "m.yaml")

    def run(*arguments):
        with pytest.raises(SystemExit) as ending:
            main(arguments)
        assert not ending.value.code
        return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]

    lines = run("plan", "m.yaml", "--iterations", "100", "-o", "p.json")
    assert lines[0] == "mission: 2 areas, 1 vehicle"
    expected = {"v0: [pad] > field (5 lines) > [pad]", "field 100 % 40 2 12", "Skipped 1 area:"}
    assert expected <= set(lines)
    assert "Covered: wood 0 %, field 100 %" in run("check", "m.yaml", "p.json")
    (printed,) = run("check", "m.yaml", "p.json", "--json")
    assert {a["id"]: a["share"] for a in json.loads(printed)["coverage"]} == {"field": 1, "wood": 0}
