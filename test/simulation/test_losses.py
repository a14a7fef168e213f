import pytest
from hand_made import edited
from hand_walks import line_mission, mission_data, walk_plan

from benchmarks.intel_missions import K10, graph_mission, random_terrain
from recon_planner import Mission, simulate
from recon_planner.simulation.intel import draw_rewards

RUNS = 40_000


def agrees(score, value):
    """Within four standard errors."""
    return abs(score.mean.value - value) < 4 * score.spread.standard_deviation / RUNS**0.5


def test_each_outcome_is_drawn_as_often_as_it_should_be():
    plan = walk_plan(16.848, one="base a base* (a) b* (a) base*")
    drawn = draw_rewards(line_mission(), plan, RUNS, seed=0)
    shares = [(drawn == reward).mean() for reward in (0, 10, 30)]
    assert shares == pytest.approx([0.19, 0.81 - 0.4374, 0.4374], abs=0.01)


def test_the_mean_on_k10_is_the_papers_value():
    result = simulate(graph_mission(K10), runs=RUNS)
    assert (result.objective, result.status, result.vss) == ("intel", "optimal", 0)
    assert (result.stochastic, result.deterministic) == pytest.approx((7.305181,) * 2, abs=5e-7)
    assert agrees(result.stochastic_plan, 7.305181)


def test_absences_failures_and_unlike_rewards_are_drawn_too():
    scenarios = [{"probability": 0.6}, {"probability": 0.4, "unavailable": ["one", "two"]}]
    changes = {
        "scenarios": scenarios,
        "vehicles.0.failure_per_poi": 0.5,
        "pois.0.rewards": {"two": 30},
    }
    value = 0.6 * (30 * 0.81 + 10 * 0.19 * 0.135 + 20 * 0.135)
    plan = walk_plan(value, one="base a b* (a) base", two="base a base")
    mission = Mission.from_data(edited(mission_data(), changes))
    result = simulate(mission, runs=RUNS, plan=plan, iterations=200)
    assert result.stochastic == pytest.approx(value)
    assert result.stochastic_plan.by_vehicle["two"] == pytest.approx(0.6 * 30 * 0.81)
    assert agrees(result.stochastic_plan, value)


def test_planning_for_an_absence_gives_the_better_poi_to_the_sure_vehicle():
    # Each can fetch one POI, with 0.81. As if both came, `two` would fetch a, for its 11.
    changes = {"pois.1.position": [-10, 0], "pois.1.reward": 5, "pois.0.rewards": {"two": 11}}
    changes |= {"links.1": {"from": "base", "to": "b", "survival": 0.9}}
    changes |= {"vehicles.0.range": 20, "vehicles.1.range": 20, "vehicles.1.availability": 0.1}
    result = simulate(Mission.from_data(edited(mission_data(), changes)), runs=RUNS, iterations=500)
    assert result.stochastic == pytest.approx(0.81 * (10 + 0.1 * 5))
    assert result.deterministic == pytest.approx(0.81 * (5 + 0.1 * 11))
    assert result.vss == pytest.approx(0.81 * 4.4)
    assert agrees(result.deterministic_plan, result.deterministic)


def test_among_threats_losses_cut_the_expected_exposure():
    result = simulate(random_terrain(8, 0, 2, max_distance=1300), runs=RUNS, iterations=500)
    assert agrees(result.stochastic_plan, result.stochastic)
    assert result.stochastic_plan.exposure.expected < result.stochastic_plan.exposure.planned
