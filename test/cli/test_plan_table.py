import hand_walks
import pytest
from hand_made import edited, mission_data, plan_data, stop

from recon_planner import Mission, Plan
from recon_planner.cli.plan_table import print_plan


@pytest.fixture
def show(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "400")

    def printed(changes):
        print_plan(Mission.from_data(mission_data()), Plan.from_data(edited(plan_data(), changes)))
        return capsys.readouterr().out

    return printed


def test_routes_value_bound_and_what_is_left_out(show):
    out = show(
        {"bound": 49, "notes": ["sampled"], "routes.2": {"vehicle": "spare"}}
        | {"routes.0.distance": 140, "routes.0.reward": 35}
    )
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert "uav 2 35 140.0 84.0 1" in lines
    assert "uav: [base] > a > [station] > b > [base]" in lines
    assert lines[-8:] == [
        "Value: 24.5 (expected reward)",
        "Bound: 49 (gap 50.00 %)",
        "Status: feasible",
        "Unused vehicles: spare",
        "Unused depots: far",
        "Skipped 1 POI:",
        "d: out of range",
        "Note: sampled",
    ]


@pytest.mark.parametrize("name", ["[/bold]", "[red]x", ":smile:"])
def test_ids_are_not_markup(show, name):
    out = show({"routes.0.vehicle": name, "routes.0.stops.1.id": name, "skipped.0.id": name})
    assert out.count(name) == 4


def test_control_characters_are_spelt_out(show):
    assert r"\x1b[2J: out of range" in show({"skipped.0.id": "\x1b[2J"})


def test_many_skipped_pois_share_lines(show):
    skipped = [{"id": f"p{k}", "reason": f"uv1 is {k}.5 m short"} for k in range(300)]
    skipped += [{"id": f"q{k}", "reason": f"no sensor '{k}'"} for k in range(20)]
    lines = show({"skipped": skipped}).split("Skipped 320 POIs:\n")[1].splitlines()
    assert lines[0].endswith("p8, p9 and 290 more: uv1 is 0.5 m short (figures for p0)")
    assert lines[1] == "  q0: no sensor '0'"
    assert lines[8:] == ["  and 13 more for other reasons, which the plan file gives (-o FILE)"]


def test_a_long_route_keeps_its_ends(show):
    stops = [stop("base", 0), *(stop("c", k) | {"id": k} for k in range(1, 101)), stop("base", 101)]
    assert "33 > 34 > (62 more) > 97 > 98 > 99 > 100 > [base]" in show({"routes.1.stops": stops})


def test_exposure_against_its_budget_and_the_worst_dry_chance(capsys):
    terrain = {"threats": [{"id": "t", "position": [9, 9]}], "threat_budget_fraction": 0.7}
    terrain["wind"] = {"velocity": [1, 0], "spread": 0.1, "max_dry_chance": 0.05}
    figures = {"exposure": 1.2e-7, "unconstrained_exposure": 2e-7, "routes.0.exposure": 1e-7}
    figures |= {"routes.0.stops.0.dry_chance": 0.001, "routes.0.stops.2.dry_chance": 0.031}
    mission = Mission.from_data(mission_data() | terrain)
    print_plan(mission, Plan.from_data(edited(plan_data(), figures)))
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "uav 2 - - 84.0 1 1.000e-07 3.10 %" in lines
    budget = "of a budget of 1.400e-07 (70 % of the unconstrained plan's 2.000e-07)"
    assert f"Exposure: 1.200e-07 {budget}" in lines
    assert "Dry chance: at most 5 % for each sortie" in lines


def test_transmissions_and_chances(capsys):
    chances = {"routes.0.return_chance": 0.28, "routes.0.reward": 30}
    chances["deliveries"] = [{"id": "a", "chance": 0.99999}, {"id": "b", "chance": 0.4374}]
    walk = hand_walks.plan_data(16.8, one="base a base* (a) b (a)* base*")
    print_plan(hand_walks.line_mission(), Plan.from_data(edited(walk, chances)))
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "one 2 30 - 60.0 0 3 28.0 %" in lines
    assert "one: [base] > a > [base]* > b > (a)* > [base]*" in lines
    assert "Value: 16.8 (expected reward that gets home)" in lines
    assert "Chance of delivery, lowest first: b 43.7 %, a 99.9 %" in lines
