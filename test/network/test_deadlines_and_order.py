"""Legs that are kept for other deadlines, or found in another order, against legs found afresh."""

import math
import random

import numpy as np
import pytest
from coupled_missions import relayed

from recon_planner import Mission, check, plan
from recon_planner.network.coupled.layout import Layout
from recon_planner.planning.approaches.tours import Tours


def scattered(**vehicle):
    rng = random.Random(0)
    pois = [
        {
            "id": f"p{k}",
            "position": [rng.uniform(0, 100), rng.uniform(0, 100)],
            "window": [0, k + 1],
        }
        for k in range(400)
    ]
    fleet = [{"id": "a", "start": "base", **vehicle}]
    depots = [{"id": "base", "position": [0, 0]}]
    return Mission.from_data({"depots": depots, "pois": pois, "vehicles": fleet})


def test_in_a_large_mission_pois_with_near_numbers_are_near():
    places = [place.position for place in Tours(scattered()).network.places[1:]]
    # Two random points of a square are 0.52 of its side apart, on average.
    assert np.mean([*map(math.dist, places, places[1:])]) < 15


def test_each_poi_keeps_its_own_window_when_deadlines_change():
    mission = scattered()
    sooner = mission.replace(pois=[p.replace(window=(0, p.window[1] / 2)) for p in mission.pois])
    network = Tours(mission).with_deadlines(sooner).network
    for k, poi in enumerate(mission.pois):
        place = network.index[poi.id]
        assert network.closes[place] == (k + 1) / 2
        assert network.legs[0].length[0, 0, place] == pytest.approx(math.hypot(*poi.position))


@pytest.mark.parametrize("fields", [{}, {"threat_budget_fraction": 0.5}])
def test_skipped_pois_are_listed_in_the_order_of_the_mission(fields):
    mission = scattered(max_distance=100).replace(**fields)
    found = plan(mission, iterations=50)
    served = set(found.routes[0].pois)
    assert served
    assert check(mission, found).ok
    assert [one.id for one in found.skipped] == [p.id for p in mission.pois if p.id not in served]


@pytest.mark.parametrize("scout", [{}, {"motion": {"model": "fixed_wing", "turn_radius": 1}}])
def test_a_radio_mission_with_new_deadlines_is_as_if_laid_out_afresh(scout):
    pois = [{"position": [14, 0], "window": [0, 90]}, {"position": [0, 12]}]
    mission = relayed(pois, scout | {"max_duration": 100})
    pois[0]["window"] = [0, 5]
    sooner = relayed(pois, scout | {"max_duration": 60})
    kept, fresh = Layout.of(mission).with_deadlines(sooner), Layout.of(sooner)
    assert kept.network.places == fresh.network.places
    assert kept.network.fleet == fresh.network.fleet
    assert np.array_equal(kept.network.closes, fresh.network.closes)
    assert np.array_equal(kept.servable, fresh.servable)
    assert not np.array_equal(kept.servable, Layout.of(mission).servable)
