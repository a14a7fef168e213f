"""Which methods refuse which rule, by hand, and that the manual and the model keep up."""

import runpy
from pathlib import Path

import pytest
from small_missions import mission

from recon_planner import InputError, Mission, plan
from recon_planner.model import Depot, Link, Poi, Vehicle
from recon_planner.planning.options import METHODS
from recon_planner.rules.refusal import refusal
from recon_planner.rules.support import RULES, SOLVERS

THREATS = {"threats": [{"id": "mast", "position": [5, 5]}], "threat_budget": 1}
RADIO = {"radio": {"station": [0, 0], "station_range": 5, "relay_range": 9}}
RISK = {"risk": {"level": 0.5, "weight": 0.5}}
STATION = {"vehicle": {"range": 50}, "depots": {"station": (3, 3, {"refuel": True})}}
# By case: the methods that take it under `reward`, `cost` and `intel`, beside `auto` and `search`.
# With "-", no method does.
CASES = {
    "plain": ({}, "milp extensive lshaped price", "milp price ants descent", "milp genetic"),
    "fleet": ({"fleet": 2}, "milp extensive lshaped price", "milp price ants descent", "genetic"),
    "refuel": (STATION, "milp extensive lshaped price", "milp price ants descent", ""),
    "window": (
        {"poi": {"window": [5, 50]}},
        "milp extensive lshaped price",
        "milp price ants descent",
        "",
    ),
    "hover": (
        {"poi": {"window": [5, 50]}, "vehicle": {"kind": "air"}},
        "milp extensive lshaped price",
        "milp ants descent",
        "",
    ),
    "required": (
        {"poi": {"required": True}},
        "milp extensive lshaped price",
        "milp price ants descent",
        "milp",
    ),
    "max_visits": (
        {"poi": {"max_visits": 2}, "fleet": 2},
        "milp extensive lshaped",
        "milp ants descent",
        "genetic",
    ),
    "failure": (
        {"vehicle": {"failure_per_poi": 0.1}},
        "milp price",
        "milp price ants descent",
        "genetic",
    ),
    "risk": (RISK, "milp", "-", "-"),
    "threat_budget": (THREATS, "milp extensive lshaped price", "milp price", "milp"),
    "line": ({"poi": {"line": [[12, 0]]}}, "milp extensive lshaped", "milp", "-"),
    "time_weight": ({"time_weight": 0.1}, "milp", "-", "-"),
    "radio": (RADIO, "milp", "milp", "-"),
    "radio and risk": (RADIO | RISK, "", "-", "-"),
}


def methods_that_take(objective, fields):
    fields = dict(fields)
    fleet = [fields.pop("vehicle", {})] * fields.pop("fleet", 1)
    try:
        task = mission({"a": (10, 0, fields.pop("poi", {}))}, fleet, objective=objective, **fields)
    except InputError:
        return set()
    return {method for method in METHODS if refusal(task, method) is None}


@pytest.mark.parametrize("case", CASES)
def test_the_methods_that_take_a_rule(case):
    fields, *expected = CASES[case]
    for objective, others in zip(("reward", "cost", "intel"), expected, strict=True):
        methods = set() if others == "-" else {"auto", "search", *others.split()}
        assert methods_that_take(objective, fields) == methods, objective


def test_the_table_has_every_method_and_every_field():
    lists = {"": Mission, "depots.": Depot, "pois.": Poi, "vehicles.": Vehicle, "links.": Link}
    fields = [prefix + name for prefix, kind in lists.items() for name in kind.model_fields]
    assert {field for rule in RULES for field in rule.fields.split()} == set(fields)
    assert {method for solver in SOLVERS for method in solver.methods} == set(METHODS)


def test_a_field_that_the_table_does_not_list_is_refused_once_it_is_set():
    class Turning(Vehicle):
        turn_time: float = 0.0

    def with_turn_time(seconds):
        vehicle = Turning(id="v", start="base", turn_time=seconds)
        return mission({"a": (1, 0)}).model_copy(update={"vehicles": (vehicle,)})

    assert plan(with_turn_time(0), iterations=1).found
    with pytest.raises(InputError, match=r"cannot honour `vehicles\[0\].turn_time`, and no method"):
        plan(with_turn_time(2), iterations=1)


def test_the_manual_has_this_table():
    script = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "support_table.py"))
    assert script["table"]() in script["PAGE"].read_text(encoding="utf-8")
