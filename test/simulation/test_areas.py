"""Areas under chance, worked by hand."""

import pytest
from area_missions import box, survey
from hills import Hills
from pytest import approx
from shown_plans import at, depot, poi

from recon_planner import Plan, save_mission, save_plan, simulate
from recon_planner.cli.main import main
from recon_planner.simulation.study.cases import Settings, make_cases
from recon_planner.simulation.summary import summary_lines

QUICK = {"iterations": 200, "threads": 1}
# Two lines of 360 m cover it.
STRIP = {"polygon": box(0, 0, 400, 80), "reward": 10}


def route(vehicle, *points):
    """From the pad at (20, 20) and back, at 10 m/s. A point has an x, a y and an area or a POI."""
    stops, clock, last = [depot("pad", [20, 20, 0], 0)], 0.0, complex(20, 20)
    for x, y, name in (*points, (20, 20, "pad")):
        clock, last = clock + abs(complex(x, y) - last) / 10, complex(x, y)
        named = {"pad": depot, "well": poi}.get(name)
        stops.append(named(name, [x, y, 0], clock) if named else at([x, y, 0], clock, area=name))
    return {"vehicle": vehicle, "stops": stops}


SOUTH, NORTH = [(20, 20, "field"), (380, 20, None)], [(380, 60, "field"), (20, 60, None)]


def assessed(mission, value, *routes, **options):
    plan = Plan.from_data({"status": "feasible", "value": value, "routes": routes})
    return simulate(mission, plan=plan, **QUICK | options)


def test_an_absence_loses_its_lines_and_replanning_wins_them_back():
    mission = survey(STRIP, [{}, {"availability": 0.6}], (20, 20), objective="reward")
    result = assessed(mission, 8, route("v0", *SOUTH), route("v1", *NORTH))
    score = result.stochastic_plan
    assert score.by_vehicle == approx({"v0": 5, "v1": 3})
    assert (score.covered, score.pois_served) == (approx({"field": 0.8}), 0)
    assert (score.spread.p05, score.spread.p95) == approx((5, 10))
    # In the 40 % of outcomes without v1, v0 can sweep the other half too.
    assert result.perfect_information.value == approx(2, abs=0.01)
    assert result.replanning.value == approx(2, abs=0.01)
    assert result.replanning.basis == "enumerated"
    assert any(line.split()[:2] == ["field", "80.00"] for line in summary_lines(result))


def test_a_failure_keeps_what_was_swept_before_it():
    well = {"id": "well", "position": [380, 40]}
    mission = survey(STRIP, [{"availability": 0.9, "failure_per_poi": 0.2}], (20, 20), pois=[well])
    result = assessed(mission, 800, route("v0", *SOUTH, (380, 40, "well"), *NORTH), runs=4000)
    score = result.stochastic_plan
    assert score.covered == approx({"field": 0.9 * (0.5 + 0.8 * 0.5)})
    # The POI and the area count 1 each: 0 if it is absent, 0.5 if it fails, and else 2.
    mean, square = 0.18 * 0.5 + 0.72 * 2, 0.18 * 0.25 + 0.72 * 4
    assert score.by_vehicle == approx({"v0": mean})
    assert score.spread.standard_deviation == approx((square - mean**2) ** 0.5)
    assert score.mean.value == approx(mean, abs=0.05)
    assert result.replanning is None
    assert "Re-planning is not played for `areas`" in result.notes[-1]


@pytest.mark.parametrize("required", [True, False])
def test_under_cost_only_a_required_area_counts(required):
    fleet = [{"availability": 0.5}]
    mission = survey(STRIP | {"required": required}, fleet, (20, 20))
    result = assessed(mission, 800, route("v0", *SOUTH, *NORTH), replans=0)
    assert result.stochastic_plan.by_vehicle == approx({"v0": 0.5 * required})
    assert result.stochastic_plan.covered == approx({"field": 0.5})


def test_a_study_notices_other_ground_but_not_another_name(tmp_path):
    def fingerprint(name, slope):
        hills = Hills(tmp_path, lambda x, y: slope * x, reach=100, name=name)
        mission = hills.mission([[50, 0]], objective="reward")
        return make_cases([("m", 0, mission)], [1], None, Settings("auto", 1, None))[0].fingerprint

    assert fingerprint("a.tif", 0.1) == fingerprint("b.tif", 0.1) != fingerprint("a.tif", 0.2)


def test_a_report_takes_no_simulation_of_other_lines(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    mission = survey(STRIP, [{"availability": 0.6}], (20, 20), objective="reward")
    save_mission(mission, "m.yaml")
    result = assessed(mission, 3, route("v0", *SOUTH), replans=0)
    (tmp_path / "half.json").write_text(result.model_dump_json())
    for value, points, code in ((3, SOUTH, 0), (6, SOUTH + NORTH, 2)):
        plan = {"status": "feasible", "value": value, "routes": [route("v0", *points)]}
        save_plan(Plan.from_data(plan), "plan.json")
        with pytest.raises(SystemExit, match=str(code)):
            main(["report", "m.yaml", "plan.json", "--simulation", "half.json"])
    assert "simulation of another mission or plan" in capsys.readouterr().err
