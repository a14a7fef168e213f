import math
import threading

import pytest
from chance_missions import edited, gem_and_pebble
from exhaustive import exhaustive
from pytest import approx
from random_missions import ALL_RULES, random_mission

from recon_planner import InputError, plan, simulate
from recon_planner.simulation.summary import summary_lines

QUICK = {"iterations": 1000, "threads": 1}


def test_every_figure_of_a_mission_worked_by_hand():
    result = simulate(gem_and_pebble(), runs=4000, **QUICK)
    assert (result.stochastic, result.deterministic, result.vss) == approx((12, 11.5, 0.5))
    assert result.vss_percent == approx(100 / 23)
    first, second = result.stochastic_plan, result.deterministic_plan
    assert first.routes == {"sure": ("gem",), "flaky": ("pebble",)}
    assert second.by_vehicle == approx({"sure": 4, "flaky": 7.5})
    assert first.pois_served == approx(1.5)
    # The deterministic plan brings 4 or 19, each half the time.
    spread = second.spread
    assert (spread.basis, spread.p05, spread.p95) == ("enumerated", 4, 19)
    assert spread.standard_deviation == approx(7.5)
    # Perfect information brings 19 or 10. Re-planning has nothing better for `sure` than its gem.
    assert result.perfect_information.value == approx(14.5 - 12)
    assert result.perfect_information.basis == "enumerated"
    assert result.replanning.value == 0
    # Paired, the plans differ by 6 or -5: a deviation of 5.5, where unpaired draws give 7.8.
    low, high = result.sampled_vss.interval
    assert high - low == approx(2 * 1.96 * 5.5 / math.sqrt(4000), rel=0.01)
    assert result.status == "feasible"
    assert "not proved optimal" in "\n".join(summary_lines(result))


def test_the_result_says_when_both_plans_are_proved():
    result = simulate(gem_and_pebble(), time_limit=120)
    assert (result.status, result.vss) == ("optimal", approx(0.5))
    assert "not proved" not in "\n".join(summary_lines(result))


def test_the_interval_covers_the_exact_vss_about_95_times_in_100():
    intervals = [
        simulate(gem_and_pebble(), runs=200, seed=seed, replans=0, iterations=50).sampled_vss
        for seed in range(100)
    ]
    assert 88 <= sum(i.interval[0] <= 0.5 <= i.interval[1] for i in intervals) <= 99


def test_replanning_sends_the_other_vehicle_to_the_gem():
    result = simulate(gem_and_pebble(0.8), **QUICK)
    assert result.vss == 0
    assert result.replanning.value == approx(0.2 * (10 - 4))


def test_vehicles_that_are_absent_together_cannot_stand_in_for_each_other():
    storm = [{"probability": 0.8}, {"probability": 0.2, "unavailable": ["sure", "flaky"]}]
    result = simulate(gem_and_pebble(1, scenarios=storm), **QUICK)
    assert result.stochastic == approx(0.8 * 19)
    assert result.stochastic_plan.pois_served == approx(0.8 * 2)
    assert (result.vss, result.replanning.value, result.perfect_information.value) == (0, 0, 0)


def test_perfect_information_about_a_failure_on_the_way_is_sampled():
    mission = edited(gem_and_pebble(1), "flaky", failure_per_poi=0.5)
    result = simulate(mission, replans=60, **QUICK)
    assert result.vss == approx(0.5)
    # Perfect information gains 19 - 14 whenever `flaky` lasts for one POI, and else nothing.
    information = result.perfect_information
    assert (information.basis, information.samples) == ("sampled", 60)
    survived = information.value * 60 / 5
    assert survived == approx(round(survived))
    assert 18 <= survived <= 42


def test_too_many_outcomes_are_sampled():
    fleet = [{"id": f"v{k}", "start": "base", "availability": 0.5} for k in range(15)]
    pois = [{"id": "only", "position": [1, 0], "reward": 8}]
    result = simulate(gem_and_pebble(vehicles=fleet, pois=pois), replans=20, iterations=50)
    assert result.stochastic == approx(4)
    assert result.stochastic_plan.spread.basis == result.replanning.basis == "sampled"
    assert result.stochastic_plan.spread.standard_deviation == approx(4, rel=0.02)


def test_risk_aversion_can_cost_mean_reward():
    result = simulate(gem_and_pebble(0.8, risk={"level": 0.8, "weight": 0.5}), **QUICK)
    assert (result.stochastic_plan.cvar.value, result.deterministic_plan.cvar.value) == approx(
        (10, 4)
    )
    assert (result.vss, result.risk_adjusted_vss.value) == approx((-2.8, (6 - 2.8) / 2))
    assert "`risk`" in result.notes[0]


def test_without_uncertainty_one_solve_gives_a_vss_of_zero(monkeypatch):
    solved = []
    monkeypatch.setattr(
        "recon_planner.planning.plan", lambda m, **options: solved.append(m) or plan(m, **options)
    )
    result = simulate(gem_and_pebble(1), **QUICK)
    assert (len(solved), result.stochastic, result.vss, result.vss_percent) == (1, 19, 0, 0)
    assert result.perfect_information.value == result.replanning.value == 0


def test_a_given_plan_is_assessed_as_it_is():
    mission = gem_and_pebble(0.8)
    cautious = plan(gem_and_pebble(0.5), **QUICK).replace(value=13.2)
    result = simulate(mission, plan=cautious, **QUICK)
    assert (result.stochastic, result.deterministic) == approx((13.2, 16))
    assert "given plan" in result.notes[0]
    with pytest.raises(InputError, match="plan: is not valid"):
        simulate(edited(mission, "sure", max_distance=5), plan=cautious, **QUICK)


def test_under_cost_the_figures_count_pois():
    mission = edited(gem_and_pebble(objective="cost"), "sure", max_distance=40, cost_per_metre=2)
    result = simulate(mission, **QUICK)
    # `flaky` is cheaper, but reaches only one POI. When it is absent, `sure` can do both.
    assert (result.stochastic, result.deterministic, result.vss) == approx((60, 60, 0))
    assert result.stochastic_plan.pois_served == approx(1.5)
    assert result.replanning.value == approx(0.5)
    assert result.perfect_information is None
    assert "Won back by re-planning: 0.50 POIs" in "\n".join(summary_lines(result))


def test_required_pois_that_an_absence_makes_impossible_do_not_stop_the_figures():
    mission = edited(edited(gem_and_pebble(0.8), "gem", required=True), "pebble", required=True)
    result = simulate(mission, **QUICK)
    assert result.stochastic == approx(16)
    assert result.replanning.basis == result.perfect_information.basis == "enumerated"
    # Before the start, the node sends no routes for a mission that has no plan: the pebble is lost.
    assert result.replanning.value == approx(0.2 * (0 - 4))
    assert "launches no vehicle" in result.notes[0]


def test_a_mission_without_a_plan_has_no_figures():
    result = simulate(edited(gem_and_pebble(), "gem", required=True, position=[99, 0]), **QUICK)
    assert (result.found, result.status, result.vss) == (False, "infeasible", None)
    assert "gem" in "\n".join(summary_lines(result)[1:])


def test_a_stop_ends_an_endless_call():
    stop = threading.Event()
    threading.Timer(0.3, stop.set).start()
    mission = random_mission(1, rules=frozenset(), always={"failure"})
    result = simulate(mission, iterations=10**12, stop=stop)
    assert result.interrupted
    assert "Interrupted" in result.notes[0]


@pytest.mark.parametrize(
    "bad", [{"runs": 0}, {"runs": 1.5}, {"seed": -1}, {"replans": -1}, {"time_limit": math.nan}]
)
def test_bad_options_are_refused_by_name(bad):
    with pytest.raises(InputError, match=next(iter(bad))[:4]):
        simulate(gem_and_pebble(), **bad)


@pytest.mark.parametrize("seed", range(25))
def test_random_missions_agree_with_exhaustive_search(seed):
    mission = random_mission(seed, ALL_RULES - {"cost", "risk"}, 4, always={"availability"})
    best, result = exhaustive(mission), simulate(mission, runs=20_000, replans=8, **QUICK)
    assert result.found == (best is not None)
    if best:
        assert result.stochastic == approx(best.value)
        low, high = result.stochastic_plan.mean.interval
        assert abs(result.stochastic_plan.mean.value - best.value) <= high - low + 1e-9
        assert result.perfect_information.value >= max(result.replanning.value, 0)
