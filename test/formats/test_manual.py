"""The manual's examples work, and it names every field."""

import json
import re
from pathlib import Path

import pytest

from recon_planner import Plan, check, model
from recon_planner.formats import parse_mission

DOCS = Path(__file__).parents[2] / "docs"
MISSION_PAGE = (DOCS / "mission-file.md").read_text(encoding="utf-8")
PLAN_PAGE = (DOCS / "plan-file.md").read_text(encoding="utf-8")


def first_example(page):
    return re.search(r"```\w+\n(.*?)```", page, re.DOTALL)[1]


def test_the_example_plan_is_valid_for_the_example_mission():
    plan = Plan.from_data(json.loads(first_example(PLAN_PAGE)))
    assert check(parse_mission(first_example(MISSION_PAGE)), plan).violations == ()


@pytest.mark.parametrize(
    ("page", "records"),
    [
        (MISSION_PAGE, ["Mission", "Depot", "Poi", "Vehicle", "Link", "Scenario", "Risk"]),
        (MISSION_PAGE, ["Threat", "Wind", "Zone", "Origin", "Radio", "Motion", "Separation"]),
        (MISSION_PAGE, ["Area", "Camera", "Elevation", "Road"]),
        (PLAN_PAGE, ["Plan", "Route", "Stop"]),
    ],
    ids=["mission", "terrain", "survey", "plan"],
)
def test_every_field_has_a_row(page, records):
    rows = " ".join(re.findall(r"^\| (.*?) \|", page, re.MULTILINE))
    for record in records:
        for name, field in getattr(model, record).model_fields.items():
            assert f"`{field.alias or name}`" in rows
