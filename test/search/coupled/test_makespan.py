"""The least makespan of vehicles that depend on each other."""

import pytest
from coupled_missions import random_coupled_mission, relayed

from recon_planner import plan


def searched(task, steps=2000):
    return plan(task, method="search", iterations=steps)


def test_the_relay_counts_and_so_does_waiting_for_it():
    # The relay needs 40 s to x = 10 and back, and 10 s more if it stands there for the whole trip.
    task = relayed([{"position": [15, 0]}], relay={"speed": 0.5}, objective="makespan")
    assert 40 <= searched(task).value <= 50


def test_a_coupled_fleet_shares_the_work():
    # One scout goes to the first, with the relay as far as x = 10. The other serves the rest.
    pois = [{"position": at} for at in ([15, 0], [0, 5], [0, -5])]
    task = relayed(pois, objective="makespan")
    task = task.replace(vehicles=[*task.vehicles, task.vehicles[1].replace(id="other")])
    found = searched(task)
    assert (found.value, sum(route.fuel_used for route in found.routes)) == pytest.approx(
        (30, 30 + 20 + 20)
    )


@pytest.mark.parametrize("seed", range(3))
def test_with_any_coupled_rules_the_plan_is_valid_and_keeps_the_bound(seed):
    task = random_coupled_mission(seed).replace(time_weight=0, spread_weight=0, risk=None)
    found = searched(task.replace(objective="makespan"), 600)
    assert not any("beaten" in note for note in found.notes)
    assert found.found or any(map(task.requires, task.pois))
