import re
from pathlib import Path

import pytest
import yaml
from hand_made import edited, mission_data
from jsonschema import Draft7Validator
from random_missions import random_mission

from recon_planner import InputError
from recon_planner.cli.main import main
from recon_planner.formats import parse_mission
from recon_planner.formats.schema import SCHEMA_PATH, mission_schema

ROOT = Path(__file__).parents[2]
VALIDATOR = Draft7Validator(mission_schema())
MISSIONS = [
    *sorted((ROOT / "recon_planner" / "examples").glob("*.yaml")),
    *sorted((ROOT / "test" / "formats" / "stored").rglob("*mission*.yaml")),
]


def schema_errors(data):
    return [error.message for error in VALIDATOR.iter_errors(data)]


def test_the_published_schema_is_the_one_that_the_command_prints(capsys):
    Draft7Validator.check_schema(VALIDATOR.schema)
    with pytest.raises(SystemExit, match="0"):
        main(["schema"])
    is_in_step = capsys.readouterr().out == SCHEMA_PATH.read_text(encoding="utf-8")
    assert is_in_step, f"run: recon-planner schema -o {SCHEMA_PATH}"


@pytest.mark.parametrize("path", MISSIONS, ids=lambda path: path.name)
def test_every_example_is_valid(path):
    assert schema_errors(yaml.safe_load(path.read_bytes())) == []


def test_every_whole_mission_in_the_manual_is_valid():
    pages = "".join(
        p.read_text(encoding="utf-8") for p in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    )
    blocks = re.findall(r"```yaml\n(.*?)```", pages, re.DOTALL)
    whole = [block for block in blocks if "\ndepots:" in "\n" + block and "\nvehicles:" in block]
    assert len(whole) >= 3
    assert [error for block in whole for error in schema_errors(yaml.safe_load(block))] == []


def test_whatever_is_saved_is_valid():
    for seed in range(8):
        assert schema_errors(random_mission(seed).model_dump(mode="json", by_alias=True)) == []


@pytest.mark.parametrize(
    ("changes", "valid"),
    [
        ({"$schema": "mission.schema.json", "vehicles.1.id": 7, "vehicles.1.end": "far"}, True),
        ({"pois": "f"}, True),
        ({"pois.4": {"file": "f", "only": "e", "height": 3, "dwell": 2}}, True),
        ({"pois.4": {"id": "e", "lat": "0°N", "lon": 30, "height": 3}}, True),
        ({"keep_out": {"file": "f", "radius": 3}}, True),
        ({"keep_in": [{"id": "z", "centre": {"lat": 0, "lon": 30}, "radius": 3}]}, True),
        ({"version": 2}, False),
        ({"pois.0.rewrd": 1}, False),
        ({"pois.0.position": [1]}, False),
        ({"pois.4": {"id": "e", "lat": 0}}, False),
        ({"pois.4": {"id": "e", "lat": 120, "lon": 30}}, False),
        ({"pois.4": {"file": "f", "id": "e"}}, False),
        ({"keep_out": {"file": "f", "height": 3}}, False),
        ({"keep_out": [{"id": "z", "centre": [0, 0]}]}, False),
        ({"vehicles.0.availability": 75}, False),
        ({"vehicles.0.speed": 0}, False),
        ({"vehicles.0.range": -1}, False),
        ({"vehicles.0.kind": "boat"}, False),
        ({"risk": {"level": 1}}, False),
    ],
)
def test_the_schema_and_the_reader_agree(tmp_path, changes, valid):
    (tmp_path / "f").write_text("id,x,y\ne,1,2\n")
    data = edited(mission_data(), {"origin": {"lat": 0, "lon": 30}} | changes)
    assert (schema_errors(data) == []) == valid
    if valid:
        assert parse_mission(yaml.safe_dump(data), "m", tmp_path).vehicles
    else:
        with pytest.raises(InputError):
            parse_mission(yaml.safe_dump(data), "m", tmp_path)
