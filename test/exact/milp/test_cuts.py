"""Separation finds the set that a solution gets wrong, and cuts no feasible route."""

import pyomo.environ as pyo
import pytest

from recon_planner import Mission
from recon_planner.exact.milp.cuts import add_cuts, fuel_cuts, subtour_cuts
from recon_planner.exact.milp.formulation import Formulation
from recon_planner.exact.milp.objective import Objective
from recon_planner.network.network import build_network

BASE, A, B, C, D = 0, 3, 4, 5, 6


def loaded(values):
    """A 4 × 3 rectangle with stations at `a` and `b`, and a tank of 11."""
    spots = {"a": [1, 0], "b": [4, 0], "c": [4, 3], "d": [0, 3]}
    depots = [{"id": "base", "position": [0, 0]}, {"id": "s", "position": [4, 0], "refuel": True}]
    depots.append({"id": "t", "position": [1, 0], "refuel": True})
    network = build_network(
        Mission.from_data(
            {
                "depots": depots,
                "pois": [{"id": name, "position": spot} for name, spot in spots.items()],
                "vehicles": [{"id": "v", "start": "base", "range": 11}],
            }
        )
    )
    models = Formulation(network, Objective(network))
    model = models.relaxation(models.edges)
    (tour,) = model.tours
    for edge, taken in tour.edges.items():
        taken.set_value(values.get((edge.low, edge.high, edge.refuels), 0), skip_validation=True)
    for poi, visit in tour.visits.items():
        degree = sum(tour.edges[edge].value for edge in tour.touching[poi])
        visit.set_value(degree / 2, skip_validation=True)
    return model


def around(refuelling):
    sides = [(BASE, A), (A, B), (B, C), (C, D), (BASE, D)]
    return {(*side, side == refuelling): 1 for side in sides}


def test_a_fractional_subtour_away_from_the_base_is_cut():
    model = loaded(
        {(BASE, A, False): 2, (B, C, False): 0.5, (C, D, False): 0.5, (B, D, False): 0.5}
    )
    (cut,) = subtour_cuts(model)
    assert cut.inside == {B, C, D}
    assert add_cuts(model, [cut])[cut].slack() < 0


def test_a_refill_too_early_to_get_home_is_cut():
    # From the station at `a`, the rest of the way round is 13 m: 2 m more than the tank.
    model = loaded(around(refuelling=(BASE, A)))
    assert subtour_cuts(model) == []
    (cut,) = fuel_cuts(model)
    assert pyo.value(add_cuts(model, [cut])[cut].body) == pytest.approx(2 / 11)


def test_a_feasible_route_is_not_cut():
    # From the station at `b` it is 10 m.
    model = loaded(around(refuelling=(B, C)))
    assert subtour_cuts(model) + fuel_cuts(model) == []
