"""What `price` refuses, and what it does at the edges of what it accepts."""

import subprocess
import sys

import pytest
from hand_made import edited

from recon_planner.exact.price import pricing, solve
from recon_planner.model import InputError, Mission
from recon_planner.network.network import build_network
from recon_planner.routing.objective import itinerary_exposure
from recon_planner.rules.refusal import refusal

SQUARE = [[10, 0], [10, 10], [0, 10]]


@pytest.mark.parametrize(
    ("field", "changes"),
    [
        ("risk", {"risk": {"level": 0.5, "weight": 1}}),
        ("depots[0].open_cost", {"objective": "cost", "depots.0.open_cost": 1}),
        ("pois[1].max_visits", {"pois.1.max_visits": 2}),
        (
            "pois[2].window",
            {"objective": "cost", "vehicles.0.kind": "air", "pois.2.window": [1, 99]},
        ),
    ],
)
def test_a_refusal_names_the_field_and_the_method(field, changes, mission_of, priced):
    plain = mission_of(SQUARE, vehicles=2)
    assert refusal(plain, "price") is None
    mission = Mission.from_data(edited(plain.model_dump(mode="json"), changes))
    assert f"method 'price' cannot honour `{field}`" in refusal(mission, "price")
    with pytest.raises(InputError, match="cannot honour"):
        priced(build_network(mission))


def test_a_refusal_loads_no_solver():
    code = "import sys, recon_planner.rules.refusal; print({'pyomo', 'numba'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_a_poi_that_earns_nothing_is_a_short_cut(mission_of, priced):
    # p1 is 50 m from the base, or 2 m by way of p0. A route may pass p0 only once.
    links = [("base", "p0", 1), ("p0", "p1", 1), ("p1", "base", 50)]
    mission = mission_of(
        SQUARE[:2],
        objective="cost",
        distance_rule="direct_links",
        links=[{"from": a, "to": b, "distance": metres} for a, b, metres in links],
    )
    mission = mission.replace(pois=[mission.pois[0].replace(required=False), mission.pois[1]])
    priced(build_network(mission)).assert_proves(52)


@pytest.mark.parametrize(("objective", "optimum"), [("cost", 40), ("reward", 3)])
def test_it_prints_nothing(objective, optimum, mission_of, priced, capfd):
    priced(build_network(mission_of(SQUARE, objective=objective))).assert_proves(optimum)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("objective", ["cost", "reward"])
def test_a_mission_without_pois_is_worth_nothing(objective, mission_of, priced):
    priced(build_network(mission_of([], objective=objective))).assert_proves(0)


@pytest.mark.parametrize(("share", "optimum"), [(1, 40), (1 - 1e-8, None), (0, None)])
def test_the_budget_is_kept_beyond_the_solvers_tolerance(share, optimum, mission_of, priced):
    # Round the square is the only way: every other passes through the threat.
    threats = [{"id": "t", "position": [5, 5], "strength": 1e-5}]
    mission = mission_of(
        SQUARE, objective="cost", threats=threats, threat_budget=1, detours={"method": "none"}
    )
    network = build_network(mission)
    budget = share * itinerary_exposure(network, priced(network).incumbent())
    priced(build_network(mission.replace(threat_budget=budget))).assert_proves(optimum)


def test_pricing_that_cannot_finish_claims_nothing(mission_of, priced, monkeypatch):
    monkeypatch.setattr(pricing, "_MAX_LABELS", 6)
    run = priced(build_network(mission_of(SQUARE, objective="cost")))
    assert "too many routes" in run.notes[0]
    assert not run.is_infeasible and max(run.bounds) == 0


def test_no_time_is_no_proof(mission_of, priced):
    run = priced(build_network(mission_of(SQUARE, objective="cost")), seconds=0)
    assert not run.is_infeasible and not run.plans and max(run.bounds) == 0


def test_a_network_too_large_is_left_with_a_note(mission_of, priced, monkeypatch):
    monkeypatch.setattr(solve, "_MAX_ARCS", 15)
    assert "16 legs" in priced(build_network(mission_of(SQUARE))).notes[0]
