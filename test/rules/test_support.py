"""The manual's table of which method honours which rule is true."""

import re
from pathlib import Path

import pytest
from small_missions import mission

from recon_planner import InputError
from recon_planner.planning.request import refuse_unfit

PAGE = (Path(__file__).parents[2] / "docs" / "models.md").read_text(encoding="utf-8")
TABLE = PAGE.split("## Which method honours which rule")[1].split("##")[0]
COLUMNS = [
    ("reward", "auto search"),
    ("reward", "milp"),
    ("reward", "extensive lshaped"),
    ("reward", "price"),
    ("cost", "ants descent"),
    ("intel", "auto search"),
    ("intel", "milp"),
    ("intel", "genetic"),
]
THREATS = {"threats": [{"id": "mast", "position": [5, 5]}], "threat_budget": 1}
RULES = {
    "availability": {"vehicle": {"availability": 0.5}},
    "vehicles": {"fleet": 2},
    "refuel": {"vehicle": {"range": 50}, "depots": {"station": (3, 3, {"refuel": True})}},
    "window": {"poi": {"window": [5, 50]}},
    "required": {"poi": {"required": True}},
    "max_visits": {"poi": {"max_visits": 2}, "fleet": 2},
    "failure_per_poi": {"vehicle": {"failure_per_poi": 0.1}},
    "risk": {"risk": {"level": 0.5, "weight": 0.5}},
    "threat_budget": THREATS,
    "wind": {"wind": {"velocity": [0.1, 0]}, "vehicle": {"kind": "air"}},
    "line": {"poi": {"line": [[12, 0]]}},
    "time_weight": {"time_weight": 0.1},
    "radio": {"radio": {"station": [0, 0], "station_range": 5, "relay_range": 9}},
}


def is_honoured(rule, objective, method):
    fields = dict(RULES[rule])
    fleet = [fields.pop("vehicle", {})] * fields.pop("fleet", 1)
    try:
        task = mission({"a": (10, 0, fields.pop("poi", {}))}, fleet, objective=objective, **fields)
        refuse_unfit(task, method)
    except InputError:
        return False
    return True


@pytest.mark.parametrize("rule", RULES)
def test_each_row(rule):
    row = re.search(rf"^\| [^`|]*`{rule}`[^|]*\|(.*)\|$", TABLE, re.MULTILINE)[1]
    for cell, (objective, methods) in zip(row.split("|"), COLUMNS, strict=True):
        for method in methods.split():
            assert is_honoured(rule, objective, method) == ("yes" in cell), (objective, method)
