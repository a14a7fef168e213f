import csv
import json
import signal
from pathlib import Path

import pytest
from area_missions import survey
from hand_maps import bare_mission, drawn_map

import recon_planner
from recon_planner import planning, save_mission
from recon_planner.cli.main import main

QUICK = ["--iterations", "200"]
QUARRY = str(Path(recon_planner.__file__).parent / "examples" / "quarry.yaml")


def star(**fields):
    """Three POIs whose visits take the same exposure, as links lead to each only from the base."""
    locations = {"a": [10, 0], "b": [0, 10], "c": [-10, 0]}
    data = {
        "pois": [
            {"id": n, "position": at, "reward": 2**k} for k, (n, at) in enumerate(locations.items())
        ],
        "links": [{"from": "base", "to": name} for name in locations],
        "threats": [{"id": "t", "position": [0, 0, 10]}],
    }
    save_mission(bare_mission(**data | fields), "m.yaml")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    star(threat_budget_fraction=0.1)

    def command(*arguments):
        with pytest.raises(SystemExit) as ending:
            main(arguments)
        return ending.value.code, *capsys.readouterr()

    return command


def table(folder="frontier"):
    return list(csv.DictReader(Path(folder, "frontier.csv").read_text().splitlines()))


def all_check(run, folder="frontier"):
    files = [(f"{folder}/{r['mission']}", f"{folder}/{r['plan']}") for r in table(folder)]
    return [run("check", *pair)[0] == 0 for pair in files]


def test_a_table_a_plot_and_a_plan_that_checks_for_each_point(run):
    code, out, _ = run("frontier", "m.yaml", "--points", "3", *QUICK)
    assert code == 0
    assert [(r["fraction"], r["value"], r["fuel"], r["pois"]) for r in table()] == [
        ("0.4", "4.0", "20.0", "1"),
        ("0.7", "6.0", "40.0", "2"),
        ("1.0", "7.0", "60.0", "3"),
    ]
    # Each of the six legs takes (1/4 + π/8) / 1000.
    assert out.splitlines()[2].split()[:6] == ["2", "70", "%", "2.699e-03", "2.571e-03", "6"]
    assert Path("frontier/frontier.png").read_bytes().startswith(b"\x89PNG")
    assert all_check(run) == [True] * 3
    assert run("check", "frontier/point-1.mission.yaml", "frontier/point-3.plan.json")[0] == 1


def test_json_is_alone_and_a_point_may_have_no_plan(run, tmp_path):
    star(objective="cost", map=drawn_map(tmp_path, "... ... ...", 10.0, (-15.0, -15.0, 0.0)))
    code, out, _ = run("frontier", "m.yaml", "--points", "2", "--json", "-o", "a/b", *QUICK)
    low, high = json.loads(out)["points"]
    assert (code, low["value"], low["fuel"], high["value"]) == (0, None, None, 60)
    assert all_check(run, "a/b") == [False, True]


def test_a_mission_with_no_plan_at_all_exits_with_1(run):
    star(objective="cost", vehicle={"range": 1})
    assert run("frontier", "m.yaml", *QUICK)[0] == 1
    assert [(row["status"], row["budget"]) for row in table()] == [("infeasible", "")]


def test_ctrl_c_keeps_the_points_so_far(run, monkeypatch):
    real = planning.frontier

    def interrupted(mission, on_point, **options):
        def after(done, _):
            return done == 2 and signal.raise_signal(signal.SIGINT)

        return real(mission, on_point=after, **options)

    monkeypatch.setitem(vars(planning), "frontier", interrupted)
    code, out, _ = run("frontier", "m.yaml", "--json", *QUICK)
    assert (code, json.loads(out)["interrupted"]) == (0, True)
    assert [row["fraction"] for row in table()] == ["0.9", "1.0"]
    assert all_check(run) == [True, True]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["demo"], "threats: the mission has none"),
        (["m.yaml", "--points", "1"], "points: must be"),
        (["m.yaml", "--lowest", "70"], "lowest: must be"),
        (["m.yaml", "-o", "m.yaml"], "cannot be made a folder"),
        (["point-1.mission.yaml", "-o", "."], "would overwrite the mission"),
    ],
)
def test_bad_input_leaves_nothing_behind(run, arguments, words):
    Path("point-1.mission.yaml").write_text(Path("m.yaml").read_text())
    code, _, err = run("frontier", *arguments, *QUICK)
    assert (code, words in err) == (2, True)
    assert sorted(path.name for path in Path().iterdir()) == ["m.yaml", "point-1.mission.yaml"]


def test_the_quarry_example_shows_every_rule(run):
    code, out, _ = run("plan", QUARRY, *QUICK, "-o", "p.json")
    assert code == run("check", QUARRY, "p.json")[0] == 0
    assert "store_roof: " in out
    assert "(50 % of the unconstrained plan's" in out


def test_with_areas_each_point_has_its_covered_share(run):
    threat = {"id": "t", "position": [200, 300, 50]}
    save_mission(survey({"reward": 10}, objective="reward", threats=[threat]), "field.yaml")
    code, out, _ = run("frontier", "field.yaml", "--points", "2", *QUICK)
    assert (code, out.split()[8]) == (0, "Covered")
    low, whole = csv.DictReader(Path("frontier/frontier.csv").read_text().splitlines())
    assert 0 < float(low["covered"]) < 0.995 <= float(whole["covered"])
    assert float(low["covered"]) == pytest.approx(float(low["value"]) / 10)
