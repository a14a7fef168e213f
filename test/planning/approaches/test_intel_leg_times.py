"""Every method under `intel` takes a leg's time from `Legs.unit_seconds`, and not from its fuel."""

import itertools
import time
from types import SimpleNamespace

import numpy as np
import pytest
from slow_legs import with_slow_legs

from recon_planner import Mission
from recon_planner.exact.callbacks import ExactOptions
from recon_planner.exact.intel.solve import solve
from recon_planner.network.intel import network as walk_network
from recon_planner.network.network import build_network
from recon_planner.planning.approaches.intel import Walks
from recon_planner.search.stopping import StopCriterion

SPEED = 2


@pytest.fixture
def slow_walks(monkeypatch):
    """A triangle of 30, 40 and 50 m, whose legs each take up to `most` unit seconds more."""

    def build(most, window=None, **limits):
        monkeypatch.setattr(
            walk_network, "build_network", lambda m: with_slow_legs(build_network(m), 0, most)
        )
        data = {
            "objective": "intel",
            "depots": [{"id": "base", "position": [0, 0]}],
            "pois": [
                {"id": "a", "position": [30, 0], "reward": 1, "window": window},
                {"id": "b", "position": [30, 40], "reward": 2, "window": window},
            ],
            "vehicles": [{"id": "one", "start": "base", "speed": SPEED, **limits}],
        }
        return Walks(Mission.from_data(data))

    return build


def arrivals(walks, *places):
    """From the table that `with_slow_legs` made."""
    table = walks.network.base.legs[0].unit_seconds[0]
    return np.cumsum([0, *(table[leg] / SPEED for leg in itertools.pairwise(places))]).tolist()


def planned(walks, method):
    if method == "milp":
        found = []
        callbacks = SimpleNamespace(found=found.append, bounded=lambda _: None)
        deadline = time.monotonic() + 300
        solve(walks.network, callbacks, ExactOptions(method, None, deadline))
        return walks.routes(found[-1])
    incumbent = walks.new_incumbent()
    (searcher,) = walks.searchers(incumbent, method, 0, 1)
    searcher.explore(StopCriterion(iterations=300, repeatable=True), None)
    return walks.routes(incumbent.best.solution)


@pytest.mark.parametrize("method", ["search", "genetic", "milp"])
def test_the_duration_limit_counts_the_slow_legs_and_the_range_does_not(slow_walks, method):
    # Round the triangle is 120 m and under 135 unit seconds. Any other walk to both is 140 m.
    free = slow_walks(5)
    quicker = min(arrivals(free, 0, 1, 2, 0), arrivals(free, 0, 2, 1, 0), key=lambda t: t[-1])
    assert quicker[-1] - 0.01 > 120 / SPEED

    both = planned(slow_walks(5, range=120, max_duration=quicker[-1] + 0.01), method)
    (route,) = both.routes
    assert (both.value, route.fuel_used) == pytest.approx((3, 120))
    assert [stop.arrival for stop in route.stops] == pytest.approx(quicker)
    assert planned(slow_walks(5, range=120, max_duration=quicker[-1] - 0.01), method).value == 2


def test_a_window_counts_the_slow_legs(slow_walks):
    # Going to a first gets to b after 70 m. Going to b first gets to a after 90 m, too late.
    at_b = arrivals(slow_walks(5), 0, 1, 2)[-1]
    assert at_b - 0.01 > 70 / SPEED
    values = [planned(slow_walks(5, [0, at_b + by]), "search").value for by in (0.01, -0.01)]
    assert values == [3, 2]


def test_the_pareto_paths_include_the_quickest_chain_and_the_one_of_least_fuel(slow_walks):
    walks = slow_walks(1000, max_duration=5000)
    table, pairs = walks.network.paths[0].table, list(itertools.permutations(range(3)))
    direct = [arrivals(walks, a, b)[-1] for a, b, _ in pairs]
    chained = [arrivals(walks, a, via, b)[-1] for a, b, via in pairs]
    assert (np.array(chained) < direct).any()
    quickest = [table["unit_seconds"][a, b].min() / SPEED for a, b, _ in pairs]
    assert quickest == pytest.approx(np.minimum(direct, chained))
    assert table["fuel"].min(axis=2).tolist() == [[0, 30, 50], [30, 0, 40], [50, 40, 0]]
