"""`export` and `report`, run in this process with the real planner."""

import json
from pathlib import Path

import pytest
from shown_plans import survey

from recon_planner import check, load_mission, load_plan, save_mission, save_plan
from recon_planner.cli.main import main

QUICK = ["--method", "search", "--iterations", "200"]
# Only one vehicle may serve the POI. `lucky` earns 10 half of the time, and `sure` always 8.
UNCERTAIN = """
depots: [{id: base, position: [0, 0]}]
pois: [{id: p, position: [5, 0], reward: 8, rewards: {lucky: 10}}]
vehicles: [{id: lucky, start: base, availability: 0.5}, {id: sure, start: base}]
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    mission, plan = survey()
    save_mission(mission, "m.yaml")
    save_mission(mission.replace(origin=None), "nowhere.yaml")
    save_plan(plan, "p.json")

    def command(*arguments):
        with pytest.raises(SystemExit) as ending:
            main(arguments)
        return ending.value.code, *capsys.readouterr()

    return command


def everything():
    return {str(path): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_export_writes_every_format_and_says_what_a_pilot_must_know(run):
    code, out, _ = run("export", "m.yaml", "p.json")
    assert code == 0
    assert sorted(path.name for path in Path("export").iterdir()) == [
        *("drone.plan", "drone.waypoints", "routes.csv", "routes.geojson", "routes.kml"),
        *("rover.plan", "rover.waypoints"),
    ]
    assert "at least 30 m above their depots" in out
    _, out, _ = run("export", "m.yaml", "p.json", "--sorties", "--format", "plan, WPL")
    assert "NOT of this export: drone.plan, drone.waypoints, routes.csv" in out


def test_a_dji_model_adds_its_files_to_the_usual_ones(run):
    assert run("export", "m.yaml", "p.json", "--dji-model", "drone=m30t")[0] == 0
    assert {"drone-1.kmz", "drone-2.kmz", "drone.plan"} < {p.name for p in Path("export").iterdir()}
    code, _, error = run("export", "m.yaml", "p.json", "--dji-model", "m30t", "--format", "kml")
    assert (code, "applies only to the format `dji`" in error) == (2, True)


def test_for_litchi_alone_a_field_is_planned_with_its_stops(run):
    Path("field.yaml").write_text(
        "origin: {lat: 47, lon: 8}\ndepots: [{id: pad, position: [0, 0]}]\n"
        "areas: [{id: f, polygon: [[0, 0], [300, 0], [300, 200], [0, 200]], spacing: 40}]\n"
        "vehicles: [{id: v, start: pad, speed: 10, motion: arducopter}]\n"
    )
    code, out, _ = run("export", "field.yaml", "--format", "litchi", *QUICK)
    assert (code, "more than the planned" in out) == (0, False)
    assert check(load_mission("export/routes.mission.yaml"), load_plan("export/routes.json")).ok
    _, out, _ = run("export", "field.yaml", "--format", "litchi,plan", *QUICK)
    assert "It stops at corners" in out


def test_export_plans_first_and_keeps_that_plan(run):
    assert run("export", "m.yaml", "-o", "a/b", "--format", "csv", *QUICK)[0] == 0
    plan = load_plan("a/b/routes.json")
    assert check(load_mission("m.yaml"), plan).ok
    assert Path("a/b/routes.csv").read_text().count(",poi,") == plan.value == 4


def test_two_commands_lead_from_a_spreadsheet_to_a_flight(run):
    Path("sites.csv").write_text("Name,Latitude,Longitude\nbarn,47.001,8.001\nwell,47.002,8.0\n")
    assert run("init", "sites.csv", "-o", "sites.yaml")[0] == 0
    assert run("export", "sites.yaml", *QUICK)[0] == 0
    (file,) = Path("export").glob("*.plan")
    items = json.loads(file.read_text())["mission"]["items"]
    assert (items[0]["command"], items[-1]["command"]) == (22, 21)
    flown = {tuple(round(n, 6) for n in item["params"][4:]) for item in items}
    assert {(47.001, 8.001, 30), (47.002, 8.0, 30)} <= flown


def test_an_altitude_above_the_cruise_height_is_planned_for_and_never_ignored(run):
    Path("sites.csv").write_text("name,lat,lon\nhome,47,8\nwell,47.002,8\n")
    run("init", "sites.csv", "-o", "s.yaml")
    code, out, _ = run("export", "s.yaml", "--altitude", "50", *QUICK)
    assert (code, "from z = 50 m up" in out) == (0, True)
    items = json.loads(Path("export/drone1.plan").read_text())["mission"]["items"]
    assert {item["Altitude"] for item in items if item["command"] in (16, 22)} == {50}
    assert run("check", "export/routes.mission.yaml", "export/routes.json")[0] == 0

    run("plan", "s.yaml", "-o", "s.json", *QUICK)
    code, _, err = run("export", "s.yaml", "s.json", "--altitude", "50", "-o", "high")
    assert (code, "leave the plan out" in err, Path("high").exists()) == (2, True, False)
    assert run("export", "s.yaml", "s.json", "--altitude", "20")[0] == 0


@pytest.mark.parametrize("command", ["export", "report"])
def test_an_invalid_plan_is_refused(run, command):
    Path("p.json").write_text(Path("p.json").read_text().replace('"arrival": 50.0', '"arrival": 1'))
    before = everything()
    code, _, err = run(command, "m.yaml", "p.json")
    assert (code, everything()) == (1, before)
    assert "[speed] drone" in err


def test_without_routes_there_is_a_report_but_no_export(run):
    Path("p.json").write_text('{"status": "infeasible"}')
    assert run("export", "m.yaml", "p.json")[0] == run("report", "m.yaml", "p.json")[0] == 1
    assert not Path("export").exists()
    assert "No plan can keep every rule" in Path("report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("export nowhere.yaml", "nowhere.yaml: origin: is missing"),
        ("export m.yaml --format kmz", "did you mean 'kml'?"),
        ("export m.yaml --altitude 0", "--altitude: must be from 1"),
        ("export m.yaml --altitude nan", "--altitude: must be from 1"),
        ("export m.yaml --autopilot dji", "choose from ardupilot, px4"),
        ("export m.yaml -o p.json/x", "p.json: is not a folder"),
        ("export m.yaml p.json -o old", "routes.kml: is a folder"),
        ("export m.yaml old/drone.plan -o old", "would overwrite the plan"),
        (
            "export listed.yaml -o old --format csv --iterations 9",
            "routes.csv: an output would overwrite",
        ),
        ("report m.yaml p.json -o p.json", "would overwrite the plan"),
        ("report m.yaml -o a.png --picture a.png", "would overwrite the output"),
        ("report m.yaml -o a.pdf", "end it .html, .png or .svg"),
        ("report m.yaml -o none/a.html", "there is no folder"),
        ("report m.yaml --simulation p.json", "give that plan's file"),
        ("report m.yaml p.json --simulation old/drone.plan", "old/drone.plan: "),
    ],
)
def test_bad_input_changes_nothing(run, arguments, message):
    Path("old/routes.kml").mkdir(parents=True)
    Path("old/drone.plan").write_text(Path("p.json").read_text())
    Path("old/routes.csv").write_text("id,x,y\np,1,2\n")
    Path("listed.yaml").write_text(
        UNCERTAIN.replace("pois: [", "pois: [{file: old/routes.csv}, ").replace("id: p,", "id: q,")
    )
    before = everything()
    code, _, err = run(*arguments.split())
    assert (code, everything()) == (2, before)
    assert message in err


def test_report_finds_the_vss_or_takes_it_from_a_file(run):
    Path("g.yaml").write_text(UNCERTAIN)
    figure = '<p class="figure">3<small> +60.0 %</small>'
    assert run("report", "g.yaml", *QUICK)[0] == 0
    assert figure in Path("report.html").read_text(encoding="utf-8")

    run("plan", "g.yaml", "-o", "g.json", *QUICK)
    simulation = run("simulate", "g.yaml", "--plan", "g.json", "--json", *QUICK)[1]
    Path("s.json").write_text(simulation)
    assert run("report", "g.yaml", "g.json", "--simulation", "s.json", "-o", "s.html")[0] == 0
    page = Path("s.html").read_text(encoding="utf-8")
    assert figure in page
    assert "Value of perfect information" in page
    code, _, err = run("report", "m.yaml", "p.json", "--simulation", "s.json")
    assert (code, "another mission or plan" in err) == (2, True)


def test_report_says_why_there_is_no_vss_and_draws_a_picture(run):
    assert run("report", "m.yaml", "p.json", "--picture", "r.png")[0] == 0
    assert "No vehicle can be absent" in Path("report.html").read_text(encoding="utf-8")
    assert Path("r.png").read_bytes().startswith(b"\x89PNG")
    assert run("report", "m.yaml", "p.json", "-o", "r.svg")[0] == 0
    assert Path("r.svg").read_text(encoding="utf-8").startswith("<?xml")


def test_a_makespan_is_named_wherever_the_value_is_shown(run):
    Path("soon.yaml").write_text(UNCERTAIN + "objective: makespan\n", encoding="utf-8")
    _, out, _ = run("plan", "soon.yaml", "-o", "soon.json", *QUICK)
    assert "Value:  10 (seconds until the last vehicle ends)" in out
    assert "Reward" not in out
    assert run("report", "soon.yaml", "soon.json", "-o", "soon.html")[0] == 0
    assert "Makespan (s)" in Path("soon.html").read_text(encoding="utf-8")
    _, out, _ = run("simulate", "soon.yaml", *QUICK)
    assert out.partition("Planned makespan (s)")[2].split()[0] == "10.00"
