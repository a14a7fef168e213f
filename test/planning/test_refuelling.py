"""No method's plan has a refuelling stop that it does not need.

The missions are on open ground, so a route without one of its stops is timed here by hand, and
the checker says whether that will do.
"""

import itertools
import math
import random

import pytest
from small_missions import mission, stops

from recon_planner import check, plan
from recon_planner.model import Route, Stop
from recon_planner.planning.approaches.selection import approach_for
from recon_planner.planning.options import EXACT_METHODS, METHODS
from recon_planner.planning.refuelling import without_needless_refuelling
from recon_planner.routing.coupled.timetable import timetable_of
from recon_planner.routing.intel.walks import WalkStop
from recon_planner.routing.tour import Tour
from recon_planner.rules.refusal import refusal

KINDS = {
    "reward": {},
    "cost": {"objective": "cost"},
    "makespan": {"objective": "makespan"},
    "intel": {"objective": "intel"},
    "coupled": {"spread_weight": 0.01},
}


def visits(kind):
    return 2 if kind == "coupled" else 1


def many_stations(seed, kind):
    """Ties are common: the base refuels, and places lie on a coarse grid."""
    rng = random.Random(seed)
    spots = rng.sample([(x, y) for x in range(-20, 21, 10) for y in (0, 10, 20) if x or y], 6)
    station = {"refuel": True, "refuel_time": rng.choice([0, 60])}
    depots = {f"s{k}": (*spot, station) for k, spot in enumerate(spots[:2])}
    pois = {f"p{k}": (*spot, {"max_visits": visits(kind)}) for k, spot in enumerate(spots[2:])}
    fleet = [
        {"range": rng.choice([60, 70, 90, 1000]), "kind": rng.choice(["air", "ground"])}
        for _ in range(2 if kind == "coupled" else rng.randint(1, 2))
    ]
    return mission(pois, fleet, depots | {"base": (0, 0, station)}, **KINDS[kind])


def one_station(seed, kind):
    """One battery is enough. Rounding alone can favour a route that fills it again."""
    rng, station = random.Random(seed), {"refuel": True, "refuel_time": 60}
    pois = {
        f"p{k}": (rng.uniform(-900, 900), rng.uniform(-900, 900), {"max_visits": visits(kind)})
        for k in range(1 + seed % 3)
    }
    fleet = [{"kind": "air", "range": 15_000}] * visits(kind)
    return mission(pois, fleet, {"base": (0, 0, station)}, **KINDS[kind])


def timed_by_hand(task, vehicle, kept):
    """At 1 m/s, with no wait but for refuelling."""
    service = {depot.id: depot.refuel_time for depot in task.depots}
    timed, now = [], 0.0
    for k, stop in enumerate(kept):
        now += math.dist(kept[max(k - 1, 0)].position, stop.position)
        stay = service.get(stop.id, 0.0) if 0 < k < len(kept) - 1 else 0.0
        own = stop.model_dump(include={"kind", "id", "position", "transmit"})
        timed.append(Stop(**own, arrival=now, departure=(now := now + stay)))
    return Route(vehicle=vehicle, stops=timed)


def needless_stops(task, found):
    for v, route in enumerate(found.routes):
        for k, stop in list(enumerate(route.stops))[1:-1]:
            if stop.kind != "depot":
                continue
            fewer = timed_by_hand(task, route.vehicle, route.stops[:k] + route.stops[k + 1 :])
            routes = (*found.routes[:v], fewer, *found.routes[v + 1 :])
            verdict = check(task, found.replace(routes=routes, bound=None, deliveries=()))
            broken = {violation.rule for violation in verdict.violations} - {"value", "status"}
            loss = (found.value - verdict.value) * (1 if task.maximises else -1)
            if not broken and loss <= 1e-9:
                yield route.vehicle, k


PAIRS = [
    (kind, method)
    for kind, method in itertools.product(KINDS, METHODS)
    if not refusal(many_stations(0, kind), method)
]


@pytest.mark.parametrize(("kind", "method"), PAIRS)
def test_no_plan_refuels_without_need(kind, method):
    exact = method in EXACT_METHODS
    cases = [(many_stations, seed) for seed in range(1 if exact else 10)]
    cases += [(one_station, seed) for seed in ([15] if exact else range(24))]
    for family, seed in cases:
        task = family(seed, kind)
        limit = {"time_limit": 2} if exact else {"iterations": 3 if seed % 2 else 60}
        found = plan(task, method=method, seed=seed, threads=1, **limit)
        assert found.found
        assert not list(needless_stops(task, found)), (family, seed)


def full_battery(**fields):
    base = (0, 0, {"refuel": True, "refuel_time": 60})
    fleet = [{"kind": "air", "range": 100}] * 2
    return mission({"a": (30, 0, {"max_visits": 2})}, fleet, {"base": base}, **fields)


@pytest.mark.parametrize("kind", KINDS)
def test_a_full_battery_is_not_filled(kind):
    task = full_battery(**KINDS[kind])
    approach, tour = approach_for(task)(task), Tour.quickest([0, 0, 1, 0])
    solution = (tour, Tour())
    if kind == "intel":
        walk = WalkStop(0), WalkStop(0, refuels=True), WalkStop(1, gathers=True)
        solution = ((*walk, WalkStop(0, sends=True)), ())
    elif kind == "coupled":
        alone = full_battery()
        solution = timetable_of(task, approach_for(alone)(alone).routes(solution))
    wasteful = approach.routes(solution)
    assert list(needless_stops(task, wasteful)) == [("v0", 1)]
    found = without_needless_refuelling(approach, solution)
    assert stops(found) == ["base", "a", "base"]
    assert found.routes[0].stops[-1].arrival == pytest.approx(60)


def test_a_stop_that_spares_hovering_for_a_window_stays():
    # Without it: 10 m out, 80 s of hovering for b, and 10 m home, on a battery of 50.
    pois = {"a": (10, 0, {"window": [0, 10]}), "b": (10, 1, {"window": [90, 100]})}
    fleet, base = [{"kind": "air", "range": 50}], (0, 0, {"refuel": True})
    found = plan(mission(pois, fleet, {"base": base}), iterations=200)
    assert stops(found) == ["base", "a", "base", "b", "base"]
