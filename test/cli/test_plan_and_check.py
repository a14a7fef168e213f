"""`plan` and `check`, run in this process with the real planner."""

import json
from pathlib import Path

import pytest
from hand_made import edited, mission_data, plan_data
from hand_maps import drawn_map

import recon_planner
from recon_planner import Plan, load_plan, planning
from recon_planner.cli.main import main
from recon_planner.model import PlannerBug

QUICK = ["--iterations", "300"]
# The corners of a 30 by 40 rectangle.
TSP = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 30 0\n3 30 40\n4 0 40\n"


def write(name, data):
    Path(name).write_text(json.dumps(data))


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write("m.json", mission_data())
    write("valid.json", plan_data())

    def command(*arguments):
        with pytest.raises(SystemExit) as ending:
            main(arguments)
        return ending.value.code, *capsys.readouterr()

    return command


@pytest.fixture
def planner(monkeypatch):
    """Puts a function in the planner's place, for what the real one cannot be made to do."""
    return lambda function: monkeypatch.setitem(vars(planning), "plan", function)


def test_plan_shows_a_table_and_saves_a_plan_that_checks(run):
    code, out, _ = run("plan", "m.json", *QUICK, "-o", "p.json", "--picture", "p.png")
    assert code == 0
    # Only the aircraft can serve a and b, and only the rover earns all of c.
    assert "Value:  24.5 (expected reward)" in out
    assert "[base] > c > [base]" in out
    assert "Skipped 1 POI:\n  d: " in out
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    valid = "Valid: the plan keeps every rule. Its value is 24.5.\n"
    assert run("check", "m.json", "p.json") == (0, valid, "")


def test_a_dash_prints_json_alone_and_warnings_go_to_standard_error(run):
    text = json.dumps(mission_data() | {"name": "crête"}, ensure_ascii=False)
    Path("m.json").write_bytes(text.encode("cp1252"))
    code, out, err = run("plan", "m.json", *QUICK, "--seed", "7", "-o", "-")
    printed = json.loads(out)
    assert (code, printed["value"], printed["mission"], printed["seed"]) == (0, 24.5, "crête", 7)
    assert "warning: m.json:1: is not UTF-8" in err
    assert not Path("-").exists()


def test_an_impossible_mission_exits_1_and_its_plan_is_still_written(run):
    write("m.json", edited(mission_data(), {"pois.3.required": True}))
    code, out, _ = run("plan", "m.json", "-o", "p.json", "--picture", "p.svg")
    assert (code, load_plan("p.json").status) == (1, "infeasible")
    assert "Status: infeasible" in out
    assert "  d: " in out
    assert run("check", "m.json", "p.json")[0] == 1


def test_benchmark_options_reach_both_commands(run):
    Path("r.tsp").write_text(TSP)
    assert json.loads(run("plan", "r.tsp", *QUICK, "-o", "-")[1])["value"] == 140
    # With stations on the left, each of the other corners is 30 m out and 30 m back.
    choices = ["--depots", "1,4", "--vehicles", "2", "--range", "60"]
    assert run("plan", "r.tsp", *QUICK, *choices, "-o", "p.json")[0] == 0
    assert load_plan("p.json").value == 120
    assert run("check", "r.tsp", "p.json", *choices)[0] == 0
    assert run("check", "r.tsp", "p.json")[0] == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("plan gone.yaml", "gone.yaml: cannot be read"),
        ("plan m.json --vehicles 2", "--vehicles does not apply"),
        ("plan m.json --method serch", "did you mean 'search'?"),
        ("plan m.json --time-limit -1", "above 0, but is -1"),
        ("plan m.json --time-limit nan", "above 0, but is nan"),
        ("plan m.json --time-limit soon", "--time-limit"),
        ("plan m.json --threads 0", "threads: must be"),
        ("plan m.json --method search --solver highs", "uses no MILP solver"),
        ("check valid.json m.json", "is a plan, not a mission"),
        ("check m.json m.json", "status: is missing"),
    ],
)
def test_bad_input_exits_2_with_its_cause(run, arguments, words):
    code, out, err = run(*arguments.split())
    assert (code, out) == (2, "")
    assert words in err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-o gone/p.json", "there is no folder 'gone'"),
        ("-o ./m.json", "the plan would overwrite the mission"),
        ("-o p.svg --picture p.svg", "the picture would overwrite the plan"),
        ("--picture p.gif", "end its name with .png or .svg"),
        ("--picture gone/p.png", "there is no folder"),
    ],
)
def test_a_bad_output_is_refused_before_the_solve(run, planner, options, words):
    planner(lambda *_, **__: pytest.fail("planned first"))
    code, _, err = run("plan", "m.json", *options.split())
    assert code == 2
    assert words in err


def test_the_routes_are_shown_if_the_folder_vanishes_during_the_solve(run, planner):
    Path("out").mkdir()
    planner(lambda *_, **__: Path("out").rmdir() or Plan.from_data(plan_data()))
    code, out, err = run("plan", "m.json", "-o", "out/p.json")
    assert code == 2
    assert "[base] > c > [base]" in out
    assert "cannot be written" in err


def test_a_bug_is_called_a_bug_and_the_old_plan_survives(run, planner):
    def refuse(*_, **__):
        raise PlannerBug("uav: runs out of fuel")

    planner(refuse)
    code, out, err = run("plan", "m.json", "-o", "valid.json")
    assert (code, out) == (1, "")
    assert err.startswith("bug: uav: runs out of fuel\n")
    assert load_plan("valid.json").value == 24.5


def test_check_lists_violations_for_people_and_for_programs(run):
    write("m.json", edited(mission_data(), {"vehicles.1.range": 15}))
    message = "runs out of fuel by stop 2 ('base'), 5 m short"
    listed = f"Invalid: 1 violation.\n  [fuel] rover: {message}\n"
    assert run("check", "m.json", "valid.json") == (1, listed, "")
    code, out, _ = run("check", "m.json", "valid.json", "--json")
    violation = {"rule": "fuel", "message": message, "vehicle": "rover"}
    verdict = {"ok": False, "value": 24.5, "violations": [violation], "closest_approach": None}
    assert (code, json.loads(out)) == (1, verdict)


def test_version(run):
    assert run("--version") == (0, f"recon-planner {recon_planner.__version__}\n", "")


@pytest.mark.parametrize("name", ["map.yaml", "map.pgm"])
def test_no_output_may_overwrite_the_map(run, tmp_path, name):
    write("m.json", mission_data() | {"map": drawn_map(tmp_path, "..")})
    code, _, err = run("plan", "m.json", *QUICK, "-o", name)
    assert (code, "would overwrite the map" in err) == (2, True)
