"""A battery that begins to drain on the way, and a planner that is slow to answer."""

import random

import pytest
from live_fleet import Fleet
from operated_fleet import OperatedFleet, mission_of
from pytest import approx
from recorded_fleet import KINDS

from recon_planner.replanning.tracking.fuel_estimator import FuelEstimator

ROVER = {"speed": 2, "range": 200}
STEP = 0.0005  # Of a tank, as planned between two readings.


def estimates(level_at, until, reading=lambda level: level):
    """The burn factor after each reading. `level_at` takes the fuel that was planned so far."""
    estimator, factors = FuelEstimator(1.0), []
    for k in range(round(until / STEP)):
        estimator.burn(STEP)
        estimator.read(reading(level_at(k * STEP)), located=True)
        factors.append(estimator.burn_factor)
    return factors


@pytest.mark.parametrize("factor", [2.5, 4, 8])
@pytest.mark.parametrize("begins", [0.18, 0.193])
def test_a_steep_drain_is_known_before_it_has_taken_15_percent(factor, begins):
    def level_at(planned):
        return 1 - planned - (factor - 1) * max(planned - begins, 0)

    factors = estimates(level_at, begins + 0.8 / factor)
    known = factors[round((begins + 0.15 / factor) / STEP) :]
    assert known == approx([factor] * len(known))


@pytest.mark.parametrize("begins", [0.1, 0.109, 0.119])
def test_a_drop_over_a_few_readings_is_no_drain(begins):
    def level_at(planned):
        return 1 - planned - 0.1 * min(max(planned - begins, 0) / (4 * STEP), 1)

    assert max(estimates(level_at, 0.4)) == 1


def test_noisy_readings_are_no_steep_drain():
    """The 8 % of a tank that count are off by 1.4 %, so 1.5 is nearly three deviations."""
    rng = random.Random(0)
    assert max(estimates(lambda planned: 1 - planned, 0.9, lambda x: rng.gauss(x, 0.01))) < 1.5


def drained(mission, metres, factor, solve_time):
    fleet = OperatedFleet(mission, replan_time_limit=0.5)
    fleet.run_until(lambda: fleet.vehicles["a"].current.distance >= metres)
    fleet.solve_time = solve_time
    fleet.fault(f"a drain {factor}")
    fleet.finish()
    assert not fleet.vehicles["a"].current.failure
    return fleet


@pytest.mark.parametrize("solve_time", [0.25, 3])
def test_a_vehicle_that_cannot_get_home_does_not_set_out_for_it(solve_time):
    """From 36 m out, its fuel lasts for 20 m. The hut is 14 m on."""
    depots = [{"id": "base", "position": [0, 0]}, {"id": "hut", "position": [50, 0]}]
    fleet = drained(mission_of({"far": [90, 0]}, ROVER, depots=depots), 36, 8, solve_time)
    assert fleet.position("a") == (50, 0, 0)


@pytest.mark.parametrize("solve_time", [0.25, 3])
def test_a_return_does_not_wait_for_a_second_solve(solve_time):
    """From 20 m out, its fuel lasts for 45 m, so it must turn within 12.5 m, or 6.25 s.

    The drain shows after 2 s. A solve of 3 s is too late for its divert point.
    """
    pois = {"far": [90, 0], "west": {"position": [-80, 0], "vehicles": ["b"]}}
    fleet = drained(mission_of(pois, ROVER, names="ab"), 20, 4, solve_time)
    assert fleet.position("a") == (0, 0, 0)
    assert fleet.visits == {"west": 1}
    cut_down = [plan for _, plan in fleet.plans if "too late" in " ".join(plan.notes)]
    assert len(cut_down) == (solve_time == 3)
    for plan in cut_down:
        assert [route.pois for route in plan.routes] == [(), ("west",)]
        assert (plan.value, plan.skipped[0].reason) == (1, "it waits for the next plan")


@pytest.mark.parametrize(("fuel", "urgent"), [(0.12, True), (0.3, False)])
def test_a_late_return_is_sent_only_if_the_fuel_is_short(fuel, urgent):
    """It is 30 m out, and would turn at 40. A second solve would take it 25 m further."""
    fleet = Fleet(mule={"range": 500})
    fleet.at(3, "mule", 0, 30, fuel=fuel)
    cycle = fleet.solve()
    fleet.at(4.5, "mule", 0, 45)
    assert fleet.state.is_too_late(cycle, fleet.now)
    assert fleet.state.keep_urgent_returns(cycle, fleet.now) == urgent


def test_a_fixed_wing_is_not_sent_back_to_a_divert_point():
    mission = mission_of({"far": [1500, 0]}, KINDS["fixed_wing"] | {"range": 5000})
    fleet = OperatedFleet(mission, replan_time_limit=0.5)
    fleet.run_until(lambda: fleet.position("a")[0] > 500)
    plane, fleet.solve_time = fleet.vehicles["a"], 12
    plane.current = plane.current._replace(tank=1300)
    plane.set_burn_factor(1.0)
    fleet.run(13)
    assert fleet.scheduler.busy
    assert plane.revision == 1
